"""The viewport's legends and figures have no round-off, and no step too small to matter."""

import numpy as np
import pytest

from strutwork.frame import Frame
from strutwork_blender.scene.units import Units, degrees
from strutwork_blender.viewport import forces
from strutwork_blender.viewport.drawing import Style

METRIC, IMPERIAL = Units("METRIC", 1.0), Units("IMPERIAL", 1.0)


def star(values):
    nodes = np.random.default_rng(0).normal(size=(len(values) + 1, 3))
    return Frame(nodes, [[0, at + 1] for at in range(len(values))], values)


def legend(values, units=METRIC):
    return [key.text for key in forces.force_keys(star(values), Style(), units.force)]


def test_a_legend_has_the_largest_force_of_each_sign_and_a_round_step():
    assert legend([-23.8, -0.631, -0.000299, 2.41, 0.00269]) == [
        "23.8 kN compression",
        "5 kN compression",
        "2.41 kN tension",
    ]
    assert legend([-257, -200, 0.00269]) == ["257 kN compression"]
    assert legend([100, 1], IMPERIAL) == ["22.5 kip tension", "5 kip tension"]
    assert legend([-0.03, -0.001]) == ["30 N compression", "10 N compression"]
    assert legend([1e-13, -2e-12]) == []


def test_a_key_is_as_wide_as_a_member_with_its_force_and_what_reads_zero_has_no_sign():
    frame, style = star([-30, -10, 0.000299]), Style(width=7)
    assert [key.width for key in forces.force_keys(frame, style, METRIC.force)] == [7, 3]
    red, _, blue = forces.member_shapes(frame, style, np.zeros(0, int))[0].colours[0, :3]
    assert red == pytest.approx(blue, abs=0.02)


def test_a_small_force_takes_a_unit_that_fits_or_reads_zero():
    said = [METRIC.force(each) for each in (0.00269, 0.25, -4e-12, 1234.5)]
    assert said == ["2.69 N", "0.25 kN", "0 kN", "1,234 kN"]
    assert [*map(METRIC.forces([-23.8]), (0.00269, 0.0517, 7.812))] == [
        "0 kN",
        "0.05 kN",
        "7.81 kN",
    ]
    assert Units("METRIC", 1.0, "MN").force(0.002) == "2 N"
    assert IMPERIAL.force(0.0444822) == "10 lbf"
    assert (METRIC.load_path(0.02), METRIC.load_path(1e-9)) == ("20 N·m", "0 kN·m")
    assert Units("NONE", 1.0).force(3e-14) == Units("NONE", 1.0).length(-3e-14) == "0"
    assert (degrees(2e-14), degrees(0.01234)) == ("0°", "0.012°")
