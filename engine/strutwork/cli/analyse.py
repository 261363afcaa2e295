"""`strutwork analyse`: a frame's forces, its sections, and whether it stands."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..arrays import norm
from ..errors import InputError
from ..formats import frame_json
from ..formats.analysis.files import analysis_writers
from ..formats.drawing_files import as_frame
from ..formats.export import Export
from ..formats.files import read_text
from ..frame import Analysis
from ..frame.analysis import analyse_in_steps, check_forces
from ..frame.verdict import UNSTABLE
from ..progress import finish
from ..workbenches import with_command
from .analyse_options import add_options, frame_for, loading_for, sections_for
from .inputs import add_drawing_arguments, drawing_if_any
from .outputs import add_output_argument, check_outputs, write_outputs
from .ticker import Ticker

HELP = "Find a frame's forces, size its members, and say whether it stands."
FORMATS = with_command("analyse").formats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "the frame, with its supports and loads; or a drawing of its members (.obj, .dxf, .3dm)"
    parser.add_argument("frame", type=Path, metavar="FRAME.json", help=text)
    add_output_argument(parser, FORMATS)
    add_options(parser)
    add_drawing_arguments(parser)


def run(options: argparse.Namespace) -> int:
    name = str(options.frame)
    check_outputs(options.output, FORMATS, [options.frame])
    if (drawing := drawing_if_any(options.frame, options)) is None:
        frame, extras = frame_json.loads_with_extras(read_text(options.frame), name)
    else:
        frame, extras = as_frame(drawing)
    # A drawing has been turned upright. A frame's own coordinates stay as they are.
    up = (options.up or "z") if drawing is None else "z"
    try:
        given, notes = frame_for(frame, options)
        loading, more = loading_for(given, extras, options, up)
        sections = sections_for(frame, extras, options)
        asked = {"case": options.case, "second_order": options.second_order}
        if not options.keep_forces:
            with Ticker() as ticker:
                result = finish(analyse_in_steps(given, loading, sections, **asked), ticker)
        elif sections is None or not loading.is_empty or given is not frame or any(asked.values()):
            raise InputError("--keep-forces needs --size or --diameter, and no loads or supports.")
        else:
            result = check_forces(frame, sections)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    result = result.noting(*notes, *more, *(drawing.remarks if drawing else ()))
    texts = analysis_writers(result, extras)
    export = Export(texts, options.frame.name, result.message, result.frame, result)
    write_outputs(
        options.output, export, lambda: {"kind": "analysis.frame", "json": texts[".json"]()}
    )
    print(*summary(result, name), f"Wrote {', '.join(map(str, options.output))}", sep="\n")
    if not result.solved:
        print(f"strutwork: {name}: {result.message}", file=sys.stderr)
    return 0 if result.solved else 1


def summary(result: Analysis, name: str) -> list[str]:
    """A few lines on what was found."""
    frame, sections, external = result.structure, result.sections, result.structure.external
    total = external.vectors[external.is_load].sum(axis=0)
    total[abs(total) < 1e-12 * abs(total).max()] = 0
    rows = {
        "Nodes": f"{len(frame.nodes):,}",
        "Members": f"{len(frame.members):,}",
        "Total load": ", ".join(f"{part:.6g}" for part in total + 0.0),
    }
    if frame.forces is not None:
        rows["Most compression"] = f"{0.0 - frame.forces.min(initial=0.0):.6g}"
        rows["Most tension"] = f"{frame.forces.max(initial=0.0):.6g}"
        if result.moments is not None and frame.end_moments is not None:
            rows["Most moment"] = f"{result.moments.max():.6g} in member {result.moments.argmax()}"
        rows["Residual"] = f"{frame.residual:.3g}"
    if result.displacements is not None:
        sizes = norm(result.displacements)
        rows["Most displacement"] = f"{sizes.max():.4g} at node {sizes.argmax()}"
    if len(result.combinations) > 1:
        rows["Combinations"] = f"{len(result.combinations)}, of {len(result.cases)} cases"
    if sections is not None and result.utilization is not None:
        names, areas = sections.names(frame), sections.each(sections.areas, frame)
        ends = dict.fromkeys([names[areas.argmin()], names[areas.argmax()]])
        rows["Sections"] = " to ".join(ends) + f"; {len(set(names))} kinds" * (len(ends) > 1)
        rows["Utilization"] = f"up to {result.utilization.max():.3g}"
        rows["Mass"] = f"{result.mass:,.1f} kg"
    if (deflection := result.deflection) is not None:
        limit = f", of {deflection.limit:.4g} allowed" * (deflection.use > 0)
        rows["Deflection"] = f"{deflection.size:.4g} m{limit}"
        rows["Deflection"] += ", if it did not give way" * (result.verdict.heading == UNSTABLE)
        factor = result.critical_factor
        rows["Critical factor"] = "over 10" if factor is None else f"{factor:.3g}"
    verdict = result.verdict
    heading = f"solved: {verdict.heading.lower()}" if verdict.solved else verdict.heading.upper()
    return [
        f"{name}: {'A MECHANISM; it has no forces' if result.mode is not None else heading}",
        *(f"  {key:20}{text}" for key, text in rows.items()),
        *[verdict.message] * bool(verdict.solved and verdict.message),
        *result.notes,
    ]
