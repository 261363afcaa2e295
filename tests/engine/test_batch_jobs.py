"""Job files, folders and sweeps give the jobs that they describe, and the commands' own results."""

import json
import tomllib
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from batches import ROOMS, column, lay_out, rows, run_here
from strutwork import InputError
from strutwork.batch import documents, read_batch, sweeps
from strutwork.batch.commands import commands
from strutwork.cli import COMMANDS, main

FLAT = """direction = [0, 0, 1]
[[patch]]
corners = [[0, 0, 0], [8, 0, 0], [0, 8, 0]]
factors = [[1, 1], [1]]
[mosaic]
file = "parts\\\\net.obj"
"""
NET = "v 0 0 0\nv 3 0 0\nv 0 4 0\nf 1 2 3\n"


def test_the_job_file_of_version_1_runs_every_workbench(tmp_path):
    outcomes, out = run_here(lay_out(tmp_path)), tmp_path / "results"
    table = rows(out)
    assert list(table) == list(outcomes) and column(out, "status") == ["solved"] * 12
    assert set(column(out, "command")) == {"grid", "analyse", "walls", "polyhedral", "statics"}
    for side in (3, 3.1, 3.2):
        row = table[f"room_side={side}"]
        assert float(row["room_area"]) == pytest.approx((2 * side - 0.2) * (side - 0.2))
        assert row["set.side"] == str(side) and (out / f"room_side={side}.svg").is_file()
    # Two unit cubes share a face of area 1.
    assert table["form_cells_force-scale=2.5"]["max_compression"] == "2.5"
    assert (out / "form_cells_force-scale=2.5-force.obj").is_file()
    # Half of 10 kN upwards, and a thrust of 6 kN.
    assert float(table["plane_plan"]["max_compression"]) == pytest.approx(np.hypot(5, 6))
    assert "in equilibrium" in (out / "plane_plan.txt").read_text("utf-8")
    assert not (out / "plane_plan.json").exists()
    for rise, load in ((2, 1), (2, 2), (3, 1), (3, 2)):
        name = f"sized_shape.rise={rise}_plan-load={load}"
        frame = json.loads((out / f"{name}.json").read_text())
        assert np.ptp(np.array(frame["nodes"])[:, 2]) == pytest.approx(rise, rel=1e-6)
        lifted = sum(each["force"][2] for each in frame["external"] if each["kind"] == "reaction")
        # The plan is an octagon of radius 5.
        assert lifted == pytest.approx(load * 50 * 2**0.5 + 1e-3)
        assert (table[name]["set.shape.rise"], table[name]["plan-load"]) == (str(rise), str(load))
        assert float(table[name]["mass"]) == pytest.approx(frame["report"]["mass"], rel=1e-9)


def test_a_job_writes_what_its_command_writes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lay_out(
        tmp_path,
        """formats = ["JSON", ".csv"]
        [[job]]
        input = "roof.toml"
        [[job]]
        from = "roof"
        [job.options]
        support = [[0, "x"], [1, "z"]]
        load = [2, 0, -1e-5, -3]
        self_weight = true
        keep-forces = false
        diameter = 0.1
        """,
    )
    run_here("jobs.toml")
    options = "--support 0 x --support 1 z --load 2 0 -1e-5 -3 --self-weight --diameter 0.1"
    assert main(["grid", "roof.toml", "-o", "a.json", "-o", "a.csv"]) == 0
    assert main(["analyse", "a.json", "-o", "b.json", "-o", "b.csv", *options.split()]) == 0
    for ours, theirs in (("roof", "a"), ("roof-analysis", "b")):
        for kind in (".json", ".csv"):
            written = (tmp_path / "out" / (ours + kind)).read_bytes()
            assert written == (tmp_path / (theirs + kind)).read_bytes()


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"batch", "demo"}))
def test_every_option_and_format_of_a_command_is_a_jobs(name):
    command = commands()[name]
    assert set(import_module(f"strutwork.cli.{name}").FORMATS) < set(command.formats)
    for option, action in command.options.items():
        value = list(action.choices)[-1] if action.choices else -7
        many = isinstance(action.nargs, int) and (action.nargs == 0 or [value] * action.nargs)
        meaning = command.meaning(command.words(option, many or value))
        assert command.names_file(option) or meaning != command.meaning([])


def test_a_specifications_keys_are_swept_and_its_files_still_found(tmp_path):
    jobs = """[[job]]
    input = "é/flat.toml"
    sweep = { "set.patch.0.factors.0.0" = [1, 5], set.mosaic.file = ["parts/net.obj", "big.obj"] }
    [[job]]
    name = "slip"
    input = "é/flat.toml"
    sweep = { set.layers.dept = [1] }
    [[job]]
    name = "beyond"
    input = "é/flat.toml"
    set = { patch.1.factors = [] }
    """
    (tmp_path / "é/parts").mkdir(parents=True)
    for name, text in (
        ("flat.toml", FLAT),
        ("parts/net.obj", NET),
        ("big.obj", NET.replace("3 0", "6 0")),
    ):
        (tmp_path / "é" / name).write_text(text)
    net, big, raised, _, slip, beyond = run_here(lay_out(tmp_path, jobs)).values()
    assert net.figures["total_length"] == pytest.approx(3 + 4 + 5)
    assert big.figures["total_length"] == pytest.approx(6 + 4 + 52**0.5)
    # The corner at the origin is 4 higher, so the plane falls by a half along x and y.
    expected = np.hypot(3, 1.5) + np.hypot(4, 2) + np.hypot(5, 0.5)
    assert raised.figures["total_length"] == pytest.approx(expected)
    assert slip.message.startswith("é/flat.toml: ") and 'mean "depth"' in slip.message
    assert beyond.status == "failed" and "from 0 to 0" in beyond.message


def test_a_folder_needs_no_job_file_and_takes_options_by_command(tmp_path):
    lay_out(tmp_path)
    (tmp_path / "parts").mkdir()
    (tmp_path / "flat.toml").write_text(FLAT.replace("parts\\\\", ""))
    (tmp_path / "net.obj").write_text(NET)
    (tmp_path / "room.lisp").rename(tmp_path / "Salle à manger.LISP")
    (tmp_path / "plan.json").write_text("{")
    for ignored in ("notes.txt", "._cells.obj"):
        (tmp_path / ignored).write_text("no input")
    found = run_here(tmp_path, formats=["svg"], options={"polyhedral": {"force_scale": 3}})
    assert {name: (each.job.command, each.status) for name, each in found.items()} == {
        "Salle à manger": ("walls", "solved"),
        "cells": ("polyhedral", "solved"),
        "flat": ("grid", "solved"),
        "plan-json": ("analyse", "failed"),
        "plan-lisp": ("statics", "solved"),
        "roof": ("grid", "solved"),
    }
    assert found["cells"].figures["max_compression"] == pytest.approx(3)
    assert [path.name for path in found["Salle à manger"].files] == ["Salle à manger.svg"]
    with pytest.raises(InputError, match="no input"):
        read_batch(tmp_path / "parts")
    with pytest.raises(InputError, match="would become jobs"):
        read_batch(tmp_path, output=tmp_path / "parts/..")


def test_a_sweep_overrides_the_jobs_options_and_they_the_defaults(tmp_path):
    jobs = "".join(
        f'[[job]]\nname = "{name}"\ninput = "cells.obj"\n{more}\n'
        for name, more in (
            ("a", ""),
            ("b", "options.force-scale = 3"),
            ("c", "options.force-scale = 3\nsweep.force_scale = [4]"),
        )
    )
    found = run_here(lay_out(tmp_path, jobs), options={"polyhedral": {"force-scale": 2}})
    assert [each.figures["max_compression"] for each in found.values()] == [2, 3, 4]


JOB = '[[job]]\ninput = "cells.obj"\n'
REFUSED = [
    ("version = 2\n" + JOB, "Update Strutwork"),
    ('version = "1"\n' + JOB, "no quotes"),
    ("wokers = 2\n" + JOB, 'mean "workers"'),
    ("workers = 0\n" + JOB, "from 1 to 256"),
    ("workers = 2.5\n" + JOB, "whole number"),
    ('formats = ["jsn"]\n' + JOB, 'mean "json"'),
    ("version = 1", "no job"),
    ("[[job]\n", "not valid TOML"),
    ("job = [1]", "must be a table"),
    ("a = " + "[" * 5000, "nested too deeply"),
    ("a" + ".a" * 50 + " = 1", "nested too deeply"),
    ("a" + ".a" * 25 + " = 1", "nested more than 20"),
    ("[[job]]\nname = 'a'", "one of input, from"),
    ("[[job]]\ninput = 3", "name in quotes"),
    ("[[job]]\ninput = 'a.pdf'", 'Give its "command"'),
    ('[[job]]\ninput = "a\\u0000.obj"', "not a file's name"),
    (JOB + "swep = {}", 'job 1: .*mean "sweep"'),
    (JOB + "command = 'polyhedra'", 'mean "polyhedral"'),
    (JOB + "formats = ['lisp']", "`polyhedral` has no use for 'lisp'"),
    (JOB + "options.min-lenght = 1", 'mean "min-length"'),
    (JOB + "options = { min-length = 1, min_length = 2 }", "twice"),
    (JOB + "options.min-length = 'long'", "invalid float"),
    (JOB + "options.min-length = [1, 2]", "use .job.sweep"),
    (JOB + "options.min-length = 2026-01-01", "not a number or text"),
    (JOB + "options.planarize = 'yes'", "true or false"),
    (JOB + "options.force-output = '../a.obj'", "name of a file"),
    (JOB + "set.side = 1", "no variables"),
    (JOB + "sweep.max-lenght = [1]", 'mean "max-length"'),
    (JOB + "sweep.max-length = []", "list of values"),
    (JOB + "sweep.max-length = { from = 1, to = 2, stp = 1 }", 'mean "step"'),
    (JOB + "sweep.max-length = { from = 1, to = 2, step = 0 }", "must lead"),
    (JOB + "sweep.max-length = { from = 2, to = 1, step = 1 }", "must lead"),
    (JOB + "sweep.max-length = { from = 1, to = nan, count = 3 }", "finite"),
    (JOB + "sweep.max-length = { from = 1, to = 1e300, step = 1e-300 }", "20,000 jobs"),
    (JOB + "[job.sweep]\n" + "".join(f"set.a{n} = [1, 2]\n" for n in range(60)), "20,000 jobs"),
    (JOB + "sweep.max-length = [1, 1.0]", "repeated value"),
    (JOB + "name = '../up'", "cannot name a file"),
    (JOB + "name = 'NUL'", "cannot name a file"),
    (JOB + JOB, 'earlier job is called "cells"'),
    (JOB + JOB + "name = 'Cells'", "would both write"),
    (JOB + "[[job]]\nfrom = 'cell'", 'mean "cells"'),
    ("[[job]]\nfrom = 'cells'\n" + JOB, "comes earlier"),
    (ROOMS + "[[job]]\nfrom = 'room'", "not a frame"),
    (ROOMS.replace("set.", ""), "write set.side"),
    ("[[job]]\nname = 'summary'\ninput = 'roof.toml'\nformats = ['csv']", "the summary would both"),
    ("output = '.'\nformats = ['obj']\n" + JOB, "overwrite this input"),
    ("output = 'room.lisp'\n" + JOB, "cannot be written"),
]


@pytest.mark.parametrize(("jobs", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_a_faulty_job_file_is_refused_before_anything_is_written(jobs, message, tmp_path):
    path = lay_out(tmp_path, jobs)
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    with pytest.raises(InputError, match=message):
        run_here(path)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_a_job_file_from_windows_gives_the_same_jobs(tmp_path):
    path = lay_out(tmp_path)
    jobs, text = read_batch(path).jobs, path.read_text()
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_text(text, encoding=encoding, newline="\r\n")
        assert read_batch(path).jobs == jobs


def test_text_stays_text_in_the_summary(tmp_path):
    jobs = """[[job]]\nname = "=1+1, é"\ninput = "room.lisp"
    sweep = { set.side = ["+3", "8/2", "8*2"], set.unused = [-1] }"""
    run_here(lay_out(tmp_path, jobs))
    out = tmp_path / "out"
    assert column(out, "job") == ["'=1+1, é"] * 3 and column(out, "set.unused") == ["-1"] * 3
    assert (out / "summary.csv").read_bytes().startswith(b"\xef\xbb\xbfname,")
    assert column(out, "set.side") == ["'+3", "8/2", "8*2"]


@given(st.integers(-999, 999), st.integers(-99, 99).filter(bool), st.integers(2, 40))
def test_a_range_has_both_its_ends_and_the_decimals_between(first, step, count):
    expected = [(first + step * at) / 100 for at in range(count)]
    ends = {"from": expected[0], "to": expected[-1]}
    assert sweeps.values_of("a", ends | {"step": step / 100}) == expected
    assert sweeps.values_of("a", ends | {"count": count}) == expected


@given(st.lists(st.text() | st.text("ab/*é", min_size=150), min_size=2, max_size=6, unique=True))
def test_different_values_get_different_names_that_any_system_takes(values):
    names = {sweeps.fitted("job" + sweeps.label("set.a", value)) for value in values}
    assert len(names) == len(values)
    for name in names:
        assert len(name.encode()) <= 120 and not set(name) & set('\\/:*?"<>|\0\n')


_VALUES = st.recursive(
    st.text() | st.booleans() | st.integers() | st.floats(allow_nan=False),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=10,
)


@given(st.dictionaries(st.text(), _VALUES, max_size=4))
def test_a_changed_specification_reads_back_as_it_is(document):
    assert tomllib.loads(documents.dump_document(document)) == document
