"""Times a parallel drag, a live re-solve and planarizing, each beside a baseline."""

import time

import numpy as np

import diagrams
from benchmarks.polyhedral import best_of, verdict
from strutwork import Polygons, polyhedral
from strutwork.polyhedral.relaxation import relax
from strutwork.progress import finish

FORMS = {
    "Boxes": lambda: polyhedral.box(13, 13, 12),
    "Tetrahedra": lambda: diagrams.tetrahedra(*diagrams.shaken_lattice((6, 6, 5), 0.1)),
    "Vault": lambda: polyhedral.vault(6, 26),
}


def drag(name, faces):
    force = polyhedral.find_cells(faces)
    solving, _ = best_of(2, lambda _: polyhedral.reciprocate(force))

    def prepare(form):
        return polyhedral.ParallelDrag.of_form(form, [force.cell_count // 2 + 5], [0])

    preparing, prepared = best_of(3, prepare, lambda: polyhedral.reciprocate(force))
    step, _ = best_of(20, lambda _: prepared.moved([0.1, 0.2, 0.3]))
    how = "Algorithm 2" if prepared.propagated else "nearest motion"
    print(
        f"| {name}, by {how} | {force.cell_count:,} | {preparing:.2f} | {1e3 * step:.1f} "
        f"| {1e3 * solving:.0f} | {verdict(preparing <= 0.5 and step <= 0.016)} |"
    )


def planarizing():
    flat = polyhedral.box(15, 15, 14)
    points = flat.points + np.random.default_rng(0).uniform(-0.05, 0.05, flat.points.shape)
    size = np.linalg.norm(np.ptp(points, axis=0))

    def warp(at):
        return Polygons(at, flat.corners, flat.starts).warps.max() / size

    seconds, result = best_of(2, lambda _: polyhedral.planarize(Polygons(points, flat.corners, flat.starts)))
    until = time.perf_counter() + 2
    steps = relax(
        points, [polyhedral.Planar(flat)], max_steps=10**6, max_move=0.25, min_move=0,
        done=lambda _: time.perf_counter() > until,
    )
    left = warp(result.faces.points)
    print(
        f"Planarizing {len(flat):,} faces: {seconds:.2f} s to {left:.0e} of the model's size "
        f"({verdict(seconds <= 2 and left <= 1e-6)}). Algorithm 1 reaches {warp(finish(steps)):.0e} in 2 s."
    )


if __name__ == "__main__":
    print("| Form | Nodes | Prepare, s | Step, ms | Solving anew, ms | Target |")
    for name, make in FORMS.items():
        drag(name, make())
    planarizing()
