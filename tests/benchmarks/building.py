"""A house of 20 walls under a roof of about 1,500 members: a drag, and the sizing after it.

No other program does this, so the baseline is the roof's frame alone, solved by `analyse`.
"""

import time
from statistics import median

from strutwork.building import Roof, Scheme, take_down
from strutwork.frame import analyse
from strutwork.walls import build, solve


def house():
    """Twelve outer walls with a window each, and eight inner ones."""
    lines = ["(defvar bay 4)"]
    for i in range(5):
        for j in range(3):
            lines.append(
                f"(joint p{i}{j} ({4 * i} {5.5 * j})) (point p{i}{j} ((* {i} bay) {5.5 * j}))"
            )
    outer = [(f"p{i}{j}", f"p{i + 1}{j}") for i in range(4) for j in (0, 2)]
    outer += [(f"p{i}{j}", f"p{i}{j + 1}") for i in (0, 4) for j in (0, 1)]
    inner = [(f"p{i}{j}", f"p{i}{j + 1}") for i in (1, 2, 3) for j in (0, 1)]
    inner += [("p01", "p11"), ("p31", "p41")]
    lines += [f"(wall {a} {b} :thickness 0.3)" for a, b in outer + inner]
    lines += [f"(window {a} w{n} {b} 2)" for n, (a, b) in enumerate(outer)]
    return solve("\n".join(lines))


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def main():
    solution = house()
    roofs = {
        "space frame": Roof(kind="grid", size=1.45, snow=0.8),
        "trusses": Roof(spacing=0.8, size=0.8, snow=0.8),
    }
    for name, roof in roofs.items():
        last, drags = take_down(Scheme(build(solution), [roof])), []
        for step in range(1, 16):

            def drag(step=step, last=last, roof=roof):
                walls = build(solution.with_variables({"bay": 4 + 0.02 * step}))
                found = take_down(Scheme(walls, [roof]), last, resize=False)
                return found, walls.walls, [wall.thrust_line for wall in found.walls]

            (last, *_), seconds = timed(drag)
            drags.append(seconds)
        verdict, sizing = timed(lambda last=last: take_down(last.scheme).verdict)
        found = last.frames["roof"]
        alone = timed(lambda f=found: analyse(f.structure, None, f.sections, previous=f))[1]
        print(
            f"{name}, {len(found.structure.members):,} members on {len(last.walls)} walls: "
            f"drag {1e3 * median(drags):.0f} ms (target 100; the frame alone {1e3 * alone:.0f}), "
            f"sized in {sizing:.2f} s (target 3): {verdict.heading}"
        )


if __name__ == "__main__":
    main()
