"""Small batches for the tests of every tier."""

import csv
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import diagrams
from strutwork.batch import read_batch, run_batch
from strutwork.formats import write_faces

STORED = Path(__file__).parent / "stored"
ROOMS = '[[job]]\ninput = "room.lisp"\nsweep = { set.side = [3, 4] }\n'
#: A job that works until it is stopped.
ENDLESS = """
[[job]]
name = "endless"
input = "endless.obj"
options = { method = "iterative", max-steps = 1_000_000_000, max-angle = 1e-6 }
"""


def lay_out(folder, jobs=None):
    """The stored batch's files, perhaps with other jobs. Returns the job file."""
    shutil.copytree(STORED / "batch-1", folder, dirs_exist_ok=True)
    if jobs is not None:
        (folder / "jobs.toml").write_text(jobs, encoding="utf-8")
        if ENDLESS in jobs:
            write_faces(diagrams.tetrahedra(*diagrams.scattered(60)), folder / "endless.obj")
    return folder / "jobs.toml"


def run_here(source, force=False, **options):
    """The outcomes by name, from another executor, which spares starting processes."""
    with ThreadPoolExecutor(2) as threads:
        report = run_batch(read_batch(source, **options), threads, force=force)
    return {outcome.job.name: outcome for outcome in report.outcomes}


def rows(folder):
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def column(folder, name):
    return [row[name] for row in rows(folder).values()]


def preferences_to_change():
    """For a fixture: the add-on's preferences, put back afterwards."""
    from strutwork_blender import preferences

    yield preferences.chosen()
    for name in preferences.Preferences.__annotations__:
        preferences.chosen().property_unset(name)
