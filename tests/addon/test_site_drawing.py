"""Sites and trusses that are drawn, and whose corners and dimensions are changed."""

import bpy
import numpy as np
import pytest

from scenes import active, nodes, values
from strutwork_blender.analysis import model as analysis
from strutwork_blender.site import dimensions, handles, model
from strutwork_blender.truss import dimensions as truss_dimensions
from strutwork_blender.truss import model as truss_model
from strutwork_blender.truss.model import Pick

ops = bpy.ops.strutwork
ELL = "2 1, 17 1, 17 7, 9 7, 9 14, 2 14"


def found():
    return model.shown(active())


def feet():
    return [each.place.points[0].tolist() for each in found().site.supports]


def typed_into(label, length):
    target = label.target
    operator = getattr(ops, target.operator.rpartition(".")[2])
    operator(**target.given, **{target.field: target.read(bpy.context, f"{length} m")})


@pytest.mark.parametrize("metres", [1, 0.001])
def test_a_drawn_vault_stands_on_its_corners_where_it_was_drawn(metres):
    bpy.context.scene.unit_settings.scale_length = metres
    bpy.context.scene.cursor.location = 0, 0, 3 / metres
    ops.draw_site(points=ELL, height=5 / metres)
    world = nodes(active()) * metres
    assert np.allclose([world.min(axis=0), world.max(axis=0)], [(2, 1, 3), (17, 14, 8)])
    assert found().site.region.area == 15 * 6 + 7 * 7 and len(feet()) == 6
    assert model.warning(bpy.context, active(), found()) is None


def test_an_outline_that_crosses_itself_makes_nothing():
    with pytest.raises(RuntimeError, match="crosses"):
        ops.draw_site(points="0 0, 4 4, 4 0, 0 3")
    assert not bpy.data.objects


def test_a_layouts_space_is_drawn_upright():
    ops.draw_site(points="0 0, 4 8", kind="LAYOUT", upright=True)
    active().strutwork_site.size = 2
    ops.site_support(at=(0, 0, 0), to=(0, 8, 0))
    ops.site_load(at=(4, 4, 0))
    assert sorted(values(active(), "force")) == pytest.approx([-(50**0.5), 50**0.5])
    assert np.allclose(model.to_world(active(), found())[:3, 1], (0, 0, 1), atol=1e-6)


def test_each_label_of_a_site_sets_its_own_length_and_ribs_go_along():
    ops.draw_site(points=ELL, height=5)
    ops.vault_rib(points="15 0, 7 6")

    def labels():
        every = handles.handles(found(), handles.draggable(active(), found()))
        return dimensions.drawing(found(), every, None, "{:.9g}".format)[1]

    assert [each.text for each in labels()] == ["5 high", "15", "6", "8", "7", "7", "13"]
    for at, length in enumerate([4.7, 13.3, 6.1, 5.9, 7.3, 6.6, 12.9]):
        typed_into(labels()[at], length)
        assert labels()[at].text.split()[0] == str(length) and found().result.solved
    assert np.allclose(np.array(feet())[:, :2], found().site.outline)
    assert np.allclose(found().settings.ribs[0].points, found().site.outline[[1, 3]])
    with pytest.raises(RuntimeError, match="leaves nothing"):
        ops.site_set_side(index=0, length=2)


def test_a_raised_support_shows_its_level():
    ops.draw_site(points=ELL, height=5)
    ops.site_move(what="SUPPORT", index=2, by=(0, 0, 0.7))
    label = dimensions.drawing(found(), handles.handles(found(), None), None, str)[1][0]
    assert label.text == "at 0.7"
    typed_into(label, -1.35)
    assert feet()[2] == pytest.approx([15, 6, -1.35], abs=1e-12) and found().result.solved


def test_a_vault_that_lags_behind_its_site_gets_no_verdict():
    ops.draw_site(points="0 0, 8 6", height=3)
    active().strutwork_site.size = 1.5
    ops.check()
    active().strutwork_site.size = 0.001
    with pytest.raises(RuntimeError, match=r"not up to date with its site\. A size"):
        ops.check()
    assert getattr(analysis.outcome(bpy.context, active()), "claim", "") != "Stands"
    active().strutwork_site.size = 1.4
    assert analysis.outcome(bpy.context, active()).claim == "Stands"


def test_holes_and_corners_come_and_go():
    ops.draw_site(points="0 0, 12 10", height=4)
    ops.site_hole(points="4 4, 7 6")
    ops.site_move(what="CORNER", index=6, by=(0, 1, 0))
    assert found().site.region.area == 120 - 7.5 and found().result.solved
    kinds = [(each.kind, each.index) for each in handles.handles(found(), None)]
    assert kinds[4:] == [("corner", index) for index in (4, 5, 6, 7)]
    ops.site_remove(what="CORNER", index=7)
    assert found().site.region.area == 120 - 4.5
    with pytest.raises(RuntimeError, match="outside the outline"):
        ops.site_hole(points="20 4, 23 6")
    ops.site_remove(what="HOLE", index=0)
    ops.site_remove(what="SUPPORT", index=2)
    ops.site_remove(what="CORNER", index=2)
    assert found().site.region.area == 60 and found().result.solved


@pytest.mark.parametrize("metres", [1, 0.001])
def test_a_truss_is_drawn_from_nothing_and_given_its_dimensions(metres):
    bpy.context.scene.unit_settings.scale_length = metres
    ops.truss_draw_bars(points="1 2, 7 2, 4 4, 1 2")
    ops.truss_draw_bars(points="3 2, 3 0")
    ops.truss_support(node=0, kind="PIN")
    ops.truss_support(node=1, kind="ROLLER")
    ops.truss_load(node=2, size=12)
    ops.truss_move_force(element="F3", node=3)

    def labels(held=None):
        truss = truss_model.shown(active()).solution.truss
        return truss_dimensions.drawing(truss, held, 0.01, 1, bpy.context.scene)[1]

    for label, length in zip(labels(), (8, 3), strict=True):
        typed_into(label, length)
    assert sorted(values(active(), "force")) == pytest.approx([-10, -10, 8, 8, 12])
    assert np.allclose(nodes(active())[1] * metres, (9, 0, 2))
    post = Pick("element", int(values(active(), "force").argmax()))
    typed_into(labels(post)[0], 2.3)
    assert np.linalg.norm(nodes(active())[2] - nodes(active())[3]) * metres == pytest.approx(2.3)


def test_a_support_moves_whole_and_not_onto_another():
    ops.truss_add_example()
    truss = truss_model.shown(active()).solution.truss
    name = f"F{np.flatnonzero(truss.at == 0)[0]}"
    with pytest.raises(RuntimeError, match="has a support already"):
        ops.truss_move_force(element=name, node=6)
    ops.truss_move_force(element=name, node=1)
    # Five loads of 10 kN at 2 to 10 m, on supports at 2 and 12 m.
    assert values(active(), "reaction")[[0, 1, 6], 2] == pytest.approx([0, 30, 20])
