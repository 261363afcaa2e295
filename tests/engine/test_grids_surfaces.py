"""WRD curves, patches and surfaces, against closed forms and the rational Bézier definition."""

from math import factorial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from strutwork import InputError, Polygons
from strutwork.grids import (
    Curve,
    Design,
    Mosaic,
    Patch,
    Projection,
    Surface,
    Tiling,
    fit_mesh,
    fit_points,
    shape,
)

quick = settings(derandomize=True, deadline=None, max_examples=25)
seeds, orders = st.integers(0, 10**6), st.integers(1, 6)
CORNERS = np.array([[0.0, 0, 0], [12, 0, 0], [0, 12, 0]])
BELOW, UP = Projection((0, 0, -10)), Projection(direction=(0, 0, 1))


def indices(order):
    return [(i, j) for i in range(order + 1) for j in range(order + 1 - i)]


def any_patch(seed, order, finite):
    """In a tilted plane, with slanting rays."""
    rng = np.random.default_rng(seed)
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    corners = (CORNERS + rng.uniform(-2, 2, (3, 3)) * [1, 1, 0]) @ turn + 5
    ray = np.array([*rng.uniform(-3, 3, 2), 9]) @ turn
    rays = Projection(corners[0] - ray) if finite else Projection(direction=ray)
    patch = Patch(corners, rng.uniform(0.6, 1.1, len(indices(order))), rays)
    return patch, rng.dirichlet([1, 1, 1], 12)


def roughened(surface, seed):
    rng = np.random.default_rng(seed)
    for point in rng.integers(len(surface.factors), size=8):
        change = rng.uniform(-0.01, 0.01)
        surface = surface.with_factor(point, surface.factors[point] + change, rng.random() < 0.5)
    return surface


def mismatch(surface):
    """The largest gap and the largest kink, from each patch on its own."""
    gaps, kinks = [], []
    for seam in surface.joins.seams:
        along = seam.ends[0] + np.linspace(0, 1, 9)[:, None] * (seam.ends[1] - seam.ends[0])
        a, b = (surface.patches[number] for number in seam.patches)
        gaps.append(np.abs(a.points(along) - b.points(along)).max())
        kinks.append(np.abs(a.normals(along) - b.normals(along)).max())
    return max(gaps), max(kinks)


@quick
@given(seeds, orders, st.booleans())
def test_a_patch_is_the_rational_bezier_triangle_of_its_control_points(seed, order, finite):
    patch, shares = any_patch(seed, order, finite)
    w, u, v = shares.T
    blends = np.array(
        [
            factorial(order)
            / (factorial(order - i - j) * factorial(i) * factorial(j))
            * u**i
            * v**j
            * w ** (order - i - j)
            for i, j in indices(order)
        ]
    ).T * (patch.factors if finite else 1)
    expected = blends @ patch.control_points / blends.sum(axis=1)[:, None]
    assert_allclose(patch.points(shares @ patch.corners), expected, atol=1e-10)
    assert_allclose(patch.barycentric(shares @ patch.corners), shares, atol=1e-12)
    assert_allclose(patch.inverse(expected), shares @ patch.corners, atol=1e-10)
    again = Patch.from_control_points(patch.corners, patch.control_points, patch.projection)
    assert_allclose(again.factors, patch.factors, atol=1e-12)


@quick
@given(seeds, orders, st.booleans())
def test_normals_are_square_to_the_surface_and_face_away_from_the_centre(seed, order, finite):
    patch, shares = any_patch(seed, order, finite)
    feet = shares @ patch.corners
    normals = patch.normals(feet)
    for step in 1e-5 * patch.plane.axes:
        chords = (patch.points(feet + step) - patch.points(feet - step)) / 2e-5
        assert np.abs((chords * normals).sum(axis=1)).max() < 1e-7
    assert ((normals * patch.projection.rays(feet)).sum(axis=1) > 0).all()
    assert_allclose(Surface([patch]).normals(feet), normals, atol=1e-12)


@quick
@given(seeds, orders, st.booleans())
def test_new_corners_and_a_higher_order_leave_the_surface_as_it_was(seed, order, finite):
    patch, shares = any_patch(seed, order, finite)
    corners = np.array([[1.2, -0.3, 0.1], [0.1, 0.7, 0.2], [-0.1, 0, 1.1]]) @ patch.corners
    feet = shares @ patch.corners
    for other in (patch.recornered(corners), patch.elevated(order + 2)):
        assert_allclose(other.points(feet), patch.points(feet), atol=1e-9)
    moved = Surface([patch]).with_corner(0, corners[0])
    assert_allclose(moved.corners[0], corners[0], atol=1e-12)
    assert_allclose(moved.points(feet), patch.points(feet), atol=1e-9)


def test_factors_are_laid_out_with_i_towards_b_and_j_towards_c():
    patch = Patch(CORNERS, [[1, 2, 3], [4, 5], [6]], UP)
    assert_allclose(patch.points(CORNERS)[:, 2], [1, 6, 3])
    assert patch.rows == [[1, 2, 3], [4, 5], [6]]


def test_a_quadratic_curve_is_a_circle_or_a_parabola_also_beyond_its_ends():
    ends, u = [[-1, 0, 0], [1, 0, 0]], np.linspace(-2, 3, 21)
    circle = Curve(ends, [1, 0, 1], Projection((0, 0, -1)))
    points = circle.points(u)
    assert_allclose(np.linalg.norm(points, axis=1), 1)
    assert_allclose((circle.tangents(u) * points).sum(axis=1), 0, atol=1e-12)
    assert_allclose(circle.parameters(points), u, atol=1e-12)
    parabola = Curve.from_control_points(ends, [[-1, 0, 0], [0, 0, 2], [1, 0, 0]], UP)
    x, _, z = parabola.points(u).T
    assert_allclose(z, 1 - x**2, atol=1e-12)
    assert_allclose(parabola.control_points[1], [0, 0, 2])
    assert_allclose(parabola.tangents(0)[0], np.array([1, 0, 2]) / 5**0.5)


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize(
    "name, length, equation",
    [
        ("sphere", None, lambda x, y, z: x**2 + y**2 + (z + 10.5) ** 2 - 14.5**2),
        ("ellipsoid", 30, lambda x, y, z: (x / 10) ** 2 + (y / 15) ** 2 + (z / 4) ** 2 - 1),
        ("paraboloid", 30, lambda x, y, z: z - 4 * (1 - (x / 10) ** 2 - (y / 15) ** 2)),
        ("barrel", 30, lambda x, y, z: z - 4 * (1 - (x / 10) ** 2)),
        ("cylinder", 30, lambda x, y, z: x**2 + (z + 10.5) ** 2 - 14.5**2),
        ("hypar", 30, lambda x, y, z: z - 2 - 2 * x * y / 150),
    ],
)
def test_ready_shapes_are_exact_within_their_patches_and_beyond(name, length, equation, order):
    places = np.random.default_rng(1).uniform(-25, 25, (200, 2))
    assert_allclose(
        equation(*shape(name, 20, 4, length, order).surface.points(places).T), 0, atol=1e-9
    )


@pytest.mark.parametrize("rise", [2, 10, 16])
def test_stereographic_projection_keeps_circles_and_angles(rise):
    surface = shape("sphere", 20, rise).surface
    turns = np.linspace(0, 6, 40)
    points = surface.points([3, -2] + 4.5 * np.stack([np.cos(turns), np.sin(turns)], axis=1))
    radius = (100 + rise**2) / (2 * rise)
    # A plane section of a sphere is a circle.
    assert np.linalg.svd(points - points.mean(axis=0))[1][2] < 1e-10
    assert_allclose(np.linalg.norm(points - [0, 0, rise - radius], axis=1), radius)
    a, b = surface.points(np.add([5, 2], 1e-6 * np.eye(2))) - surface.points([5, 2])
    assert abs(a @ b) < 1e-5 * (a @ a) and a @ a == pytest.approx(b @ b, rel=1e-5, abs=0)


@quick
@given(seeds, st.sampled_from(["sphere", "hypar"]), st.integers(2, 4))
def test_a_ring_of_patches_stays_smooth_through_every_edit(seed, name, order):
    surface = roughened(shape(name, 20, 5, order=order).surface, seed)
    assert max(mismatch(surface)) < 1e-9
    surface = surface.with_corner(0, (0.7, -1.1), keep_surface=seed % 2).attached((0, 25))
    assert max(mismatch(roughened(surface, seed))) < 1e-8


@pytest.mark.parametrize("order", [2, 3, 4, 5])
@pytest.mark.parametrize("name, seams, slopes", [("sphere", 6, 3), ("hypar", 4, 2)])
def test_the_free_control_points_are_as_many_as_schumakers_formula_says(name, seams, slopes, order):
    excess = sum(max(2 + j - j * slopes, 0) for j in range(1, order))
    expected = 3 + seams * order * (order - 1) // 2 + excess
    assert shape(name, 20, 5, order=order).surface.free.sum() == expected


def test_a_smooth_join_of_two_cubics_binds_the_papers_three_points():
    first = Patch(CORNERS, np.linspace(0.7, 1, 10), BELOW)
    surface = Surface([first], smooth=True).attached((11, 10))
    assert (len(surface.free), surface.free.sum()) == (16, 13) and surface.free[:10].all()
    moved = surface.with_factor(5, 0.5)
    assert np.flatnonzero((moved.factors != surface.factors) & surface.free).tolist() == [5]
    # Each bound point lies in the plane of the three that face it across the seam.
    old, new = (patch.control_points for patch in moved.patches)
    for trio in ((2, 3, 6), (5, 6, 8), (7, 8, 9)):
        normal = np.cross(old[trio[1]] - old[trio[0]], old[trio[2]] - old[trio[0]])
        assert np.abs((new[[2, 5, 7]] - old[trio[0]]) @ normal).min() < 1e-9


def test_a_patch_that_closes_a_ring_joins_on_both_sides():
    surface = roughened(shape("paraboloid", 20, 5).surface.without(5), 3)
    closed = surface.attached(surface.corners[1].astype(np.float32))
    assert len(closed.joins.seams) == 6 and max(mismatch(closed)) < 1e-9


def test_a_crease_folds_but_does_not_open():
    surface = roughened(shape("sphere", 20, 5).surface.with_joins(True, [(0, 1)]), 1)
    gap, kink = mismatch(surface)
    assert gap < 1e-12 < 1e-4 < kink
    assert max(mismatch(surface.with_joins(True))) < 1e-9


def test_patches_that_share_part_of_a_side_stay_joined():
    first = Patch(CORNERS, np.linspace(0.7, 1, 10), BELOW)
    second = first.recornered([[2, 0, 0], [7, 0, 0], [4, -5, 0]])
    assert max(mismatch(roughened(Surface([first, second], smooth=True), 5))) < 1e-9


def test_a_patch_is_attached_along_any_line_and_the_old_surface_stays():
    patch, line = Patch(CORNERS, np.linspace(0.7, 1, 10) ** 2, BELOW), [[9, -1], [1, 8]]
    surface = Surface([patch], smooth=True).attached_along(0, line, (10, 10))
    assert sorted(surface.joins.seams[0].ends.round(9).tolist()) == sorted(line)
    bent = surface.with_factor(10, 0.5)
    assert_allclose(bent.points([[2, 2], [5, 1]]), patch.points([[2, 2], [5, 1]]))
    assert_allclose(bent.points([10, 10]), [[20, 20, 10]])
    assert max(mismatch(bent)) < 1e-9


def sheet(height, count=15):
    x, y = np.meshgrid(np.linspace(-6, 6, count), np.linspace(-4, 4, count))
    firsts = (k for k in range(count * (count - 1)) if (k + 1) % count)
    faces = [[k, k + 1, k + count + 1, k + count] for k in firsts]
    return Polygons.from_lists(np.stack([x, y, height(x, y)], axis=2).reshape(-1, 3), faces)


def test_a_fit_recovers_a_cubic_and_nears_a_wave_with_more_patches():
    fitted = fit_mesh(sheet(lambda x, y: 0.01 * x**3 - 0.1 * x * y))
    assert fitted.error < 1e-5 and fitted.outline.region.area == pytest.approx(96)
    assert fitted.surface.points([1.3, 2.1])[0, 2] == pytest.approx(0.02197 - 0.273, abs=1e-5)
    wave = sheet(lambda x, y: np.sin(x / 2) * np.cos(y / 2), 25)
    assert fit_mesh(wave, divisions=3).error < 0.1 * fit_mesh(wave, divisions=1).error
    assert fit_mesh(sheet(lambda x, y: x / 3, 2)).error < 1e-9


def test_a_fit_with_a_centre_recovers_a_sphere():
    sphere = shape("sphere", 20, 5).surface
    points = sphere.points(np.random.default_rng(0).uniform(-9, 9, (300, 2)))
    fitted, misses = fit_points(sphere.with_factors(np.ones(37)), points)
    assert misses.max() < 1e-4
    assert_allclose(fitted.factors, sphere.factors, atol=1e-5)


@pytest.mark.parametrize(
    "make, words",
    [
        (
            lambda: Patch([[0, 0, 0], [1, 1, 0], [3, 3, 0]], [1, 1, 1], BELOW),
            r"\(3, 3, 0\) lie on one line",
        ),
        (
            lambda: Patch(CORNERS, [1, 1, 1], Projection((40, 2, 0))),
            r"\(40, 2, 0\) lies in the plane",
        ),
        (lambda: Patch(CORNERS, [1, 1, 1], Projection(direction=(1, 0, 0))), "lies in the plane"),
        (lambda: Patch(CORNERS, [[1, 1], [1, 1]], UP), "shorten by one"),
        (lambda: Patch(CORNERS, [1, 1, np.nan], UP), "finite"),
        (lambda: Patch.from_control_points(CORNERS, CORNERS + 1, UP), "not on the ray"),
        (
            lambda: Surface([Patch(CORNERS + x, [1, 1, 1], UP) for x in ([0, 0, 0], [1, 1, 0])]),
            "overlap",
        ),
        (
            lambda: Surface(
                [Patch(CORNERS * s, [1, s + 2, 1], UP) for s in (1, -1)]
                + [Patch(CORNERS * [1, -1, 1], [1, 1, 2], UP)]
            ),
            r"\(12, 0, 0\), which leaves a gap",
        ),
        (
            lambda: Surface([Patch(CORNERS * [1, s, 1], [1, 2, 1], UP) for s in (1, -1)], True),
            "kink",
        ),
        (lambda: shape("sphere", 20, 5).surface.with_factor(37, 1), "no control point 37"),
    ],
)
def test_impossible_surfaces_are_refused_with_the_place(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize("least", [-0.01, 0.0])
def test_a_factor_that_reaches_zero_between_the_nodes_is_refused_at_that_place(least):
    patch = Patch.from_function(
        CORNERS, 2, lambda p: ((p - [3.1, 4.3, 0]) ** 2).sum(axis=1) / 50 + least, BELOW
    )
    with pytest.raises(InputError, match="at infinity") as refusal:
        _ = Design(Surface([patch]), Mosaic.drawn(CORNERS[:, :2], faces=[[0, 1, 2]])).grid
    assert np.linalg.norm(refusal.value.segments.mean(axis=(0, 1)) - [3.1, 4.3, 0]) < 0.75
    clear = Mosaic.drawn([[8, 0], [12, 0], [8, 3]], faces=[[0, 1, 2]])
    assert len(Design(Surface([patch]), clear).grid.members) == 3


def test_a_negative_control_factor_is_allowed_while_the_surface_stays_finite():
    patch = Patch(CORNERS, [[1, -0.2, 1], [-0.2, 0.5], [1]], BELOW)
    assert Design(Surface([patch]), Tiling("4.4.4.4", 1)).grid.nodes[:, 2].max() > 10
