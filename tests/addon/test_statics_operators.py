"""Plane graphic statics from a script."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest

from scenes import active, nodes, residual, select, values
from strutwork.cli import main
from strutwork.statics import arch, dumps
from strutwork_blender.scene import storage
from strutwork_blender.statics import model, overlay
from strutwork_blender.statics.figure import DOMAIN
from strutwork_blender.viewport.view import View

ops = bpy.ops.strutwork


def sketch():
    return model.shown(active()).sketch


def test_a_tie_is_built_from_operators_and_baked_on_its_plane():
    ops.statics_new(plane="YZ")
    ops.statics_add_force(node_at=(0, 0), tail_at=(0, 0), head_at=(3, 4))
    ops.statics_add_force(node_at=(3, 4), tail_at=(9, 9), head_at=(7, 7))
    ops.statics_join(first="f1", second="f3")
    ops.statics_mark(force="f2")
    ops.statics_bake()
    assert values(active(), "force") == pytest.approx([5]) and residual(active()) < 1e-6
    assert nodes(active()) == pytest.approx(np.array([[0, 0, 0], [0, 3, 4]]), abs=1e-5)
    assert values(active(), "reaction")[0] == pytest.approx([-3, -4, 0])


def test_constraints_combine_and_cancel():
    ops.statics_new()
    for at in ((0, 0), (4, 0), (1, 1)):
        ops.statics_add_point(at=at)
    ops.statics_constrain(point="p3", region="position", points="p1")
    ops.statics_constrain(point="p3", region="position", points="p2", combine="OR")
    ops.statics_move(point="p3", to=(3, 5))
    assert sketch().points["p3"] == (4, 0)
    with pytest.raises(RuntimeError, match="used by a constraint on p3"):
        ops.statics_delete(element="p1")
    ops.statics_cancel(point="p3", index=0)
    ops.statics_delete(element="p1")
    assert list(sketch().points) == ["p2", "p3"]


def test_a_sketch_survives_undo_duplication_and_reopening(tmp_path):
    ops.statics_add_arch()
    bpy.ops.ed.undo_push()
    ops.statics_move("EXEC_DEFAULT", True, point="pole", to=(-3, 0))
    assert nodes(active())[3] == pytest.approx([4, 0, 4], abs=1e-5)
    bpy.ops.ed.undo()
    assert sketch().points["pole"] == (-6, 0)
    bpy.ops.object.duplicate(linked=True)
    ops.statics_run(plan="(move pole (-3.123456789012 0))")
    path = str(tmp_path / "arch.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.open_mainfile(filepath=path)
    model._recent.clear()
    assert sketch().points["pole"] == (-3.123456789012, 0)
    select(bpy.data.objects["Arch"])
    assert sketch().points["pole"] == (-6, 0) and nodes(active())[3, 2] == pytest.approx(2)


def test_a_newer_sketch_is_refused_and_left_alone():
    ops.statics_add_arch()
    active()[storage.KEY]["version"] = 99
    with pytest.raises(RuntimeError, match="newer Strutwork"):
        ops.statics_move(point="pole", to=(-3, 0))
    assert storage.peek(active(), "plan") == dumps(arch())


def test_plans_go_out_and_come_back(tmp_path):
    ops.statics_add_arch(loads=3)
    for kind in ("lisp", "json", "svg"):
        ops.statics_export(filepath=str(tmp_path / f"bridge.{kind}"))
    ops.statics_import(filepath=str(tmp_path / "bridge.lisp"))
    points = json.loads((tmp_path / "bridge.json").read_text())["points"]
    assert active().name == "bridge"
    assert {name: list(xy) for name, xy in sketch().points.items()} == points


def test_an_unbounded_domain_is_shaded_up_to_the_edge_of_the_view():
    ops.statics_add_arch(plane="XY")
    view = View(np.diag([1 / 30, 1 / 20, 1, 1]), (900, 600))
    layer = overlay.layer(bpy.context, active(), model.shown(active()), view)
    tips = next(s.points for s in layer.shapes if not s.width and tuple(s.colours[0, :3]) == DOMAIN)
    assert -60 < tips[..., 0].min() <= -30
    assert tips[..., 0].max() == pytest.approx(model.layout_of(active()).origin[0])
    assert "Solution domain of pole: exact" in [key.text for key in layer.legend]
    assert "7.81 kN" in [label.text for label in layer.labels]


@pytest.mark.bpy_module
def test_the_command_writes_a_live_sketch(tmp_path):
    plan, out = tmp_path / "arch.lisp", tmp_path / "arch.blend"
    plan.write_text(dumps(arch()))
    assert main(["statics", str(plan), "-o", str(out)]) == 0
    bpy.ops.wm.open_mainfile(filepath=str(out))
    assert sketch().points == arch().points


def rod_forces():
    return dict(zip(sketch().rods, values(active(), "force"), strict=True))


@pytest.mark.parametrize(
    ("control", "handle"), [("CROWN", "crown"), ("BETWEEN", "pole"), ("FREE", "pole")]
)
def test_three_places_make_a_loaded_arch(control, handle):
    ops.statics_new()
    ops.statics_funicular(points="(0 0) (12 0) (6 3)", control=control)
    # The thrust is wl²/8f.
    assert rod_forces()["arch1.r4"] == pytest.approx(-2 * 12**2 / 8 / 3)
    assert active().strutwork_statics.picked == f"arch1.{handle}" and residual(active()) < 1e-5
    ops.statics_refine(load="w1")
    ops.statics_support(points="w1.b", kind="ROLLER")
    assert len(nodes(active())) == 18 and rod_forces()["arch1.tie"] == pytest.approx(12)


def test_a_line_load_is_per_metre_in_a_scene_of_millimetres():
    bpy.context.scene.unit_settings.scale_length = 0.001
    ops.statics_new()
    ops.statics_line_load(points="(0 0) (8000 0)", intensity=(0, -5), strips=4)
    ops.statics_truss(points="w1.a w1.b (0 2000)", kind="WARREN", panels=4)
    assert min(rod_forces().values()) == pytest.approx(-5 * 8**2 / 8 / 2)


def test_a_truss_takes_later_loads_cases_limits_and_the_least_load_path(tmp_path):
    ops.statics_add_truss()
    ops.statics_save_case(name="dead load")
    ops.statics_point_load(points="(5 0)", force=(0, -12))
    ops.statics_set_load(load="deck", force=(0, -30))
    assert values(active(), "reaction").sum(axis=0) == pytest.approx([0, 42, 0])
    ops.statics_use_case(name="dead-load")
    ops.statics_remove(element="load1")
    assert values(active(), "reaction").sum(axis=0) == pytest.approx([0, 60, 0])
    ops.statics_area(points="(-1 -1) (13 -1) (13 3) (-1 3)")
    ops.statics_limit(points="truss.u1-l2", kind="TENSION")
    before = model.shown(active()).diagrams.frame().load_path
    ops.statics_least_load_path()
    assert model.shown(active()).diagrams.frame().load_path < 0.95 * before
    assert nodes(active())[:, 2].max() == pytest.approx(3) and rod_forces()["truss.u1-l2"] > -1e-5
    ops.statics_limit(points="truss.a-u1", kind="CAP", cap=45, whole=True)
    assert max(map(abs, rod_forces().values())) < 45.001
    saved = dict(sketch().points)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "truss.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "truss.blend"))
    model._recent.clear()
    assert sketch().points == saved


def test_two_structures_are_combined_and_their_moments_are_drawn():
    ops.statics_new(plane="XY")
    ops.statics_funicular(points="(0 0) (6 3) (3 2.25)", control="FREE")
    ops.statics_funicular(points="(6 3) (12 0) (9 2.25)", control="FREE")
    ops.statics_join_structures(points="arch1.reaction-b arch2.reaction-a")
    ops.statics_bending(points="arch1.r3 (0 0) (6 3)")
    view = View(np.diag([1 / 30, 1 / 20, 1, 1]), (900, 600))
    layer = overlay.layer(bpy.context, active(), model.shown(active()), view)
    # The rafter is 0.75 under the thrust line, whose thrust is that of 2 kN on each sloping metre.
    assert f"{0.75 * 6 * 5**0.5:.3g} kN·m" in [label.text for label in layer.labels]
    assert len(nodes(active())) == 19


def test_geometry_is_made_and_wrong_clicks_are_refused():
    ops.statics_new()
    for at in ((0, 0), (4, 0), (0, 4), (5, 5)):
        ops.statics_add_point(at=at)
    ops.statics_geometry(kind="MIDPOINT", points="p1 p2")
    ops.statics_geometry(kind="MIRROR", points="m1 p2 p3")
    ops.statics_geometry(kind="INSIDE", points="p4 p1 p2 p3")
    ops.statics_geometry(kind="WITHIN", points="p4 p1 p2", distance=1)
    assert [*sketch().points["m2"], *sketch().points["p4"]] == pytest.approx([4, 2, 2, 1])
    for points, reason in (("p1", "needs one end, the other"), ("p1 (1 1)", "by its name")):
        with pytest.raises(RuntimeError, match=reason):
            ops.statics_geometry(kind="MIDPOINT", points=points)


@pytest.mark.parametrize("plane, turn", [("XZ", 0), ("YZ", 0), ("XY", 0), ("XZ", 0.7)])
def test_a_baked_truss_keeps_its_supports_so_that_the_analysis_finds_the_same_forces(plane, turn):
    ops.statics_add_truss(plane=plane)
    active().rotation_euler.z += turn
    ops.statics_bake()
    before = values(active(), "force")
    active().strutwork_analysis.self_weight = False
    ops.analyse()
    assert values(active(), "force") == pytest.approx(before, abs=1e-3)
    assert np.count_nonzero(values(active(), "support")) == 2


def test_wind_on_a_frame_of_three_clicks_is_carried_and_limited_as_its_own():
    ops.statics_new()
    ops.statics_point_load(points="(3 2)", force=(10, 0))
    ops.statics_funicular(points="(0 0) (10 0) (5 4)")
    ops.statics_limit(points="arch1.bracket-load1-a", kind="CAP", cap=50, whole=True)
    assert sketch().vector("arch1.reaction-b") == pytest.approx((-2.5, 2))
    assert sketch().steps[-1] == "(cap-force cap1 50 arch1)"


def test_a_loop_that_0_2_0_saved_opens_as_it_was_and_is_then_dragged_to_the_nearest_place():
    ops.statics_new()
    plan = (Path(__file__).parents[1] / "cases/sketches/parabola.lisp").read_text()
    storage.write(bpy.context.object, {"kind": model.KIND, "version": 2, "plan": plan})
    assert sketch().points["p2"] == pytest.approx((32, 258), abs=0.5)
    ops.statics_move(point="p2", to=(0.5, 5))
    assert sketch().points["p2"] == pytest.approx((3.62, 3.28), abs=0.01)


def test_a_funicular_dragged_wider_keeps_its_load_on_each_metre():
    ops.statics_new()
    ops.statics_funicular(points="(0 0) (30 0) (15 5)", load=10)
    ops.statics_move(point="w1.b", to=(35, 0))
    assert values(active(), "load").sum(axis=0) == pytest.approx([0, -350, 0])
