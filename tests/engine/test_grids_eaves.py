"""A grid's overhang."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from strutwork import InputError
from strutwork.formats.grids.specification import load
from strutwork.frame import Loading, analyse
from strutwork.grids import Design, Layers, Outline, Tiling, shape

BARREL = shape("barrel", 12, 2, 18)
ELL = np.array([(-6, -9), (6, -9), (6, 0.4), (0.7, 0.4), (0.7, 9), (-6, 9)])


def _design(pattern="4.4.4.4", layout="centres", outline=BARREL.outline, size=1.5, **more):
    layers = layout and Layers(0.8, layout=layout)
    return Design(BARREL.surface, Tiling(pattern, size), layers, outline, "cut", **more)


def test_eaves_reach_by_the_overhang_and_go_on_at_the_slope_of_the_roof():
    plain, grid = _design().grid, _design(overhang=0.9).grid
    assert np.array_equal(grid.nodes[: len(plain.nodes)], plain.nodes)
    assert np.array_equal(grid.supported, plain.supported)
    tips = grid.nodes[len(plain.nodes) :]
    assert_allclose(np.abs(tips[:, :2]).max(axis=0), (6.9, 9.9))
    # The parabola z = 2 (1 - x² / 36) leaves its springing at a slope of 2/3.
    assert_allclose(tips[np.abs(tips[:, 0]) > 6.1, 2], -0.6)
    gable = tips[np.abs(tips[:, 0]) < 6]
    assert_allclose(gable[:, 2], 2 * (1 - gable[:, 0] ** 2 / 36))


@settings(derandomize=True, deadline=None, max_examples=12)
@given(
    st.sampled_from([("4.4.4.4", "centres"), ("4.8.8", "alternate"), ("3.3.3.3.3.3", "centres")]),
    st.floats(0.2, 2.6),
    st.floats(1.1, 1.7),
)
def test_pinned_eaves_cover_the_offset_plan_and_bring_their_load_to_the_supports(
    kind, overhang, size
):
    design = _design(*kind, Outline([ELL]), size)
    grid = replace(design, overhang=overhang).grid
    plan = shapely.Polygon(ELL).buffer(overhang, join_style="mitre")
    result = analyse(grid.frame, Loading(area=2, faces=grid.panels))
    assert result.solved
    external = result.frame.external
    held = external.vectors[~external.is_load].sum(axis=0)
    assert_allclose(held, (0, 0, 2 * grid.panels.areas.sum()), atol=1e-6)
    assert grid.lengths.min() > 0.1 * min(overhang, design.grid.lengths.min())
    assert_allclose(grid.panels.vector_areas[:, 2].sum(), plan.area, rtol=3e-3)
    assert (grid.panels.vector_areas[:, 2] > 0).all()


def test_a_dragged_surface_keeps_its_eaves():
    design = _design(overhang=0.9)
    raised = design.on(design.surface.with_factors(1.2 * design.surface.factors))
    assert raised.grid.members is design.grid.members
    assert_allclose(raised.grid.nodes[:, 2].min(), -0.6 * 1.2)


@pytest.mark.parametrize("overhang", [-1, float("nan"), 900, 1e-9])
def test_an_overhang_that_makes_no_sense_is_refused(overhang):
    with pytest.raises(InputError, match="overhang"):
        _ = _design(overhang=overhang).grid


def test_a_specification_has_an_overhang(tmp_path):
    dome = '[shape]\nname = "sphere"\nspan = 20\nrise = 3\n[mosaic]\npattern = "lamella"'
    (tmp_path / "dome.toml").write_text(f"overhang = 1\n{dome}")
    nodes = load(tmp_path / "dome.toml").design.grid.nodes
    # The sides of its polygon of 16 move out by 1.
    assert_allclose(np.hypot(*nodes[:, :2].T).max(), 10 + 1 / np.cos(np.pi / 16))
