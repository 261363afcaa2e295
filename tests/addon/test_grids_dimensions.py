"""A grid's span, rise and overhang, at Add and afterwards."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from scenes import active, nodes, values
from strutwork_blender.analysis import model as analysis

ops = bpy.ops.strutwork


def test_an_overhang_is_checked_with_its_grid_and_outlives_a_new_span():
    ops.add_grid(shape="PARABOLOID", span=14, rise=2, size=1.4, layers="CENTRES")
    obj, pins = active(), nodes(active())[values(active(), "support") > 0]
    load = -values(obj, "total_load")[:, 2].sum()
    obj.strutwork_grid.overhang = 1.2
    assert_allclose(nodes(obj)[values(obj, "support") > 0], pins)
    assert_allclose(np.hypot(*nodes(obj)[:, :2].T).max(), 8.2, rtol=5e-3)
    assert analysis.outcome(bpy.context, obj).claim == "Stands"
    assert -values(obj, "total_load")[:, 2].sum() > load * (8.2 / 7) ** 2
    ops.resize_grid(span=18, length=18)
    assert_allclose(np.hypot(*nodes(obj)[:, :2].T).max(), 10.2, rtol=5e-3)
    assert obj.strutwork_grid.overhang == pytest.approx(1.2)


@pytest.mark.parametrize("shape", ["SPHERE", "BARREL", "CYLINDER", "HYPAR"])
def test_a_rise_of_zero_is_flat(shape):
    options = {"shape": shape, "span": 8, "size": 0.7, "layers": "SINGLE"}
    ops.add_grid(rise=0, **options)
    assert_allclose(nodes(active())[:, 2], 0, atol=1e-6)
    assert_allclose(np.ptp(nodes(active())[:, 0]), 8, rtol=0.05)
    ops.add_grid(**options)
    assert 1.8 < nodes(active())[:, 2].max() < 2.001
    ops.resize_grid(rise=0)
    assert_allclose(nodes(active())[:, 2], 0, atol=1e-6)


def test_a_span_of_zero_is_refused():
    ops.add_grid(span=8, size=1.5)
    with pytest.raises(RuntimeError, match="above zero"):
        ops.resize_grid(span=0)
