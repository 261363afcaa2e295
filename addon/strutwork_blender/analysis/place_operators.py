"""Sets supports, loads and members' joints at the selection, or at places given as numbers."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.props import (
    BoolProperty,
    BoolVectorProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from strutwork import InputError
from strutwork.arrays import Floats

from ..scene.meshes import column, read_lines
from ..scene.units import as_typed
from . import places, reading
from .choosing import areas, chains, typed
from .operators import SettingsAction
from .places import AREAS, LINES, LOAD, MEMBERS, POINTS, SUPPORT, Entry

_FRESH = {"SKIP_SAVE"}
ENDS = [
    ("USUAL", "As All", "As the other members"),
    ("RIGID", "Rigid", "It passes every moment"),
    ("PINNED", "Pinned", "It turns freely every way"),
    *(
        (
            axes.upper(),
            f"Free about {' and '.join(axes)}",
            "The member's x is its length, z its depth",
        )
        for axes in ("y", "z", "yz", "x", "xy", "xz")
    ),
]


def _vector(name: str, description: str, **more: Any) -> Any:
    return FloatVectorProperty(
        name=name, description=description, subtype="XYZ", options=_FRESH, **more
    )


def _axes(name: str, description: str, default: bool) -> Any:
    return BoolVectorProperty(
        name=name, description=description, subtype="XYZ", default=(default,) * 3, options=_FRESH
    )


def _switch(name: str, description: str) -> Any:
    return BoolProperty(name=name, description=description, options=_FRESH)


def _on(*items: tuple[str, str, str]) -> Any:
    return EnumProperty(name="On", description="What the place is", items=items, options=_FRESH)


def _numbers(values: Any, scale: float = 1.0) -> list[float]:
    return [as_typed(each) / scale for each in values]


class _Placed(SettingsAction):
    """Adds an entry of its `kind`; or with an `index`, changes what is given of that one."""

    kind = ""

    at: StringProperty(
        name="At",
        description='Places in the world, as in "0 0 0, 6 0 2.5". If empty, the selection',
        options=_FRESH,
    )
    index: IntProperty(
        name="Number",
        description="Change this one of the list, counted from 0, and add none",
        default=-1,
        min=-1,
        options={"HIDDEN", "SKIP_SAVE"},
    )
    ask: BoolProperty(description="Open a dialog first", options={"HIDDEN", "SKIP_SAVE"})

    def described(self, shape: str) -> dict[str, Any]:
        """An entry's `values`, from the properties."""
        raise NotImplementedError

    def recalled(self, values: Any) -> dict[str, Any]:
        """The properties, from an entry's `values`."""
        raise NotImplementedError

    def _recall(self, obj: Any) -> Entry:
        entries = places.entries_of(obj)
        if self.index >= len(entries) or entries[self.index].kind != self.kind:
            raise InputError(f"Number {self.index} of the list is not one of this kind.")
        entry = entries[self.index]
        try:
            for name, value in ({"on": entry.shape} | self.recalled(entry.values)).items():
                if not self.properties.is_property_set(name):
                    setattr(self, name, value)
        except (TypeError, ValueError, AttributeError):
            raise InputError(
                "This one cannot be changed here. Remove it, and set it again."
            ) from None
        return entry

    def invoke(self, context: Any, event: Any) -> set[str]:
        if not self.ask:
            return self.execute(context)
        try:
            if self.index >= 0:
                self._recall(context.active_object)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return context.window_manager.invoke_props_dialog(self, width=380)

    def draw(self: Any, context: Any) -> None:
        for each in self.properties.bl_rna.properties:
            name = each.identifier
            if each.is_runtime and not each.is_hidden and self.offers(name):
                is_switch = each.type == "BOOLEAN" and not each.is_array
                split = self.layout.split(factor=0.36)
                split.label(text="" if is_switch else each.name)
                text = each.name if is_switch else ""
                if each.type == "BOOLEAN" and each.is_array:
                    row = split.row(align=True)
                    for axis, letter in enumerate("XYZ"):
                        row.prop(self, name, index=axis, text=letter, toggle=True)
                else:
                    split.row(align=True).prop(self, name, text=text)

    def offers(self, name: str) -> bool:
        return name != "at" and (name != "on" or self.index < 0)

    def _parts(self, obj: Any) -> dict[str, list[Floats]]:
        if self.at:
            points, shape = typed(self.at, obj), POINTS if self.on == "AUTO" else self.on
            if len(points) < {POINTS: 1, LINES: 2, AREAS: 3}[shape]:
                raise InputError("A line needs two places, and an area three.")
            return {shape: list(points[:, None]) if shape == POINTS else [points]}
        points, edges = read_lines(obj.data)
        chosen = np.flatnonzero(column(obj.data.vertices, "select", np.bool_))
        if not len(chosen):
            raise InputError("No node is selected. Select some in Edit Mode.")
        if self.on in (POINTS, AREAS):
            return {
                self.on: areas(obj, points, chosen)
                if self.on == AREAS
                else list(points[chosen, None])
            }
        edges = edges[column(obj.data.edges, "select", np.bool_)]
        if self.on == LINES and not len(edges):
            raise InputError("No member is selected. Select some edges in Edit Mode.")
        runs = edges if self.kind == MEMBERS else chains(edges)
        alone = np.setdiff1d(chosen, edges) if self.on == "AUTO" else chosen[:0]
        return {LINES: [points[run] for run in runs], POINTS: list(points[alone, None])}

    def change(self, context: Any, obj: Any) -> None:
        from .solving import check_places

        entries = places.entries_of(obj)
        if self.index >= 0:
            old = self._recall(obj)
            cover = {name: old.values[name] for name in old.values.keys() & {"cover"}}
            added = [replace(old, values=self.described(old.shape) | cover)]
            entries[self.index] = added[0]
        else:
            parts = {shape: each for shape, each in self._parts(obj).items() if each}
            added = [Entry.of(self.kind, s, each, self.described(s)) for s, each in parts.items()]
            entries = [e for e in entries if not any(places.repeats(e, n) for n in added)] + added
        check_places(reading.read(context, obj, added))
        places.write(obj, entries)
        obj.update_tag()


class AddSupport(_Placed):
    """Hold the frame at the selection. The support stays at its place when the members change"""

    bl_idname = "strutwork.add_support"
    bl_label = "Support"
    kind = SUPPORT

    on: _on(
        ("AUTO", "Selection", "Along the selected edges, and at nodes that are selected alone"),
        (POINTS, "Nodes", "The nearest node to each place"),
        (LINES, "Lines", "Every node on the lines"),
        (AREAS, "Area", "Every node inside the area, in plan"),
    )
    fixed: _axes("Held Along", "The world's axes along which it cannot move", True)
    clamped: _axes("Clamped About", "The world's axes about which it cannot turn", False)
    along: _vector("Also Held Along", "A direction, as for a roller on a slope; or zero")
    springs: _vector("Springs (kN/m)", "Resist moves along axes that are not held", min=0)
    turn_springs: _vector("Springs (kN·m/rad)", "Resist turns about axes not clamped", min=0)
    settlement: _vector("Settlement (mm)", "How far the support moves, along what it holds")
    adds: _switch("Add to Others", "Keep whatever else holds these nodes")

    def described(self, shape: str) -> dict[str, Any]:
        from strutwork.formats.frame_fields import letters

        return {
            "fixed": letters(self.fixed),
            "clamped": letters(self.clamped),
            "along": _numbers(self.along),
            "springs": _numbers([*self.springs, *self.turn_springs]),
            "settlement": _numbers(self.settlement, 1000),
            "adds": self.adds,
        }

    def recalled(self, values: Any) -> dict[str, Any]:
        springs = values.get("springs", [0] * 6)
        return {
            **{
                key: [axis in values.get(key, "") for axis in "xyz"] for key in ("fixed", "clamped")
            },
            "along": values.get("along", [0] * 3),
            "springs": springs[:3],
            "turn_springs": springs[3:],
            "settlement": [1000 * each for each in values.get("settlement", [0] * 3)],
            "adds": values.get("adds", False),
        }


class AddLoad(_Placed):
    """Load the selected nodes, members or area. The load stays at its place when they change"""

    bl_idname = "strutwork.add_load"
    bl_label = "Load"
    kind = LOAD

    on: _on(
        (POINTS, "Nodes", "A force on each, in kN"),
        (LINES, "Members", "A force per length, in kN/m"),
        (AREAS, "Area", "A force per area in plan, in kN/m², on the top of the frame"),
    )
    force: _vector(
        "Force (kN, kN/m or kN/m²)",
        "Along the world's axes: kN, kN/m or kN/m²",
        default=(0, 0, -10),
    )
    moment: _vector("Moment (kN·m)", "On each node, about the world's axes")
    in_plan: _switch("Per Length in Plan", "As snow is, and not per length of the member")
    halves: _switch("Also on Each Half", "Check a variable load on either half alone too")
    case: StringProperty(
        name="Case",
        description="The name of its load case. Without one it is always there",
        options=_FRESH,
    )
    permanent: _switch("Permanent", "Its case is always there, and gets the permanent factor")

    def draw(self: Any, context: Any) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        if self.index < 0:
            layout.row().prop(self, "on", expand=True)
        layout.row(align=True).prop(self, "force", text=f"Force ({UNITS[self.on]})")
        if self.on == POINTS and not self.case:
            layout.row(align=True).prop(self, "moment")
        of_a_case = ["permanent"] + ["halves"] * (self.on != POINTS and not self.permanent)
        for name in ["in_plan"] * (self.on == LINES) + ["case"] + of_a_case * bool(self.case):
            layout.prop(self, name)

    def described(self, shape: str) -> dict[str, Any]:
        case = self.case.strip()
        if any(self.moment) and (case or shape != POINTS):
            raise InputError("A moment goes on nodes, and belongs to no case.")
        if set(case) & set(",="):
            raise InputError("A case's name cannot have a comma or an equals sign.")
        return {
            "force": _numbers(self.force),
            "moment": _numbers(self.moment),
            "in_plan": self.in_plan,
            "case": case,
            "permanent": self.permanent and bool(case),
            **({"halves": True} if self.halves and case and not self.permanent else {}),
        }

    def recalled(self, values: Any) -> dict[str, Any]:
        names = "force", "moment", "in_plan", "case", "permanent", "halves"
        return {name: values[name] for name in names if name in values}


UNITS = {POINTS: "kN", LINES: "kN/m", AREAS: "kN/m²"}


class SetMembers(_Placed):
    """Give the selected members their own joints, roll or group; or put a hinge at nodes"""

    bl_idname = "strutwork.set_members"
    bl_label = "Members"
    kind = MEMBERS

    on: _on(
        (LINES, "Members", "The selected members"),
        (POINTS, "Nodes", "Every member's end at the selected nodes"),
    )
    start: EnumProperty(name="Start", description="The first end", items=ENDS, options=_FRESH)
    end: EnumProperty(name="End", description="The second end", items=ENDS, options=_FRESH)
    tension_only: _switch("Tension Only", "They are pinned, and go slack in compression")
    roll: FloatProperty(
        name="Roll (°)", description="Turn their sections about their length", options=_FRESH
    )
    group: StringProperty(
        name="Group", description="Members of one name get one section", options=_FRESH
    )

    def offers(self, name: str) -> bool:
        return super().offers(name) and (self.on == LINES or name in ("on", "start"))

    def described(self, shape: str) -> dict[str, Any]:
        start, end = ("" if each == "USUAL" else each.lower() for each in (self.start, self.end))
        if shape == POINTS:
            return {"start": start or "pinned"}
        values = {"start": start, "end": end, "tension_only": self.tension_only}
        values |= {"roll": as_typed(self.roll), "group": self.group.strip()}
        if not any(values.values()):
            raise InputError("Give the members a joint, a roll or a group, or make them ties.")
        return {name: value for name, value in values.items() if value}

    def recalled(self, values: Any) -> dict[str, Any]:
        return {k: v.upper() if k in ("start", "end") else v for k, v in values.items()}


class RemovePlace(SettingsAction):
    """Remove this support, load or setting of members"""

    bl_idname = "strutwork.remove_place"
    bl_label = "Remove"

    index: IntProperty(
        name="Number", description="Its place in the list, from 0; −1 for all", min=-1
    )

    def change(self, context: Any, obj: Any) -> None:
        if self.index < 0:
            obj.pop(places.KEY, None)
        elif self.index < len(entries := places.entries_of(obj)):
            places.write(obj, entries[: self.index] + entries[self.index + 1 :])
        else:
            raise InputError(f"The list has no number {self.index}.")
        obj.update_tag()


CLASSES = AddSupport, AddLoad, SetMembers, RemovePlace
