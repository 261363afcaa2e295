"""Every add-on test gets the real Blender, with the add-on enabled and an empty scene."""

import bpy  # isort: skip  (it brings addon_utils)
import addon_utils
import pytest


def pytest_collection_modifyitems(items):
    if not bpy.app.binary_path:
        items[:] = [item for item in items if not item.get_closest_marker("application")]


@pytest.fixture(scope="session", autouse=True)
def addon():
    assert addon_utils.enable("strutwork_blender", default_set=True)
    yield
    addon_utils.disable("strutwork_blender", default_set=True)


@pytest.fixture(autouse=True)
def empty_scene(addon):
    bpy.ops.wm.read_homefile(use_empty=True)
