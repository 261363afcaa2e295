"""What was saved with 0.3.0 opens whole: a bridge, a grid with eaves, a canopy and a vault."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from pytest import approx

from scenes import nodes, select, values
from strutwork_blender.analysis import model as analysis
from strutwork_blender.building import live

pytestmark = pytest.mark.bpy_module


def _opened(name):
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / "stored/release-0.3.0.blend"))
    select(obj := bpy.data.objects[name])
    return obj


@pytest.mark.parametrize("name", ["Bridge", "Grid", "Vault"])
def test_a_checked_model_still_stands_with_the_same_forces(name):
    obj = _opened(name)
    said, forces = analysis.outcome(bpy.context, obj), values(obj, "force")
    assert said.current and said.title == "Stands"
    bpy.ops.strutwork.check()
    assert values(obj, "force") == approx(forces, abs=0.02 * np.abs(forces).max())


def test_the_bridge_keeps_its_deck_and_its_crowd_on_each_half():
    obj = _opened("Bridge")
    bpy.ops.strutwork.statics_set_dimension(part="arch1", dimension="RISE", value=6)
    obj.strutwork_analysis.self_weight = False
    assert {"crowd", "crowd -x", "crowd +x"} <= set(analysis.outcome(bpy.context, obj).cases)
    assert values(obj, "force").max() == approx((8 + 5) * 24**2 / 8 / 6, rel=0.03)


def test_the_grid_keeps_its_overhang():
    obj = _opened("Grid")
    bpy.ops.strutwork.update_grid()
    assert np.ptp(nodes(obj)[:, :2], axis=0) == approx((9 + 1.6, 6 + 1.6), abs=1e-4)


def test_the_canopy_keeps_its_outline_its_columns_and_its_load():
    result = live.load(bpy.context, _opened("Canopy"))
    assert result.solved and len(result.footings) == 4
    # Its outline encloses 34 m², under 1 kN/m²; and 4 kN hang from it.
    assert -result.ground_load[2] == approx(34 + 4 + 9.81e-3 * result.mass, rel=1e-3)
