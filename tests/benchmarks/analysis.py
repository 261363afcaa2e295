"""Times the frame analysis beside OpenSeesPy, with its fastest solver and its model already built.

Usage: analysis.py [solve] [critical] [shell] [large] [busy]; by default all of them.
"""

import os
import resource
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np

import opensees_peer as peer
from frames import dome
from strutwork.frame import External, Loading, Sections, Sizing, analyse

TUBE = Sections(0.06, 0.004)
SOLVERS = [("SparseSYM", "Plain"), ("Mumps", "Plain"), ("UmfPack", "Plain"), ("BandSPD", "RCM")]
SOLVERS += [("ProfileSPD", "RCM")]
clock = time.process_time if os.environ.get("CLOCK") == "cpu" else time.perf_counter


def best(work, repeats=5):
    """The least of the seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = clock()
        result = work()
        times.append(clock() - start)
    return min(times), result


def row(name, ours, theirs, target):
    verdict = "" if theirs / ours >= target else "  MISSED"
    times = f"{1000 * ours:9.1f} ms; OpenSees {1000 * theirs:9.1f} ms"
    print(f"  {name:22}{times}; {theirs / ours:5.1f} times, against {target}{verdict}", flush=True)


def loaded(members, joints, layers=2, load=1.0):
    frame, panels = dome(members, layers, joints)
    loads = Loading(area=load, faces=panels).applied(frame)
    at = np.flatnonzero(loads.any(axis=1))
    return replace(frame, external=External(at, loads[at], np.ones(len(at), bool))), loads


def solve():
    for members, joints in ((m, j) for m in (2000, 20_000) for j in ("pinned", "rigid")):
        frame, loads = loaded(members, joints)

        def theirs(solver, frame=frame, loads=loads):
            ops = peer.build(frame, TUBE, loads)
            peer.prepare_linear(ops, *solver)
            return best(lambda: ops.analyze(1), 1)[0], solver, peer.forces(ops, frame)

        tried = SOLVERS if members < 5000 else SOLVERS[:2]
        solver = min(map(theirs, tried), key=lambda run: run[0])[1]
        seconds, _, forces = min((theirs(solver) for _ in range(3)), key=lambda run: run[0])
        first, result = best(lambda frame=frame: analyse(replace(frame), None, TUBE))
        moved = replace(frame, nodes=frame.nodes * [1, 1, 1.01])
        again = best(lambda m=moved, r=result: analyse(replace(m), None, TUBE, previous=r), 9)[0]
        gap = np.abs(forces - result.structure.forces).max() / np.abs(forces).max()
        print(f"{len(frame.members):,} members, {joints}; {solver[0]}; forces differ by {gap:.1e}")
        row("first solve", first, seconds, 2)
        row("after the nodes move", again, seconds, 5)


def critical():
    """OpenSees steps by a tenth of our answer and halves its steps, with one element a member."""
    for members, joints in ((m, j) for m in (2000, 20_000) for j in ("pinned", "rigid")):
        size = 0.06 if members < 5000 else 0.03
        sections = Sections(size, size / 15)
        # The search stops at a factor of 10, so the load is raised until it finds one.
        for load in 8.0 ** np.arange(5):
            factor = analyse(loaded(members, joints, 1, load)[0], None, sections).critical_factor
            if factor is not None:
                break
        frame, loads = loaded(members, joints, 1, load * factor / 2)
        ours, factor = best(lambda f=frame, s=sections: analyse(f, None, s).critical_factor, 2)
        runs = []
        for solver in SOLVERS[:2] + SOLVERS[3:4] * (members < 5000):
            ops = peer.build(frame, sections, loads, pieces=1)
            runs.append(
                best(partial(peer.follow, ops, 1.1 * factor, factor / 10, 0.01, *solver), 1)
            )
        seconds, theirs = min(runs)
        print(f"{len(frame.members):,} members, {joints}; factors {factor:.3f} and {theirs:.3f}")
        row("critical factor", ours, seconds, 5)


def shell():
    frame, panels = dome(1000, 1, "rigid")
    loading = Loading(0.5, self_weight=True, faces=panels, snow=1, wind=0.8)

    def size():
        result = analyse(frame, loading, Sizing(series="chs"))
        return result.verdict and result

    seconds, sized = best(size, 2)
    moved = replace(frame, nodes=frame.nodes * [1, 1, 1.01])
    step = best(lambda: analyse(replace(moved), loading, sized.sections, previous=sized))[0]
    print(f"{len(frame.members):,} beams, {len(sized.combinations)} combinations")
    print(f"  sized and checked in {seconds:.2f} s, against 3: {sized.verdict.heading}")
    print(f"  a drag step in {1000 * step:.1f} ms, against 50")


def large():
    frame = loaded(100_000, "rigid", layers=1)[0]
    seconds, result = best(lambda: analyse(frame, None, TUBE), 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"{len(frame.members):,} beams in {seconds:.1f} s, residual {result.structure.residual:.0e}"
    )
    print(f"  the process's peak is {peak:.2f} GB, against 4")


def busy():
    """With BLAS's threads as they come and one core taken, beside one thread on idle cores."""
    code = "import runpy, sys; runpy.run_path(sys.argv[1])['one_solve']()"
    free = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}

    def run(variables):
        command = [sys.executable, "-c", code, __file__]
        return float(subprocess.check_output(command, env=variables, text=True))

    alone = run(free | {"OPENBLAS_NUM_THREADS": "1"})
    with subprocess.Popen([sys.executable, "-c", "for _ in range(10**10): pass"]) as other:
        shared = run(free)
        other.kill()
    print(f"20,000 beams with the other core busy: {shared / alone:.2f} times as slow, against 2")


def one_solve():
    frame = loaded(20_000, "rigid")[0]
    print(best(lambda: analyse(replace(frame), None, TUBE), 3)[0])


if __name__ == "__main__":
    for part in (large, solve, critical, shell, busy):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
