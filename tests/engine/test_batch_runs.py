"""Reruns, failures, workers that die, and runs that are killed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path

import pytest

from batches import ENDLESS, ROOMS, STORED, column, lay_out, rows, run_here
from strutwork import InputError
from strutwork.batch import WorkerError, Workers, read_batch, run_batch
from strutwork.batch.ledger import read_record
from strutwork.cli import main

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, or sets limits")

CHAIN = """
[[job]]
name = "net"
input = "net.toml"
[[job]]
name = "loaded"
from = "net"
options = { hold = "xyz", load = [0, 0, 0, -1] }
[[job]]
input = "room.lisp"
"""
NET = 'shape = { name = "sphere", span = 12, rise = 3 }\nmosaic.file = "net.obj"\n'


def ran(source, **options):
    outcomes = run_here(source, **options).values()
    assert [str(each) for each in outcomes if each.status != "solved"] == []
    return [each.job.name for each in outcomes if not each.skipped]


def change(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def shown(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != ".strutwork")


def until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_rerun_does_just_the_jobs_that_changed(tmp_path):
    home = tmp_path / "here"
    jobs = lay_out(home, CHAIN)
    (home / "net.toml").write_text(NET)
    (home / "net.obj").write_text("v 0 0 0\nv 3 0 0\nv 0 4 0\nf 1 2 3\n")
    assert ran(jobs) == ["net", "loaded", "room"]
    first, dates = rows(home / "out"), [p.stat().st_mtime_ns for p in home.glob("out/*.json")]
    os.utime(home / "room.lisp", (1, 1))
    assert ran(jobs) == ran(jobs, options={"grid": {"tolerance": 0.001}}) == []
    assert dates == [path.stat().st_mtime_ns for path in home.glob("out/*.json")]
    assert rows(home / "out") == {name: row | {"skipped": "true"} for name, row in first.items()}

    change(home / "net.obj", "v 3", "v 2")
    assert ran(jobs) == ["net", "loaded"]
    change(home / "net.toml", "mosaic", "# The same frame.\nmosaic")
    assert ran(jobs) == ["net"]
    change(jobs, "-1]", "-2]")
    assert ran(jobs) == ["loaded"]
    change(jobs, '"net.toml"', '"net.toml"\nset.shape.rise = 2')
    assert ran(jobs) == ["net", "loaded"]
    (home / "out/room.json").unlink()
    assert ran(jobs) == ["room"]
    (home / "out/.strutwork/room.json").write_text('{"format": "strutwork.job", "version": 1')
    assert ran(jobs) == ["room"]
    assert ran(jobs, force=True) == ["net", "loaded", "room"]
    assert ran(home.rename(tmp_path / "moved") / "jobs.toml") == []


def test_a_longer_sweep_or_another_format_adds_to_what_is_there(tmp_path):
    jobs, out = lay_out(tmp_path, ROOMS), tmp_path / "out"
    ran(jobs)
    change(jobs, "[3, 4]", "[2, 3, 4]")
    assert ran(jobs) == ["room_side=2"]
    assert len(ran(jobs, formats=["svg"])) == 3
    assert ran(jobs) == [] and len(shown(out)) == 8
    # The plans would no longer show these rooms.
    change(tmp_path / "room.lisp", "(* 2 side)", "side")
    assert len(ran(jobs)) == 3 and not list(out.glob("*.svg"))


def test_an_edited_output_is_made_again_and_the_edit_is_kept(tmp_path):
    jobs, result = lay_out(tmp_path, ROOMS), tmp_path / "out/room_side=3.json"
    ran(jobs)
    whole = result.read_text()
    for number in (1, 2):
        result.write_text(f"edit {number}")
        assert ran(jobs) == ["room_side=3"] and result.read_text() == whole
        assert result.with_name(f"room_side=3.edited-{number}.json").read_text() == f"edit {number}"


def test_an_input_that_changes_during_a_run_is_not_taken_for_the_old_one(tmp_path):
    jobs, room = lay_out(tmp_path, ROOMS), tmp_path / "room.lisp"

    class Editing(ThreadPoolExecutor):
        def submit(self, *call):
            room.write_text(room.read_text().replace("(* 2 side)", "(* 3 side)"))
            return super().submit(*call)

    with Editing(1) as executor:
        run_batch(read_batch(jobs), executor)
    change(room, "(* 3 side)", "(* 2 side)")
    assert run_here(jobs)["room_side=3"].figures["room_area"] == pytest.approx(5.8 * 2.8)


def test_the_record_of_version_1_is_read_and_a_damaged_one_is_not(tmp_path):
    record = read_record(STORED / "batch-record-1.json")
    assert record.figures["room_area"] == pytest.approx(5.8 * 2.8)
    assert record.status == "solved" and set(record.files) == {
        "room_side=3.json",
        "room_side=3.svg",
    }
    stored = json.loads((STORED / "batch-record-1.json").read_text())
    for damage in ({"version": 2}, {"files": {"../a": ""}}, {"figures": 1}, {"status": "done"}):
        (tmp_path / "a.json").write_text(json.dumps(stored | damage))
        assert read_record(tmp_path / "a.json") is None


def test_failures_stop_only_their_followers_and_set_the_exit_code(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    jobs = '[[job]]\ninput = "lost.toml"\n[[job]]\nfrom = "lost"\n[[job]]\ninput = "odd.lisp"\n'
    path, out = lay_out(tmp_path, jobs + ROOMS), tmp_path / "Résultats 1"
    Path("odd.lisp").write_text(Path("room.lisp").read_text() + "(distance a b 1)")
    command = ["batch", "jobs.toml", "-o", out.name, "--workers", "1", "--format", "svg"]
    assert main(command) == 1
    assert column(out, "status") == ["failed", "failed", "unsolved", "solved", "solved"]
    assert shown(out) == [
        "odd.svg",
        "room_side=3.svg",
        "room_side=4.svg",
        "summary.csv",
        "summary.html",
    ]
    printed, errors = capsys.readouterr()
    assert "5 jobs: 2 solved, 1 unsolved, 2 failed" in printed and "] 0 of 5" in errors
    assert "strutwork: lost: failed: lost.toml: there is no such file" in errors
    assert "It needs lost" in errors and "(distance a b 1)" in rows(out)["odd"]["message"]

    # An unsolved job is finished, and still counts against the batch.
    path.write_text('[[job]]\ninput = "odd.lisp"\n' + ROOMS)
    assert main(command) == 1 and column(out, "skipped") == ["true"] * 3
    path.write_text(ROOMS)
    assert main([*command, "--option", "walls.solution=0"]) == 0
    assert main([*command, "--option", "walls.soluton=0"]) == 2
    assert 'mean "solution"' in capsys.readouterr().err


def test_a_job_that_fails_leaves_its_earlier_files_and_says_so(tmp_path):
    jobs = lay_out(tmp_path, ROOMS)
    ran(jobs)
    change(tmp_path / "room.lisp", "(joint a", "((joint a")
    outcome = run_here(jobs)["room_side=3"]
    assert outcome.status == "failed" and "earlier run" in outcome.message
    assert outcome.files == [] and outcome.figures == {} and len(shown(tmp_path / "out")) == 4
    change(tmp_path / "room.lisp", "((joint a", "(joint a")
    assert ran(jobs) == []


def test_a_name_that_is_taken_by_a_folder_fails_one_job(tmp_path):
    jobs = lay_out(tmp_path, ROOMS)
    (tmp_path / "out/room_side=3.json").mkdir(parents=True)
    blocked, other = run_here(jobs).values()
    assert (blocked.status, other.status) == ("failed", "solved")
    assert blocked.message.startswith("out/room_side=3.json: ")


def test_workers_are_an_executor_whose_processes_run_side_by_side_and_fail_alone():
    with Workers(2) as workers:
        assert isinstance(workers, Executor)
        endless = workers.submit(time.sleep, 1000)
        assert list(workers.map(pow, [2, 3], [3, 2])) == [8, 9]
        first = workers.submit(os.getpid).result()
        assert workers.submit(print, "not an answer", flush=True).result() is None
        with pytest.raises(WorkerError, match="ZeroDivisionError"):
            workers.submit(divmod, 1, 0).result()
        assert workers.submit(os.getpid).result() == first != os.getpid()
        with pytest.raises(WorkerError, match=r"died \(exit code 7\)"):
            workers.submit(os._exit, 7).result()
        assert workers.submit(os.getpid).result() != first and endless.running()
        workers.shutdown(cancel_futures=True)
        assert isinstance(endless.exception(), WorkerError)


@linux
def test_a_worker_that_is_killed_while_it_writes_leaves_no_half_file(tmp_path, monkeypatch):
    import resource

    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    jobs = lay_out(tmp_path, '[[job]]\ninput = "roof.toml"\n[[job]]\ninput = "cells.obj"\n')
    with Workers(1) as workers:
        # The system ends this worker at the 1,000th byte of the frame.
        workers.submit(signal.signal, signal.SIGXFSZ, signal.SIG_DFL).result()
        for limit, size in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_FSIZE, 1000)):
            workers.submit(resource.setrlimit, limit, [size, size]).result()
        report = run_batch(read_batch(jobs), workers)
    dead, other = report.outcomes
    assert "died (File size limit" in dead.message and other.status == "solved"
    written = [path.name for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert sorted(written) == [
        "cells.json",
        "cells.json",
        "cells.preview",
        "lock",
        "summary.csv",
        "summary.html",
    ]
    assert report.exit_code == 1 and ran(jobs) == ["roof"]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@linux
@pytest.mark.parametrize("blow", ["SIGKILL", "SIGINT"])
def test_a_stopped_run_takes_its_workers_along_and_the_next_goes_on(blow, tmp_path):
    jobs, out = lay_out(tmp_path, ROOMS + ENDLESS), tmp_path / "out"
    with subprocess.Popen(
        [sys.executable, "-m", "strutwork", "batch", jobs, "--workers", "1"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            until(lambda: len(list(out.glob(".strutwork/*.json"))) == 2)
            until(lambda: list(out.glob(".strutwork/drafts/*")))
            with pytest.raises(InputError, match="another batch"):
                run_here(jobs)
            lists = Path(f"/proc/{run.pid}/task").glob("*/children")
            (worker,) = {pid for each in lists for pid in each.read_text().split()}
            run.send_signal(getattr(signal, blow))
            run.wait(60)
        finally:
            run.kill()
    until(lambda: not alive(worker))
    if blow == "SIGINT":
        assert run.returncode == 130 and column(out, "status") == ["solved", "solved", "cancelled"]
    assert [json.loads(path.read_text())["report"]["solved"] for path in out.glob("*.json")] == [
        True
    ] * 2
    shutil.copy(tmp_path / "cells.obj", tmp_path / "endless.obj")
    assert ran(jobs) == ["endless"] and not (out / ".strutwork/drafts").exists()
