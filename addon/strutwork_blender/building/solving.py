"""Works a building out: quickly, to follow a change, or in full. No object is touched."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from strutwork.progress import Steps

from .model import Model

if TYPE_CHECKING:
    from strutwork.building import LoadPath, Roof, Scheme
    from strutwork.building.roofs.placing import Placed


@dataclass(frozen=True, eq=False)
class Draft:
    """Roofs that are `placed` but not analysed. The one that is `lacking` needs more columns."""

    placed: dict[str, Placed]
    lacking: str = ""
    advice: str = ""


def _advice(roof: Roof) -> str:
    return (
        "Click under the roof with the Columns tool. It needs three or more.",
        "Add at least two more columns.",
        "Add a third column, out of line with these two.",
        "Its columns are in one line. Add one to the side.",
    )[min(len(roof.columns), 3)]


def _draft(scheme: Scheme, lacking: Roof | None) -> Steps[Draft]:
    from strutwork.building.load_path import lay_out
    from strutwork.building.plan import Plan

    placed = yield from lay_out(scheme, Plan(scheme.walls, scheme.ground))
    return Draft(placed) if lacking is None else Draft(placed, lacking.name, _advice(lacking))


def _lacking(scheme: Scheme) -> Roof | None:
    return next((roof for roof in scheme.roofs if roof.lacks_columns), None)


def following(model: Model, last: LoadPath | None) -> Steps[LoadPath | Draft]:
    """With the sections of the `last` result, if it has them for every roof; or else a draft."""
    from strutwork.building.load_path import take_down_in_steps

    scheme, frames = model.scheme(), {} if last is None else last.frames
    sized = {name for name, each in frames.items() if each.sections is not None}
    if (lacking := _lacking(scheme)) or not sized >= {roof.name for roof in scheme.roofs}:
        return (yield from _draft(scheme, lacking))
    return (yield from take_down_in_steps(scheme, last, resize=False))


def sizing(model: Model) -> Steps[LoadPath | Draft]:
    """Sized and checked, unless a roof still lacks columns."""
    from strutwork.building.load_path import judged, take_down_in_steps

    scheme = model.scheme()
    if lacking := _lacking(scheme):
        return (yield from _draft(scheme, lacking))
    result = yield from judged((yield from take_down_in_steps(scheme)))
    for roof in (roof for roof in scheme.roofs if roof.on == "columns" and len(roof.columns) < 3):
        if result.frames[roof.name].verdict.heading == "Mechanism":
            return (yield from _draft(scheme, roof))
    return result
