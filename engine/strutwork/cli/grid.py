"""`strutwork grid`: from patches and a mosaic to a space frame."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, counted, require_positive
from ..formats.export import Export
from ..workbenches import with_command
from .inputs import add_joining_arguments
from .outputs import add_output_argument, check_outputs, write_outputs

if TYPE_CHECKING:
    from ..grids import Grid

HELP = "Project a mosaic onto patches, as a space frame of one layer or two."
FORMATS = with_command("grid").formats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("spec", type=Path, metavar="SPEC.toml", help="the surface, the mosaic and the layers")
    add_output_argument(parser, FORMATS, "; .csv is the cut list")
    text = "lengths within this of each other share a mark in the cut list (%(default)g)"
    add("--tolerance", type=float, default=0.001, metavar="L", help=text)
    add_joining_arguments(parser.add_argument_group("for the drawings that it names"))


def run(options: argparse.Namespace) -> int:
    from ..formats.grids import specification
    from ..formats.grids.files import grid_writers
    from ..formats.grids.record import design_record

    require_positive("tolerance", options.tolerance)
    require_positive("merge distance", options.merge)
    check_outputs(options.output, FORMATS, [options.spec])
    spec = specification.load(options.spec, options.up, options.merge)
    check_outputs(options.output, FORMATS, spec.inputs)
    try:
        grid = spec.design.grid
    except InputError as error:
        raise InputError(f"{options.spec}: {error}") from error
    writers = grid_writers(grid, options.tolerance)
    export = Export(writers, options.spec.name, frame=grid.frame, result=grid)
    write_outputs(options.output, export, lambda: design_record(spec.design))
    wrote = f"Wrote {', '.join(map(str, options.output))}"
    print(*summary(grid, str(options.spec)), *spec.notes, wrote, sep="\n")
    return 0


def summary(grid: Grid, name: str) -> list[str]:
    """A few lines on what was made."""
    design, surface = grid.design, grid.design.surface
    joins = "" if len(surface.patches) == 1 else f", C{int(surface.smooth)} joins"
    patches = f"{len(surface.patches)} patch{'es' * (len(surface.patches) > 1)}"
    rows = {
        "Surface": f"{patches} of order {surface.order}{joins}",
        "Control points": f"{len(surface.free):,}, of which {surface.free.sum():,} are free",
        "Structure": f"{counted(len(grid.nodes), 'node')}, {counted(len(grid.members), 'member')}",
        "Supports": f"{len(grid.supported):,}",
        "Lengths": f"{grid.lengths.min():.4g} to {grid.lengths.max():.4g}",
    }
    if design.layers is not None:
        upper, lower, diagonals = (int((grid.roles == role).sum()) for role in range(3))
        rows["Members"] = f"{upper:,} upper, {lower:,} lower, {diagonals:,} diagonal"
    if beyond := int(design.sites.beyond.sum()):
        rows["Beyond the patches"] = f"{counted(beyond, 'node')}, on the nearest one's continuation"
    heading = f"{name}: a {'single' if design.layers is None else 'double'}-layer grid"
    return [heading, *(f"  {key:20}{text}" for key, text in rows.items())]
