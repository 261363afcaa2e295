"""Diagrams from a brief: the cell for given forces, and the vault and the tree at a size."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, cKDTree

import diagrams as d
from strutwork import InputError, workbenches
from strutwork import polyhedral as p
from strutwork.cli import main
from strutwork.formats.polyhedral.record import form_record, load_form

seeded = settings(derandomize=True, deadline=None, max_examples=20)
DOWN = [[0, 0, -12]]
LEGS = [[1, 0, 2], [0, 1, 2], [-1, 0, 2], [0, -1, 2]]


def solved(faces, **options):
    form = p.reciprocate(p.find_cells(faces), **options)
    assert form.solved and form.frame.residual < 1e-9, form.message
    return form


def outer(form, loads):
    """Each node's load, or its reaction."""
    external, sums = form.frame.external, np.zeros(form.nodes.shape)
    which = external.is_load == loads
    np.add.at(sums, external.nodes[which], external.vectors[which])
    return sums


def pushes(starter, role):
    return -starter.vector_areas[starter.force.roles == role]


def same_rows(a, b, within=1e-8):
    return len(a) == len(b) and cKDTree(a).query(b)[0].max() <= within * np.abs(b).max()


def nearest_areas(nodes, plan, samples=500):
    """Counts the points of a fine grid that are in the plan and nearest to each node."""
    low, high = np.reshape(plan.bounds, (2, 2))
    grid = low + (high - low) * (np.indices((samples, samples)).reshape(2, -1).T + 0.5) / samples
    grid = grid[shapely.contains_xy(plan, *grid.T)]
    counts = np.bincount(cKDTree(nodes).query(grid)[1], minlength=len(nodes))
    return counts * np.prod(high - low) / samples**2


def test_three_pairs_of_forces_give_the_box_with_those_faces():
    box = p.cell(np.diag([-12, -8, -6]), np.eye(3))
    assert np.ptp(box.points, axis=0) == pytest.approx([2, 3, 4]) and len(box.points) == 8


def test_a_load_on_four_legs_gives_a_pyramid_with_one_tip():
    pyramid = p.cell(DOWN, LEGS)
    side = 12**0.5
    assert np.ptp(pyramid.points, axis=0) == pytest.approx([side, side, side / 4])
    assert len(pyramid.points) == 5 and same_rows(pushes(pyramid, p.SUPPORT), 1.5 * np.array(LEGS))
    assert "Other reactions would balance too" in pyramid.notes[-1]


@seeded
@given(st.integers(0, 10**6), st.integers(4, 40), st.sampled_from([1, 1e-2]), st.integers(-4, 4))
def test_a_convex_hull_is_found_again_from_its_faces_alone(seed, count, flatness, power):
    points = np.random.default_rng(seed).normal(size=(count, 3)) * [1, flatness, 1] * 10.0**power
    hull = ConvexHull(points)
    a, b, c = points[hull.simplices.T]
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1, keepdims=True) / 2
    found, corners = p.cell(-areas * hull.equations[:, :3]).points, points[hull.vertices]
    gaps = cKDTree(corners - corners.min(axis=0)).query(found - found.min(axis=0))[0]
    assert gaps.max() < 1e-7 * np.ptp(points)
    assert ConvexHull(found).volume == pytest.approx(hull.volume, rel=1e-8)


@seeded
@given(st.integers(0, 10**6), st.integers(1, 6))
def test_a_subdivided_cell_carries_its_loads_with_a_tripods_reactions(seed, count):
    random = np.random.default_rng(seed)
    loads = random.uniform([-0.1, -0.1, -1], [0.1, 0.1, -1], (count, 3))
    loads *= random.uniform(1, 50, (count, 1))
    legs = np.array([[1, 0, 1], [-0.5, 0.9, 1], [-0.5, -0.9, 1]]) + random.uniform(
        -0.1, 0.1, (3, 3)
    )
    form = p.reciprocate(p.subdivide(p.find_cells(p.cell(loads, legs)), cells=[0]))
    external, reactions = form.frame.external, np.linalg.solve(legs.T, -loads.sum(axis=0))
    assert form.solved and form.frame.forces.max() < 0 and form.frame.residual < 1e-7
    assert same_rows(external.vectors[external.is_load], loads)
    assert same_rows(external.vectors[~external.is_load], reactions[:, None] * legs)


def test_marks_and_not_directions_tell_a_wind_from_a_prop():
    starter = p.cell([[3, 0, 0], [0, 0, -12]], [*LEGS, [0.1, 0, -1]], [None] * 4 + [2])
    assert same_rows(pushes(starter, p.LOAD), np.array([[3, 0, 0], [0, 0, -12]]))
    assert outer(solved(starter), True)[0] == pytest.approx([3, 0, -12])


def test_a_given_size_decides_the_other_reactions():
    starter = p.cell(DOWN, LEGS, [5**0.5, None, None, None])
    assert same_rows(pushes(starter, p.SUPPORT), np.array(LEGS) * [[1], [2], [1], [2]])


def test_a_support_that_would_pull_is_left_idle_where_the_others_suffice():
    starter = p.cell([[5, 0, -12]], [*LEGS, [1, 1, -1]])
    assert pushes(starter, p.SUPPORT).sum(axis=0) == pytest.approx([-5, 0, 12])
    assert "No force is needed from support" in starter.notes[1]


def test_parallel_forces_share_a_face():
    starter = p.cell([[0, 0, -5], [0, 0, -7]], LEGS)
    assert pushes(starter, p.LOAD) == pytest.approx(np.array(DOWN))
    assert "loads 1 and 2, which are parallel" in starter.notes[-1]


@pytest.mark.parametrize(
    ("supports", "reactions", "faces", "word"),
    [
        ([[3, 0, 4], [-3, 0, 4]], [[4.5, 0, 6], [-4.5, 0, 6]], 5, "plane"),
        ([[0, 0, 7]], [[0, 0, 12]], 6, "line"),
    ],
)
def test_forces_in_a_plane_or_a_line_give_a_prism_whose_other_faces_need_no_support(
    supports, reactions, faces, word
):
    turn = np.linalg.qr(np.random.default_rng(2).normal(size=(3, 3)))[0]
    starter = p.cell((DOWN @ turn).astype("f4"), (supports @ turn).astype("f4"))
    external = solved(starter).frame.external
    assert len(starter) == faces and f"in one {word}" in starter.notes[-1]
    assert same_rows(external.vectors[~external.is_load], reactions @ turn, 1e-6)


def test_faces_that_no_members_can_tie_stay_reactions_and_say_so():
    prism = p.cell(DOWN, [[3, 0, 4], [-3, 0, 4]]).force
    form = p.reciprocate(p.subdivide(prism, cells=[0]))
    assert form.frame.residual < 1e-9 and len(form.frame.external.nodes) == 5
    assert "supports must give those forces" in form.notes[0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[3, 0, -4]],), r"\(-3, 0, 4\), of size 5, is missing"),
        (([[2, 0, -12]], [[0, 0, 1]]), r"\(-2, 0, 0\), of size 2, is missing"),
        ((DOWN, [[0, 0, 1]], [11]), r"\(0, 0, 1\), of size 1, is missing"),
        ((DOWN, [[1, 0, 1], [1, 0, 0]]), "reverse support 2, which would have to pull"),
        ((DOWN, [[0, 0, 1], [0, 0, -1]], [None, 1]), "both load 1 and support 2"),
        (([], LEGS), "No force has a size"),
        (([],), "needs some loads"),
        (([0, 0, -1],), "each as three numbers"),
        ((DOWN, [[0, 0, 1], [0, 0, 0]]), "support 2 a direction"),
        (([[0, np.nan, 1]],), "load 1 a direction"),
        ((DOWN, LEGS, [1]), "each of the 4 supports"),
        ((DOWN, LEGS, [-1, None, None, None]), "reverse its direction"),
        ((DOWN * 201,), "may have 200 forces"),
    ],
)
def test_forces_that_make_no_cell_are_refused_with_what_is_missing(arguments, words):
    with pytest.raises(InputError, match=words):
        p.cell(*arguments)


@pytest.mark.parametrize(
    ("feet", "rings", "span", "height", "load"),
    [(5, 6, 20, 6, 2), (4, 2, 7.3, 9.1, 0.35), (7, 9, 41.7, 3.3, 11), (12, 3, 17300, 4100, 2e-6)],
)
def test_a_vault_has_its_span_its_height_and_an_even_load(feet, rings, span, height, load):
    form = solved(p.vault(feet, rings, span=span, height=height, plan_load=load))
    nodes, held, loads = form.nodes, form.frame.supports.nodes, outer(form, True)
    assert len(held) == feet and form.frame.forces.max() < 0
    assert np.hypot(*nodes[held, :2].T) == pytest.approx(span / 2, rel=1e-8)
    assert np.abs(nodes[held, 2]).max() < 1e-8 * span
    assert nodes[:, 2].max() == pytest.approx(height, rel=1e-8)
    lines = shapely.linestrings(nodes[form.frame.members][..., :2])
    plan = shapely.union_all(shapely.get_parts(shapely.polygonize(lines)))
    assert loads.sum(axis=0) == pytest.approx([0, 0, -load * plan.area], rel=1e-7, abs=1e-6)
    assert -loads[:, 2] == pytest.approx(load * nearest_areas(nodes[:, :2], plan), rel=0.05)


def test_hardly_any_load_sits_on_a_vaults_feet():
    form = solved(p.vault(span=20))
    loads = outer(form, True)[:, 2]
    assert loads[form.frame.supports.nodes].sum() / loads.sum() < 0.02


def test_a_vaults_thrust_halves_when_its_height_doubles():
    low, high = (outer(solved(p.vault(4, 3, span=10, height=h)), False) for h in (2, 4))
    assert low == pytest.approx(high * [2, 2, 1], abs=1e-7)


@pytest.mark.parametrize(("branches", "levels"), [(4, 1), (4, 2), (4, 3), (3, 2), (7, 2), (6, 4)])
def test_a_tree_stands_on_its_trunk_alone_and_ties_hold_its_slab(branches, levels):
    form = solved(p.tree(branches, levels, slab=(11.3, 7.9), height=6.2, plan_load=4.5, trunk=0.3))
    frame, nodes = form.frame, form.nodes
    top = np.abs(nodes[:, 2] - 6.2) < 1e-7
    assert np.ptp(nodes, axis=0) == pytest.approx([11.3, 7.9, 6.2], rel=1e-7)
    assert top.sum() == branches * 3 ** (levels - 1) and (outer(form, True)[~top] == 0).all()
    total = 4.5 * ConvexHull(nodes[top, :2]).volume
    (foot,), external = frame.supports.nodes, frame.external
    assert nodes[foot] == pytest.approx([0, 0, 0], abs=1e-7)
    assert external.vectors[~external.is_load] == pytest.approx(np.array([[0, 0, total]]))
    (trunk,) = np.flatnonzero((frame.members == foot).any(axis=1))
    assert (frame.lengths[trunk], frame.forces[trunk]) == pytest.approx((0.3 * 6.2, -total))
    assert ((frame.forces > 0) == top[frame.members].all(axis=1)).all()
    assert form.regime == "in compression, with ties" and "of tension" in form.notes[0]


def test_four_branches_pull_on_their_ties_as_the_triangle_of_forces_says():
    # Each corner has 32 kN, 4 m out along X and Y, and 3 m above the fork.
    forces = solved(p.tree(4, 1, slab=8, height=5, plan_load=2)).frame.forces
    assert np.sort(forces) == pytest.approx([-128] + [-32 * 41**0.5 / 3] * 4 + [32 * 4 / 3] * 4)


def test_each_twig_carries_the_slab_that_is_nearest_to_it():
    form = solved(p.tree(6, 2, slab=9, plan_load=3))
    loads = -outer(form, True)[:, 2]
    tips = form.nodes[loads > 0, :2]
    plan = shapely.multipoints(tips).convex_hull
    assert plan.area == pytest.approx(6 * 3**0.5 / 4 * 4.5**2)
    assert loads[loads > 0] == pytest.approx(3 * nearest_areas(tips, plan), rel=0.02)


def test_ties_are_stored_with_their_form():
    form = solved(p.tree(slab=8))
    assert load_form(form_record(form)).structure.forces == pytest.approx(form.frame.forces)


def test_a_starters_faces_are_a_diagram_by_themselves_and_edited_ones_are_read_afresh():
    starter = p.vault(5, 3, span=20, height=5)
    form = solved(replace(starter, points=starter.points * [1, 1, 2]))
    radius = np.linalg.norm((form.nodes - form.nodes.mean(axis=0))[:, :2], axis=1).max()
    assert np.ptp(form.nodes[:, 2]) / radius == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: p.vault(height=5), "needs a `span` too"),
        (lambda: p.tree(plan_load=5), "needs a `slab` too"),
        (lambda: p.vault(span=0), "span must be a finite number above zero"),
        (lambda: p.vault(span=20, height=0), "height must be"),
        (lambda: p.vault(span=20000, height=5), "same unit"),
        (lambda: p.tree(slab=8, plan_load=np.nan), "load per area"),
        (lambda: p.tree(slab=(1, 2, 3)), "a length and a width"),
        (lambda: p.tree(slab=8, trunk=1), "from 0.05 to 0.9"),
    ],
)
def test_a_bad_brief_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


def run(tmp_path, text, *options, name="brief.toml"):
    (tmp_path / name).write_text(text, "utf-8")
    code = main(["polyhedral", str(tmp_path / name), "-o", str(tmp_path / "a.json"), *options])
    return code, json.loads((tmp_path / "a.json").read_text()) if code < 2 else None


CELL = "subdivide = 1\n[[load]]\nforce = [0, 0, -12]\n"
CELL += "".join(f"[[support]]\ndirection = {leg}\n" for leg in LEGS)


@pytest.mark.parametrize(
    ("text", "load", "height"),
    [
        ("[tree]\nslab = [9, 7]\nheight = 5.5\nplan_load = 3", 189, 5.5),
        ("[vault]\nspan = 12\nheight = 3.5\nrings = 3", None, 3.5),
        (CELL, 12, None),
    ],
)
def test_the_command_solves_a_brief_at_any_force_scale(tmp_path, text, load, height):
    first, second = (run(tmp_path, text, "--force-scale", scale)[1] for scale in ("1", "25"))
    assert first["report"]["solved"] and first["forces"] == pytest.approx(second["forces"])
    loads = sum(each["force"][2] for each in first["external"] if each["kind"] == "load")
    assert load is None or loads == pytest.approx(-load)
    assert height is None or np.ptp(np.array(second["nodes"])[:, 2]) == pytest.approx(height)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2\n[vault]\nspan = 9", "briefs of version 1"),
        ("[[load]]\nforce = [0, 0, -5]", "brief.toml: The forces cannot close"),
        ("[[load]]\nforce = [0, true, -5]", 'In [[load]] 1, "force" must be three numbers'),
        ("[vault]\nheight = 3", '[vault] needs "span"'),
        ("[vault]\nspan = 9\nhight = 3", 'Did you mean "height"?'),
        ("[vault]\nspan = 9\n[tree]\nslab = 3", "either [vault], or [tree]"),
        ('[tree]\nslab = "8"', '"slab" must be a width'),
        (CELL.replace("= 1\n", "= 9\n"), '"subdivide" must be from 0 to 3'),
    ],
)
def test_the_command_refuses_a_bad_brief(tmp_path, capsys, text, words):
    assert run(tmp_path, text)[0] == 2 and words in capsys.readouterr().err


SQUARE = "v 0 0 0\nv 9 0 0\nv 9 6 0\nv 0 6 0\nv 4 3 2\n"


@pytest.mark.parametrize(
    ("elements", "words"),
    [
        ("f 1 2 3 4", "a flat outline"),
        ("f 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5", "an open shell"),
        ("l 1 2 3 4 1", "no faces"),
    ],
)
def test_an_outline_or_a_shell_is_offered_a_vault(tmp_path, capsys, elements, words):
    assert run(tmp_path, SQUARE + elements, name="site.obj")[0] == 2
    message = capsys.readouterr().err
    assert words in message and "For a vault" in message and "close no cell" not in message
    assert ("strutwork vault" in message) == ("vault" in workbenches.commands())


def test_goals_that_miss_advise_no_setting_that_is_on():
    force = p.find_cells(p.box(2, 1, 1))
    goals = [p.Position([0], [[0, 0, 0]]), p.Position([0], [[5, 0, 0]])]
    off, on = (p.reciprocate(force, goals=goals, adjust_force=a).message for a in (0, 1))
    assert "adjust the force diagram" in off and "cannot all be met" in on and "adjust" not in on


@pytest.mark.parametrize("total", [None, 100])
def test_the_reported_change_is_that_of_the_forces(total):
    force = p.find_cells(d.polygons(d.cubes(2, 2, 2)))
    goals = [p.Position([0, 7], [[0, 0, 0], [1, 1, 1]]), p.Position([1], [[0.3, 0.2, 1.4]])]
    before = p.reciprocate(force, total_load=total).frame
    form = p.reciprocate(force, goals=goals, adjust_force=1, total_load=total)
    old, new = (
        np.linalg.norm(frame.external.vectors[frame.external.is_load].sum(axis=0))
        for frame in (before, form.frame)
    )
    assert form.change.total_load == pytest.approx(new / old - 1, abs=1e-12)
    assert form.change.internal == pytest.approx(
        np.abs(form.frame.forces / before.forces - 1).max()
    )
    assert ("total load is the same" in form.notes[-1]) == bool(total)
    held_since = replace(form, settings=replace(form.settings, total_load=50))
    assert "total load is the same" in held_since.notes[-1]
