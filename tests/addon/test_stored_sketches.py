"""Sketches that version 1 saved open whole."""

from pathlib import Path

import bpy
import numpy as np
import pytest

from scenes import nodes, residual, select, values
from strutwork_blender.analysis import model as analysis
from strutwork_blender.analysis import overlay as analysis_overlay
from strutwork_blender.walls import model as walls
from truss_drawings import SLOPED_FORCES


def opened(workbench, name):
    bpy.ops.wm.open_mainfile(
        filepath=str(Path(__file__).parents[1] / f"stored/{workbench}-1.blend")
    )
    return select(bpy.data.objects[name])


def test_a_plane_sketch_replays_to_its_stored_mesh_and_can_be_dragged():
    arch = opened("statics", "Arch")
    before = nodes(arch)
    bpy.ops.strutwork.statics_move(point="pole", to=(-6, 0))
    assert nodes(arch) == pytest.approx(before, abs=1e-5)
    # Half the thrust makes an arch twice as high.
    bpy.ops.strutwork.statics_move(point="pole", to=(-3, 0))
    assert (
        np.ptp(nodes(arch)[:, 2]) == pytest.approx(2 * np.ptp(before[:, 2]))
        and residual(arch) < 1e-5
    )


def test_a_wall_sketch_solves_to_its_dimensions():
    solution = walls.load(opened("walls", "Walls")).solution
    joints = np.array(list(solution.joints.values()))
    assert solution.solved and np.abs(joints - [9, 5, 0]).max(axis=1).min() < 1e-9


@pytest.mark.bpy_module
def test_a_sketch_of_procedures_keeps_its_mesh_its_cases_and_its_limits():
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / "stored/statics-2.blend"))
    sketch = select(bpy.data.objects["Sketch"])
    before = nodes(sketch)
    bpy.ops.strutwork.statics_use_case(name="dead")
    assert nodes(sketch) == pytest.approx(before, abs=1e-5)
    bpy.ops.strutwork.statics_use_case(name="snow")
    arch = nodes(sketch)[:, 0] <= 12
    assert nodes(sketch)[arch, 2].max() <= 5.5 and residual(sketch) < 1e-5
    assert values(sketch, "load")[arch].sum(axis=0) == pytest.approx([0, -27, 0])


@pytest.mark.bpy_module
def test_a_turned_frame_keeps_its_sloping_roller_and_its_plane():
    frame = opened("supports", "Frame")
    assert analysis.outcome(bpy.context, frame).current
    bpy.ops.strutwork.analyse()
    assert values(frame, "force") == pytest.approx(SLOPED_FORCES, abs=1e-4)
    drawn = analysis_overlay._external(values(frame, "total_load"), values(frame, "reaction"))
    assert drawn.nodes[~drawn.is_load].tolist() == [0, 1]
