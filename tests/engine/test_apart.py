"""A long call that is run in a second Python."""

import os
import time
from functools import partial

import numpy as np
import pytest

from strutwork import InputError, Polygons, polyhedral
from strutwork.batch.apart import apart
from strutwork.frame import Frame
from strutwork.progress import aside, finish, running_aside

pytestmark = pytest.mark.once


def test_only_long_work_leaves_the_process_and_only_while_a_host_takes_it():
    assert finish(aside("asking", partial(os.getpid), True)) == os.getpid()
    with running_aside(apart):
        assert finish(aside("asking", partial(os.getpid), False)) == os.getpid()
        assert finish(aside("asking", partial(os.getpid), True)) != os.getpid()


def test_a_solid_from_the_second_python_is_the_one_that_this_would_make():
    frame = Frame([[0, 0, 0], [1, 0, 0], [1, 2, 0.5]], [[0, 1], [1, 2]], [-3, 5])
    work = partial(polyhedral.solid, frame, 0.1, sides=8)
    here, there = work(), finish(apart("uniting", work))
    assert np.array_equal(here.points, there.points) and here.to_lists() == there.to_lists()


def test_a_refusal_comes_back_with_the_elements_at_fault():
    tips = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1.0]])
    work = partial(
        polyhedral.find_cells, Polygons.from_lists(tips, [[0, 1, 2], [0, 1, 3], [1, 2, 3]])
    )
    with pytest.raises(InputError) as here:
        work()
    with pytest.raises(InputError) as there:
        finish(apart("finding", work))
    assert str(there.value) == str(here.value) and there.value.edges == here.value.edges != ()


def test_a_child_that_fails_is_an_error_with_its_cause():
    with pytest.raises(InputError, match=r"while dividing .*ZeroDivisionError"):
        finish(apart("dividing", partial(divmod, 1, 0)))


def test_cancelling_ends_the_child_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    steps = apart("waiting", partial(time.sleep, 600))
    assert next(steps) == "waiting" and any(tmp_path.iterdir())
    child = steps.gi_frame.f_locals["child"]
    steps.close()
    assert child.returncode is not None and not any(tmp_path.iterdir())
