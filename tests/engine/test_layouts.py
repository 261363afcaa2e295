"""Layouts: of least material, inside their space, and clean enough to build."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

from sites import box, force, point, ring, wall
from strutwork import InputError
from strutwork.frame import analyse
from strutwork.site import LayoutSettings, Site, find_layout
from strutwork.site.layouts.layout import find_layout_in_steps

WHEEL = Site(box(20, 10), [point(0, 0), point(20, 0, fixed="y")], [force((10, 0), (0, -1))], size=1)
CANTILEVER = Site(box(16, 8), [wall((0, 0), (0, 8))], [force((16, 4), (0, -10))], size=1.6)
#: One load 4 from a tall wall.
BRACKET = Site(box(4, 16), [wall((0, 0), (0, 16))], [force((4, 8), (0, -10))], size=2)


def check(layout):
    """All that any layout must be."""
    site, frame = layout.site, layout.structure
    assert layout.solved and not layout.notes, (layout.message, layout.notes)
    for case in layout.cases.values():
        assert case.residual < 1e-9
        limits = np.where(case.forces > 0, layout.settings.tension, layout.settings.compression)
        assert (np.abs(case.forces) <= 1000 * limits * layout.areas * (1 + 1e-9)).all()
        reactions = ~case.external.is_load
        for node in case.nodes[case.external.nodes[reactions]]:
            assert min(each.place.distances(node[None])[0] for each in site.supports) < 1e-6
    lines = shapely.linestrings(frame.nodes[frame.members][..., :2])
    assert shapely.covers(site.region.buffer(1e-5), lines).all()
    assert -1e-7 <= frame.nodes[:, 2].min() <= frame.nodes[:, 2].max() <= (site.height or 0) + 1e-7
    if layout.is_plane:
        # Members meet at their ends alone.
        a, b = shapely.STRtree(lines).query(lines, "intersects")
        shared = (frame.members[a][:, :, None] == frame.members[b][:, None]).any(axis=(1, 2))
        assert shared.all() and np.isclose(shapely.union_all(lines).length, frame.lengths.sum())
    assert layout.areas.min() > 0.004 * layout.areas.max()
    return layout


@cache
def cantilever(simplify):
    return check(find_layout(CANTILEVER, LayoutSettings(simplify=simplify)))


def test_michells_half_wheel_is_met_within_half_a_percent_and_never_beaten():
    layout = check(find_layout(WHEEL))
    assert 1 <= layout.load_path / 20 / (np.pi / 2) <= 1.005
    assert layout.volume == pytest.approx(layout.load_path / 235_000)


def test_a_bracket_is_two_bars_at_45_degrees():
    layout = check(find_layout(BRACKET))
    assert sorted(layout.structure.forces) == pytest.approx([-(50**0.5), 50**0.5])
    assert layout.load_path == pytest.approx(2 * 10 * 4)


def test_unequal_strengths_turn_the_bars_as_rozvany_found():
    # The bars stay square to each other, and the volume is 2 P L / √(σt σc).
    layout = check(find_layout(BRACKET, LayoutSettings(tension=400, compression=100)))
    assert layout.volume == pytest.approx(2 * 10 * 4 / 200_000, rel=1e-6)


def test_two_load_cases_cost_the_sum_of_their_mean_and_their_half_difference():
    # The superposition principle of Nagtegaal and Prager: a pull, P L, and a bracket, 2 P L.
    loads = [force((4, 8), (10, 10), "up"), force((4, 8), (10, -10), "down")]
    layout = check(find_layout(replace(BRACKET, loads=loads)))
    assert layout.load_path == pytest.approx(3 * 10 * 4, rel=1e-6)
    assert list(layout.cases) == ["up", "down"]
    checked = analyse(layout.frame)
    for name, load in ("up", [10, 10, 0]), ("down", [10, -10, 0]):
        assert checked.response(name).loads.sum(axis=0) == pytest.approx(1.5 * np.array(load))


def test_a_load_with_no_case_is_in_every_case():
    loads = [force((4, 8), (0, -10)), force((4, 8), (5, 0), "a"), force((4, 8), (-5, 0), "b")]
    layout = check(find_layout(replace(BRACKET, loads=loads)))
    sums = [f.external.vectors[f.external.is_load].sum(axis=0) for f in layout.cases.values()]
    assert np.allclose(sums, [(5, -10, 0), (-5, -10, 0)])


def test_simplifying_trades_material_for_joints_and_keeps_the_symmetry():
    fine, plain = cantilever(0.002), cantilever(0.05)
    assert len(plain.structure.nodes) < len(fine.structure.nodes)
    assert fine.volume < plain.volume <= 1.05 * plain.least_volume
    for nodes in (fine.structure.nodes, plain.structure.nodes):
        mirrored = nodes * [1, -1, 1] + [0, 8, 0]
        assert np.linalg.norm(nodes - mirrored[:, None], axis=2).min(axis=1).max() < 0.01


def test_a_plane_layout_is_a_truss_with_its_force_diagram():
    layout = cantilever(0.05)
    solution, count = layout.as_truss(), len(layout.areas)
    lines = np.diff(solution.points[solution.spaces.between[:count]], axis=1)[:, 0]
    assert solution.solved and np.allclose(np.hypot(*lines.T), np.abs(layout.structure.forces))


@pytest.mark.parametrize(
    "site",
    [
        Site(
            [[0, 0], [15, 0], [15, 6], [6, 6], [6, 15], [0, 15]],
            [wall((0, 15), (6, 15))],
            [force((15, 3), (0, -10))],
            size=2,
        ),
        replace(CANTILEVER, holes=[ring(2.2, centre=(8, 4))]),
    ],
    ids=["L", "hole"],
)
def test_members_stay_inside_a_concave_space(site):
    hull = shapely.get_coordinates(site.region.convex_hull)
    assert (
        check(find_layout(site)).volume
        > find_layout(replace(site, outline=hull, holes=())).least_volume
    )


def test_a_deck_on_two_abutments_needs_no_tension():
    site = Site(
        box(12, 4), [point(0, 0), point(12, 0)], [force((0, 4), (0, -10), to=(12, 4))], size=2
    )
    frame = check(find_layout(site, LayoutSettings(compression_only=True))).structure
    assert (frame.forces < 0).all()
    assert np.allclose(frame.external.vectors[frame.external.is_load].sum(axis=0), (0, -120, 0))


def test_a_column_branches_under_its_slab_and_ties_itself():
    site = Site(box(6, 6), [point(3, 3, 0)], height=6, size=3, plan_load=5)
    frame = check(find_layout(site)).structure
    assert np.allclose(frame.external.vectors[~frame.external.is_load], [(0, 0, 180)])
    # Straight struts under level ties: Σ w (h + 2 r² / h), with Σ w r² = 180 × 9.
    assert frame.forces.max() > 0 and frame.load_path <= 180 * (6 + 2 * 9 / 6) * (1 + 1e-6)
    assert frame.forces @ frame.lengths == pytest.approx(-180 * 6)


def test_millimetres_far_away_give_the_same_truss():
    far = np.array([5e5, 4e6])
    site = Site(
        BRACKET.outline * 1000 + far,
        [wall(far, far + np.array([0, 16000]))],
        [force(tuple(far + np.array([4000, 8000])), (0, -10))],
        size=2000,
    )
    assert find_layout(site).load_path == pytest.approx(80_000)


def test_the_work_comes_in_steps_that_can_be_left():
    steps = find_layout_in_steps(WHEEL)
    assert [next(steps)[:16] for _ in range(2)] == ["Placing the node", "Choosing members"]
    steps.close()


@pytest.mark.parametrize(
    "changes, settings, words",
    [
        ({"supports": []}, {}, "no supports"),
        ({"supports": [point(0, 0)]}, {}, "slide or turn"),
        ({"loads": [force((4, 0), (0, -10))]}, {"compression_only": True}, "Allow tension"),
        ({"loads": [force((0, 8), (0, -10))]}, {}, "stand on the supports"),
    ],
)
def test_loads_that_no_truss_carries_are_named(changes, settings, words):
    layout = find_layout(replace(BRACKET, **changes), LayoutSettings(**settings))
    assert words in layout.message and layout.frame.report["solved"] is False


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"loads": []}, "no load"),
        ({"size": 0.01}, "limit is 2,500"),
        ({"plan_load": 2}, "Give a height"),
        ({"height": 0}, "must be above"),
        ({"loads": [force((4, 8), (0, 0, -10))]}, "acts along z"),
        ({"loads": [force((6, 8), (0, -10))]}, r"Load 1, at \(6, 8, 0\), is 2 outside"),
        ({"loads": [force((4, 8, 9), (0, -10))], "height": 3}, "from z = 0 to 3"),
    ],
)
def test_bad_sites_are_refused_by_their_cause(changes, words):
    with pytest.raises(InputError, match=words):
        find_layout(replace(BRACKET, **changes))


@pytest.mark.parametrize("seed", range(2))
def test_any_uneven_site_gets_a_clean_truss(seed):
    random = np.random.default_rng(seed)
    outline = ring(1, 6) * random.uniform(5, 10, (6, 1))
    loads = [force(tuple(random.uniform(-3, 3, 2)), random.uniform(-10, 10, 2)) for _ in range(2)]
    check(find_layout(Site(outline, [point(*outline[0]), point(*outline[3])], loads, size=2.5)))
