"""What is picked in a truss, and what Blender's keys do with it."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ..interface import tool_in_hand
from ..picked import Call, Picked
from ..scene import memo
from . import model
from .model import Pick

if TYPE_CHECKING:
    from strutwork.truss import Solution, Truss

DRAG_TOOL, BAR_TOOL = "strutwork.truss_drag", "strutwork.truss_bar"


def is_in_hand(context: Any) -> bool:
    """Whether the tool that picks is."""
    return context.mode == "OBJECT" and tool_in_hand(context) == DRAG_TOOL


def _state(obj: Any, truss: Truss) -> list[Pick | None]:
    """It is forgotten when anything comes or goes, as the numbers then change."""
    numbering = len(truss.nodes), len(truss.bars), len(truss.at)
    return memo.remembered(obj, "truss pick", numbering, lambda: [None])


def pick(obj: Any, truss: Truss, what: Pick | None) -> None:
    _state(obj, truss)[0] = what


def held(obj: Any, truss: Truss) -> Pick | None:
    return _state(obj, truss)[0]


def _calls(solution: Solution, what: Pick) -> tuple[Call | str, Call | str]:
    """What moves it, and what removes it."""
    from strutwork.truss.model import REACTION

    truss, index = solution.truss, what.index
    if what.kind == "node":
        return ("truss_move_node", {"node": index}), ("truss_remove", {"node": index})
    if what.kind == "point":
        stays = "A point of the force diagram is a space between bars. Remove one of those."
        return ("truss_move_point", {"point": solution.spaces.names[index]}), stays
    named, line = {"element": truss.name(index)}, index - len(truss.bars)
    if line < 0:
        return "A bar moves with its ends. Pick one of them.", ("truss_remove", named)
    if truss.roles[line] == REACTION:
        freed = {"node": int(truss.at[line]), "kind": "NONE"}
        return ("truss_move_force", named), ("truss_support", freed)
    return ("truss_move_force", named), ("truss_remove", named)


def picked(context: Any) -> Picked | None:
    obj = context.view_layer.objects.active
    is_shown = is_in_hand(context) and model.is_truss(obj) and obj.visible_get()
    found = model.shown(obj) if is_shown else None
    if not isinstance(found, model.Shown):
        return None
    solution = found.solution
    what = held(obj, solution.truss)
    if what is None or (what.kind == "point" and what.index >= solution.spaces.count):
        return None
    return Picked(*_calls(solution, what), partial(pick, obj, solution.truss, None))
