"""Beams, releases, springs and ties in first order, against closed forms and two other programs."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from Pynite import FEModel3D
from scipy.spatial.transform import Rotation

import opensees_peer as peer
from frames import EA, EI, TUBE, along, chain, dome, frame_of, line, parabola, reactions
from strutwork import InputError
from strutwork.frame import (
    External,
    Frame,
    Joints,
    LoadCase,
    Loading,
    Sections,
    Sizing,
    Supports,
    analyse,
    factorization,
)

CLAMP = "xyzXYZ"


def close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-8 * np.abs(expected).max())


@pytest.mark.parametrize("pieces", [1, 2, 7])
@pytest.mark.parametrize(
    "first, last, moment, sag",
    [
        ("xyz", "yz", 1 / 8, 5 / 384),
        (CLAMP, CLAMP, 1 / 12, 1 / 384),
        (CLAMP, "", 1 / 2, 1 / 8),
    ],
)
def test_a_beam_under_a_line_load_has_the_textbooks_moment_and_sag(
    pieces, first, last, moment, sag
):
    result = analyse(
        chain(line([4, 0, 0], pieces), first, last), along(range(pieces), [0, 0, -2]), TUBE
    )
    assert result.moments.max() == pytest.approx(moment * 2 * 16)
    assert result.deflection.size == pytest.approx(sag * 2 * 256 / EI)
    assert result.deflection.limit == pytest.approx((8 if last == "" else 4) / 250)
    assert result.frame.residual < 1e-12
    assert reactions(result.frame)[:, 2].sum() == pytest.approx(8)


def test_a_propped_cantilever_sags_most_off_its_middle():
    result = analyse(chain(line([4, 0, 0], 1), CLAMP, "yz"), along([0], [0, 0, -2]), TUBE)
    assert result.deflection.size == pytest.approx(2 * 256 / (184.6 * EI), rel=0.003)


def test_a_pinned_bar_under_a_line_load_is_checked_as_a_simple_beam():
    frame = chain(line([4, 0, 0], 1), "xyz", "yz", joints=None)
    result = analyse(frame, along([0], [0, 0, -2]), TUBE)
    assert result.moments[0] == pytest.approx(4)
    assert result.utilization[0] == pytest.approx(1.5 * 4 / (235e3 * EI / 210e6 / 0.05), rel=0.01)
    assert result.verdict.heading == "Too flexible" and "member 0" in result.message


def test_the_largest_moment_is_found_between_the_samples():
    """A hinge at one end of a clamped span leaves 9wL²/128 in the span, and wL²/8 at the clamp."""
    frame = chain(line([5, 0, 0], 1), "xyz", "yz")
    frame = replace(frame, external=External([0], [[0, 0, 0]], [True], [[0, -1.3, 0]]))
    shear = 2 * 5 / 2 + 1.3 / 5
    assert analyse(frame, along([0], [0, 0, -2]), TUBE).moments[0] == pytest.approx(
        shear**2 / 4 - 1.3, rel=1e-12
    )


def test_a_two_pinned_parabola_under_half_span_snow_bends_by_a_64th():
    arch = chain(parabola(30, 5, 40), "xyz", "xyz", across="y")
    result = analyse(arch, Loading(snow=10), Sizing(series="chs"), case="snow -x")
    assert result.moments.max() == pytest.approx(10 * 30**2 / 64, rel=0.02)
    assert result.verdict.heading == "Stands" and len(set(result.sections.names(arch))) == 1
    assert result.verdict.case in ("snow -x", "snow +x")


def test_a_settling_end_bends_a_clamped_beam_but_is_no_deflection():
    held = {0: CLAMP, 1: CLAMP}
    frame = frame_of(
        line([4, 0, 0], 1), [[0, 1]], held, None, "rigid", settlements=[[0] * 3, [0, 0, -0.02]]
    )
    result = analyse(frame, None, TUBE)
    assert result.moments[0] == pytest.approx(6 * EI * 0.02 / 16)
    assert result.displacements[1, 2] == -0.02 and result.deflection.size == 0


def test_springs_share_a_load_with_the_beam_by_their_stiffness():
    springs = [[0, 0, 0, 0, 900, 0], [0, 0, 25, 0, 0, 0]]
    held = {0: "xyzXZ", 1: ""}
    frame = frame_of(line([3, 0, 0], 1), [[0, 1]], held, {1: [0, 0, -1]}, "rigid", springs=springs)
    result, beam = analyse(frame, None, TUBE), 1 / (27 / (3 * EI) + 9 / 900)
    assert result.displacements[1, 2] == pytest.approx(-1 / (beam + 25))
    assert reactions(result.frame)[1, 2] == pytest.approx(25 / (beam + 25))
    assert reactions(result.frame)[0, 4] == pytest.approx(-3 * beam / (beam + 25))


@pytest.mark.parametrize("roll, inertia", [(0, 0.1 * 0.3**3 / 12), (90, 0.3 * 0.1**3 / 12)])
def test_a_rectangle_stands_on_edge_until_it_is_rolled(roll, inertia):
    joints = Joints(np.zeros((1, 2, 3), bool), roll=[roll])
    frame = chain(line([3, 4, 0], 1), CLAMP, "", {1: [0, 0, -1]}, joints=joints)
    result = analyse(frame, None, Sections(0.3, widths=0.1))
    assert result.displacements[1, 2] == pytest.approx(-125 / (3 * 210e6 * inertia))


def test_a_bent_cantilever_twists():
    frame = chain([[0, 0, 0], [2, 0, 0], [2, 1, 0]], CLAMP, "", {2: [0, 0, -1]})
    result = analyse(frame, None, TUBE)
    assert result.displacements[2, 2] == pytest.approx(-(8 + 1) / (3 * EI) - 2 / (2 * EI / 2.6))
    assert abs(result.shown.torques[0]) == pytest.approx(1)


def braced_bay(loads):
    nodes, members = (
        [[0, 0, 0], [0, 0, 3], [4, 0, 3], [4, 0, 0]],
        [[0, 1], [3, 2], [1, 2], [0, 2], [3, 1]],
    )
    joints = Joints(np.ones((5, 2, 3), bool), [False] * 3 + [True] * 2)
    return frame_of(nodes, members, {0: "xyz", 3: "xyz", 1: "y", 2: "y"}, loads, joints)


@pytest.mark.parametrize("push, ties", [(100, [125, 0]), (-40, [0, 50]), (0, [0, 0])])
def test_of_two_crossed_ties_only_the_pulled_one_works(push, ties):
    result = analyse(braced_bay({1: [push, 0, -60], 2: [0, 0, -60]}), None, Sizing(series="chs"))
    assert_allclose(result.frame.forces[3:], ties, atol=1e-9)
    assert result.verdict.heading == "Stands" and result.frame.residual < 1e-12


def test_a_tie_that_is_pushed_leaves_a_mechanism_and_is_named():
    bay = braced_bay({1: [-100, 0, 0]})
    single = Frame(
        bay.nodes,
        bay.members[:4],
        None,
        bay.external,
        bay.supports,
        {},
        bay.joints.take(np.arange(4)),
    )
    result = analyse(single)
    assert result.frame.forces is None and "member 3 would have to push" in result.message


@given(st.integers(0, 10**6))
def test_slack_ties_are_shortened_and_taut_ones_pulled(seed):
    random = np.random.default_rng(seed)
    members = np.transpose(np.triu_indices(8, 1))
    ties = (random.random(len(members)) < 0.8) & (members[:, 0] > 2)
    loads = dict(enumerate(random.normal(size=(8, 3))))
    joints = Joints(np.ones((len(ties), 2, 3), bool), ties)
    frame = frame_of(
        random.normal(size=(8, 3)), members, dict.fromkeys(range(3), "xyz"), loads, joints
    )
    result = analyse(frame)
    strains = (np.diff(result.displacements[members], axis=1)[:, 0] * frame.spans).sum(
        1
    ) / frame.lengths**2
    close(result.frame.forces, np.where(ties, np.maximum(strains, 0), strains))


def random_frame(seed, hinges=True):
    """Beams and bars of every section, on clamps, pins, springs and a settling support."""
    random = np.random.default_rng(seed)
    nodes, members = 3 * random.normal(size=(9, 3)), np.transpose(np.triu_indices(9, 1))
    ring = members[:, 1] - members[:, 0] <= 2
    chosen = ring | (random.random(len(ring)) < 0.4)
    members, ring = members[chosen], ring[chosen]
    count = len(members)
    released = (random.random((count, 2, 3)) < 0.3) & ~ring[:, None, None] & [False, hinges, hinges]
    released[~ring & (random.random(count) < 0.3) | released[:, :, 1:].all(axis=(1, 2))] = True
    joints = Joints(released, roll=random.uniform(-180, 180, count))
    springs, settlements = np.zeros((3, 6)), np.zeros((3, 3))
    springs[2, [0, 1, 4]], settlements[1] = random.uniform(100, 1e4, 3), random.normal(size=3) / 500
    held, loads = {0: CLAMP, 4: "xyz", 8: "z"}, dict(enumerate(10 * random.normal(size=(9, 3))))
    frame = frame_of(nodes, members, held, loads, joints, springs=springs, settlements=settlements)
    depths = random.uniform(0.1, 0.3, count)
    sections = Sections(depths, depths / 20, widths=depths * random.choice([0, 0.5, 1], count))
    lines = random.normal(size=(count, 3)) * joints.beams[:, None]
    return frame, sections, lines, Loading(cases=[LoadCase(members=range(count), lines=lines)])


@pytest.mark.once
@pytest.mark.parametrize("seed", range(12))
def test_a_random_frame_agrees_with_opensees(seed):
    frame, sections, lines, loading = random_frame(seed)
    result, ops = (
        analyse(frame, loading, sections),
        peer.build(frame, sections, frame.external.vectors, lines),
    )
    peer.prepare_linear(ops)
    assert ops.analyze(1) == 0
    close(result.displacements, peer.displacements(ops, frame))
    ends = np.array([ops.eleForce(tag + 1) for tag in range(len(lines))]).reshape(-1, 2, 6)
    close(result.structure.end_moments, -ends[..., 3:])
    pulls = (np.diff(ends[..., :3], axis=1)[:, 0] * frame.spans).sum(axis=1) / frame.lengths / 2
    close(result.structure.forces, pulls)
    assert result.structure.residual < 1e-12


@pytest.mark.parametrize("seed", range(4))
def test_a_random_frame_agrees_with_pynite(seed):
    frame, sections, lines, loading = random_frame(seed, hinges=False)
    sections = replace(sections, widths=0.0)
    frame = replace(frame, joints=Joints.all("rigid", len(lines)))
    model, shape, supports = FEModel3D(), sections.shape, frame.supports
    model.add_material("steel", 210e6, 210e6 / 2.6, 0.3, 0.0)
    for node, (place, load) in enumerate(zip(frame.nodes, frame.external.vectors, strict=True)):
        model.add_node(f"N{node}", *place)
        for axis, size in zip("XYZ", load, strict=True):
            model.add_node_load(f"N{node}", f"F{axis}", size)
    ways = ["DX", "DY", "DZ", "RX", "RY", "RZ"]
    for row, node in enumerate(supports.nodes):
        model.def_support(f"N{node}", *supports.fixed[row], *supports.clamped[row])
        for axis in np.flatnonzero(supports.springs[row]):
            model.def_support_spring(f"N{node}", ways[axis], supports.springs[row, axis])
        for axis in np.flatnonzero(supports.settlements[row]):
            model.def_node_disp(f"N{node}", ways[axis], supports.settlements[row, axis])
    for at, (a, b) in enumerate(frame.members):
        model.add_section(f"S{at}", shape.area[at], *shape.inertia[at], shape.torsion[at])
        model.add_member(f"M{at}", f"N{a}", f"N{b}", "steel", f"S{at}")
        for axis, size in zip("XYZ", lines[at], strict=True):
            model.add_member_dist_load(f"M{at}", f"F{axis}", size, size)
    model.analyze_linear(check_stability=False)
    result, nodes = analyse(frame, loading, sections), model.nodes.values()
    close(result.displacements, [[getattr(n, w)["Combo 1"] for w in ways[:3]] for n in nodes])
    names = [f"Rxn{kind}{axis}" for kind in "FM" for axis in "XYZ"]
    close(reactions(result.structure)[0], [getattr(model.nodes["N0"], n)["Combo 1"] for n in names])
    members = list(model.members.values())
    close(result.structure.forces, [-m.axial(m.L() / 2) for m in members])
    largest = [
        max(np.hypot(m.moment("My", x), m.moment("Mz", x)) for x in np.linspace(0, m.L(), 41))
        for m in members[:5]
    ]
    assert_allclose(result.moments[:5], largest, rtol=2e-3)


@given(st.integers(0, 10**6))
def test_a_rigid_frame_is_the_same_when_turned_and_far_from_the_origin(seed):
    frame, _, lines, loading = random_frame(seed, hinges=False)
    turn = Rotation.random(random_state=seed).as_matrix()
    held = Supports([0, 4, 8], [[True] * 3, [True] * 3, [False] * 3], [[0] * 3, [0] * 3, [1, 2, 3]])
    frame = replace(frame, supports=held)
    moved = replace(
        frame,
        nodes=frame.nodes @ turn + 5e5,
        supports=replace(held, along=held.along @ turn),
        external=replace(frame.external, vectors=frame.external.vectors @ turn),
    )
    turned = Loading(cases=[replace(loading.cases[0], lines=lines @ turn)])
    before, after = analyse(frame, loading, TUBE), analyse(moved, turned, TUBE)
    assert_allclose(after.moments, before.moments, atol=1e-6 * before.moments.max())
    assert_allclose(
        after.displacements,
        before.displacements @ turn,
        atol=1e-6 * np.abs(before.displacements).max(),
    )


@pytest.mark.parametrize("layers, joints", [(2, "pinned"), (1, "rigid")])
def test_fronts_give_what_the_band_gives_and_a_kept_ordering_too(layers, joints, monkeypatch):
    frame, panels = dome(900, layers, joints)
    loading = Loading(1, snow=1, faces=panels)
    banded = analyse(frame, loading, TUBE, case="snow +x")
    monkeypatch.setattr(factorization, "_BAND_WORK", 0)
    lower = analyse(replace(frame, nodes=frame.nodes * [1, 1, 0.8]), loading, TUBE)
    again = analyse(frame, loading, TUBE, case="snow +x", previous=lower)
    close(again.displacements, banded.displacements)
    assert again.workings.study.structure.pattern is lower.workings.study.structure.pattern


@pytest.mark.parametrize(
    "frame, remedy, mended",
    [
        (
            chain([[0, 0, 0], [0, 0, 3], [4, 0, 3], [4, 0, 0]], "xyz", "xyz", None, "y", None),
            "Make the joints rigid,",
            {"joints": Joints.all("rigid", 3)},
        ),
        (
            chain(parabola(9, 3, 6), "xyz", "xyz", joints=None),
            "hold every node along y and make the joints rigid",
            vars(chain(parabola(9, 3, 6), "xyz", "xyz", across="y")),
        ),
        (
            chain(line([0, 0, 3], 1), "xyz", "", joints=None),
            "Make the joints rigid and clamp the supports",
            vars(chain(line([0, 0, 3], 1), CLAMP, "")),
        ),
    ],
)
def test_a_mechanisms_remedy_works(frame, remedy, mended):
    assert remedy in analyse(frame).message
    changes = {key: mended[key] for key in ("joints", "supports") if key in mended}
    assert analyse(replace(frame, **changes)).solved


def test_rigid_joints_are_not_offered_where_they_would_not_help():
    nodes = [[0, 0, 0], [0, 0, 3], [4, 1, 3], [4, 0, 5]]
    result = analyse(frame_of(nodes, [[0, 1], [2, 3]], {0: CLAMP}, joints="rigid"))
    assert "would not stop it" in result.message and result.mechanisms == 5


def test_a_divided_bar_is_one_member_unless_its_nodes_are_said_to_be_pins():
    whole, divided = (
        chain(line([0, 0, 3], n), "xyz", "xy", {-1: [0, 0, -90]}, joints=None) for n in (1, 5)
    )
    one, five = (analyse(frame, None, TUBE) for frame in (whole, divided))
    assert_allclose(five.utilization, one.utilization[0], rtol=1e-3)
    assert five.displacements[-1, 2] == pytest.approx(-270 / EA) and "run on" in five.notes[0]
    assert analyse(replace(divided, joints=Joints.all("pinned", 5))).mechanisms == 8


def test_a_curved_chord_of_a_pinned_truss_bends_by_its_force_times_its_bow():
    nodes = [[0, 0, 0], [8, 0, 0], [4, 0, 3], [4, 0, -3], [2, 0, 0.15], [4, 0, 0.2], [6, 0, 0.15]]
    members = [[0, 2], [1, 2], [0, 3], [0, 4], [4, 5], [5, 6], [6, 1]]
    held = dict.fromkeys(range(7), "y") | {0: "xyz", 1: "yz", 3: "xyz"}
    result = analyse(frame_of(nodes, members, held, {2: [0, 0, -12]}))
    assert result.moments.max() == pytest.approx(8 * 0.2)


def test_a_moment_on_a_pin_is_refused():
    frame = chain(line([0, 0, 3], 1), "xyz", "xy", joints=None)
    with pytest.raises(InputError, match="moment on node 1"):
        analyse(replace(frame, external=External([1], [[0, 0, 0]], [True], [[1, 0, 0]])))
