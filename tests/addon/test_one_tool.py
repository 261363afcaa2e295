"""What holds in every workbench: names, units, the stages of the sidebar, and the picked."""

import re
from pathlib import Path

import bpy
import pytest

import strutwork_blender
from scenes import active, select
from strutwork_blender import benches
from strutwork_blender.interface import tool_name
from strutwork_blender.workbench import enabled

ops = bpy.ops.strutwork
#: Fields that are pure numbers or directions, by the last word of their names.
PURE = {"factor", "ratio", "scale", "weight", "friction", "along", "normal", "direction", "explode"}
PURE |= {"permanent", "variable", "/", "size", "value", "diameter"}


def _ours(base):
    for kind in base.__subclasses__():
        if kind.__module__.startswith("strutwork_blender"):
            yield kind
        yield from _ours(kind)


def _fields():
    for name in dir(ops):
        yield from ((name, each) for each in getattr(ops, name).get_rna_type().properties)
    for kind in _ours(bpy.types.PropertyGroup):
        if kind.is_registered:
            yield from ((kind.__name__, each) for each in kind.bl_rna.properties)


def test_every_quantity_has_its_unit():
    bare = [
        (owner, field.name)
        for owner, field in _fields()
        if field.type == "FLOAT" and not field.is_hidden and field.unit == "NONE"
        if field.subtype not in ("FACTOR", "PERCENTAGE") and "(" not in field.name
        if field.name.split()[-1].lower() not in PURE
        or (field.identifier != "value" and re.search("kN|newton|metre|degree", field.description))
    ]
    assert bare == []


def test_no_property_hides_a_method_of_its_operator():
    for kind in (each for each in _ours(bpy.types.Operator) if each.is_registered):
        fields = getattr(ops, kind.bl_idname.partition(".")[2]).get_rna_type().properties.keys()
        assert [name for name in fields if callable(getattr(kind, name, None))] == [], kind


def test_a_thing_has_one_name():
    labels = {getattr(ops, name).get_rna_type().name for name in dir(ops)}
    assert not [each for each in labels if re.search("(Export|Import) .|Open Plan", each)]
    sources = Path(strutwork_blender.__file__).parent.rglob("*.py")
    assert not [p.name for p in sources if re.search("Add (an Ex|Sample)", p.read_text("utf-8"))]


def test_no_two_tools_share_a_label_and_so_a_keymap():
    tools = {
        kind.bl_idname: kind for kind in _ours(bpy.types.WorkSpaceTool) if "_bl_tool" in vars(kind)
    }
    labels = [(kind.bl_context_mode, kind.bl_label) for kind in tools.values()]
    assert len(set(labels)) == len(labels) > 20


def test_the_tool_that_picks_and_drags_is_called_move_and_comes_first():
    names = {
        key: [tool_name(tool) for tool in bench.tools[0]]
        for key, bench in enabled.items()
        if key in ("statics", "truss", "grids", "site", "walls", "building")
    }
    assert len(names) == 6
    assert {each[0] for each in names.values()} == {"Move"}
    assert not {"Delete", "Shape", "Edit"} & {name for each in names.values() for name in each}


def test_every_offer_names_an_operator_and_its_properties():
    offers = [each for bench in enabled.values() for each in (*bench.starts, *bench.examples)]
    for offer in offers:
        known = getattr(ops, offer.operator.partition(".")[2]).get_rna_type().properties
        assert all(name in known for name in filter(None, [*offer.values, offer.choice]))
    starts = sorted((each for b in enabled.values() for each in b.starts), key=lambda e: e.place)
    names = [
        e.label or getattr(ops, e.operator.partition(".")[2]).get_rna_type().name for e in starts
    ]
    assert names[:4] == ["Bridge", "Vault", "House", "Canopy"]


def test_the_sidebar_follows_the_model_and_starts_again_in_an_empty_scene():
    manager = bpy.context.window_manager
    benches.show(bpy.context, benches.START)
    ops.truss_add_example()
    truss = active()
    assert (manager.strutwork_stage, manager.strutwork_bench) == ("SKETCH", "truss")
    manager.strutwork_stage = "CHECK"
    ops.walls_add_sample()
    assert manager.strutwork_bench == "analysis"
    assert benches.judge(bpy.context) == (enabled["building"], active())
    select(truss)
    assert benches.judge(bpy.context) == (enabled["analysis"], truss)
    manager.strutwork_stage = "SKETCH"
    assert manager.strutwork_bench == "truss"
    manager.strutwork_stage = "HAND_OVER"
    bpy.data.batch_remove(bpy.data.objects)
    assert (manager.strutwork_stage, manager.strutwork_bench) == ("SKETCH", "start")


def test_a_named_model_is_exported_in_place_of_the_active_one(tmp_path):
    ops.truss_add_example()
    name = active().name
    ops.walls_add_sample()
    ops.export_file(filepath=str(tmp_path / "truss.json"), model=name)
    assert "members" in (tmp_path / "truss.json").read_text("utf-8")
    with pytest.raises(RuntimeError, match='no mesh "Gone"'):
        ops.report(filepath=str(tmp_path / "gone.html"), model="Gone")
