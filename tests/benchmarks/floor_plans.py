"""Reading and building a floor plan, beside the time that ezdxf alone takes to open its file.

With `--large` it goes on to 20,000 walls, which takes far longer.
"""

import sys
import tempfile
import time
from pathlib import Path

import ezdxf
import numpy as np

from plan_sheets import Sheet
from strutwork import formats
from strutwork.walls import build, solve


def offices(path, columns, rows):
    """Rooms as loose double lines, turned and rounded. Each has a door; outer walls have windows.

    Returns the numbers of walls and of openings.
    """
    sheet, rng = Sheet(17, 5000 + 300j, digits=0), np.random.default_rng(0)
    xs, ys = (np.cumsum(rng.uniform(3, 4.5, count + 1)) for count in (columns, rows))
    openings = 0

    def wall(a, b, outer, door):
        nonlocal openings
        way, length = (b - a) / abs(b - a), abs(b - a)
        gap = [1.0, 1.9] * bool(outer or door)
        for low, high in np.reshape([0.1, *gap, length - 0.1], (-1, 2)):
            for side in (-1, 1):
                # An outer face runs on past the walls that end on it.
                more = 0.2 * (side == outer) * np.array([low == 0.1, high == length - 0.1])
                ends = (a + way * complex(s, 0.1 * side) for s in (low - more[0], high + more[1]))
                sheet.line("A-WALL", *ends)
        for station in gap:
            sheet.line("A-WALL", a + way * (station - 0.1j), a + way * (station + 0.1j))
        if gap:
            openings += 1
            sheet.block("window" if outer else "door", a + way * gap[0], a + way * gap[1], 0.2)

    for i, j in np.ndindex(columns + 1, rows + 1):
        here = complex(xs[i], ys[j])
        if i < columns:
            wall(here, complex(xs[i + 1], ys[j]), (j == rows) - (j == 0), True)
        if j < rows:
            wall(here, complex(xs[i], ys[j + 1]), (i == 0) - (i == columns), False)
    sheet.document.saveas(path)
    return 2 * columns * rows + columns + rows, openings


def measured(path, columns, rows):
    walls, openings = offices(path, columns, rows)
    marks = [time.process_time()]
    ezdxf.readfile(path)
    marks.append(time.process_time())
    plan = formats.read_plan(path)
    marks.append(time.process_time())
    building = build(solve(plan.text))
    assert len(building.walls) and len(building.rooms) == columns * rows and not building.faults
    marks.append(time.process_time())
    assert (len(building.members), len(building.openings)) == (
        walls,
        openings,
    ) and not plan.warnings
    baseline, reading, building_time = np.diff(marks)
    print(
        f"{walls:,} walls and {openings:,} openings: read in {reading:.2f} s and built in "
        f"{building_time:.2f} s; ezdxf alone opens the file in {baseline:.2f} s"
    )
    return reading + building_time


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.dxf"
        measured(path, 2, 2)
        sizes = [(10, 9), (32, 31), *[(99, 100)] * ("--large" in sys.argv)]
        times = [measured(path, *size) for size in sizes]
    print(f"  2,000 walls in {times[1]:.2f} s (target 5): {'met' if times[1] <= 5 else 'MISSED'}")
    for growth in np.divide(times[1:], times[:-1]):
        verdict = "met" if growth <= 15 else "MISSED"
        print(f"  ten times the walls take {growth:.1f} times as long (target 15): {verdict}")


if __name__ == "__main__":
    main()
