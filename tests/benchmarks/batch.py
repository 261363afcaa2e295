"""Times `strutwork batch` on 100 jobs: on two workers beside one, and when nothing has changed."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET = 1.7
DOME = """
shape = { name = "sphere", span = 30, rise = 7 }
mosaic = { pattern = "3.3.3.3.3.3", size = 1.2 }
layers = { depth = 0.8, layout = "centres" }
"""
JOBS = """
formats = ["json", "csv"]

[[job]]
input = "dome.toml"
sweep.set.shape.rise = { from = 5, to = 9, step = 1 }
sweep.set.layers.depth = { from = 0.6, to = 1.2, count = 4 }

[[job]]
from = "dome"
options = { size = "tube", self-weight = true }
sweep.plan-load = [0.5, 1, 1.5, 2]
"""


def timed(folder, workers):
    """Seconds for the whole command, from the start of Python; and the summary's rows."""
    out = folder / f"on {workers}"
    command = ["batch", folder / "jobs.toml", "-o", out, f"--workers={workers}"]
    start, used = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run([sys.executable, "-m", "strutwork", *command], check=True, capture_output=True)
    seconds, used = time.perf_counter() - start, sum(os.times()[2:4]) - used
    print(f"  --workers={workers}: {used:.1f} s of CPU time, on {used / seconds:.2f} cores")
    with (out / "summary.csv").open(encoding="utf-8-sig") as file:
        return seconds, list(csv.DictReader(file))


with tempfile.TemporaryDirectory() as scratch:
    home = Path(scratch)
    (home / "dome.toml").write_text(DOME)
    (home / "jobs.toml").write_text(JOBS)
    (two, rows), (one, same) = timed(home, 2), timed(home, 1)
    assert len(rows) == 100 and [r["mass"] for r in rows] == [r["mass"] for r in same]
    inside = sum(float(row["seconds"]) for row in same)
    print(f"20 domes of {int(rows[0]['members']):,} members, each sized under 4 loads")
    print(f"One worker: {one:.1f} s, of which {inside:.1f} s in the jobs. Two: {two:.1f} s")
    print(f"{one / two:.2f} times faster ({'met' if one / two >= TARGET else 'MISSED'}: {TARGET})")
    print(f"Again, with nothing changed: {timed(home, 2)[0]:.2f} s")
