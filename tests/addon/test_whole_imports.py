"""Enabling the add-on loads none of the solvers, and each workbench works without the others."""

import json
import subprocess
import sys
from importlib import import_module
from types import ModuleType

import bpy
import pytest

import strutwork_blender
from strutwork import workbenches
from strutwork_blender import WORKBENCHES
from strutwork_blender.workbench import enabled, of_kind

pytestmark = pytest.mark.bpy_module

#: All that may be loaded of the engine, beside a package's `__init__` and its `settings`.
LIGHT = {"arrays", "errors", "file_formats", "lazy", "polygons", "progress", "workbenches"}
LIGHT |= {"rounding"}
HEAVY = {"scipy", "shapely", "manifold3d", "ezdxf", "rhino3dm"}

ENABLE_ONE_BY_ONE = """
import json, sys
import bpy
import strutwork_blender as addon

loaded = {}
for name in sys.argv[1:]:
    before = set(sys.modules)
    addon.WORKBENCHES[:] = [name]
    addon.register()
    bpy.ops.mesh.primitive_cube_add()
    for painter in addon.viewport.overlay.painters:
        list(painter(bpy.context))
    loaded[name] = sorted(set(sys.modules) - before)
    addon.unregister()
print("LOADED", json.dumps(loaded))
"""


@pytest.fixture(scope="module")
def loaded():
    command = [sys.executable, "-c", ENABLE_ONE_BY_ONE, *WORKBENCHES]
    output = subprocess.check_output(command, text=True, timeout=120)
    return json.loads(output.partition("LOADED")[2].splitlines()[0])


@pytest.mark.parametrize("name", WORKBENCHES)
def test_enabling_a_workbench_loads_no_solver_and_no_heavy_library(loaded, name):
    assert f"strutwork_blender.{name}" in loaded[name] and not HEAVY & set(loaded[name])
    engine = [each.split(".")[1:] for each in loaded[name] if each.startswith("strutwork.")]
    packages = {parts[0] for parts in engine} - LIGHT
    assert packages <= {*WORKBENCHES, "frame"}
    assert [parts for parts in engine if parts[1:] not in ([], ["settings"])] == []


@pytest.mark.parametrize("name", [name for name in WORKBENCHES if name != "batch"])
def test_a_workbench_makes_and_exports_its_example_without_the_others(name, monkeypatch, tmp_path):
    strutwork_blender.unregister()
    try:
        monkeypatch.setattr(strutwork_blender, "WORKBENCHES", [name])
        strutwork_blender.register()
        assert set(enabled) == {name, "analysis"}
        example = enabled[name].examples[-1].operator.partition(".")[2]
        example = "building_add_canopy" if name == "building" else example
        assert getattr(bpy.ops.strutwork, example)() == {"FINISHED"}
        bpy.ops.strutwork.export_file(filepath=str(tmp_path / "model.json"))
        assert json.loads((tmp_path / "model.json").read_text())["format"].startswith("strutwork.")
        assert bpy.context.window_manager.strutwork_bench == name
    finally:
        strutwork_blender.unregister()
        monkeypatch.undo()
        strutwork_blender.register()


@pytest.mark.parametrize("record", workbenches.WORKBENCHES, ids=lambda record: record.name)
def test_the_addon_can_stage_and_export_each_kind_that_the_engine_declares(record):
    for kind in record.kinds:
        owner = of_kind(kind)
        assert owner.name == record.name
        named = owner.stager, owner.exporter, *filter(None, [owner.importer])
        assert all(callable(owner.load(each)) for each in named)


@pytest.mark.parametrize("name", ["frame", "grids", "polyhedral", "walls"])
def test_deferred_names_behave_as_imported_ones(name):
    package, names = import_module(f"strutwork.{name}"), {}
    exec(f"from strutwork.{name} import *", names)
    assert set(package.__all__) == set(names) - {"__builtins__"} <= set(dir(package))
    assert not [each for each in names.values() if isinstance(each, ModuleType)]
    with pytest.raises(AttributeError, match=f"strutwork.{name}.*'misspelt'"):
        _ = package.misspelt


def test_a_module_hides_no_function_of_its_name_and_is_reached_through_its_package():
    code = (
        "import strutwork.grids.cut_list; from strutwork import grids;"
        "print(grids.cut_list.__module__, grids.shapes.__name__)"
    )
    output = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=120)
    assert output.split() == ["strutwork.grids.cut_list", "strutwork.grids.shapes"]
