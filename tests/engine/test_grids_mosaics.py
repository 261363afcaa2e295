"""Tilings, clipping, layers and cut lists."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from strutwork import InputError
from strutwork.frame import Frame, analyse
from strutwork.grids import (
    RADIALS,
    TILINGS,
    Circle,
    Design,
    Layers,
    Mosaic,
    OddTileError,
    Outline,
    Patch,
    Projection,
    Radial,
    Surface,
    Tiling,
    cut_list,
    shape,
)

DOME = shape("sphere", 20, 5)
MIDDLE, RADIUS, CENTRE = np.array([0, 0, -7.5]), 12.5, np.array([0, 0, -20])
FLAT = Surface(
    [Patch([[0, 0, 0], [12, 0, 0], [0, 12, 0]], [2, 2, 2], Projection(direction=(0, 0, 1)))]
)
SQUARE = Outline([[(0, 0), (4, 0), (4, 4), (0, 4)]])


@pytest.mark.parametrize("name", TILINGS)
def test_each_tiling_has_regular_tiles_in_its_own_order_round_every_node(name):
    mosaic = Design(DOME.surface, Tiling(name, 0.9, 23, (0.4, 0.1)), edge="whole").mosaic
    tiles = mosaic.tiles
    assert len(TILINGS) == 11
    assert_allclose(mosaic.lengths, 0.9)
    assert_allclose(
        tiles.vector_areas[:, 2], tiles.sizes * 0.81 / (4 * np.tan(np.pi / tiles.sizes))
    )
    inner = np.flatnonzero(~mosaic.boundary)
    assert len(inner) > 50
    for node in inner:
        around = tiles.owners[tiles.corners == node]
        x, y = (tiles.centres[around, :2] - mosaic.points[node]).T
        ring = ".".join(map(str, tiles.sizes[around[np.argsort(np.arctan2(y, x))]]))
        backwards = ".".join(ring.split(".")[::-1])
        assert len(ring) == len(name) and (
            name in f"{ring}.{ring}" or name in f"{backwards}.{backwards}"
        )


def test_a_tiling_is_turned_about_its_origin():
    points = Design(DOME.surface, Tiling("4.4.4.4", 2, 30, (1, 0.5)), edge="whole").mosaic.points
    steps = (points - [1, 0.5]) @ np.array([[3**0.5, -1], [1, 3**0.5]]) / 4
    assert_allclose(steps, steps.round(), atol=1e-12)
    assert Tiling("8,4,8", 1).name == "4.8.8"


@pytest.mark.parametrize("name, bars", [("ribbed", 96), ("schwedler", 132), ("lamella", 132)])
def test_radial_domes_have_ribs_rings_and_diagonals(name, bars):
    grid = Design(DOME.surface, Radial(name, 4, 12), outline=DOME.outline).grid
    assert name in RADIALS and (len(grid.nodes), len(grid.members), len(grid.supported)) == (
        49,
        bars,
        12,
    )
    assert len(np.unique(grid.nodes[:, 2].round(9))) == 5
    assert_allclose(grid.nodes[grid.supported, 2], 0, atol=1e-12)
    opened = Design(DOME.surface, Radial(name, 4, 12, opening=0.25), outline=DOME.outline).grid
    assert (len(opened.nodes), len(opened.members)) == (48, bars - 12)
    assert opened.supported.tolist() == list(range(36, 48))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(TILINGS))
def test_a_cut_mosaic_fills_its_outline_without_slivers_or_dangling_bars(seed, name):
    rng = np.random.default_rng(seed)

    def star(least, most, count):
        turns = (np.arange(count) + rng.uniform(0, 0.4, count)) * 2 * np.pi / count + seed
        return np.stack([np.cos(turns), np.sin(turns)], axis=1) * rng.uniform(
            least, most, (count, 1)
        )

    hole = Circle(rng.uniform(-1, 1, 2), 2.0) if seed % 2 else star(1.5, 3, 3 + seed % 3)
    outline = Outline([Circle((0, 0), 7.0) if seed % 3 else star(6, 9, 7)], [hole])
    size = rng.uniform(0.7, 1.1)
    mosaic = Design(FLAT, Tiling(name, size, rng.uniform(0, 90)), outline=outline).mosaic
    assert mosaic.lengths.min() > 0.25 * size and mosaic.tiles.widths.min() > 0.1 * size
    assert np.bincount(mosaic.bars.ravel()).min() >= 2
    assert shapely.multilinestrings(mosaic.points[mosaic.bars]).is_simple
    assert mosaic.tiles.vector_areas[:, 2].sum() == pytest.approx(outline.region.area, rel=0.08)
    assert (
        shapely.distance(
            outline.region.boundary, shapely.points(mosaic.points[mosaic.boundary])
        ).max()
        < 1e-3
    )
    if seed % 3:
        reach = np.linalg.norm(mosaic.points[mosaic.boundary], axis=1)
        assert_allclose(reach[reach > 6], 7, rtol=1e-12)


def test_a_mosaic_cut_to_the_patches_covers_them_exactly_and_shares_the_nodes_on_seams():
    grid = Design(shape("hypar", 8, 2).surface, Tiling("4.4.4.4", 1)).grid
    assert (len(grid.nodes), len(grid.members)) == (81, 144)
    assert Design(FLAT, Tiling("6.6.6", 0.7, 11)).mosaic.tiles.areas.sum() == pytest.approx(72)


def test_drawn_lines_are_merged_at_their_ends_and_split_where_they_meet():
    points = [[0, 0], [4, 0], [4, 0], [4, 4], [0, 4], [2, 1e-7], [2, 4], [0, 2], [4, 2]]
    mosaic = Mosaic.drawn(points, [[0, 1], [2, 3], [3, 4], [4, 0], [0, 4], [5, 6], [7, 8]])
    assert (len(mosaic.points), len(mosaic.bars)) == (9, 12)
    assert_allclose(mosaic.tiles.areas, [4] * 4, rtol=1e-6)


def test_drawn_faces_keep_their_hole_and_are_clipped_only_when_asked():
    points = np.indices((4, 4)).reshape(2, -1).T * 5.0
    faces = [[k, k + 1, k + 5, k + 4] for k in (0, 1, 2, 4, 6, 8, 9, 10)]
    assert len(Mosaic.drawn(points, [[0, 5]], faces).tiles) == 9
    mosaic = Mosaic.drawn(points, faces=faces)
    assert mosaic.boundary.all() and Design(FLAT, mosaic).sites.beyond.sum() == 10
    half = Outline([[(-1, -1), (7.5, -1), (7.5, 20), (-1, 20)]])
    assert Design(FLAT, mosaic, outline=half).mosaic.tiles.areas.sum() == pytest.approx(100)


@pytest.mark.parametrize("name", ["4.8.8", "4.4.4.4", "6.6.6", "4.6.12"])
def test_the_mosaic_is_the_diagonals_and_chords_join_next_but_one_corners(name):
    design = Design(DOME.surface, Tiling(name, 1), Layers(0.6, start=7), DOME.outline)
    grid, ends = design.grid, design.grid.layers[design.grid.members]
    assert np.array_equal(grid.members[grid.roles == 2], design.mosaic.bars)
    assert np.array_equal(ends.sum(axis=1), np.array([0, 2, 1])[grid.roles])
    chords = {
        tuple(sorted((loop[k - 2], loop[k])))
        for loop in design.mosaic.tiles.to_lists()
        for k in range(len(loop))
    }
    assert sorted(map(tuple, grid.members[grid.roles < 2].tolist())) == sorted(chords)
    assert {*map(tuple, grid.panels.edges.tolist())} <= chords and not grid.layers[
        grid.panels.corners
    ].any()
    flipped = Design(DOME.surface, Tiling(name, 1), Layers(0.6, start=7, flip=True), DOME.outline)
    assert grid.layers[7] == 0 and np.array_equal(flipped.grid.layers, 1 - grid.layers)


def test_depth_runs_along_the_ray_or_along_the_normal():
    radial, normal = (
        Design(DOME.surface, Tiling("4.8.8", 1), Layers(0.6, offset), DOME.outline)
        for offset in ("radial", "normal")
    )
    lower = radial.grid.layers[:, None]
    on_sphere = DOME.surface.points(radial.layout.points) - CENTRE
    reach = np.linalg.norm(on_sphere, axis=1, keepdims=True)
    assert_allclose(
        radial.grid.nodes - CENTRE, on_sphere * (reach - 0.6 * lower) / reach, atol=1e-12
    )
    assert_allclose(np.linalg.norm(normal.grid.nodes - MIDDLE, axis=1), RADIUS - 0.6 * lower[:, 0])
    with pytest.raises(InputError, match="past the centre"):
        _ = Design(DOME.surface, Tiling("4.8.8", 1), Layers(30)).grid


def test_an_odd_tile_is_shown_and_nodes_under_the_centres_work_instead():
    with pytest.raises(OddTileError, match=r"has 3 corners.*centres") as refusal:
        _ = Design(
            FLAT,
            Mosaic.drawn([[0, 0], [1, 0], [1, 1], [0, 1], [2, 0]], faces=[[0, 1, 2, 3], [1, 4, 2]]),
            Layers(1),
        ).grid
    assert {*map(tuple, refusal.value.segments.reshape(-1, 3))} == {(1, 0, 0), (2, 0, 0), (1, 1, 0)}
    grid = Design(FLAT, Tiling("4.4.4.4", 1), Layers(0.5**0.5, layout="centres"), SQUARE).grid
    assert np.bincount(grid.roles).tolist() == [40, 24, 64] and np.bincount(
        grid.layers
    ).tolist() == [25, 16]
    assert_allclose(grid.lengths, 1)


def test_layers_cannot_alternate_round_a_hole_with_odd_sides():
    with pytest.raises(OddTileError, match="hole"):
        _ = Design(DOME.surface, Radial("ribbed", 3, 9, opening=0.3), Layers(1), DOME.outline).grid


def test_the_same_design_in_millimetres_and_far_away_is_the_same_grid():
    def grid(scale, shift):
        corners = np.array([[0, 0, 0], [12, 0, 0], [0, 12, 0]]) * scale + shift
        patch = Patch(
            corners,
            [[1, 0.8, 1], [0.8, 0.8], [1]],
            Projection(np.array([0, 0, -10]) * scale + shift),
        )
        return Design(
            Surface([patch]),
            Tiling("3.4.6.4", 0.83 * scale, 7),
            Layers(0.5 * scale, layout="centres"),
        ).grid

    near, far = grid(1, np.zeros(3)), grid(1000, np.array([5e8, -3e8, 1e5]))
    assert_allclose(np.sort(far.lengths) / 1000, np.sort(near.lengths), atol=1e-8)


@pytest.mark.parametrize(
    "supports, count",
    [("boundary", 32), ("corners", 4), ("ground", 18), ("none", 0), ([[0.1, 0]], 1)],
)
def test_supports_are_chosen_by_rule(supports, count):
    assert (
        len(
            Design(
                shape("barrel", 8, 3).surface, Tiling("4.4.4.4", 1), supports=supports
            ).grid.supported
        )
        == count
    )


def test_a_cut_list_of_an_offset_square_grid_has_two_lengths_and_six_node_types():
    grid = Design(FLAT, Tiling("4.4.4.4", 1), Layers(1, layout="centres"), SQUARE).grid
    cuts = cut_list(grid.frame, 0.001, grid.layers)
    assert np.bincount(cuts.marks).tolist() == [64, 64]
    assert sorted(np.bincount(cuts.types)) == [4, 4, 4, 8, 9, 12]
    dome = Design(DOME.surface, Radial("ribbed", 4, 24), outline=DOME.outline).grid
    assert sorted(np.bincount(cut_list(dome.frame).types)) == [1, 24, 24, 24, 24]


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.lists(st.floats(1, 1.02), min_size=1, max_size=30))
def test_no_group_of_a_cut_list_is_wider_than_the_tolerance(lengths):
    nodes = [[0, 0, 0], *([x, 0, 0] for x in lengths)]
    marks = cut_list(Frame(nodes, [[0, k + 1] for k in range(len(lengths))]), 0.003).marks
    assert max(np.ptp(np.array(lengths)[marks == mark]) for mark in marks) <= 0.003 + 1e-12
    assert marks.max() < 7


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Tiling("5.5.5", 1), "no pattern"),
        (lambda: Design(FLAT, Tiling("4.8.8", 1e-4)).grid, "limit is"),
        (lambda: Design(FLAT, Tiling("4.8.8", 1e-300)).grid, "limit is"),
        (lambda: Design(FLAT, Tiling("4.8.8", 50), Layers(1)).grid, "No tile"),
        (lambda: Design(FLAT, Radial("lamella", 30, 4)).grid, "cross one another"),
        (lambda: Outline([[(0, 0), (1, 1), (1, 0), (0, 1)]]), "crosses itself"),
        (lambda: Outline([Circle((0, 0), 1)], [Circle((0, 0), 2)]).region, "leave nothing"),
        (lambda: Mosaic.drawn([[0, 0], [1, 0]], [[0, 2]]), "not among"),
        (
            lambda: Design(FLAT, Mosaic.drawn([[0, 0], [1, 0]], [[0, 1]]), Layers(1)).grid,
            "needs tiles",
        ),
    ],
)
def test_impossible_mosaics_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize("name", ["4.8.8", "4.4.4.4", "6.6.6", "4.6.12"])
def test_a_cut_double_layer_meets_the_ground_with_its_upper_layer_and_is_rigid(name):
    outline = Outline(DOME.outline.parts, [Circle((1, 0), 2.3)])
    design = Design(DOME.surface, Tiling(name, 0.8, 10), Layers(0.6), outline, "cut")
    grid, edge = design.grid, design.mosaic.boundary
    assert not grid.layers[edge].any() and (np.abs(grid.nodes[:, 2]) < 1e-12).sum() > 20
    inner = design.mosaic.bars[~edge[design.mosaic.bars].any(axis=1)]
    assert (grid.layers[inner].sum(axis=1) == 1).all()
    assert design.layout.panels.vector_areas[:, 2].sum() == pytest.approx(
        design.mosaic.tiles.areas.sum()
    )
    assert analyse(grid.frame).mechanisms == 0
    with pytest.raises(OddTileError):
        _ = Design(DOME.surface, Tiling("3.4.6.4", 1), Layers(0.6), outline, "cut").grid


def test_a_stretched_preview_keeps_its_members_and_lies_on_the_surface():
    design = Design(shape("hypar", 8, 2).surface, Tiling("4.4.4.4", 1))
    moved = design.surface.with_corner(1, (7, 6))
    preview = design.on(moved, stretch=True).grid
    x, y, z = preview.nodes.T
    assert preview.members is design.grid.members and x.max() == pytest.approx(7)
    assert_allclose(z, 1 + x * y / 16, atol=1e-12)
    assert len(design.on(moved).grid.members) > len(preview.members)
