"""`strutwork polyhedral`: from a force diagram to its compression-only form."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError, counted, require_positive
from ..formats import read_faces
from ..formats.polyhedral_record import form_record
from ..polyhedral import Form, find_cells
from ..polyhedral.reciprocal import reciprocate_in_steps
from ..polyhedral.settings import METHODS, Settings
from ..progress import finish
from .outputs import BLENDER_FORMATS, check_outputs, frame_texts, write_outputs
from .ticker import Ticker

HELP = "Find the compression-only form of a 3D force diagram."
FORMATS = (".json", ".obj", *BLENDER_FORMATS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("force", type=Path, metavar="FORCE.obj", help="the force diagram, as any soup of faces")
    add(
        "-o",
        "--output",
        type=Path,
        action="append",
        required=True,
        metavar="OUT",
        help=f"a file to write ({', '.join(FORMATS)}); may be repeated",
    )
    for flag, metavar, default, text in (
        ("--min-length", "L", None, "the shortest member (default: a tenth of the typical one)"),
        ("--max-length", "L", None, "the longest member (default: no limit)"),
        (
            "--max-angle",
            "DEG",
            Settings.max_angle,
            "a member further off is at fault (%(default)g)",
        ),
        ("--force-scale", "S", Settings.force_scale, "force per unit of face area (%(default)g)"),
        ("--merge-distance", "D", None, "points this close are one (default: from the data)"),
    ):
        add(flag, type=float, metavar=metavar, default=default, help=text)
    add("--method", choices=METHODS, default=Settings.method, help="the solver (%(default)s)")
    add(
        "--max-steps",
        type=int,
        metavar="N",
        default=Settings.max_steps,
        help="the most steps of the iterative solver (%(default)d)",
    )


def run(options: argparse.Namespace) -> int:
    settings = Settings(
        options.min_length,
        options.max_length,
        options.max_angle,
        options.force_scale,
        options.method,
        options.max_steps,
    )
    require_positive("merge distance", options.merge_distance)
    check_outputs(options.output, FORMATS, [options.force])
    with Ticker() as ticker:
        faces = read_faces(options.force)
        try:
            force = find_cells(faces, merge_distance=options.merge_distance, progress=ticker)
            form = finish(reciprocate_in_steps(force, settings), ticker)
        except InputError as error:
            raise InputError(f"{options.force}: {error}") from error
    return deliver(form, str(options.force), options.output)


def deliver(form: Form, name: str, outputs: Sequence[Path]) -> int:
    """Write the form, print its summary, and return the exit code."""
    write_outputs(outputs, frame_texts(form.frame), lambda: form_record(form))
    print(*summary(form, name), f"Wrote {', '.join(map(str, outputs))}", sep="\n")
    if not form.solved:
        print(f"strutwork: {name}: {form.message}", file=sys.stderr)
    return 0 if form.solved else 1


def summary(form: Form, name: str) -> list[str]:
    """A few lines on what was found."""
    frame, repairs = form.frame, form.force.repairs
    loads = int(frame.external.is_load.sum())
    sizes = (len(frame.nodes), "node"), (len(frame.members), "member"), (loads, "load")
    sizes_text = [
        counted(*size) for size in (*sizes, (len(frame.external.nodes) - loads, "reaction"))
    ]
    rows = {
        "Structure": ", ".join(sizes_text),
        "Repairs": ", ".join(repairs.phrases()) or "none",
        "Merge distance": f"{repairs.merge_distance:.3g}",
        "Largest deviation": f"{form.deviation:.3g}° (limit {form.settings.max_angle:g}°)",
        "Residual": f"{frame.residual:.3g}",
        "Degrees of freedom": "too many cells to count" if form.freedoms is None else form.freedoms,
        "Lengths": f"{frame.report['shortest']:.4g} to {frame.report['longest']:.4g}",
        "Load path": f"{frame.load_path:.6g}",
    }
    verdict = (
        "solved, in compression only" if form.solved else "NOT SOLVED; this is the closest form"
    )
    return [f"{name}: {verdict}", *(f"  {key:20}{text}" for key, text in rows.items()), *form.notes]
