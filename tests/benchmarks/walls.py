"""The wall solver beside SolveSpace, the rebuilding of a plan's solids, and a drag."""

import time

import numpy as np

from strutwork.walls import Sketch, build, solve
from wall_sketches import distance_sketch, office, slvs_model, trilateration


def timed(work, repeats=5):
    """The best time, and the last result."""
    times = []
    for repeat in range(repeats):
        start = time.perf_counter()
        result = work(repeat)
        times.append(time.perf_counter() - start)
    return min(times), result


def verdict(text, met):
    print(f"  {text}: {'met' if met else 'MISSED'}")


def strip(count):
    model = trilateration(count, 0, strip=True)
    text = distance_sketch(*model)
    reading, sketch = timed(lambda _: Sketch(text), 3)
    first, (solution, _) = timed(lambda _: (found := solve(sketch), found.freedoms), 3)
    again, moved = timed(lambda at: solution.with_variables({"scale": 2 + at}), 9)
    assert solution.solved and moved.solved and np.allclose(moved.plan, 10 * model[0], atol=1e-4)
    print(
        f"Strip of {count:,} joints: reading {reading * 1e3:.0f} ms, first solve "
        f"{first * 1e3:.0f} ms, re-evaluation {again * 1e3:.1f} ms"
    )
    return model, solution, first, again


def main():
    model, solution, first, again = strip(1_000)
    # SolveSpace's time depends greatly on how the strip is held, so both ways are shown.
    for pinned, held in ((True, "two joints pinned"), (False, "one joint and a horizontal")):
        run = slvs_model(*model, pinned)
        peer, points = timed(lambda _, run=run: run(), 1)
        apart = np.abs(points - solution.plan).max()
        print(f"SolveSpace, {held}: {peer * 1e3:.0f} ms; positions differ by {apart:.1g}")
        verdict(f"first solve {peer / first:.1f} times as fast (target 10)", peer / first >= 10)
        verdict(f"re-evaluation {peer / again:.0f} times as fast (target 300)", peer / again >= 300)
    growth = strip(10_000)[2] / first
    verdict(
        f"ten times the joints take {growth:.1f} times as long (near-linear: 15 at most)",
        growth <= 15,
    )

    plan = solve(office())

    def rebuild(at):
        building = build(plan.with_variables({"bay": 4.1 + 0.1 * at}))
        assert len(building.walls) and not building.faults and len(building.rooms) == 45
        return building

    seconds, building = timed(rebuild, 30)
    print(f"{len(building.members)} walls and {len(building.openings)} openings")
    verdict(f"solved and rebuilt in {seconds * 1e3:.0f} ms (target 100)", seconds <= 0.1)
    for columns, rows in ((2, 1), (9, 5), (24, 20)):
        drag(columns, rows)


def drag(columns, rows):
    """A step of a drag of the last wall: its solution, Blender's mesh and the overlay's arrays."""
    import bpy  # isort: skip  (it brings addon_utils)
    import addon_utils

    from strutwork_blender.viewport.drawing import Style
    from strutwork_blender.walls import dragging, model, overlay

    addon_utils.enable("strutwork_blender", default_set=True)
    last = f"j{columns}_0"
    text = office(columns, rows, columns * rows + 5)
    plan = solve(text.replace(f"(distance j{columns - 1}_0 {last} bay)", ""))
    mesh, scene = bpy.data.meshes.new("Walls"), bpy.context.scene

    def step(at):
        moved = plan.shifted([last, f"j{columns}_1"], (0.1 + 0.01 * at, 0.05))
        assert abs(moved.plan - plan.plan).max() > 0.05
        dragging.show_drag(scene, 0, mesh, build(moved))
        building, rough = model.previews.pop(0)
        return overlay.draw(building, scene, [], Style(), plan if rough else None)

    seconds = timed(step, 20)[0]
    count = len(plan.sketch.walls)
    verdict(f"a drag of {count:,} walls takes {seconds * 1e3:.1f} ms (target 16)", seconds <= 0.016)
    addon_utils.disable("strutwork_blender", default_set=True)


if __name__ == "__main__":
    main()
