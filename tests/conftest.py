"""What every tier shares."""

import importlib.util
import signal
from pathlib import Path

import pytest

pytest.register_assert_rewrite("funicular")

# The Blender application has pytest only.
if importlib.util.find_spec("hypothesis"):
    from hypothesis import HealthCheck, settings

    settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=25,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


def pytest_unconfigure():
    """Blender as a module can hang at exit. The alarm then ends the process, as a failure."""
    if hasattr(signal, "alarm"):
        signal.alarm(120)


@pytest.fixture
def real_cells():
    """Force diagrams from compas_3gs, by the Block Research Group. Not in this repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data" / "cells"
    if not folder.is_dir():
        pytest.skip("the compas_3gs sample diagrams are not beside this checkout")
    return folder
