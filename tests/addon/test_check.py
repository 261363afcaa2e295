"""Check on the models of every workbench: joints, places, cases, sections and the verdict."""

import bpy  # isort: skip  (it brings bmesh)
import bmesh
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from checks import legend, said, shown
from scenes import active, nodes, select, values
from strutwork.frame import Frame, Joints, Loading, Sizing, Supports, analyse
from strutwork_blender.analysis import live, model, overlay, places, reading, verdict
from strutwork_blender.grids import model as grids
from strutwork_blender.grids.tools import Preview
from strutwork_blender.scene.units import Units
from strutwork_blender.truss import model as truss
from strutwork_blender.viewport import diagrams
from strutwork_blender.viewport.drawing import Style
from strutwork_blender.viewport.results import describe_member, describe_support

ops = bpy.ops.strutwork
ALL, NONE = (True,) * 3, (False,) * 3
#: Of a round bar of 100 mm, in kN·m².
EI = 210e6 * np.pi * 0.1**4 / 64


def mesh(points, edges, **settings):
    data = bpy.data.meshes.new("Frame")
    data.from_pydata(points, edges, [])
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new("Frame", data))
    for name, value in settings.items():
        setattr(obj.strutwork_analysis, name, value)
    return select(obj)


def beam(pieces=2, **settings):
    """A weightless round bar of 100 mm, from 0 to 6 m along x."""
    points = [(6 * at / pieces, 0, 0) for at in range(pieces + 1)]
    usual = {"sections": "GIVEN", "diameter": 100, "wall": 0, "self_weight": False}
    return mesh(points, [(at, at + 1) for at in range(pieces)], joints="RIGID", **usual | settings)


def portal(**settings):
    points = [(0, 0, 0), (0, 0, 3), (6, 0, 3), (6, 0, 0)]
    obj = mesh(points, [(0, 1), (1, 2), (3, 2)], self_weight=False, **settings)
    ops.add_support(at="0 0 0, 6 0 0")
    ops.add_load(at="0 0 3", force=(20, 0, 0))
    return obj


def choose(chosen):
    """Enter Edit Mode with these nodes selected, and whatever lies between them."""
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    bm = bmesh.from_edit_mesh(active().data)
    for vertex in bm.verts:
        vertex.select = vertex.index in chosen
    bm.select_flush(True)


def done():
    bpy.ops.object.mode_set(mode="OBJECT")


def test_a_frozen_arch_keeps_its_shape_and_bends_by_a_64th_of_wl2_under_half_span_load():
    ops.statics_add_arch(loads=40, span=30, total=60)
    arch, shape = active(), nodes(active())
    ops.freeze_and_load()
    assert bpy.context.window_manager.strutwork_bench == "analysis"
    assert said().title == "Stands" and said().rigid and "with pins" in said().notes
    chosen, left = arch.strutwork_analysis, np.flatnonzero(shape[:, 0] < shape[:, 0].mean())
    chosen.own_loads = chosen.self_weight = False
    chosen.snow = 10
    ops.show_case(case="snow -x")
    assert values(arch, "moment").max() == approx(10 * 30**2 / 64, rel=0.03)
    assert np.array_equal(nodes(arch), shape) and "kN·m, on the side in tension" in legend("MOMENT")

    chosen.snow = 0
    choose(left)
    ops.add_load(on="LINES", force=(0, 0, -10), in_plan=True)
    done()
    assert said().figures["load"] == approx(10 * np.ptp(shape[left, 0]))
    assert said().figures["moment"] == approx(141, rel=0.03) and np.array_equal(nodes(arch), shape)


def _form():
    ops.add_vault()
    ops.find_form()


#: What makes a model, whether it needs rigid joints, and what changes it.
MODELS = {
    "sketch": (
        lambda: ops.statics_add_truss(),
        False,
        lambda: ops.statics_move(point="truss.u3", to=(6, 3)),
    ),
    "arch": (
        lambda: ops.statics_add_arch(),
        True,
        lambda: ops.statics_move(point="pole", to=(-9, 1)),
    ),
    "truss": (
        lambda: ops.truss_add_example(),
        False,
        lambda: ops.truss_move_node(node=9, by=(0, 0.5)),
    ),
    "form": (_form, True, lambda: ops.find_form(min_length=1.5)),
    "grid": (
        lambda: ops.add_grid(span=9, rise=3, size=2, pattern="TILING_4_4_4_4", layers="SINGLE"),
        True,
        lambda: ops.move_control_point(point=0, factor=0.6),
    ),
}


@pytest.mark.parametrize("name", list(MODELS))
def test_one_click_checks_a_model_of_any_workbench_and_then_follows_it(name):
    make, rigid, change = MODELS[name]
    make()
    obj, count, own = active(), len(bpy.data.objects), values(active(), "force")
    ops.check()
    first = said()
    assert (first.title, first.rigid, len(bpy.data.objects)) == ("Stands", rigid, count)
    assert obj.strutwork_analysis.sections == "CHS" and "Stands" in legend()
    if not grids.is_grid(obj):
        ops.clear_analysis()
        assert np.array_equal(values(obj, "force"), own)
        ops.check()
    change()
    second = said()
    assert second.title == "Stands" and second.figures != first.figures
    obj.scale = 1.5, 1.5, 1.5
    assert said().title == "Stands" and said().figures["mass"] > 1.2 * second.figures["mass"]


def test_each_remedy_is_a_button_that_works():
    obj = portal(joints="PINNED", sections="GIVEN")
    ops.check()
    chosen = obj.strutwork_analysis
    assert said().heading == "Mechanism"
    assert verdict.remedies(said(), chosen) == ["rigid", "clamp"]
    ops.apply_remedy()
    assert said().heading != "Mechanism" and values(obj, "reaction_moment").any()
    chosen.clamp, obj.rotation_euler.z = False, 0.4
    assert verdict.remedies(said(), chosen) == ["hold"]
    ops.apply_remedy()
    assert not said().claim and verdict.remedies(said(), chosen) == ["size"]
    ops.apply_remedy()
    assert said().claim == "Stands" and said().members
    obj.rotation_euler.z = 0
    assert said().claim == "Stands" and values(obj, "moment") == approx(30, rel=0.02)
    with pytest.raises(RuntimeError, match="no remedy"):
        ops.apply_remedy()
    chosen.sections = "NONE"
    assert said().title == "In equilibrium" and "Stands" not in legend()


def test_a_beam_has_its_closed_forms_on_clamps_springs_and_a_settling_support():
    obj = beam(live=True)
    ops.add_support(at="0 0 0, 6 0 0", clamped=ALL)
    ops.add_load(at="0 0 0, 6 0 0", on="LINES", force=(0, 0, -2))
    assert values(obj, "moment").max() == approx(2 * 36 / 12)
    found, units = shown().results, Units.of(bpy.context.scene)
    assert describe_support(found, 0, units)[1:] == [
        *("X: 0 kN", "Y: 0 kN", "Z: 6 kN", "About Y: -6 kN·m")
    ]
    rows = describe_member(found, 0, units)
    assert "Round 100" in rows[0] and "6 kN·m" in rows[2]
    assert f"{1.5 * 6 / (235e3 * np.pi * 0.1**3 / 32):.0%}" in rows[3]

    ops.add_support(at="6 0 0", fixed=NONE, springs=(0, 0, 3 * EI / 6**3))
    assert values(obj, "reaction")[2, 2] == approx(3 * 12 / 8 / 2, rel=1e-5)
    ops.remove_place(index=1)
    ops.add_support(index=1, fixed=ALL, clamped=ALL, springs=(0, 0, 0), settlement=(0, 0, -10))
    assert values(obj, "moment").max() == approx(6 * EI * 0.01 / 36, rel=1e-5)


def test_hinges_releases_and_roll_hold_after_the_members_are_divided():
    obj = beam(live=True, breadth=50)
    ops.add_support(at="0 0 0, 6 0 0", clamped=ALL)
    ops.add_load(at="0 0 0, 6 0 0", on="LINES", force=(0, 0, -2))
    ops.set_members(at="6 0 0, 3 0 0", start="Y")
    for _ in range(2):
        assert values(obj, "moment").max() == approx(2 * 36 / 8)
        assert values(obj, "reaction")[2, 2] == approx(3 * 12 / 8)
        choose(range(99))
        bpy.ops.mesh.subdivide()
        done()
        assert said().current
    ops.set_members(index=2, start="USUAL", group="beam")
    ops.set_members(at="3 0 0", on="POINTS")
    assert values(obj, "moment").max() == approx(2 * 9 / 2)
    sag = said().figures["deflection"]
    ops.set_members(at="0 0 0, 6 0 0", roll=90)
    assert said().figures["deflection"] == approx(4 * sag, rel=1e-3)


def test_of_crossed_ties_one_goes_slack():
    points, edges = [(0, 0, 0), (0, 0, 3), (4, 0, 3), (4, 0, 0)], [(0, 1), (1, 2), (2, 3)]
    obj = mesh(points, [*edges, (0, 2), (1, 3)], self_weight=False, hold=(False, True, False))
    ops.add_support(at="0 0 0, 4 0 0")
    ops.add_load(at="0 0 3", force=(100, 0, 0))
    for line in ("0 0 0, 4 0 3", "0 0 3, 4 0 0"):
        ops.set_members(at=line, tension_only=True)
    ops.check()
    assert_allclose(values(obj, "force")[3:], [125, 0], atol=1e-4)


def test_cases_combinations_and_their_envelope():
    obj = beam(live=True, hold=(False, True, False), deflection=0)
    ops.add_support(at="0 0 0", clamped=ALL)
    ops.add_load(at="6 0 0", force=(0, 0, -1), case="deck", permanent=True)
    ops.add_load(at="6 0 0", force=(0, 0, 2), case="lift")
    obj.strutwork_analysis.variable_factor = 2
    assert said().cases == ("permanent", "lift")
    ops.show_case(case="permanent")
    assert values(obj, "moment").max() == approx(6)
    ops.show_case(envelope=True)
    rows = describe_support(shown().results, 0, Units.of(bpy.context.scene))
    assert "Z: -2.65 kN to 1.35 kN" in rows and "15.9 kN·m" in legend("MOMENT")
    ops.add_combination()
    assert obj.strutwork_analysis.combinations[0].factors == "given=1.5, deck=1.35, lift=2"
    ops.add_combination(name="lifted", factors="deck=0.5, lift=1")
    ops.remove_combination(index=0)
    assert said().cases == ("lifted",) and "9 kN·m" in legend("MOMENT")
    with pytest.raises(RuntimeError, match="There are: lifted"):
        ops.show_case(case="snow")
    obj.strutwork_analysis.combinations[0].factors = "crowd=1"
    assert said().heading == "Not analysed" and "no load case" in said().message


def test_a_column_buckles_at_eulers_load_and_its_mode_is_drawn():
    obj = beam(live=True, second_order=True)
    ops.add_support(at="0 0 0", clamped=ALL)
    ops.add_load(at="6 0 0", force=(-(np.pi**2) * EI / 12**2 / 4, 0, -0.01))
    assert said().figures["critical_factor"] == approx(4, rel=0.02)
    assert "Buckles at" in legend("BUCKLING") and "second order" in legend("DISPLACEMENT")
    assert -values(obj, "displacement")[2, 2] == approx(0.01 * 216 / 3 / EI / 0.75, rel=0.02)


def test_supports_and_loads_keep_their_places_through_new_mosaics_and_a_reshaping():
    ops.add_grid(shape="HYPAR", span=12, rise=2, pattern="TILING_4_4_4_4", layers="SINGLE", size=3)
    obj, points = active(), nodes(active())
    grid, chosen = obj.strutwork_grid, obj.strutwork_analysis
    chosen.area_load, chosen.self_weight, chosen.sections, grid.supports = 0, False, "NONE", "NONE"
    choose(np.flatnonzero(np.abs(points[:, 0]) > 5.99))
    ops.add_support()
    choose(np.flatnonzero((points[:, :2] > -0.01).all(axis=1)))
    ops.add_load(on="AREAS", force=(0, 0, -1))
    choose([np.linalg.norm(points[:, :2] - [-3, 0], axis=1).argmin()])
    ops.add_load(force=(7, 0, 0))
    done()
    for size, pattern in (
        (1.5, "TILING_4_4_4_4"),
        (2.3, "TILING_3_3_3_3_3_3"),
        (3, "TILING_4_4_4_4"),
    ):
        grid.size, grid.pattern = size, pattern
        ops.move_control_point(point=1, factor=size)
        points, loads = nodes(obj), values(obj, "total_load")
        assert said().claim and loads.sum(axis=0) == approx([7, 0, -36], abs=1e-3)
        assert np.array_equal(values(obj, "reaction").any(axis=1), np.abs(points[:, 0]) > 5.99)
        assert np.linalg.norm(points[loads[:, 0].argmax(), :2] - [-3, 0]) < 0.6 * size
    assert points[loads[:, 0].argmax(), :2] == approx([-3, 0])


def test_a_curved_rim_stays_held_and_keeps_its_load_under_any_mosaic():
    ops.add_grid(span=12, rise=3, pattern="TILING_4_4_4_4", layers="SINGLE", size=1.5)
    obj, random = active(), np.random.default_rng(13)
    grid, chosen = obj.strutwork_grid, obj.strutwork_analysis
    chosen.area_load, chosen.sections = 0, "NONE"
    choose(np.flatnonzero(values(obj, "support")))
    ops.add_support()
    ops.add_load(on="LINES", force=(0, 0, -1))
    done()
    grid.supports, total = "NONE", said().figures["load"]
    assert total == approx(12 * np.pi, rel=0.01)
    for pattern in ("TILING_3_3_3_3_3_3", "TILING_6_6_6", "TILING_4_8_8", "LAMELLA"):
        grid.pattern, grid.size, grid.angle = pattern, random.uniform(0.8, 2), random.uniform(0, 1)
        on_rim = np.linalg.norm(nodes(obj)[:, :2], axis=1) > 5.999
        assert said().figures["load"] == approx(total)
        assert np.array_equal(overlay.shown(bpy.context, obj).supports, np.flatnonzero(on_rim))


def test_a_dragged_truss_has_the_forces_that_its_own_diagram_gives():
    ops.truss_add_example()
    obj = active()
    obj.strutwork_analysis.self_weight = False
    ops.truss_move_node(node=9, by=(0, 0.5))
    moved = truss.shown(obj).solution.structure
    ops.truss_move_node(node=9, by=(0, -0.5))
    ops.check()
    model.drag(obj, moved)
    assert said().heading == live.UNCHECKED
    assert_allclose(shown().results.frame.forces, moved.forces, atol=1e-5)
    model.release()
    assert said().claim == "Stands"


def test_a_place_that_has_no_node_is_refused_and_one_that_loses_its_node_is_named():
    obj = beam(6, live=True)
    for options, words in (({"at": "9 9 9"}, "No node is near"), ({"at": "1 2"}, "Write places")):
        with pytest.raises(RuntimeError, match=words):
            ops.add_support(**options)
    assert places.KEY not in obj
    ops.add_support(at="6 0 0", clamped=ALL)
    choose([5, 6])
    bpy.ops.mesh.delete()
    done()
    assert said().heading == "Not analysed" and "Support 1" in said().message
    obj[places.KEY]["entries"]["0"]["starts"] = [0, 5]
    with pytest.raises(RuntimeError, match="damaged"):
        ops.check()
    obj[places.KEY]["version"] = 99
    with pytest.raises(RuntimeError, match="newer"):
        ops.remove_place(index=-1)


def test_a_drag_shows_unchecked_forces_and_leaves_the_result_alone():
    ops.add_grid(span=9, rise=3, size=2, pattern="TILING_4_4_4_4", layers="SINGLE")
    obj, before, forces = active(), said(), shown().results.frame.forces
    preview = Preview(bpy.context, obj)
    preview.show(grids.shape_of(obj).surface.with_factor(0, 0.5))
    assert said().heading == live.UNCHECKED and "Stands" not in legend("UTILIZATION")
    drafted = live.draft(obj, reading.shown(bpy.context, obj))
    assert drafted.workings.assessment is None and not np.allclose(drafted.structure.forces, forces)
    preview.close()
    assert said() == before


def test_sizes_follow_groups_and_a_most_and_struts_show_rectangles():
    obj = portal(hold=(False, True, False), sections="TIMBER", most=1)
    ops.check()
    assert obj.strutwork_analysis.material == "TIMBER" and said().figures["sections"] == 1
    width, depth = values(obj, "width")[0], values(obj, "diameter")[0]
    ops.add_struts(radius=0.001)
    body = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    points = np.array([vertex.co[:] for vertex in body.vertices])
    assert len(body.polygons) == 18
    assert np.ptp(points, axis=0) == approx([6 + depth, width, 3 + depth / 2], abs=1e-5)
    assert {body.materials[face.material_index].name for face in body.polygons} == {
        *("Compression", "Tension")
    }
    ops.keep_sizes()
    ops.add_load(index=1, force=(80, 0, 0))
    assert said().heading and values(obj, "diameter") == approx(depth)
    chosen = obj.strutwork_analysis
    chosen.sections, chosen.most, chosen.deflection = "SHS", 0, 0
    ops.add_load(at="0 0 3, 6 0 3", on="LINES", force=(0, 0, -30))
    assert len(set(values(obj, "diameter")[::2])) == 2
    for column in ("0 0 0, 0 0 3", "6 0 0, 6 0 3"):
        ops.set_members(at=column, group="posts")
    assert len(set(values(obj, "diameter")[::2])) == 1 and said().claim == "Stands"


def test_any_analysis_is_drawn_with_no_object():
    ends = Supports([0, 1], [[True] * 3] * 2, clamped=[[True] * 3] * 2)
    frame = Frame([[0, 0, 0], [6, 0, 0]], [[0, 1]], supports=ends, joints=Joints.all("rigid", 1))
    result = analyse(frame, Loading(self_weight=True), Sizing(series="chs"))
    display = diagrams.Display(Style(), Units.of(bpy.context.scene), "MOMENT")
    picture = diagrams.draw_analysis(result, display)
    tips = next(s.points for s in picture.shapes if s.width == 1).reshape(-1, 3)
    # A clamped beam hogs twice as much at its ends as it sags in its middle.
    assert tips[:, 2].max() == approx(-2 * tips[:, 2].min()) and picture.keys[0].text == "Stands"
    assert tips[tips[:, 2].argmin(), 0] == approx(3)


@pytest.mark.parametrize(
    ("kinds", "title"),
    [
        ([], "Shape key left out"),
        (["ARRAY"], "Modifier left out"),
        (["SUBSURF"], "Modifier left out"),
        (["WIREFRAME", "MIRROR"], "Modifier left out"),
        (["WIREFRAME", "SUBSURF", "BEVEL"], "Stands"),
    ],
)
def test_a_shape_that_a_modifier_makes_is_not_said_to_stand(kinds, title):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=2, size=3)
    bpy.ops.strutwork.place_support(at=(-1.5, -1.5, 0), to=(-1.5, 1.5, 0), kind="CLAMP")
    bpy.ops.strutwork.place_load(at=(1.5, 0, 0), size=3)
    obj = bpy.context.view_layer.objects.active
    for kind in kinds:
        obj.modifiers.new(kind.title(), kind)
    bpy.ops.strutwork.check()
    for name in () if kinds else ("Basis", "Longer"):
        obj.shape_key_add(name=name).value = 1
    assert model.outcome(bpy.context, obj).title == title
