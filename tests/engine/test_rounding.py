"""No picture or report shows round-off, or a step that is too small to matter."""

import re

import numpy as np
import pytest

from strutwork.formats import svg
from strutwork.formats.frame_picture import MemberValues, by_value, frame_picture
from strutwork.formats.picture.units import IMPERIAL, METRIC
from strutwork.formats.report.tables import measures
from strutwork.frame import Frame
from strutwork.rounding import beside, residual_words

FRAME = Frame(
    np.eye(4)[:, :3], [[0, 1], [1, 2], [2, 3], [3, 0]], [-23.8, 0.000299, 0.00269, 0.1472]
)


def test_a_small_force_beside_a_large_one_reads_zero_or_loses_its_last_digits():
    assert METRIC.figures(FRAME.forces, "force") == ["-23.8", "0", "0", "0.147"]
    assert METRIC.figures(np.array([0.0123456, 0.000299]), "force") == ["0.01235", "0.0003"]
    assert METRIC.figures(np.array([40, 0.002]), "length") == ["40", "0.002"]


def test_a_small_force_alone_takes_a_unit_that_fits_and_round_off_reads_zero():
    said = [METRIC.measure(each, "force") for each in (0.00269, 0.5, -3e-13, 0)]
    assert said == ["2.69 N", "0.5 kN", "0 kN", "0 kN"]
    assert METRIC.measure(0.00269, "force", largest=23.8) == "0 kN"
    assert METRIC.measure(0.02, "moment") == "20 N·m"
    assert IMPERIAL.measure(0.0444822, "force") == "10 lbf"
    assert [*map(residual_words, (3e-16, 0.012))] == ["under a billionth", "0.012"]
    bent = by_value(FRAME, MemberValues("Moment", [0.0053, 0.0755, 0, 0], "moment"))
    assert bent.legend[0].words == "Moment in N·m, from 0 to 75.5:"
    assert METRIC.displacement(2e-16) == "0 mm"


@pytest.mark.parametrize("digits", [3, 4])
def test_rounding_keeps_the_sign_and_is_off_by_under_a_200th_of_the_largest(digits):
    random = np.random.default_rng(0)
    for largest in (10 ** random.uniform(-4, 6, 500)).tolist():
        value = largest * random.choice([-1, 1]) * 10 ** random.uniform(-7, 0)
        shown = beside(value, largest, digits)
        assert shown * value >= 0 and abs(shown - value) <= largest / 200
        assert beside(largest, largest, digits) == largest


def test_no_label_legend_or_column_has_round_off():
    noise = MemberValues("Moment", [3e-13, -1e-12, 2e-8, 0], "moment")
    for members in (None, by_value(FRAME, noise)):
        text = " ".join(re.findall(">([^<]+)<", svg.dumps(frame_picture(FRAME, members=members))))
        assert not re.search(r"0\.00\d|\de-\d", text)
    assert measures("", np.array([2e-8, -1e-7]), "moment", METRIC).cells == ["0", "0"]
    assert measures("", np.array([0.0123, 3e-5]), "moment", METRIC, 80).cells == ["0.012", "0.000"]
