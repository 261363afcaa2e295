"""The part of a report that is about a sketch's walls, as shapes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import counted
from ...walls import Building
from ..picture.model import Picture, View
from ..picture.units import Quantity, Units
from ..walls.elevations import elevations
from ..walls.picture import cautions, plan_picture
from ..walls.tables import COLUMNS, schedule_rows
from .assumptions import NEVER_CHECKED
from .document import Block, Column, Facts, Finding, Listing, Part, Points, Section
from .figures import whole_figure
from .tables import measures

_UNKNOWN = "No load has been put on them, and nothing here shows that they are strong enough."
_MEASURES: dict[str, Quantity] = {"thickness": "detail", "area": "area"}


def walls_finding(building: Building, warning: str) -> Finding:
    if faults := " ".join(cautions(building)) or warning:
        heading = "Not all built" if building.solution.solved else "Not solved"
        return Finding("bad", heading, f"{faults.removeprefix('Not solved. ')} {_UNKNOWN}")
    return Finding("open", "Not analysed", f"The walls meet their constraints. {_UNKNOWN}")


def walls_part(name: str, building: Building, units: Units, warning: str = "") -> Part:
    unchecked = ["Any load, and the strength and stability of the walls.", *NEVER_CHECKED[:2]]
    taken = [
        ("Material", "None: the walls are shapes"),
        ("Dimensions", "Between the walls' axes. Rooms' areas are net"),
    ]
    sections = [
        Section("Assumptions", [Facts(taken), Points("Not checked", unchecked)]),
        *wall_sections(building, units),
    ]
    summary: list[Block] = [Facts(wall_facts(building, units)), Points("Notes", building.notes)]
    return Part(name, walls_finding(building, warning), summary, sections)


def wall_facts(building: Building, units: Units) -> list[tuple[str, str]]:
    solution, area = building.solution, sum(room.area for room in building.rooms)
    walls = counted(len(building.members), "wall")
    if building.members:
        cube = f"{building.volume / units.size('area') ** 1.5:.4g} {units.symbol('area')[:-1]}³"
        walls += f", {cube} in all"
    fitting = sum(not opening.fault for opening in building.openings)
    constraints = counted(len(solution.sketch.constraints), "constraint")
    pairs = [
        ("Walls", walls),
        ("Openings", f"{fitting} of {len(building.openings)} fit"),
        ("Rooms", f"{len(building.rooms)}, with a net area of {units.area(area)}"),
        ("Sketch", f"{constraints}; {counted(solution.freedoms, 'freedom')} left"),
    ]
    variables = [f"{k} = {v:.6g}" for k, v in solution.variables.items() if isinstance(v, float)]
    return pairs + [("Variables, as in the sketch", ", ".join(variables[:60]))] * bool(variables)


def _in_brief(view: View) -> View:
    """With its dimensions as bare numbers, for which a small plan has room."""
    layers = [
        replace(layer, labels=[x._replace(text=x.brief or x.text, brief="") for x in layer.labels])
        for layer in view.layers
    ]
    return replace(view, layers=layers)


def wall_sections(building: Building, units: Units) -> list[Section]:
    """The drawings and the schedule."""
    plan = plan_picture(building, units)
    plans = whole_figure(replace(plan, rows=[list(map(_in_brief, plan.views))]))
    views = elevations(building, units, plans.views[0].scale) if building.members else []
    others = whole_figure(Picture([views], units))
    scale = min(view.scale for view in (*plans.views, *others.views))
    drawings = [
        figure._replace(views=[replace(view, scale=scale) for view in figure.views])
        for figure in (plans, others._replace(notes=()))
        if figure.views
    ]
    rows, listings = schedule_rows(building), []
    kinds = {"Walls": ("wall",), "Openings": ("door", "window"), "Rooms": ("room",)}
    for title, wanted in kinds.items():
        own = [row for row in rows if row[0] in wanted]
        columns = []
        for at, heading in enumerate(COLUMNS):
            cells = [row[at] for row in own]
            if heading in ("kind", "name", "status"):
                column = Column(heading.capitalize(), [cell or "" for cell in cells], words=True)
            else:
                quantity = _MEASURES.get(heading, "length")
                column = measures(heading.capitalize(), np.array(cells, float), quantity, units)
            columns += [column] * (any(column.cells) and (at > 0 or len(wanted) > 1))
        note = "A wall is named by its joints. Its area is one side's, before openings."
        faults = [at for at, row in enumerate(own) if row[-1]]
        listings += [Listing(title, columns, note * (title == "Walls"), faults)] * bool(own)
    return [Section("Drawings", drawings), Section("Schedule", listings)]
