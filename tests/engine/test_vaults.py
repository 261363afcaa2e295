"""Vaults: in compression, in equilibrium under the loads of their shape, and on their sites."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from sites import ELL, box, force, point, ring, wall
from strutwork import InputError, Polygons
from strutwork.frame.places import Place, PlacedLoad, PlacedSupport
from strutwork.grids import Mosaic
from strutwork.site import EdgeSag, Rib, Site, VaultSettings, find_vault
from strutwork.site.vaults.patterns import quads_between

PLOT = box(20, 12)
PAVILION = Site(PLOT, [point(*each) for each in PLOT], height=5, size=1, plan_load=2)
LEVELS = [0, 1, 1.5, 0.5, 2, 0]
TERRACES = replace(PAVILION, outline=ELL, supports=[*map(point, *ELL.T, LEVELS)], size=1.3)


def walled(site):
    return replace(site, supports=[PlacedSupport(site.edge())])


def total_load(vault):
    external = vault.frame.external
    return external.vectors[external.is_load].sum(axis=0)


def footprint(vault):
    plan = vault.frame.nodes[:, :2]
    return shapely.union_all([shapely.Polygon(plan[loop]) for loop in vault.faces.to_lists()])


def check(vault):
    """All that any vault must be, worked out from its nodes and forces alone."""
    frame, site = vault.frame, vault.site
    assert vault.solved, vault.message
    a, b = frame.members.T
    spans = frame.nodes[b] - frame.nodes[a]
    pulls = spans * (frame.forces / np.linalg.norm(spans, axis=1))[:, None]
    left = np.zeros(frame.nodes.shape)
    for nodes, vectors in ((a, pulls), (b, -pulls), (frame.external.nodes, frame.external.vectors)):
        np.add.at(left, nodes, vectors)
    largest = np.abs(frame.forces).max()
    assert np.abs(left).max() < 1e-9 * largest
    held = np.isin(frame.members, frame.supports.nodes).all(axis=1)
    assert (frame.forces[~held] < 0).all() and (vault.settings.tie or not frame.forces[held].any())
    assert site.height is None or np.isclose(frame.nodes[:, 2].max(), site.height, rtol=1e-9)
    for support in site.supports:
        assert support.place.distances(frame.nodes[frame.supports.nodes]).min() < 1e-8 * site.width
    assert site.outside(frame.nodes).max() < 2e-3 * site.width
    assert np.isclose(footprint(vault).area, vault.covered_area)
    diagram = vault.reciprocal
    lines = np.diff(diagram.points[diagram.members], axis=1)[:, 0]
    assert np.abs(lines - pulls[:, :2]).max() < 1e-8 * largest
    return vault


@pytest.mark.parametrize("pattern", ["quads", "triangles", "ribs", "4.8.8", "6.6.6", "lamella"])
@pytest.mark.parametrize("site", [PAVILION, TERRACES], ids=["pavilion", "terraces"])
def test_every_pattern_carries_the_load_on_the_area_that_it_covers(site, pattern):
    vault = check(find_vault(site, VaultSettings(pattern)))
    assert np.allclose(total_load(vault), (0, 0, -2 * vault.covered_area))
    assert vault.covered_area > 0.8 * site.region.area


def test_a_dome_on_a_round_wall_is_the_paraboloid_of_an_even_stress():
    vault = check(find_vault(walled(Site(ring(10, 360), height=4, size=0.5, plan_load=3))))
    x, y, z = vault.frame.nodes.T
    assert np.abs(z - 4 * (1 - (x**2 + y**2) / 100)).max() < 0.04
    # The thrust on a metre of wall is p R² / 4 h.
    outwards = np.linalg.norm(vault.reactions[1][:, :2], axis=1).sum()
    assert outwards == pytest.approx(2 * np.pi * 10 * 3 * 100 / 16, rel=0.15)
    assert vault.frame.load_path == pytest.approx(3 * np.pi * 100 * (100 / 8 + 2), rel=0.02)


def test_a_long_barrel_under_its_own_weight_is_a_catenary_in_the_middle():
    walls = [wall((0, 0), (80, 0)), wall((0, 8), (80, 8))]
    site = Site(box(80, 8), walls, height=4, size=0.5)
    vault = check(find_vault(site, VaultSettings(self_weight=3, sag=0.02)))
    _, y, z = vault.frame.nodes[np.abs(vault.frame.nodes[:, 0] - 40) < 0.1].T
    # a (cosh(4 / a) − 1) = 4
    a = 2.47504
    assert len(y) == 17 and np.abs(z - (4 - a * (np.cosh((y - 4) / a) - 1))).max() < 0.06


def test_own_weight_is_that_of_the_final_surface_and_members():
    vault = check(find_vault(TERRACES, VaultSettings(self_weight=4, member_weight=0.3)))
    weight = 2 * vault.covered_area + 4 * vault.faces.areas.sum() + 0.3 * vault.frame.lengths.sum()
    assert vault.faces.areas.sum() > 1.15 * vault.covered_area
    assert -total_load(vault)[2] == pytest.approx(weight, rel=1e-12)


def test_point_line_and_area_loads_all_arrive_also_sideways():
    patch = PlacedLoad(Place(np.pad(box(4, 3) + 5, ((0, 0), (0, 1))), area=True), [0, 0, -1])
    loads = [force((10, 6), (3, -1, -20)), force((4, 4), (0, 0, -2), to=(16, 9)), patch]
    vault = check(find_vault(replace(PAVILION, loads=[*loads, force((5, 5), (0, 0, -9), "snow")])))
    assert np.allclose(total_load(vault), (3, -1, -20 - 26 - 12 - 2 * vault.covered_area), atol=0.2)
    assert "snow" in vault.notes[0]


@pytest.mark.parametrize("sag", [0.02, 0.05, 0.12])
def test_free_edges_curve_in_by_their_sag(sag):
    vault = check(find_vault(replace(PAVILION, size=0.5), VaultSettings(sag=sag)))
    # A parabola cuts off two thirds of its span times its depth.
    assert 240 - vault.covered_area == pytest.approx(4 / 3 * sag * (400 + 144), rel=0.12)


def test_one_edge_takes_a_sag_of_its_own_wherever_the_site_lies():
    shift = np.array([300, -70])
    site = replace(PAVILION, outline=PLOT + shift, supports=[point(*p) for p in PLOT + shift])
    vault = check(find_vault(site, VaultSettings(edges=[EdgeSag(shift + np.array([9, 12]), 0.15)])))
    x, y = (vault.frame.nodes[:, :2] - shift).T
    middle = y[np.abs(x - 10) < 0.1]
    assert (middle.min(), middle.max()) == pytest.approx((1, 9), abs=0.2)


@pytest.mark.parametrize("hole", [ring(3, centre=(9, 6)), box(5, 3) + 4, ELL / 4 + 3.5])
def test_nothing_is_built_over_a_hole(hole):
    vault = check(find_vault(replace(PAVILION, holes=[hole])))
    assert footprint(vault).intersection(shapely.Polygon(hole)).area < 1e-3


def test_a_free_edge_passes_round_an_inner_corner_that_has_no_support():
    vault = check(find_vault(replace(TERRACES, supports=[point(*ELL[i]) for i in (0, 1, 2, 4, 5)])))
    assert footprint(vault).difference(shapely.Polygon(ELL)).area < 1e-3
    assert footprint(vault).distance(shapely.Point(ELL[3])) < 0.3


def test_a_corner_with_no_support_is_cut_off_and_said_to_be():
    vault = check(find_vault(replace(PAVILION, supports=PAVILION.supports[:3])))
    assert vault.covered_area < 120 and vault.notes[0].startswith("50% of the site")


def test_walls_and_columns_may_stand_inside_and_walls_may_slope():
    held = [wall((0, 0, 0), (0, 12, 2)), point(20, 0), point(20, 12), wall((6, 3, 1), (11, 8, 1))]
    vault = check(find_vault(replace(PAVILION, supports=[*held, point(15.3, 5.1, 2.5)])))
    feet = vault.frame.nodes[vault.frame.supports.nodes]
    assert all((held[i].place.distances(feet) < 1e-9).sum() >= n for i, n in ((0, 13), (3, 6)))


def test_the_users_own_mesh_keeps_its_faces():
    points = np.stack(np.meshgrid([0, 3, 8, 12, 17, 20], [0, 2, 6, 10, 12], indexing="ij"), -1)
    loops = quads_between(np.arange(30).reshape(6, 5)).tolist()
    own = Mosaic.drawn(points.reshape(-1, 2), faces=loops)
    assert check(find_vault(PAVILION, VaultSettings(own))).faces.to_lists() == loops


@pytest.mark.parametrize(
    "site, across",
    [
        (PAVILION, False),
        (replace(PAVILION, outline=ring(11, 5) * [1.3, 1], supports=[]), False),
        (walled(replace(PAVILION, outline=ring(8, 360))), False),
        (TERRACES, True),
        (replace(PAVILION, supports=[wall((0, 0), (20, 0)), wall((0, 12), (20, 12))]), True),
    ],
)
def test_ties_leave_the_supports_no_thrust(site, across):
    site = replace(site, supports=site.supports or [point(*each) for each in site.outline])
    site = replace(site, supports=[replace(each, fixed="z") for each in site.supports])
    vault = check(find_vault(site, VaultSettings(tie=True)))
    assert len(vault.ties) and not vault.reactions[1][:, :2].any()
    assert any("across the vault" in note for note in vault.notes) == across


def test_a_tied_vault_obeys_maxwells_theorem():
    frame = find_vault(PAVILION, VaultSettings(tie=True)).frame
    work = (frame.nodes[frame.external.nodes] * frame.external.vectors).sum()
    assert frame.forces @ frame.lengths == pytest.approx(work)


def test_a_rib_draws_force_and_lies_lower():
    barrel = replace(PAVILION, supports=[wall((0, 0), (20, 0)), wall((0, 12), (20, 12))])
    frame = check(find_vault(barrel, VaultSettings(ribs=[Rib([[10, 0], [10, 12]], 6)]))).frame
    on, beside = (np.abs(frame.nodes[:, 0] - x) < 0.3 for x in (10, 12))
    rib, other = (frame.forces[line[frame.members].all(axis=1)].mean() for line in (on, beside))
    assert 3 < rib / other < 8 and frame.nodes[on, 2].max() < frame.nodes[beside, 2].max()


def test_the_least_load_path_is_much_less_and_finds_its_own_height():
    even = find_vault(replace(PAVILION, size=1.5), VaultSettings("triangles"))
    least = check(find_vault(even.site, VaultSettings("triangles", least_load_path=True)))
    assert least.frame.load_path < 0.65 * even.frame.load_path
    assert least.covered_area > 0.95 * even.covered_area
    dome = walled(Site(ring(10, 360), size=1.5, plan_load=1))
    frame = check(find_vault(dome, VaultSettings(least_load_path=True))).frame
    # At the best height, scaling it changes nothing: the level and the upright parts are equal.
    parts = -frame.forces / frame.lengths @ frame.spans**2
    assert parts[2] == pytest.approx(parts[0] + parts[1], rel=0.1)
    assert frame.load_path < 1.01 * np.pi * 1000


def surface(heights):
    x, y = np.meshgrid(*[np.linspace(-11, 11, 45)] * 2, indexing="ij")
    points = np.column_stack([x.ravel(), y.ravel(), heights(x, y).ravel()])
    return Polygons.from_lists(points, quads_between(np.arange(45**2).reshape(45, 45)).tolist())


def test_a_spherical_cap_is_fitted_far_better_than_by_an_even_stress():
    dome = walled(Site(ring(10, 360), size=1.5, plan_load=1))
    cap = surface(lambda x, y: np.sqrt(np.maximum(14.5**2 - x**2 - y**2, 0)) - 10.5)

    def misfit(vault):
        return np.abs(
            np.linalg.norm(vault.frame.nodes + np.array([0, 0, 10.5]), axis=1) - 14.5
        ).max()

    fitted = check(find_vault(dome, VaultSettings(target=cap)))
    assert misfit(fitted) < 0.03 < 0.1 < misfit(find_vault(replace(dome, height=4)))
    assert fitted.frame.report["largest_misfit"] < 0.04


def test_a_target_that_compression_cannot_follow_has_its_misfit_reported():
    dome = walled(Site(ring(10, 360), size=2, plan_load=1))
    bowl = surface(lambda x, y: 3 * np.sin(np.pi * np.hypot(x, y) / 10) ** 2)
    assert check(find_vault(dome, VaultSettings(target=bowl))).misfit[1] > 0.8


def test_a_drag_keeps_the_pattern_and_ends_near_the_vault_that_is_found_afresh():
    vault = start = find_vault(TERRACES, VaultSettings(self_weight=2))
    for share in np.linspace(0.1, 1, 10):
        site = replace(
            TERRACES.with_support_moved(2, share * np.array([1, 1, 0.5])), height=5 + share
        )
        vault = check(vault.moved(site))
    assert np.array_equal(vault.frame.members, start.frame.members)
    assert vault.site.outline[2].tolist() == [23, 10]
    fresh = find_vault(site, start.settings)
    assert vault.frame.load_path == pytest.approx(fresh.frame.load_path, rel=0.1)


@pytest.mark.parametrize("scale, shift", [(1000, 0), (1, 5e5)])
def test_units_and_a_distant_origin_change_nothing(scale, shift):
    outline, levels = ELL * scale + shift, np.multiply(LEVELS, scale)
    site = Site(
        outline, [*map(point, *outline.T, levels)], (), 5 * scale, 1.3 * scale, 2 / scale**2
    )
    moved, plain = check(find_vault(site)).frame, find_vault(TERRACES).frame
    assert np.allclose(np.sort(moved.forces), np.sort(plain.forces), rtol=1e-5)


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"supports": []}, "no supports"),
        ({"supports": [point(0, 0), point(10, 6), point(20, 12)]}, "lie in one line"),
        ({"supports": [point(*p, fixed="z") for p in PLOT]}, "Add a tie"),
        ({"supports": [point(*p, fixed="xy") for p in PLOT]}, "holds the vault up"),
        ({"height": -1}, "not above the highest support"),
        ({"plan_load": -2}, "lift the vault"),
        (
            {"supports": PAVILION.supports[:3], "loads": [force((1, 11), (0, 0, -5))]},
            "misses load 1",
        ),
        ({"outline": ELL, "supports": [point(22, 0), point(22, 9), point(10, 19)]}, "a notch"),
    ],
)
def test_a_site_with_no_such_vault_says_why(changes, words):
    vault = find_vault(replace(PAVILION, **changes))
    assert words in vault.message and vault.frame.report["solved"] is False


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"height": None}, "needs a height"),
        ({"size": 0.001}, "the limit is 100,000"),
        ({"outline": PLOT[[0, 2, 1, 3]]}, "crosses itself"),
        ({"holes": [box(2, 2) + 50]}, "Hole 1 lies outside"),
        ({"holes": [box(2, 30) + np.array([5, -5])]}, "cut it in parts"),
        ({"supports": [*PAVILION.supports, point(25, 6)]}, r"Support 5, at \(25, 6, 0\), is 5"),
        ({"supports": [*PAVILION.supports, point(0, 0, 1)]}, "at a different level"),
        ({"supports": [replace(point(0, 0), clamped="x")]}, "only be fixed along"),
        ({"plan_load": np.nan}, "not a finite number"),
    ],
)
def test_bad_sites_are_refused_by_their_cause(changes, words):
    with pytest.raises(InputError, match=words):
        find_vault(replace(PAVILION, **changes))


@pytest.mark.parametrize("seed", range(24))
def test_any_uneven_site_gets_a_sound_vault(seed):
    random = np.random.default_rng(seed)
    count = random.integers(4, 9)
    angles = (np.arange(count) + random.uniform(-0.25, 0.25, count)) * 2 * np.pi / count
    outline = np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(8, 14, (count, 1))
    tips = np.column_stack([outline, random.uniform(0, 2, count)])
    held = (
        [wall(*tips[:2]), *(point(*tip) for tip in tips[2:])]
        if seed % 2
        else [*map(point, *tips.T)]
    )
    holes = [ring(random.uniform(0.5, 2), 24)] * (seed % 3 == 0)
    site = Site(outline, held, (), random.uniform(3, 7), random.uniform(0.9, 1.5), 2, holes)
    pattern = ("quads", "triangles", "ribs", "3.6.3.6")[seed // 6]
    vault = check(find_vault(site, VaultSettings(pattern, self_weight=seed % 2, tie=seed % 5 == 0)))
    assert np.abs(vault.frame.forces).max() < -10 * total_load(vault)[2]
