"""Sections, member checks and sizing; and a sweep of the ready shapes, which OpenSees confirms."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import opensees_peer as peer
from frames import TUBE, along, chain, dome, frame_of, line, parabola, single_layer
from strutwork import InputError, grids, polyhedral
from strutwork.frame import MATERIALS, SERIES, Joints, Loading, Sections, Sizing, analyse
from strutwork.frame.series import series
from strutwork.grids.patterns import RADIALS, TILINGS

TIMBER = MATERIALS["timber"]


def strut(force, length=3.0):
    return chain(line([0, 0, length], 1), "xyz", "xy", {1: [0, 0, force]}, joints=None)


@pytest.mark.parametrize(
    "sections, name, area, inertia, torsion",
    [
        # From the tables of EN 10210-2, in cm² and cm⁴.
        (Sections(0.1143, 0.004), "CHS 114.3x4", 13.9, 211, 422),
        (Sections(0.1, 0.005, widths=0.1), "SHS 100x5", 18.7, 279, 439),
        (Sections(0.2, 0.008, widths=0.1), "RHS 200x100x8", 44.8, 739, 1804),
        (Sections(0.2, widths=0.1), "Rect 100x200", 200, 1666.7, 4574),
    ],
)
def test_a_section_has_the_properties_of_the_tables(sections, name, area, inertia, torsion):
    assert sections.names(strut(1)) == [name]
    assert_allclose([1e4 * sections.areas, 1e8 * sections.inertias], [area, inertia], rtol=0.005)
    assert 1e8 * sections.shape.torsion == pytest.approx(torsion, rel=0.035)


@pytest.mark.parametrize("name", SERIES)
def test_a_series_only_grows(name):
    depths, widths, walls = series(name).T
    shape = Sections(depths, walls, widths=widths).shape
    assert (np.diff(np.column_stack([shape.area, shape.inertia, shape.modulus]), axis=0) > 0).all()


@pytest.mark.parametrize("cold, use", [(False, 0.90), (True, 1.10)])
def test_a_tube_that_eulers_load_would_pass_is_used_up_by_its_imperfection(cold, use):
    result = analyse(strut(-220), None, Sections(0.1, 0.005, safety=1, cold_formed=cold))
    assert result.utilization[0] == pytest.approx(use, abs=0.01)


def test_a_timber_post_follows_its_own_curve_about_its_weak_axis():
    slenderness = 3 / (0.1 / 12**0.5) / np.pi * np.sqrt(14 / 11_000)
    k = (1 + 0.2 * (slenderness - 0.3) + slenderness**2) / 2
    resistance = 0.02 * 14e3 / (k + np.sqrt(k**2 - slenderness**2))
    result = analyse(strut(-40), None, Sections(0.2, None, TIMBER, widths=0.1))
    assert result.utilization[0] == pytest.approx(1.5 * 40 / resistance)


def test_compression_and_bending_add_up_with_the_moment_amplified():
    frame = chain(line([3, 0, 0], 1), "xyz", "yz", {1: [-80, 0, 0]}, joints=None)
    alone, both = (analyse(frame, loading, TUBE) for loading in (None, along([0], [0, 0, -1])))
    euler = np.pi**2 * 210e6 * TUBE.inertias / 9
    bending = 1.5 * 9 / 8 / (235e3 * TUBE.inertias / 0.05) / (1 - 120 / euler)
    assert both.utilization[0] == pytest.approx(alone.utilization[0] + bending)


def test_a_short_timber_beam_fails_in_shear_and_a_long_plank_tips_over():
    def use(span, load, width):
        frame, sections = (
            chain(line([span, 0, 0], 1), "xyzX", "yzX"),
            Sections(0.3, None, TIMBER, 1, width),
        )
        return analyse(frame, along([0], [0, 0, -load]), sections).utilization[0]

    assert use(1, 50, 0.1) == pytest.approx(1.5 * 25 / 0.03 / (14e3 / 6))
    weak, twist = 11e6 * 0.3 * 0.03**3 / 12, 11e6 / 16 * 0.3 * 0.03**3 / 3 * (1 - 0.063)
    assert use(8, 0.01, 0.03) == pytest.approx(0.08 / (np.pi / 8 * np.sqrt(weak * twist)), rel=0.01)


def test_a_paper_thin_tube_does_not_get_its_yield_strength():
    thin = Sections(0.36, 0.001, safety=1)
    assert analyse(strut(-10, 0.5), None, thin).utilization[0] == pytest.approx(
        10 / (thin.areas * 235e3 / 4)
    )


@pytest.mark.parametrize("name", SERIES)
def test_a_beam_gets_the_first_section_of_its_series_that_is_stiff_and_strong_enough(name):
    frame, loading = chain(line([5, 0, 0], 3), "xyz", "yz"), along(range(3), [0, 0, -3])
    material = TIMBER if name == "timber" else MATERIALS["steel"]
    passing = (
        depth
        for depth, width, wall in series(name)
        if analyse(frame, loading, Sections(depth, wall, material, widths=width)).solved
    )
    result = analyse(frame, loading, Sizing(material, series=name))
    assert result.solved and set(result.sections.diameters) == {next(passing)}


def test_the_deflection_limit_can_be_changed_or_lifted():
    frame, loading = chain(line([9, 0, 0], 1), "xyz", "yz"), along([0], [0, 0, -1])
    for limit in 250, 1000:
        result = analyse(frame, loading, Sizing(step=None, deflection=limit))
        assert result.deflection.size == pytest.approx(9 / limit, rel=0.04) and result.solved
        assert "Deflection governs" in result.verdict.message
    free = analyse(frame, loading, Sizing(step=None, deflection=None))
    assert free.deflection.size > 9 / 250 and free.utilization[0] == pytest.approx(1, abs=0.01)
    stiff = analyse(frame, loading, replace(free.sections, deflection=250))
    gain = float(stiff.message.partition("sections ")[2].partition(" times")[0])
    mended = replace(
        stiff.sections,
        diameters=stiff.sections.diameters * gain**0.25,
        walls=stiff.sections.walls * gain**0.25,
    )
    assert stiff.verdict.heading == "Too flexible" and analyse(frame, loading, mended).solved


def test_an_arch_gets_the_same_section_however_finely_it_is_drawn():
    arches = [chain(parabola(30, 5, pieces), "xyz", "xyz", across="y") for pieces in (24, 1500)]
    coarse, fine = (analyse(arch, Loading(plan=10), Sizing(series="chs")) for arch in arches)
    assert coarse.solved and fine.solved and coarse.mass == pytest.approx(fine.mass, rel=0.01)


def test_fewer_sections_cost_mass_and_the_frame_still_stands():
    frame, panels = dome(300, 2, "pinned")
    loading = Loading(plan=6, self_weight=True, faces=panels)
    results = [analyse(frame, loading, Sizing(series="chs", most=most)) for most in (1, 3, None)]
    kinds = [len(set(each.sections.names(frame))) for each in results]
    assert kinds[:2] == [1, 3] and kinds[2] > 3 and all(each.solved for each in results)
    assert results[0].mass > results[1].mass > results[2].mass
    groups = (frame.nodes[frame.members].mean(axis=1)[:, 2] > 3) + 5
    grouped = analyse(frame, loading, Sizing(series="chs", groups=groups))
    assert grouped.solved and len(set(zip(groups, grouped.sections.names(frame), strict=True))) == 2


def test_two_sections_are_the_lightest_two():
    """Hangers of 10, 11, 12 and 40 kN: the three light ones share a section."""
    nodes = [[x, 0, z] for x in range(4) for z in (1, 0)]
    held = {node: "xy" if node % 2 else "xyz" for node in range(8)}
    loads = {2 * at + 1: [0, 0, -force] for at, force in enumerate([10, 11, 12, 40])}
    frame = frame_of(nodes, np.arange(8).reshape(4, 2), held, loads)
    result = analyse(frame, None, Sizing(wall_ratio=0.5, smallest=0.001, step=None, most=2))
    assert_allclose(result.utilization, [10 / 12, 11 / 12, 1, 1], rtol=1e-6)


def test_sizing_says_when_its_series_is_too_small():
    result = analyse(strut(-1e5), None, Sizing(series="shs"))
    assert result.verdict.heading == "Overloaded" and "No section of this kind" in result.message


@pytest.mark.parametrize("make", [polyhedral.vault, polyhedral.tree, polyhedral.bridge])
def test_a_form_of_3d_graphic_statics_stands_with_rigid_joints(make):
    frame = polyhedral.reciprocate(polyhedral.find_cells(make()), min_length=0.8).frame
    rigid = replace(frame, joints=Joints.all("rigid", len(frame.members)))
    assert (
        analyse(rigid, Loading(self_weight=True), Sizing(series="chs")).verdict.heading == "Stands"
    )


@settings(max_examples=12)
@given(
    st.integers(0, 10**6), st.sampled_from(["pinned", "rigid"]), st.sampled_from([None, *SERIES])
)
def test_sized_sections_pass_when_they_are_checked_as_given(seed, joints, name):
    random = np.random.default_rng(seed)
    frame, panels = single_layer("sphere", "lamella", joints, random.uniform(6, 14), 3.5)
    frame = replace(frame, nodes=frame.nodes + random.normal(size=frame.nodes.shape) / 25)
    loading = Loading(random.uniform(0, 1), random.uniform(0, 2), True, panels)
    sized = analyse(
        frame, loading, Sizing(TIMBER if name == "timber" else MATERIALS["steel"], series=name)
    )
    checked = analyse(sized.frame, None, sized.sections)
    assert checked.verdict.heading == sized.verdict.heading
    assert_allclose(checked.utilization, sized.utilization, atol=1e-6)


def confirm(result):
    """OpenSees must reach the factored load, with no member's axial stress over its strength."""
    frame, sections = result.structure, result.sections
    loads = np.zeros(frame.nodes.shape)
    np.add.at(
        loads,
        frame.external.nodes[frame.external.is_load],
        frame.external.vectors[frame.external.is_load],
    )
    ops = peer.build(frame, sections, loads, pieces=2)
    assert peer.follow(ops, 1.5, 0.5) == pytest.approx(1.5)
    assert np.abs(peer.forces(ops, frame) / sections.areas).max() < 235e3
    assert (
        np.linalg.norm(peer.displacements(ops, frame), axis=1).max() < 3 * result.deflection.limit
    )


@pytest.mark.once
@pytest.mark.parametrize("shape", grids.SHAPES)
def test_every_ready_shape_and_pattern_stands_or_has_a_true_reason(shape):
    for pattern, joints in product(TILINGS + RADIALS, ("pinned", "rigid")):
        size = 1.4 if pattern in ("3.12.12", "4.6.12") else 2.4
        frame, panels = single_layer(shape, pattern, joints, 11, 3, size)
        result = analyse(
            frame, Loading(plan=1, self_weight=True, faces=panels), Sizing(series="chs")
        )
        where = f"{pattern}, {joints}: {result.message}"
        if result.solved:
            confirm(result)
        else:
            assert joints == "pinned" and "joints rigid" in result.message, where
        if result.mode is not None:
            stretches = (np.diff(result.mode[frame.members], axis=1)[:, 0] * frame.spans).sum(
                axis=1
            )
            assert np.abs(stretches).max() < 1e-5, where


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Sizing(series="ipe"), "The series are"),
        (lambda: Sizing(most=0), "whole number above zero"),
        (lambda: analyse(strut(1), None, Sizing(groups=[1, 2])), "a group for each"),
        (lambda: analyse(strut(1), None, Sizing(series="chs", smallest=60)), "Check the units"),
        (lambda: analyse(strut(1), second_order=True), "needs sections"),
        (lambda: Sections(0.1, widths=-1), "width"),
    ],
)
def test_what_cannot_be_sized_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
