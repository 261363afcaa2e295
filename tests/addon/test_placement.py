"""The Support and Load tools' operators give every kind of model what was asked, or refuse."""

import bpy
import numpy as np
import pytest

from scenes import active, members, nodes, select, values
from strutwork_blender.analysis import model as analysis
from strutwork_blender.analysis import places
from strutwork_blender.placement.subject import Subject
from strutwork_blender.scene import storage
from strutwork_blender.site import model as sites
from strutwork_blender.statics import model as sketches
from strutwork_blender.truss import model as trusses

ops = bpy.ops.strutwork


def items(what):
    bpy.context.view_layer.update()
    return Subject.of(bpy.context).items(what)


def world(obj):
    bpy.context.view_layer.update()
    return nodes(obj)


def in_world(obj, name):
    return values(obj, name) @ np.array(obj.matrix_world.to_quaternion().to_matrix()).T


def mesh(points, edges):
    data = bpy.data.meshes.new("Frame")
    data.from_pydata(np.array(points, float).tolist(), edges, [])
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new("Frame", data))
    obj.strutwork_analysis.self_weight = False
    return select(obj)


def beam(span=7.3, pieces=4):
    points = np.outer(np.linspace(0, span, pieces + 1), [1, 0, 0])
    return mesh(points, [(at, at + 1) for at in range(pieces)])


def tied_arch(**more):
    """30 m by 5 m under 10 kN/m."""
    ops.statics_new()
    ops.place_load(at=(0, 0, 0), to=(30, 0, 0), size=10)
    ops.statics_funicular(points="w1.a w1.b (15 5)", **more)
    ops.place_support(at=(30, 0, 0), kind="ROLLER")
    active().strutwork_analysis.self_weight = False
    return active()


def test_a_clamped_beam_under_a_line_load_has_the_textbook_moment():
    obj = beam()
    obj.location, obj.rotation_euler = (3.1, -2.2, 1.7), (0, 0, 0.7)
    ends = world(obj)[[0, -1]]
    ops.place_support(at=ends[0], kind="CLAMP")
    ops.place_load(at=ends[0], to=ends[1], size=2.6)
    ops.check()
    assert values(obj, "moment").max() == pytest.approx(2.6 * 7.3**2 / 2, 1e-5)
    assert places.entries_of(obj)[1].values["force"] == [0, 0, -2.6]
    # A prop at its end leaves wL²/8 at the clamp, and takes 3wL/8.
    ops.place_support(at=ends[1], kind="ROLLER")
    assert values(obj, "moment").max() == pytest.approx(2.6 * 7.3**2 / 8, 1e-5)
    assert values(obj, "reaction")[-1, 2] == pytest.approx(3 * 2.6 * 7.3 / 8, 1e-5)


def test_a_load_is_changed_moved_and_removed_by_its_place():
    obj = beam(8)
    ops.place_support(at=(0, 0, 0), kind="CLAMP")
    ops.place_load(at=(8, 0, 0), size=3, direction="Y")
    ops.check()
    ops.place_load(at=(8, 0, 0), size=5, change=True)
    assert values(obj, "reaction")[0] == pytest.approx([0, -5, 0], abs=1e-6)
    ops.move_placed(what="LOAD", at=(8, 0, 0), by=(-2, 0, 0))
    assert values(obj, "moment").max() == pytest.approx(30, 1e-5)
    ops.remove_placed()
    assert not items("LOAD") and len(items("SUPPORT")) == 1


@pytest.mark.parametrize(
    "call, options, words",
    [
        ("place_load", {"at": (1, 0, 0)}, "no node at"),
        ("place_load", {"size": 0}, "other than 0"),
        ("place_load", {"size": float("nan")}, "other than 0"),
        ("place_load", {"direction": "OTHER", "along": (0, 0, 0)}, "cannot be zero"),
        ("place_load", {"case": "a=b"}, "equals sign"),
        ("place_load", {"to": (8, 0, 0), "direction": "X", "in_plan": True}, "no length in plan"),
        ("place_support", {"at": (float("nan"), 0, 0)}, "finite"),
        ("place_support", {"at": (4, 0, 0), "change": True}, "no support at"),
        ("move_placed", {"at": (0, 0, 0), "by": (1, 0, 0)}, "no node at"),
        ("remove_placed", {"what": "LOAD", "item": "place 9 9"}, "no load"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, options, words):
    obj = beam(8)
    ops.place_support(at=(0, 0, 0))
    before = places.revision(obj)
    with pytest.raises(RuntimeError, match=words):
        getattr(ops, call)(**options)
    assert places.revision(obj) == before


def test_a_wall_follows_a_domes_rim_and_a_load_goes_over_its_top():
    ops.add_grid(span=12, rise=3, size=1.5, pattern="TILING_4_4_4_4", layers="SINGLE")
    points = world(obj := active())
    start, end = (points[(points @ way).argmax()] for way in ([1, 0.01, 0], [0.01, 1, 0]))
    ops.place_support(at=start, to=end, kind="CLAMP")
    wall = next(each for each in items("SUPPORT") if each.kind == "CLAMP")
    assert np.ptp(wall.points[:, 2]) < 0.05 and len(wall.points) > 3
    ops.place_load(at=start, to=points[points[:, 0].argmin()], size=2, in_plan=True)
    (load,) = items("LOAD")
    assert load.points[:, 2].max() > 0.95 * points[:, 2].max()
    obj.strutwork_analysis.area_load, obj.strutwork_analysis.self_weight = 0, False
    obj.strutwork_analysis.plan_load = 0
    ops.analyse()
    plan = np.linalg.norm(np.diff(load.points[:, :2], axis=0), axis=1).sum()
    assert values(obj, "total_load")[:, 2].sum() == pytest.approx(-2 * plan, 1e-5)


def test_a_grids_own_pin_is_changed_moved_and_removed():
    ops.add_grid(span=8, rise=2, size=2)
    obj, pins = active(), items("SUPPORT")
    first, second, top = pins[0].points[0], pins[1].points[0], world(obj)[:, 2].argmax()
    ops.place_support(at=first, kind="ROLLER", change=True)
    assert [each.kind for each in items("SUPPORT")].count("ROLLER") == 1
    ops.remove_placed(at=first)
    ops.move_placed(at=second, by=world(obj)[top] - second)
    assert len(items("SUPPORT")) == len(pins) - 1
    ops.check()
    held = np.flatnonzero(np.abs(values(obj, "reaction")).max(axis=1) > 1e-6)
    gaps = np.linalg.norm(world(obj)[held, None] - [first, second], axis=2)
    assert top in held and gaps.min() > 0.1


def test_one_of_several_supports_that_were_set_together_is_removed_alone():
    beam(8)
    ops.add_support(at="0 0 0, 4 0 0, 8 0 0")
    ops.remove_placed(at=(4, 0, 0))
    assert sorted(each.points[0, 0] for each in items("SUPPORT")) == [0, 8]


def test_a_sketchs_own_load_shapes_it_and_a_variable_one_only_bends_it():
    obj = tied_arch()
    # The tie of a parabola pulls wL²/8f.
    assert values(obj, "force").max() == pytest.approx(10 * 30**2 / 40, 1e-5)
    shape = nodes(obj)
    ops.place_load(at=(0, 0, 0), to=(15, 0, 0), size=4, case="crowd")
    ops.check()
    assert np.array_equal(nodes(obj), shape)
    feet = np.argsort(np.abs(shape[:, 2]) + 1e-3 * shape[:, 0])[:2]
    # A quarter of the 60 kN goes to the far end.
    assert in_world(obj, "reaction")[feet, 2] == pytest.approx([195, 165], 1e-5)
    # It keeps its intensity when the span grows.
    ops.move_placed(at=(30, 0, 0), by=(6, 0, 0))
    assert in_world(obj, "reaction")[:, 2].sum() == pytest.approx(360 + 4 * 18, 1e-5)


@pytest.mark.parametrize("posts", [False, True])
def test_a_load_with_halves_is_checked_whole_and_on_each_half(posts):
    obj = tied_arch(posts=posts)
    ops.place_load(at=(0, 0, 0), to=(30, 0, 0), size=4, case="crowd", halves=True)
    ops.check()
    said = analysis.outcome(bpy.context, obj)
    assert said.cases == ("permanent", "crowd", "crowd -x", "crowd +x")
    assert said.figures["load"] == pytest.approx(420, 1e-5)
    ops.show_case(case="crowd +x")
    lifts = np.sort(in_world(obj, "reaction")[:, 2])[-2:]
    assert lifts == pytest.approx([165, 195], 0.01) and lifts.sum() == pytest.approx(360, 1e-5)


def test_a_load_passes_between_a_sketch_and_its_check_with_its_case():
    obj = tied_arch()
    node = world(obj)[np.abs(world(obj)[:, 0] - 7.5).argmin()]
    ops.place_load(at=node, size=25.3)
    assert len(sketches.shown(obj).sketch.parts_of("point")) == 1
    ops.place_load(at=Subject.of(bpy.context).picked.handle, change=True, size=12)
    assert sorted(each.size for each in items("LOAD")) == pytest.approx([10, 12])
    ops.move_placed(by=(5, 0, 0))
    ops.remove_placed()
    node = world(obj)[np.abs(world(obj)[:, 0] - 7.5).argmin()]
    ops.place_load(at=node, size=7, case="cart")
    assert not sketches.shown(obj).sketch.parts_of("point")
    ops.place_load(at=node, change=True, case="")
    assert not places.entries_of(obj)
    assert sorted(each.size for each in items("LOAD")) == pytest.approx([7, 10])
    shape = nodes(obj)
    ops.place_support(at=(0, 0, 0), kind="CLAMP", frozen=True)
    assert np.array_equal(nodes(obj), shape) and len(places.entries_of(obj)) == 1


@pytest.mark.parametrize(
    "call, options, words",
    [
        ("place_support", {"kind": "CLAMP"}, "carry no moment"),
        ("place_support", {"to": (30, 0, 0)}, "rests on points"),
        ("place_load", {"direction": "Y"}, "leaves the plane"),
        ("place_load", {"at": (3, 1, 0)}, "not in the plane"),
        ("place_load", {"to": (40, 0, 0), "case": "crowd"}, "past the structure"),
        ("remove_placed", {"at": (0, 0, 0)}, "needs both supports"),
    ],
)
def test_a_sketch_refuses_what_it_cannot_have(call, options, words):
    obj = tied_arch()
    before = sketches.shown(obj)
    with pytest.raises(RuntimeError, match=words):
        getattr(ops, call)(**options)
    assert sketches.shown(obj) is before and not places.entries_of(obj)


def triangles():
    """A Warren truss of 9 m, pinned on the left and on a roller on the right, with no load."""
    points = [[0, 0, 0], [3, 0, 0], [6, 0, 0], [9, 0, 0], [1.5, 0, 2], [4.5, 0, 2], [7.5, 0, 2]]
    edges = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (0, 4), (4, 1), (1, 5), (5, 2), (2, 6), (6, 3)]
    mesh(points, edges)
    ops.truss_from_drawing()
    ops.place_support(at=(0, 0, 0))
    ops.place_support(at=(9, 0, 0), kind="ROLLER")
    for _ in items("LOAD"):
        ops.remove_placed(what="LOAD", item=items("LOAD")[0].key)
    return active()


def test_a_truss_shares_a_line_load_among_its_nodes_and_adds_it_to_theirs():
    obj = triangles()
    ops.place_load(at=(3, 0, 0), size=6)
    ops.place_load(at=(0, 0, 0), to=(9, 0, 0), size=2)
    assert sorted(each.size for each in items("LOAD")) == [3, 3, 6, 12]
    # The moment under the first inner node is 10 kN × 3 m, on a depth of 2 m.
    assert values(obj, "force").min() == pytest.approx(-15)
    ops.move_placed(what="LOAD", at=(3, 0, 0), by=(1.5, 0, 2))
    ops.place_load(at=(4.5, 0, 2), change=True, direction="X")
    assert in_world(obj, "reaction").sum(axis=0) == pytest.approx([-12, 0, 12], abs=1e-5)
    with pytest.raises(RuntimeError, match="joints are pins"):
        ops.place_support(at=(0, 0, 0), kind="CLAMP")
    before = trusses.shown(obj).solution.forces
    ops.place_load(at=(6, 0, 0), size=9, case="crane")
    assert np.array_equal(trusses.shown(obj).solution.forces, before)
    assert places.entries_of(obj)[0].values["case"] == "crane"


def test_a_vault_takes_walls_and_loads_and_leaves_variable_ones_to_its_check():
    ops.add_site_vault()
    obj = active()
    obj.location, obj.rotation_euler = (4, 1, 0), (0, 0, 0.4)
    feet, top = [each.points[0] for each in items("SUPPORT")], max(world(obj), key=lambda p: p[2])
    ops.place_load(at=top, size=12.3)
    assert sites.model_of(obj).site.loads[-1].force.tolist() == [0, 0, -12.3]
    ops.place_load(at=items("LOAD")[0].handle, change=True, size=4)
    assert sites.model_of(obj).site.loads[-1].force.tolist() == [0, 0, -4]
    ops.remove_placed()
    ops.place_load(at=max(world(obj), key=lambda p: p[2]), size=5, case="visitor")
    assert not sites.model_of(obj).site.loads and len(places.entries_of(obj)) == 1
    # A second click on a support never takes it away.
    ops.place_support(at=feet[0])
    assert len(items("SUPPORT")) == len(feet)
    ops.place_support(at=feet[0], to=feet[1])
    assert [each.place.is_point for each in sites.model_of(obj).site.supports].count(False) == 1
    with pytest.raises(RuntimeError, match="Pin or Roller"):
        ops.place_support(at=feet[2], kind="CLAMP")


def test_a_layout_holds_its_own_cases():
    ops.add_site_layout()
    obj, at = active(), items("LOAD")[0].points[0]
    ops.place_load(at=at, size=3, direction="X", case="wind")
    assert sites.model_of(obj).site.loads[-1].case == "wind"
    assert [each.size for each in items("LOAD") if each.case == "wind"] == [3]


def test_a_3d_form_is_loaded_in_its_check_and_keeps_its_shape():
    ops.add_tree()
    ops.find_form()
    obj = active()
    shape, own = nodes(obj), values(obj, "load").sum(axis=0)
    obj.strutwork_analysis.self_weight = False
    ops.place_load(at=world(obj)[members(obj)[0, 0]], size=3)
    ops.check()
    assert values(obj, "total_load").sum(axis=0) == pytest.approx(own - [0, 0, 3], abs=1e-4)
    assert np.array_equal(nodes(obj), shape)


def _state(obj):
    return storage.revision(obj), places.revision(obj)


@pytest.mark.parametrize("make", [beam, tied_arch, triangles])
def test_any_step_is_done_or_else_refused_with_nothing_changed(make):
    make()
    obj, random, done = active(), np.random.default_rng(5), 0
    obj.strutwork_analysis.live = False
    for _ in range(20):
        what, points = str(random.choice(["SUPPORT", "LOAD"])), world(obj)
        start, end = points[random.integers(len(points), size=2)]
        place, there = getattr(ops, f"place_{what.lower()}"), items(what)
        options = {"kind": str(random.choice(["PIN", "ROLLER", "CLAMP"]))}
        if what == "LOAD":
            options = {"size": random.uniform(-3, 9), "case": str(random.choice(["", "live"]))}
        steps = [(place, {"at": start, **options}), (place, {"at": start, "to": end, **options})]
        if there:
            old = there[random.integers(len(there))]
            steps += [
                (place, {"item": old.key, "change": True, **options}),
                (ops.move_placed, {"what": what, "item": old.key, "by": end - old.points[0]}),
                (ops.remove_placed, {"what": what, "item": old.key}),
            ]
        (operator, given), before = steps[random.integers(len(steps))], _state(obj)
        try:
            done += operator(**given) == {"FINISHED"}
        except RuntimeError as error:
            assert "Traceback" not in str(error) and _state(obj) == before, given
    assert done > 4
