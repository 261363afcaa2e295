"""Bridges, dimensions and exact numbers in plane graphic statics, from a script."""

import bpy
import numpy as np
import pytest

from scenes import active, nodes, select, values
from strutwork import statics
from strutwork.cli import main
from strutwork.formats import frame_json
from strutwork.frame import Loading, Sizing, analyse
from strutwork.progress import finish
from strutwork.statics import procedures
from strutwork_blender.analysis import model as analysis
from strutwork_blender.analysis import places
from strutwork_blender.picked import picked
from strutwork_blender.statics import decks, exchange, model, overlay, previews
from strutwork_blender.viewport.view import View

ops = bpy.ops.strutwork


def sketch():
    return model.shown(active()).sketch


def by_rod(attribute):
    return dict(zip(sketch().rods, values(active(), attribute), strict=True))


def bridge(points="(0 0) (30 0) (15 5)"):
    ops.statics_new_bridge()
    ops.statics_funicular(points=points, load=10, crowd=10, deck=True, strips=10)


@pytest.mark.parametrize("turn", [0, 0.3, 1.1, 2.5])
def test_typed_numbers_reach_the_plan_as_typed_however_the_sketch_is_turned(turn):
    ops.statics_new()
    active().rotation_euler = np.pi / 2, turn / 3, turn
    bpy.context.view_layer.update()
    ops.statics_line_load(points="(0 0) (20 0)", intensity=(0, -6))
    assert sketch().points["w1.head"] == (0, -120)
    ops.statics_set_load(load="w1", force=(0.1, -6.3), per_metre=True)
    ops.statics_point_load(points="(3.3 1)", force=(0.7, -12.1))
    ops.statics_support(points="w1.b", slope=np.radians(30))
    ops.statics_run(plan="(form-point p (0.123456789012 0))")
    ops.statics_move(point="p", to=(0.123456789012, 4.1))
    assert sketch().steps[:3] + sketch().steps[-1:] == [
        "(line-load w1 (0 0) (20 0) (0 -6) 6 1)",
        "(set-load w1 (2 -126))",
        "(point-load load1 (3.3 1) (0.7 -12.1))",
        "(move p (0.123456789012 4.1))",
    ]
    assert sketch().steps[3].startswith("(roller w1.b (-0.5 0.8660254037844")


def test_a_wider_span_keeps_a_line_load_per_metre_and_a_stored_total_as_it_is():
    ops.statics_add_truss()
    ops.statics_set_dimension(part="truss", dimension="SPAN", value=14.3)
    assert values(active(), "load").sum(axis=0) == pytest.approx([0, -60, 0])
    assert nodes(active()).max(axis=0) == pytest.approx([14.3, 0, 2.4], abs=1e-5)
    bridge()
    ops.statics_set_dimension(part="arch1", dimension="SPAN", value=35)
    assert by_rod("force")["arch1.tie0"] == pytest.approx(10 * 35**2 / 8 / 5)
    with pytest.raises(RuntimeError, match="rise must be a number above zero"):
        ops.statics_set_dimension(part="arch1", dimension="RISE", value=0)


def test_dimensions_are_drawn_in_the_scenes_units_and_can_be_clicked():
    bpy.context.scene.unit_settings.scale_length = 0.5
    ops.statics_new(plane="XY")
    ops.statics_funicular(points="(0 0) (24 3) (12 7.5)")
    view = View(np.diag([1 / 30, 1 / 20, 1, 1]), (900, 600))
    labels = overlay.layer(bpy.context, active(), model.shown(active()), view).labels
    assert {tuple(each.target.given.values()): each.text for each in labels if each.target} == {
        ("arch1", "SPAN"): "Span 12 m",
        ("arch1", "RISE"): "Rise 3 m",
        ("arch1", "LEVEL"): "Level 1.5 m",
    }


@pytest.mark.parametrize("strips", [1, 4, 7])
def test_the_preview_of_a_funicular_is_what_is_built(strips):
    ops.statics_new()
    ops.statics_funicular(points="(9 1) (-8.3 3.2) (-2 -4)", strips=strips)
    built = [sketch().points[f"cable1.n{k}"] for k in range(1, strips + 1)]
    shown = previews.funicular(9 + 1j, -8.3 + 3.2j, -2 - 4j, strips, False)[1][1:-1]
    assert shown == pytest.approx([complex(*xy) for xy in built])


def test_a_crowd_on_half_the_deck_bends_arch_and_deck_together_and_no_hanger():
    bridge()
    ops.add_load(index=0, force=(0, 0, -8))
    ops.statics_refine(load="w1")
    ops.statics_set_dimension(part="arch1", dimension="SPAN", value=36)
    active().strutwork_analysis.self_weight = False
    ops.check()
    assert analysis.outcome(bpy.context, active()).title == "Stands"
    ops.show_case(case="crowd -x")
    forces, moments, part = by_rod("force"), by_rod("moment"), sketch().parts["arch1"]
    assert forces["arch1.tie5"] == pytest.approx(14 * 36**2 / 8 / 5, rel=0.02)
    both = sum(max(moments[rod] for rod in rods) for rods in (part.thrust_line, part.deck))
    assert both == pytest.approx(8 * 36**2 / 64, rel=0.12)
    assert max(moment for rod, moment in moments.items() if "hanger" in rod) < 1e-6
    drawn = active()
    ops.statics_bake()
    ops.check()
    assert "crowd +x" in analysis.outcome(bpy.context, active()).cases
    select(drawn)
    ops.statics_remove(element="arch1")
    assert places.entries_of(active()) == []


def test_a_sloping_bridge_drawn_from_right_to_left_is_reported_with_its_crowd(tmp_path):
    bridge("(1 2) (-22.7 0.15) (-8 6)")
    ops.check()
    ops.report(filepath=str(tmp_path / "bridge.html"), show=False)
    page = (tmp_path / "bridge.html").read_text("utf-8")
    assert all(words in page for words in ("Bridge: Stands", "crowd -x", "pinned at both ends"))


def test_g_and_x_act_on_the_picked_point_or_say_why_not():
    bridge()
    ops.statics_point_load(points="(7 0)")
    ops.statics_add_point(at=(3, 9))
    ops.on_picked(action="REMOVE")
    assert "p1" not in sketch().points and picked(bpy.context) is None
    active().strutwork_statics.picked = "load1.n"
    ops.on_picked(action="REMOVE")
    assert sketch().parts_of("point") == [] and len(procedures.dimensions(sketch())) == 3
    active().strutwork_statics.picked = "arch1.n3"
    assert "follows other points" in picked(bpy.context).move


@pytest.mark.parametrize("point", ["arch1.n3", "arch1.pole", "w1.b"])
def test_x_on_a_point_of_a_bridge_removes_it_with_its_limits_and_keeps_its_loads(point, capsys):
    bridge()
    ops.statics_point_load(points="(7 0)")
    ops.statics_limit(points="arch1.r2", kind="COMPRESSION")
    ops.statics_run(plan="(cap-force cap 900) (bending member (w1.a w1.b) arch1)")
    active().strutwork_statics.picked = point
    ops.on_picked(action="REMOVE")
    assert not sketch().rods and procedures.waiting_loads(sketch()) == ["w1", "load1"]
    assert not decks.crowds(active()) and sketch().parts_of("cap", "compression", "bending") == []
    assert (
        "Removed all of arch1, with compression1, cap, member, its crowd. Its loads w1, load1 stay"
        in capsys.readouterr().out
    )


def test_x_on_a_node_of_a_truss_leaves_a_bridge_beside_it_with_its_crowd():
    bridge()
    ops.statics_truss(points="(0 -9) (12 -9) (6 -7)")
    active().strutwork_statics.picked = "truss1.u2"
    ops.on_picked(action="REMOVE")
    assert sketch().parts_of("funicular", "truss") == ["arch1"]
    assert list(decks.crowds(active()).values()) == [10]


def test_a_bridge_does_not_stand_while_a_load_beside_it_rests_on_nothing():
    bridge()
    ops.place_load(at=(40, 0, 3), size=100)
    ops.check()
    assert analysis.outcome(bpy.context, active()).heading == "Mechanism"
    ops.remove_placed(what="LOAD", at=(40, 0, 3))
    assert analysis.outcome(bpy.context, active()).title == "Stands"


def checked():
    ops.check()
    said = analysis.outcome(bpy.context, active())
    return said.title, sorted(said.cases), values(active(), "utilization"), by_rod("diameter")


def assert_alike(one, other):
    assert one[:2] == other[:2] and one[3] == other[3]
    assert one[2] == pytest.approx(other[2], abs=1e-4)


@pytest.mark.parametrize("more", [False, True])
def test_a_bridge_keeps_its_crowd_and_its_verdict_through_a_plan(tmp_path, capsys, more):
    bridge("(0 0) (27.3 1.1) (12 5.2)")
    if more:
        ops.statics_refine(load="w1")
        ops.place_load(at=(3.1, 0, 7), to=(19, 0, 7), size=2.7, case='ice "B"', halves=True)
        top = nodes(active())[nodes(active())[:, 2].argmax()]
        ops.place_load(at=top, size=12.5, direction="X", case="gust")
        ops.check()
        ops.set_members(index=2, start="RIGID")
    first, path = checked(), str(tmp_path / "bridge.lisp")
    ops.statics_export(filepath=path)
    ops.statics_export(filepath=str(tmp_path / "direct.json"))
    assert "leaves out" not in (tmp_path / "bridge.lisp").read_text("utf-8")
    original = finish(analysis.solve(bpy.context, active()))
    ops.statics_import(filepath=path)
    assert list(decks.crowds(active()).values()) == [10]
    assert not any(step.startswith("(check-") for step in sketch().steps)
    second = checked()
    assert_alike((first[0], [c.replace('"', "”") for c in first[1]], *first[2:]), second)

    assert main(["statics", path, "-o", str(tmp_path / "command.json")]) == 0
    for name in ("command.json", "direct.json"):
        frame, extras = frame_json.loads_with_extras((tmp_path / name).read_text("utf-8"), name)
        loading = Loading(up="y", self_weight=True)
        result = analyse(frame, loading, Sizing(series="chs", groups=np.array(extras["groups"])))
        assert result.mass == pytest.approx(original.mass)
        assert result.utilization == pytest.approx(original.utilization, abs=1e-3)


def test_a_crowd_keeps_its_weight_on_each_length_of_a_scaled_and_turned_sketch(tmp_path):
    bpy.context.scene.unit_settings.scale_length = 0.5
    bridge()
    active().rotation_euler[2] = 0.7
    ops.statics_export(filepath=str(tmp_path / "bridge.lisp"))
    assert '"crowd" (0 -5) (w1.a arch1.d1 ' in (tmp_path / "bridge.lisp").read_text("utf-8")
    ops.statics_import(filepath=str(tmp_path / "bridge.lisp"), plane="YZ")
    assert places.entries_of(active())[0].values["force"] == [0, 0, -10]


def test_a_plan_names_what_it_leaves_out_of_the_check(tmp_path):
    bridge()
    ops.check()
    ops.place_support(at=(0, 0, 0), kind="CLAMP", frozen=True)
    active().strutwork_analysis.snow = 1.2
    export = exchange.read(bpy.context, active())
    assert "leaves out the check's Support 1, Snow," in export.omissions[".lisp"]
    assert "; It leaves out" in export.writers[".lisp"]() and not export.warning
    assert len(statics.loads(export.writers[".lisp"]()).parts_of("check-load")) == 1


@pytest.mark.parametrize(
    ("point", "rods"), [("n3", [1, 2, 5, 6]), ("n0", [2, 3, 4, 5, 6]), ("pole", [])]
)
def test_x_on_a_point_made_by_hand_takes_its_rods_and_leaves_the_rest_in_place(point, rods):
    ops.statics_add_arch()
    ops.statics_move(point="pole", to=(-4.3, 0.7))
    before = sketch().points
    active().strutwork_statics.picked = point
    ops.on_picked(action="REMOVE")
    assert list(sketch().rods) == [f"rod{k}" for k in rods] and point not in sketch().points
    for node in {f"n{k}" for k in range(7)} - {point}:
        assert sketch().points[node] == pytest.approx(before[node])
    assert statics.Diagrams.of(sketch()).frame().residual < 1e-9
