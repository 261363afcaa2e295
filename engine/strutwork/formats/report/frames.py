"""The part of a report that is about one frame, analysed or not."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Ints
from ...errors import counted
from ...frame import Analysis, Frame
from ...frame.preparation import CAUTION
from ...frame.verdict import KEPT, STANDS, UNSTABLE
from ...progress import Steps
from ...rounding import residual_words
from .. import layers
from ..key_plans import key_plans
from ..marks import member_marks, split_marks
from ..picture.units import Units
from . import figures, tables
from .assumptions import assumptions, case_totals, lacking_loads, material_name
from .document import Block, Facts, Finding, Listing, Part, Points, Section
from .reactions import reactions
from .worked_check import worked_check

#: A frame with a larger residual is not in equilibrium.
_BALANCED = 1e-4
_UNKNOWN = "Nothing here shows that it is strong, stiff or stable enough."
_REMEDY = "Analyse it with sections and loads to learn that."


def frame_finding(frame: Frame, result: Analysis | None, warning: str, units: Units) -> Finding:
    """Only an analysis that has made every check can make it good; a frame's own words cannot."""
    warning = warning or layers.warning(frame).removeprefix("Not solved. ")
    if result is not None and not result.solved:
        more = f" {warning}" * (warning not in result.message)
        return Finding("bad", result.verdict.heading, units.reworded(result.message + more))
    if warning:
        return Finding("bad", "Not solved", f"{units.reworded(warning)} {_UNKNOWN}")
    if result is not None and result.verdict.heading == STANDS:
        loads = result.workings.study.loads if result.workings else None
        if loads is not None and not loads.nodal.any() and loads.settlements is None:
            return Finding("open", "Not loaded", f"It has been given no load. {_UNKNOWN}")
        return Finding("good", STANDS, units.reworded(result.verdict.message))
    if result is not None and result.verdict.heading == KEPT:
        words = "Its members carry these forces. Other loads, and its stability, are not checked."
        return Finding("open", KEPT, words)
    if frame.forces is None:
        return Finding("open", "Not analysed", f"This is only its shape. {_UNKNOWN} {_REMEDY}")
    if result is None and frame.residual > _BALANCED:
        words = f"Its forces miss a balance by {frame.residual:.2g} of the largest. {_UNKNOWN}"
        return Finding("bad", "Not in equilibrium", words)
    words = f"Its forces balance these loads, but its members are not checked. {_UNKNOWN} {_REMEDY}"
    return Finding("open", "In equilibrium, but not checked", words)


def frame_part(
    name: str,
    frame: Frame,
    result: Analysis | None,
    units: Units,
    *,
    warning: str = "",
    diagrams: Sequence[Section] = (),
    listings: Sequence[Listing] = (),
    lengths: Ints | None = None,
    notes: Sequence[str] = (),
) -> Steps[Part]:
    """A workbench may add its `diagrams`, `listings` and `notes`, and a cut list's `lengths`."""
    finding, said = frame_finding(frame, result, warning, units), frame.report.get("notes")
    notes = [*notes, *(map(str, said) if isinstance(said, list) else ())]
    notes = [units.reworded(note) for note in dict.fromkeys(notes) if note != CAUTION]
    summary: list[Block] = [Facts(_facts(frame, result, units)), Points("Notes", notes)]
    if not len(frame.members):
        return Part(
            name, finding, summary, [*diagrams, *[Section("Tables", listings)] * bool(listings)]
        )
    sections = None if result is None else result.sections
    names = sections.names(frame) if sections else []
    marks = member_marks(frame, names) if lengths is None else split_marks(lengths, names)
    members, loads = tables.Members(frame, result, *marks, units), _loads(result)
    yield "drawing"
    drawings = figures.drawings(frame, members.marks, units)
    plans = key_plans(frame, members.marks, units, drawings.views[0].scale, figures.ZONE_ROOM)
    yield "making the tables"
    by_mark: list[Block] = [members.by_mark()]
    by_mark += [members.mass(material_name(sections.material))] if sections else []
    check: list[Block] = []
    if result is not None and members.use is not None:
        check = worked_check(result, int(members.use.argmax()), units)
    listed = [members.one_by_one(plans.zones if plans else (), loads), tables.nodes(frame, units)]
    contents = [
        Section("Assumptions", assumptions(frame, result, units)),
        Section("Drawings", [drawings]),
        *diagrams,
        Section("Results", (yield from figures.results(frame, result, units, loads))),
        Section("Reactions", reactions(frame, result, units)),
        Section("Schedule", by_mark),
        Section("The worst member, checked", check),
        Section("Key plans", figures.key_plan_blocks(plans, units)),
        Section("Members and nodes", [*listed, *listings]),
    ]
    return Part(name, finding, summary, [section for section in contents if section.blocks])


def _loads(result: Analysis | None) -> str:
    """The loads that the frame's own forces are for."""
    shown = None if result is None else result.shown
    if result is None or result.workings is None or shown is None:
        return "the loads as given"
    cases = result.workings.study.cases
    names = [each.name for each in result.combinations]
    # A result for the usual loads bears the name of the case that is always there.
    chosen = shown.name in names and (shown.name != "given" or not cases.named)
    acting = {cases.names[at] for at in case_totals(result)[0]}
    words = " + ".join(name for name in cases.usual if name in acting) or "no load"
    words = f'"{shown.name}"' if chosen and cases.named else words
    words = "the loads as given" if words == "given" else words
    return f"{words}, with no factors" + ", in second order" * shown.second_order


def _facts(frame: Frame, result: Analysis | None, units: Units) -> list[tuple[str, str]]:
    pairs = []
    if result is not None and (use := result.utilization) is not None:
        worst, assessment = int(use.argmax()), result.assessment
        why = "" if assessment is None else ', by {} under "{}"'.format(*assessment.reason(worst))
        pairs.append(("Highest use", f"{use[worst]:.3f} of 1, in member {worst}{why}"))
    if result is not None and (deflection := result.deflection) is not None:
        limit = units.displacement(deflection.limit) if np.isfinite(deflection.limit) else ""
        words = units.displacement(deflection.size) + f" of {limit} allowed" * bool(limit)
        moot = ", if it did not give way" * (result.verdict.heading == UNSTABLE)
        pairs.append(("Deflection", f'{words}, under "{deflection.case}"{moot}'))
        factor = "over 10" if result.stability is None else f"{result.stability.factor:.3g}"
        case = "" if result.stability is None else f' of "{result.stability.case}"'
        pairs.append(("Buckles as a whole", f"At {factor} times the unfactored loads{case}"))
        if lacking := lacking_loads(result):
            pairs.append(("No load case for", lacking.capitalize()))
    if result is not None and result.mass is not None:
        pairs.append(("Mass", units.measure(result.mass, "mass")))
    size = np.ptp(frame.nodes, axis=0) if len(frame.nodes) else np.zeros(3)
    words = (
        " × ".join(units.figures(size[size >= 1e-6 * size.max()], "length")) + f" {units.length}"
    )
    counts = f"{counted(len(frame.members), 'member')}, {counted(len(frame.nodes), 'node')}"
    pairs.append(("Size", f"{words}; {counts}"))
    if frame.forces is not None and len(frame.forces):
        forces = np.where(np.abs(frame.forces) > 1e-9 * np.abs(frame.forces).max(), frame.forces, 0)
        ends = 0.0 - forces.min(initial=0.0), forces.max(initial=0.0)
        push, pull = (units.measure(each, "force", largest=max(ends)) for each in ends)
        words = f"Up to {push} in compression and {pull} in tension, under {_loads(result)}"
        pairs += [
            ("Forces", words),
            ("Residual", f"{residual_words(frame.residual).capitalize()} of the largest force"),
        ]
    return pairs
