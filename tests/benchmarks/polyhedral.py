"""Times cell finding and the exact solver beside Algorithm 1, and from file to form by size."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import diagrams
from strutwork import formats, polyhedral

#: Diagrams of about 8,000 and about 65,000 tetrahedra.
CASES = {
    "Repeated module": lambda large: diagrams.module_block(8 if large else 4),
    "Lattice shaken 10 %": lambda large: diagrams.shaken_lattice(
        (18, 18, 17) if large else (9, 9, 8), 0.1
    ),
    "Lattice shaken 20 %": lambda large: diagrams.shaken_lattice(
        (18, 18, 17) if large else (9, 9, 8), 0.2
    ),
    "Random Delaunay": lambda large: diagrams.scattered(9750 if large else 1250),
}
MAX_STEPS = 3000


def best_of(repeats, work, prepare=lambda: None):
    """The shortest time, and the last result. Each run gets fresh input, so nothing is cached."""
    times = []
    for _ in range(repeats):
        given = prepare()
        start = time.perf_counter()
        result = work(given)
        times.append(time.perf_counter() - start)
    return min(times), result


def verdict(met):
    return "met" if met else "MISSED"


def against_algorithm_1(name, mesh):
    def cells():
        return polyhedral.find_cells(diagrams.tetrahedra(*mesh))

    def relax(force):
        return polyhedral.reciprocate(force, method="iterative", max_angle=1, max_steps=MAX_STEPS)

    finding, force = best_of(5, polyhedral.find_cells, lambda: diagrams.tetrahedra(*mesh))
    exact, form = best_of(5, polyhedral.reciprocate, cells)
    baseline, relaxed = best_of(2, relax, cells)
    reached = "" if relaxed.solved else f", still {relaxed.deviation:.3g}° off"
    met = form.deviation < 1e-6 and baseline >= 3 * exact and finding <= baseline
    print(
        f"| {name} | {force.cell_count:,} | {finding:.2f} | {exact:.2f} | {form.deviation:.0e}° "
        f"| {baseline:.2f}{reached} | {baseline / exact:.1f} | {verdict(met)} |"
    )


def from_file(path):
    """In a process of its own: seconds from file to checked form, cells, deviation and peak MB."""

    def solve(_):
        form = polyhedral.reciprocate(polyhedral.find_cells(formats.read_faces(path)))
        return form.force.cell_count, form.frame.report["max_deviation"]

    seconds, (cells, deviation) = best_of(3, solve)
    unit = 1e6 if sys.platform == "darwin" else 1e3
    print(seconds, cells, deviation, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)


def by_size(name, make, folder):
    figures = []
    for large in (False, True):
        path = Path(folder, "diagram.obj")
        formats.write_faces(diagrams.tetrahedra(*make(large)), path)
        child = subprocess.run([sys.executable, __file__, path], capture_output=True, check=True)
        figures.append(list(map(float, child.stdout.split())))
    (small, *_), (seconds, cells, deviation, peak) = figures
    met = seconds <= 12 * small and peak < 2000 and deviation < 1e-6
    print(
        f"| {name} | {small:.2f} | {cells:,.0f} | {seconds:.2f} | {deviation:.0e}° "
        f"| {seconds / small:.1f} | {peak:.0f} | {verdict(met)} |"
    )


def main():
    print("| Diagram | Cells | Find cells, s | Exact, s | Deviation | To 1°, s | Ratio | Target |")
    for name, make in CASES.items():
        against_algorithm_1(name, make(False))
    print("\n| Diagram | Small, s | Cells | Large, s | Deviation | Ratio | Peak MB | Target |")
    with tempfile.TemporaryDirectory() as folder:
        for name, make in CASES.items():
            by_size(name, make, folder)


if __name__ == "__main__":
    from_file(sys.argv[1]) if sys.argv[1:] else main()
