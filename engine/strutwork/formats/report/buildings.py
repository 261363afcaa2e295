"""A building's report: one verdict for the whole, and then a part for its walls and each roof."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import counted
from ...frame.preparation import CAUTION
from ...progress import Steps
from ..picture.model import Picture
from ..picture.units import Units
from . import figures
from .assumptions import NEVER_CHECKED
from .document import Block, Column, Facts, Finding, Listing, Part, Points, Report, Section
from .frames import frame_part
from .tables import measures, vector_columns
from .walls import wall_facts, wall_sections


def building_finding(result: Any, warning: str, units: Units) -> Finding:
    """Of a `LoadPath`."""
    verdict = result.verdict
    if verdict.solved and warning:
        return Finding("bad", "Not solved", warning)
    return _finding(verdict, units)


def _finding(verdict: Any, units: Units) -> Finding:
    tone: Any = "good" if verdict.solved else "bad"
    return Finding(tone, verdict.heading, units.reworded(verdict.message))


def building_report(
    title: str, result: Any, picture: Picture | None, units: Units, warning: str
) -> Steps[Report]:
    """`picture` is the building's own: the whole in its first row, and then walls in section."""
    facts = [
        ("Parts", f"{counted(len(result.frames), 'roof')}, {counted(len(result.walls), 'wall')}"),
        ("Mass of the frames", units.measure(result.mass, "mass")),
        ("Weight of the walls", units.measure(sum(x.weight for x in result.walls), "force")),
        ("Load on the ground", f"{units.measure(-result.ground_load[2], 'force')}, unfactored"),
    ]
    notes = [units.reworded(note) for note in result.notes if note != CAUTION]
    summary: list[Block] = [Facts(facts), _verdicts(result, units), Points("Notes", notes)]
    sections = [Section("Assumptions", _assumptions(result, units))]
    rows = [] if picture is None else picture.rows
    if picture is not None:
        whole = figures.whole_figure(replace(picture, rows=rows[:1], notes=picture.notes[:1]))
        sections.append(Section("The whole", [whole]))
    sections.append(Section("Loads on the ground", _ground(result, units)))
    parts = [_walls(result, picture, units)] if result.walls else []
    for name, each in result.frames.items():
        parts.append((yield from frame_part(f'Roof "{name}"', each.frame, each, units)))
    finding = building_finding(result, warning, units)
    return Report(Part(title, finding, summary, sections), units, parts)


def _verdicts(result: Any, units: Units) -> Listing:
    names, verdicts = zip(*result.verdicts, strict=True)
    uses = np.array([each.use for each in verdicts], float)
    columns = [
        Column("Part", names, words=True),
        Column("Verdict", [each.heading for each in verdicts], words=True),
        measures("Use", uses, "ratio", units),
        Column("Why", [units.reworded(each.message) for each in verdicts], words=True),
    ]
    faults = [at for at, each in enumerate(verdicts) if not each.solved]
    return Listing("Each part, the weakest first", columns, faults=faults, shown=12)


def _assumptions(result: Any, units: Units) -> list[Block]:
    cases, masonry = result.cases, result.scheme.masonry
    acting = result.grounded[1].any(axis=(0, 2))
    sums = [
        " + ".join(f"{by:.4g} × {name}" for by, name in zip(row, cases.names, strict=True) if by)
        for row in cases.factors * acting
    ]
    columns = [Column("Combination", cases.combinations, True), Column("Factors", sums, True)]
    words = (
        f"Strength {units.measure(masonry.strength, 'stress')}, cohesion "
        f"{units.measure(masonry.cohesion, 'stress')}, friction {masonry.friction:g}; no tension"
    )
    pairs = [("Masonry", words)] * bool(result.walls)
    pairs.append(("Roofs", "Each has its joints, supports, material and loads in its own part"))
    note = "Each is also tried with less weight, for where weight helps."
    return [
        Facts([*pairs, ("Units", units.statement)]),
        *[Listing("Combinations for the walls", columns, note, shown=24)] * bool(result.walls),
        Points("Not checked", ["The design of lintels, slabs and fixings.", *NEVER_CHECKED]),
    ]


def _ground(result: Any, units: Units) -> list[Block]:
    names, totals = result.cases.names, result.grounded[1][..., :3].sum(axis=0)
    acting = np.flatnonzero(result.grounded[1].any(axis=(0, 2)))
    cases = [names[at] for at in acting]
    note = "What the building puts on the ground, with no factors."
    columns = [Column("Case", cases, True), *vector_columns("Load", totals[acting], "force", units)]
    blocks: list[Block] = [Listing("In all, by case", columns, note)]
    if footings := result.footings:
        forces = np.concatenate([each.forces[acting] for each in footings])
        points = np.repeat([each.point for each in footings], len(cases), axis=0)
        columns = [
            Column("Roof", [each.roof for each in footings for _ in cases], words=True),
            *vector_columns("", points, "length", units)[:2],
            Column("Case", cases * len(footings), words=True),
            *vector_columns("Load", forces[:, :3], "force", units),
            *vector_columns("Moment", forces[:, 3:], "moment", units, np.abs(forces[:, :3]).max())
            * bool(forces[:, 3:].any()),
        ]
        blocks.append(Listing("Under each column and support", columns))
    if walls := result.walls:
        most = np.concatenate([-wall.per_metre[:, acting, 2].min(axis=0) for wall in walls])
        foot = measures("", most * units.size("length"), "force", units)
        columns = [
            Column("Wall", [wall.full_name for wall in walls for _ in cases], words=True),
            Column("Case", cases * len(walls), words=True),
            foot._replace(heading=f"Most, downwards ({units.force}/{units.length})"),
        ]
        blocks.append(Listing("Under each wall", columns, "At its foot, on whatever is there."))
    return blocks


def _lintels(walls: Any, units: Units) -> list[Block]:
    rows = [(wall.full_name, each) for wall in walls if not wall.fault for each in wall.lintels]
    if not rows:
        return []
    columns = [Column("Wall", [name for name, _ in rows], words=True)]
    kinds: list[tuple[str, str, Any]] = [
        ("From its start", "start", "length"),
        ("Span", "span", "length"),
        ("Wall over it", "depth", "length"),
        ("Depth needed", "needed_depths", "length"),
        ("Moment", "moments", "moment"),
        ("Shear", "shears", "force"),
    ]
    for heading, field, quantity in kinds:
        values = np.array([np.max(getattr(each, field)) for _, each in rows])
        columns.append(measures(heading, values, quantity, units))
    faults = [at for at, (_, each) in enumerate(rows) if each.uses.max() > 1]
    note = "With factors. The depth is the least for reinforced concrete as wide as the wall."
    return [Listing("Lintels", columns, note, faults)]


def _walls(result: Any, picture: Picture | None, units: Units) -> Part:
    walls, sketch = result.walls, result.scheme.walls
    worst = min(walls, key=lambda wall: (wall.stands, -wall.use))
    finding = _finding(worst.verdict, units)
    finding = finding._replace(words=f"The weakest is {worst.full_name}. {finding.words}")
    columns = [Column("Wall", [wall.full_name for wall in walls], words=True)]
    for check in worst.uses:
        # A wall with a fault has no loads that could be trusted.
        uses = np.array([np.nan if wall.fault else wall.uses[check] for wall in walls])
        columns.append(measures(check.capitalize(), uses, "ratio", units))
    faults = [at for at, wall in enumerate(walls) if not wall.stands]
    note = "The highest share of what is allowed, in any combination. Over 1, it fails."
    loads = vector_columns("Load", np.array([wall.load for wall in walls]), "force", units)
    loads.append(measures("Own weight", np.array([x.weight for x in walls]), "force", units))
    checks: list[Block] = [
        Listing("Use by each check", columns, note, faults),
        Listing("What rests on each", [columns[0], *loads], "With no factors."),
        *_lintels(walls, units),
    ]
    sections = [Section("Checks", checks), *wall_sections(sketch, units)]
    if picture is not None and len(picture.rows) > 1:
        rows = picture.rows[1 : 1 + max(len(faults), 1)]
        pairs = [figures.side_by_side(row[0], row[-1], picture.units) for row in rows]
        sections.insert(1, Section("The line of thrust, with factors", pairs))
    return Part("Walls", finding, [Facts(wall_facts(sketch, units))], sections)
