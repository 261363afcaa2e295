"""`strutwork polyhedral`: from a force diagram to its compression-only form."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from ..errors import InputError, counted, require_positive
from ..formats.export import Export
from ..formats.frame_files import face_writers, form_writers
from ..formats.polyhedral.record import form_record
from ..polyhedral import Form, find_cells
from ..polyhedral.settings import METHODS, OBJECTIVES, Settings
from ..polyhedral.solving.inverse import find_force_in_steps
from ..polyhedral.solving.reciprocal import reciprocate_in_steps
from ..progress import finish
from ..workbenches import with_command
from .inputs import add_drawing_arguments, as_drawn
from .outputs import add_output_argument, check_outputs, write_outputs
from .polyhedral_brief import offering_a_vault, solve_brief
from .ticker import Ticker

HELP = "Find the compression-only form of a 3D force diagram."
FORMATS = with_command("polyhedral").formats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    text = "the force diagram, as any soup of faces (.obj, .dxf, .3dm), or a brief (.toml)"
    add("force", type=Path, metavar="FORCE.obj", help=text)
    add_output_argument(parser, FORMATS)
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
    add("--planarize", action="store_true", help="flatten the force diagram's faces first")
    text = "where no form fits, let the force diagram take this share of the correction (1)"
    add("--adjust-force", type=float, nargs="?", const=1.0, default=0.0, metavar="SHARE", help=text)
    add("--minimize", choices=OBJECTIVES, help="what to make least, within the length bounds")
    add("--allow-tension", action="store_true", help="where compression alone has no form")
    add("--total-load", type=float, metavar="F", help="sets the force scale to give this load")
    add("--from-form", action="store_true", help="the input is a form diagram; find its forces")
    text = "write the force diagram as used (.obj, .dxf)"
    add("--force-output", type=Path, metavar="FORCE.obj", help=text)
    add_drawing_arguments(parser, symbols=False)


@offering_a_vault()
def run(options: argparse.Namespace) -> int:
    settings = Settings(**{field.name: getattr(options, field.name) for field in fields(Settings)})
    require_positive("merge distance", options.merge_distance)
    check_outputs(options.output, FORMATS, [options.force])
    if options.force_output:
        check_outputs([options.force_output], [".obj", ".dxf"], [options.force])
        if options.force_output.resolve() in [path.resolve() for path in options.output]:
            raise InputError(
                f"{options.force_output}: the form and the force diagram need a file each."
            )
    if options.force.suffix.lower() == ".toml":
        form, notes = solve_brief(options, settings)
        return deliver(form, str(options.force), options.output, options.force_output, notes)
    solving = settings.planarize, settings.adjust_force, settings.minimize, settings.allow_tension
    if options.from_form and (any(solving) or settings.method != "exact"):
        raise InputError(
            "--from-form keeps the form as it is drawn, so it takes no solver options."
        )
    drawing = as_drawn(options.force, options, lines=False, building=options.from_form)
    faces, merge = drawing.required_faces(), options.merge_distance or options.merge
    with Ticker() as ticker:
        try:
            if options.from_form:
                form = finish(find_force_in_steps(faces, merge, settings), ticker)
            else:
                force = find_cells(faces, merge_distance=merge, progress=ticker)
                form = finish(reciprocate_in_steps(force, settings), ticker)
        except InputError as error:
            raise InputError(f"{options.force}: {error}") from error
    return deliver(form, str(options.force), options.output, options.force_output, drawing.remarks)


def deliver(
    form: Form,
    name: str,
    outputs: Sequence[Path],
    diagram: Path | None = None,
    notes: Sequence[str] = (),
) -> int:
    """Write the form and perhaps its force `diagram`, print a summary, and return the exit code."""
    extra = [diagram] if diagram else []
    faces = form.force.polygons
    export = Export(
        form_writers(form.frame, faces), Path(name).name, form.message, form.frame, form
    )
    beside = [(path, face_writers(faces)) for path in extra]
    write_outputs(outputs, export, lambda: form_record(form), beside)
    wrote = f"Wrote {', '.join(map(str, [*outputs, *extra]))}"
    print(*summary(form, name), *notes, wrote, sep="\n")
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
    verdict = f"solved, {form.regime}" if form.solved else "NOT SOLVED; this is the closest form"
    return [f"{name}: {verdict}", *(f"  {key:20}{text}" for key, text in rows.items()), *form.notes]
