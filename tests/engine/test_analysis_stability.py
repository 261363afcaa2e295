"""Critical factors and second-order forces, against closed forms and OpenSees."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import opensees_peer as peer
from frames import EA, EI, TUBE, along, chain, frame_of, line, parabola, single_layer
from strutwork import formats
from strutwork.formats.picture.units import Units
from strutwork.formats.report.worked_check import worked_check
from strutwork.frame import Joints, LoadCase, Loading, Material, Sections, Sizing, analyse
from strutwork.frame.analysis import analyse_in_steps

CASES, CLAMP = Path(__file__).parents[1] / "cases" / "frames", "xyzXYZ"
EULER = np.pi**2 * EI / 8**2


@pytest.mark.parametrize("pieces", [1, 2, 9])
@pytest.mark.parametrize(
    "foot, head, factor",
    [
        ("xyz", "xy", 1),
        (CLAMP, "", 0.25),
        (CLAMP, "xy", 2.04575),
        (CLAMP, "xyXYZ", 4),
        (CLAMP, "XYZ", 1),
    ],
)
def test_a_column_buckles_at_eulers_load_however_it_is_divided(pieces, foot, head, factor):
    result = analyse(chain(line([0, 0, 8], pieces), foot, head, {-1: [0, 0, -40]}), None, TUBE)
    assert result.critical_factor == pytest.approx(factor * EULER / 40, rel=0.005)
    assert np.linalg.norm(
        result.stability.mode.displacements_along(5), axis=2
    ).max() == pytest.approx(1)
    assert result.solved == (factor > 1.5)


def test_a_released_end_shortens_a_beams_own_buckling_length_as_a_pin_does():
    released = np.array([[[False] * 3, [True] * 3]])
    frame = chain(line([0, 0, 8], 1), CLAMP, "xy", {1: [0, 0, -40]}, joints=Joints(released))
    assert analyse(frame, None, TUBE).critical_factor == pytest.approx(
        2.04575 * EULER / 40, rel=0.005
    )


def test_a_factor_over_ten_is_not_given():
    near, far = (
        analyse(chain(line([0, 0, 8], 1), "xyz", "xy", {1: [0, 0, -EULER / f]}), None, TUBE)
        for f in (9.7, 10.3)
    )
    assert near.critical_factor == pytest.approx(9.7, rel=0.005) and far.critical_factor is None
    assert far.frame.report["critical_factor"] is None


def test_a_pinned_portal_sways_when_kl_tan_kl_is_six():
    nodes = [[0, 0, 0], [0, 0, 4], [4, 0, 4], [4, 0, 0]]
    frame = chain(nodes, "xyz", "xyz", {1: [0, 0, -10], 2: [0, 0, -10]}, "y")
    assert analyse(frame, None, TUBE).critical_factor == pytest.approx(
        1.34955**2 * EI / 160, rel=0.01
    )


@pytest.mark.parametrize("rise", [0.02, 0.1, 0.3])
def test_two_bars_snap_as_von_mises_found(rise):
    angle = np.arctan(rise / 2)
    snap = 2 * EA * (1 - np.cos(angle) ** (2 / 3)) ** 1.5
    frame = chain(
        [[0, 0, 0], [2, 0, rise], [4, 0, 0]], "xyz", "xyz", {1: [0, 0, -snap / 3]}, "y", "pinned"
    )
    result = analyse(frame, None, TUBE)
    assert result.critical_factor == pytest.approx(3, rel=0.005)
    assert_allclose(result.stability.mode.displacements[1], [0, 0, -1], atol=1e-6)


def test_the_star_dome_snaps_at_the_published_load():
    result = analyse(formats.read_frame(CASES / "star-dome.json"), None, Sections(0.1, 0.004))
    assert result.critical_factor == pytest.approx(0.800, rel=0.005)
    assert result.verdict.heading == "Unstable" and "0.8 of the loads" in result.message
    assert result.verdict.nodes.tolist() == [0]


def test_williamss_toggle_snaps_at_33_96_pounds():
    tip = 12.94 * np.array([np.cos(0.02985), 0, np.sin(0.02985)])
    frame = chain([[0, 0, 0], tip, [2 * tip[0], 0, 0]], CLAMP, CLAMP, {1: [0, 0, -10]}, "y")
    depth = np.sqrt(12 * 9270 / 1.885e6)
    strip = Sections(depth, None, Material(1885 / (depth * 0.753), 1e3, 2700), widths=0.753)
    assert analyse(frame, None, strip).critical_factor == pytest.approx(3.396, rel=0.01)


def test_a_parabolic_arch_buckles_antisymmetrically_as_timoshenko_tabulates():
    """Two pins, a rise of a fifth, and a load that keeps its direction: q = 45.4 EI/L³."""
    arch = chain(parabola(20, 4, 40), "xyz", "xyz", across="y")
    result = analyse(arch, Loading(plan=1), TUBE)
    assert result.critical_factor == pytest.approx(45.4 * EI / 8000, rel=0.02)
    lift = result.stability.mode.displacements[:, 2]
    assert_allclose(lift, -lift[::-1], atol=0.05)


def test_a_deep_cantilever_tips_over_as_prandtl_found():
    plank = Sections(0.3, widths=0.02)
    stiffness = np.sqrt(210e6 * 0.3 * 0.02**3 / 12 * 210e6 / 2.6 * plank.shape.torsion)
    frame = chain(line([5, 0, 0], 16), CLAMP, "", {-1: [0, 0, -2]})
    assert analyse(frame, None, plank).critical_factor == pytest.approx(
        4.013 * stiffness / 50, rel=0.02
    )


@pytest.mark.parametrize("pieces", [1, 4])
def test_a_pushed_cantilever_sways_by_the_secant_formula(pieces):
    push = 0.6 * EULER / 4
    frame, k = chain(line([0, 0, 8], pieces), CLAMP, "", {-1: [0.01, 0, -push]}), np.sqrt(push / EI)
    result = analyse(frame, None, TUBE, second_order=True)
    assert result.moments.max() == pytest.approx(0.01 * np.tan(8 * k) / k, rel=1e-3)
    assert result.displacements[-1, 0] == pytest.approx(
        0.01 * (np.tan(8 * k) / k - 8) / push, rel=1e-3
    )
    assert result.frame.residual < 1e-9
    assert result.critical_factor == pytest.approx(1 / 0.6, rel=0.02)


@pytest.mark.parametrize("share", [0.7, -3])
def test_an_axial_force_changes_the_moment_of_a_line_load(share):
    frame = chain(line([8, 0, 0], 1), "xyz", "yz", {1: [-share * EULER, 0, 0]})
    u = np.pi / 2 * np.sqrt(complex(share))
    result = analyse(frame, along([0], [0, 0, -0.01]), TUBE, second_order=True)
    assert result.moments[0] == pytest.approx(
        (0.08 * 2 * (1 / np.cos(u) - 1) / u**2).real, rel=1e-3
    )


def test_a_cantilever_follows_the_elastica():
    """Mattiasson's table for PL²/EI = 2: the tip drops by 0.49346 L, and draws in by 0.16064 L."""
    frame = chain(line([8, 0, 0], 16), CLAMP, "", {-1: [0, 0, -2 * EI / 64]})
    result = analyse(frame, None, TUBE, second_order=True)
    assert_allclose(result.displacements[-1] / 8, [-0.16064, 0, -0.49346], atol=5e-4)
    assert result.critical_factor is None and not result.solved


def test_a_frame_that_snaps_has_no_second_order_forces():
    frame = formats.read_frame(CASES / "star-dome.json")
    result = analyse(frame, None, Sections(0.1, 0.004), second_order=True)
    assert result.frame.forces is None and not result.solved and result.mode is None
    assert result.critical_factor == pytest.approx(0.8, rel=0.005)


@pytest.mark.parametrize("pieces", [1, 6])
@pytest.mark.parametrize(
    "foot, head, length", [("xyz", "xy", 4), (CLAMP, "", 8), (CLAMP, "xyXYZ", 2)]
)
def test_a_column_stands_only_within_its_buckling_curve(pieces, foot, head, length):
    squash = EA / 210e6 * 235e3
    square = squash / (np.pi**2 * EI / length**2)
    phi = (1 + 0.21 * (np.sqrt(square) - 0.2) + square) / 2
    allowed = squash / (phi + np.sqrt(phi**2 - square)) / 1.5
    for share, stands in (0.9, True), (1.01, False):
        frame = chain(line([0, 0, 4], pieces), foot, head, {-1: [0, 0, -share * allowed]})
        assert analyse(frame, None, TUBE).solved == stands


def test_a_stocky_column_is_not_hidden_by_a_slender_one_that_buckles_first():
    nodes = [[0, 0, 0], [0, 0, 4], [9, 0, 0], [9, 0, 1.3]]
    loads = {1: [0, 0, -22], 3: [0, 0, -200]}
    result = analyse(
        frame_of(nodes, [[0, 1], [2, 3]], {0: CLAMP, 2: CLAMP}, loads, "rigid"), None, TUBE
    )
    assert result.faults.tolist() == [1] and "buckling with the frame" in result.message


@pytest.mark.parametrize("name, factor", [("barrel", 0.066), ("shallow-dome", 0.061)])
def test_tubes_sized_by_eulers_load_alone_let_a_single_layer_collapse(name, factor):
    grid = formats.read_design(CASES / f"{name}.toml").grid
    loading, diameters = (
        Loading(plan=1, self_weight=True, faces=grid.panels),
        np.full(len(grid.members), 0.02),
    )
    for _ in range(6):
        forces = analyse(
            grid.frame, loading, tubes := Sections(diameters, diameters / 20)
        ).structure.forces
        unit = Sections(1.0, 0.05)
        euler = 1.5 * np.maximum(-forces, 0) * grid.lengths**2 / (np.pi**2 * 210e6 * unit.inertias)
        needed = np.maximum(euler**0.25, np.sqrt(1.5 * np.abs(forces) / (235e3 * unit.areas)))
        diameters = np.ceil(np.maximum(needed, 0.02) / 0.005 - 1e-9) * 0.005
    result = analyse(grid.frame, loading, tubes)
    assert (
        result.critical_factor == pytest.approx(factor, rel=0.02)
        and result.verdict.heading == "Unstable"
    )
    rigid = replace(grid.frame, joints=Joints.all("rigid", len(diameters)))
    assert "joints rigid" in result.message and analyse(rigid, loading, Sizing()).solved


@pytest.mark.once
@pytest.mark.parametrize(
    "shape, pattern, joints, rise, size",
    [
        ("sphere", "lamella", "pinned", 1.2, 0.04),
        ("paraboloid", "schwedler", "pinned", 1.5, 0.04),
        ("sphere", "4.4.4.4", "rigid", 2, 0.07),
        ("paraboloid", "6.6.6", "rigid", 1.5, 0.07),
    ],
)
def test_a_shells_critical_factor_and_deformed_shape_agree_with_opensees(
    shape, pattern, joints, rise, size
):
    frame, panels = single_layer(shape, pattern, joints, rise=rise)
    loads = Loading(plan=0.4, faces=panels).applied(frame) * (1 + (frame.nodes[:, :1] > 1))
    sections, loading = (
        Sections(size, size / 20),
        Loading(cases=[LoadCase(nodes=range(len(loads)), forces=loads)]),
    )
    factor = analyse(frame, loading, sections).critical_factor
    ops = peer.build(frame, sections, loads, pieces=6)
    assert peer.follow(ops, 1.1 * factor, factor / 12) == pytest.approx(factor, rel=0.02)
    half = Loading(cases=[replace(loading.cases[0], forces=loads * factor / 2)])
    ops = peer.build(frame, sections, loads, pieces=6)
    assert peer.follow(ops, factor / 2, factor / 6) == pytest.approx(factor / 2)
    theirs = peer.displacements(ops, frame)
    ours = analyse(frame, half, sections, second_order=True)
    assert_allclose(ours.displacements, theirs, atol=0.02 * np.abs(theirs).max())
    assert ours.structure.residual < 1e-9


@pytest.mark.parametrize("share", [0.8, 1.2, 3])
def test_no_output_shows_strength_to_spare_in_a_flagpole_that_buckles(share, tmp_path):
    load = share * EULER / 4
    result = analyse(chain(line([0, 0, 8], 3), CLAMP, "", {-1: [0, 0, -load]}), None, TUBE)
    assert result.verdict.heading == "Unstable" and result.verdict.remedy.size
    # It gives way a little under Euler's load, as it leans; its loads have the factor 1.5.
    assert 0.97 * 1.5 * share < result.utilization.min() < 1.15 * 1.5 * share
    assert result.frame.report["utilization"] == result.verdict.use
    assert "whole frame" in result.assessment.reason(0)[0]
    (said,) = worked_check(result, 0, Units("m", "kN"))
    assert "gives way" in str(said)


def test_a_check_yields_between_the_states_of_a_path():
    frame = chain(parabola(12, 0.6, 8), "xyz", "xyz", {4: [0, 0, -9]}, "y")
    words = list(analyse_in_steps(frame, None, TUBE))
    assert words.count("Following given until it buckles") > 5
