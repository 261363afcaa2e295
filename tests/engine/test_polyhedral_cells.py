"""Cell finding: whatever was done to the faces, the same cells come out."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

import diagrams as d
from strutwork import InputError, Polygons
from strutwork.polyhedral import find_cells
from strutwork.polyhedral.cells.finder.tracking import Tracker


def cells(soup, **options):
    return find_cells(d.polygons(soup), **options)


def inner_areas(force):
    return sorted(force.polygons.areas[: force.member_count])


def square(*corners):
    return np.array(corners, float)


def test_a_block_of_cubes_has_the_counts_of_a_cubic_lattice():
    force = cells(d.cubes(3, 2, 2))
    assert (force.cell_count, force.member_count, len(force.polygons)) == (12, 20, 52)
    assert (len(force.points), len(force.polygons.edges)) == (36, 75)
    assert force.repairs.doubled_faces == 20
    assert force.repairs.welded_vertices == 12 * 24 - 36
    assert force.volumes == pytest.approx(np.ones(12))


def test_cells_are_numbered_as_the_input_lists_them():
    force = cells(
        d.box((5, 0, 0), (6, 1, 1)) + d.box((0, 0, 0), (2, 1, 1)) + d.box((2, 0, 0), (5, 1, 1))
    )
    assert force.volumes == pytest.approx([1, 2, 3])


SPOILERS = {
    "shuffled": d.shuffled,
    "triangulated": lambda soup, seed: d.triangulated(d.shuffled(soup, seed)),
    "turned": lambda soup, seed: d.turned(soup),
    "float32": lambda soup, seed: d.float32(soup),
    "four decimals": lambda soup, seed: d.moved(soup, lambda face: face.round(4)),
    "gaps": lambda soup, seed: d.jittered(soup, 1e-4, seed),
}


@given(
    st.sets(st.sampled_from(list(SPOILERS))), st.integers(0, 999), st.sampled_from([1e-3, 1, 1e3])
)
def test_no_mix_of_faults_changes_the_cells(faults, seed, scale):
    soup = d.boxes([0, 1, 3], [0, 1.5, 2.5], [0, 1, 2])
    for name, spoil in SPOILERS.items():
        soup = spoil(soup, seed) if name in faults else soup
    force = cells(d.moved(soup, lambda face: face * scale))
    assert (force.cell_count, force.member_count, len(force.polygons)) == (8, 12, 36)
    assert np.sort(force.volumes) / scale**3 == pytest.approx(
        [1, 1, 1.5, 1.5, 2, 2, 3, 3], rel=1e-3
    )


@given(st.integers(5, 40), st.integers(0, 999))
def test_delaunay_tetrahedra_are_found_one_for_one(count, seed):
    points, tets = d.scattered(count, seed)
    force = cells(d.shuffled(d.soup_of(d.tetrahedra(points, tets)), seed))
    found = {frozenset(map(tuple, np.round([v.point for v in c.vertices], 9))) for c in force.cells}
    assert found == {frozenset(map(tuple, points[tet].round(9))) for tet in tets}
    assert force.volumes.sum() == pytest.approx(ConvexHull(points).volume)


@given(
    st.lists(st.integers(1, 11), max_size=3, unique=True),
    st.lists(st.integers(1, 11), max_size=3, unique=True),
    st.booleans(),
)
def test_two_courses_of_bricks_share_just_their_overlaps(xs, ys, turn):
    xs, ys = [0, *sorted(xs), 12], [0, *sorted(ys), 12]
    soup = d.boxes(xs, [0, 12], [0, 2]) + d.boxes([0, 12], ys, [2, 5])
    force = cells(d.turned(soup) if turn else soup)
    beds = np.outer(np.diff(xs), np.diff(ys)).ravel().tolist()
    assert force.cell_count == len(xs) + len(ys) - 2
    assert inner_areas(force) == pytest.approx(
        sorted(beds + [24] * (len(xs) - 2) + [36] * (len(ys) - 2))
    )


def test_a_wide_box_under_two_narrow_ones_is_three_cells():
    force = cells(d.wide_under_two_narrow())
    assert force.members.tolist() == [[0, 1], [0, 2], [1, 2]]
    assert force.repairs.t_junctions == 2


def test_faces_that_partly_overlap_share_their_common_part():
    force = cells(d.box((0, 0, 0), (2, 2, 1)) + d.box((1.5, 1, 1), (3, 3, 2)))
    assert inner_areas(force) == pytest.approx([0.5])
    assert force.repairs.overlapping_faces == 2


def test_a_box_on_the_middle_of_a_face_leaves_that_face_a_hole():
    force = cells(d.box((0, 0, 0), (3, 3, 1)) + d.box((1, 1, 1), (2, 2, 2)))
    assert inner_areas(force) == pytest.approx([1])
    assert sorted(force.polygons.areas)[-2:] == pytest.approx([8, 9])


@pytest.mark.parametrize("gap", [1e-3, 1e-6, -1e-3])
@pytest.mark.parametrize("inset", [0, 1])
def test_nearly_coincident_faces_make_a_member_and_no_sliver(gap, inset):
    force = cells(
        d.box((0, 0, 0), (3, 3, 1)) + d.box((inset, inset, 1 + gap), (3 - inset, 3 - inset, 2))
    )
    assert force.cell_count == 2
    assert inner_areas(force) == pytest.approx([(3 - 2 * inset) ** 2], rel=1e-2)


@pytest.mark.parametrize("gap", [1e-3, -1e-3])
def test_a_beam_across_another_touches_it_though_no_corner_does(gap):
    force = cells(d.box((0, 1, 0), (3, 2, 1)) + d.box((1, 0, 1 + gap), (2, 3, 2)))
    assert force.cell_count == 2 and inner_areas(force) == pytest.approx([1], rel=1e-2)


def test_a_warped_face_cut_along_both_diagonals_makes_no_sliver():
    def lift(face):
        return face + np.all(face == (1, 1, 1), axis=1)[:, None] * [0, 0, 0.004]

    low, high = (
        d.moved(d.box((0, 0, 0), (1, 1, 1)), lift),
        d.moved(d.box((0, 0, 1), (1, 1, 2)), lift),
    )
    top = low.pop()
    high.pop(4)
    force = cells(low + high + d.triangulated([top, np.roll(top, 1, axis=0)]))
    assert (force.cell_count, force.member_count, force.repairs.slivers) == (2, 1, 1)


def test_a_thin_slab_that_was_meant_stays_a_cell():
    assert cells(d.boxes([0, 1], [0, 1], [0, 1, 1.05, 2])).volumes == pytest.approx([1, 0.05, 0.95])
    assert cells(d.boxes([0, 1], [0, 1], [0, 1, 1.001, 2]), merge_distance=1e-6).cell_count == 3


@pytest.mark.parametrize(
    "fin",
    [
        square((0, 0, 1), (0, 1, 1), (-1, 1, 2), (-1, 0, 2)),
        square((0, 0, 0), (0, 1, 0), (0.5, 0.5, 0.5)),
        square((5, 5, 5), (6, 5, 5), (5, 6, 5)),
    ],
    ids=["outside", "inside", "adrift"],
)
def test_a_dangling_face_is_dropped_and_reported(fin):
    force = cells([*d.cubes(2, 1, 1), fin])
    assert (force.cell_count, len(force.polygons)) == (2, 11)
    assert "dropped 1 dangling face" in force.repairs.phrases()


def test_planes_that_cross_inside_a_box_divide_it():
    walls = [
        square((1, 0, 0), (1, 2, 0), (1, 2, 1), (1, 0, 1)),
        square((0, 1, 0), (3, 1, 0), (3, 1, 1), (0, 1, 1)),
    ]
    assert sorted(cells(d.box((0, 0, 0), (3, 2, 1)) + walls).volumes) == pytest.approx([1, 1, 2, 2])


@pytest.mark.parametrize(
    "shift", [(5, 0, 0), (2, 1, 0), (2, 1, 1)], ids=["apart", "edge", "corner"]
)
def test_cells_that_share_no_face_are_separate_bodies(shift):
    force = cells(d.cubes(2, 1, 1) + d.moved(d.cubes(2, 1, 1), lambda face: face + shift))
    assert force.bodies.tolist() == [0, 0, 1, 1]


def test_an_open_cell_is_refused_with_its_edges():
    soup = d.cubes(2, 1, 1)
    lid = soup.pop()
    faces = d.polygons(soup)
    with pytest.raises(InputError, match=r"open along 3 edges.*merge distance") as refusal:
        find_cells(faces)
    ends = faces.points[np.array(refusal.value.edges)].reshape(-1, 3)
    assert len(refusal.value.edges) == 3
    assert set(map(tuple, ends)) == set(map(tuple, lid))


def test_the_users_merge_distance_closes_a_wider_gap():
    soup = d.box((0, 0, 0), (1, 1, 1)) + d.box((1.1, 0, 0), (2, 1, 1))
    assert cells(soup).member_count == 0
    assert cells(soup, merge_distance=0.15).member_count == 1


def test_a_model_500_km_from_the_origin_has_the_same_cells():
    soup = d.turned(d.wide_under_two_narrow())
    force = cells(d.moved(soup, lambda face: face + np.array([5e5, -5e5, 300])))
    assert inner_areas(force) == pytest.approx([1, 1, 1], rel=1e-8)


@pytest.mark.parametrize(
    ("faces", "words"),
    [
        (d.polygons(d.box((0, 0, 0), (3, 3, 3)) + d.box((1, 1, 1), (2, 2, 2))), "floats inside"),
        (d.polygons([square((0, 0, 0), (1, 0, 0), (0, 1, 0))]), "flat outline.*For a vault"),
        (d.polygons([square((0, 0, 0), (1, 0, 0), (2, 0, 0))]), "No face is wider"),
        (d.polygons([square((0, 0, 0), (0, 0, 0), (0, 0, 0))]), "Scale them up"),
        (d.polygons([square((0, 0, 0), (1, 0, 0), (0, np.nan, 0))]), "Coordinates must"),
        (Polygons.from_lists(np.eye(3), []), "no faces"),
        (Polygons.from_lists(np.eye(3), [[0, 1, 3]]), "does not exist"),
        (Polygons.from_lists(np.eye(3), [[0, 1, 2] * 400]), "1,000 corners"),
    ],
)
def test_faces_that_make_no_diagram_are_refused_with_the_cause(faces, words):
    with pytest.raises(InputError, match=words):
        find_cells(faces)


@pytest.mark.parametrize(
    ("change", "followed"),
    [
        (lambda face: face * [1, 2, 3], True),
        (lambda face: face * [-1, 1, 1], False),
        (lambda face: np.where(face == [1, 9, 9], 2.5, face), False),
        (lambda face: face + 0.2 * (face.sum() == 4), False),
    ],
    ids=["stretched", "mirrored", "a wall pushed through the next", "torn"],
)
def test_moved_faces_keep_their_cells_only_while_those_are_still_right(change, followed):
    soup = d.cubes(2, 1, 1)
    moved = Tracker(d.polygons(soup), cells(soup)).follow(d.polygons(d.moved(soup, change)))
    assert moved.volumes == pytest.approx([6, 6]) if followed else moved is None
