"""The engine ships its own sample buildings, since an install has no `blend_samples`."""

from pathlib import Path

import pytest

from strutwork.building.examples import SAMPLES

FOLDER = Path(__file__).parents[2] / "blend_samples" / "building"


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_scenes_inputs_are_the_engines_sample(name):
    walls, roofs = SAMPLES[name]
    assert (FOLDER / f"{name}.lisp").read_text("utf-8") == walls
    assert (FOLDER / f"{name}.toml").read_text("utf-8").endswith(roofs)
