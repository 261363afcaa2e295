"""Where the sidebar is: at which stage of the job, and in which workbench."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import EnumProperty

from .interface import Sidebar, put_tool_away
from .scene import storage
from .workbench import Workbench, enabled, of_kind

#: In place of a workbench: the choice of what to make.
START, _START_PLACE = "start", 100
SKETCH, CHECK, HAND_OVER = STAGES = "SKETCH", "CHECK", "HAND_OVER"
#: These workbenches are stages of every job, and nothing is sketched in them.
_STAGE_OF = {"analysis": CHECK, "batch": HAND_OVER}

# The choice is no part of a file or of undo.
_choice = {"stage": SKETCH, "bench": START, "model": ""}


def sketched_in(context: Any) -> str:
    """The workbench of the Sketch stage: the last chosen, or that of a model made active since."""
    obj = context.view_layer.objects.active
    kind = storage.kind_of(obj)
    model = f"{kind} {obj.as_pointer()}" if kind else ""
    if model != _choice["model"]:
        _choice["model"], owner, now = model, of_kind(kind), enabled.get(_choice["bench"])
        if owner is not None and owner.name not in _STAGE_OF:
            if now is None or not now.serves_others:
                _choice["bench"] = owner.name
        elif not any(map(storage.kind_of, context.scene.objects)):
            _choice.update(stage=SKETCH, bench=START)
    return _choice["bench"]


def stage(context: Any) -> str:
    sketched_in(context)
    return _choice["stage"]


def shown(context: Any) -> str:
    """The workbench in view, or `START`."""
    now = stage(context)
    own = (name for name, each in _STAGE_OF.items() if each == now and name in enabled)
    return next(own, _choice["bench"])


def show(context: Any, bench: str) -> None:
    """Switch to a workbench. The last one's tool, and its handles, are put away."""
    if bench in _STAGE_OF:
        _go(context, stage=_STAGE_OF[bench])
    else:
        _go(context, stage=SKETCH, bench=bench)


def _go(context: Any, **choice: str) -> None:
    sketched_in(context)
    if _choice != _choice | choice:
        _choice.update(choice)
        put_tool_away(context)


def sketching() -> list[Workbench]:
    """The workbenches of the Sketch stage."""
    return [each for name, each in enabled.items() if name not in _STAGE_OF]


def judge(context: Any) -> tuple[Workbench, Any]:
    """The workbench that says whether the work in hand stands, and the object that it is asked of.

    That may not be the active object, which can be a model's diagram, its mosaic or its walls.
    """
    for each in sketching():
        if each.verdict and each.in_hand and (obj := each.in_hand(context)) is not None:
            return each, obj
    bench = enabled.get(sketched_in(context))
    obj = bench.in_hand(context) if bench and bench.in_hand else None
    return enabled["analysis"], context.view_layer.objects.active if obj is None else obj


class Bench(Sidebar):
    """A workbench's top panel in the Sketch stage. `bench` is the workbench's name."""

    bench = ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return stage(context) == SKETCH and sketched_in(context) == cls.bench


class Checking(Sidebar):
    """A top panel in the Check stage, for the work that the workbench `bench` judges."""

    bench = ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return stage(context) == CHECK and judge(context)[0].name == cls.bench


class HandingOver(Sidebar):
    """A top panel in the Hand Over stage."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return stage(context) == HAND_OVER


def register() -> None:
    items = [(START, "What to Make", "Start a bridge, a vault, a roof or a house", _START_PLACE)]
    items += [(name, each.label, each.description, each.place) for name, each in enabled.items()]
    names, places = {item[3]: item[0] for item in items}, {item[0]: item[3] for item in items}
    _choice.update(stage=SKETCH, bench=START, model="")
    bpy.types.WindowManager.strutwork_bench = EnumProperty(
        name="Workbench",
        description="The workbench that the sidebar shows",
        items=items,
        get=lambda _: places[shown(bpy.context)],
        set=lambda _, place: show(bpy.context, names[place]),
    )
    bpy.types.WindowManager.strutwork_stage = EnumProperty(
        name="Stage",
        description="The stage of the job that the sidebar shows",
        items=[
            (SKETCH, "Sketch", "Draw and shape the structure"),
            (CHECK, "Check", "Load it, size its members, and learn whether it stands"),
            (HAND_OVER, "Hand Over", "Write a report, drawings and models for other people"),
        ],
        get=lambda _: STAGES.index(stage(bpy.context)),
        set=lambda _, number: _go(bpy.context, stage=STAGES[number]),
    )


def unregister() -> None:
    del bpy.types.WindowManager.strutwork_bench, bpy.types.WindowManager.strutwork_stage
