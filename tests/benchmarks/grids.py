"""Speed and memory of space frames and of frame analysis, against their targets.

Run it with `PYTHONPATH=engine:addon:tests python tests/benchmarks/grids.py`.
"""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from strutwork.frame import Loading, Sizing, analyse
from strutwork.grids import Design, Layers, Tiling, shape

DOME = shape("sphere", 100, 25)


def size_for(members):
    """A double-layer 4.8.8 dome has about this many members."""
    # One octagon and one square bring 16 members. Tiles on the edge are lost.
    return 50 / (1 + 2**0.5) / ((members / (16 * np.pi)) ** 0.5 + 0.5)


def dome(members):
    size = size_for(members)
    return Design(DOME.surface, Tiling("4.8.8", size), Layers(size), DOME.outline)


def timed(work, repeats=1):
    """The median time, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def say(text, met=None):
    print(
        text + {None: "", True: "  [met]", False: "  [MISSED]"}[None if met is None else bool(met)],
        flush=True,
    )


def built(members):
    """Members, seconds from nothing to the grid, seconds for a new shape, and the peak in MB."""
    _ = dome(2000).grid
    seconds, grid = timed(lambda: dome(members).grid)
    step, _ = timed(lambda: grid.design.on(DOME.surface.with_factor(0, 0.7)).grid.lengths, 3)
    return (
        len(grid.members),
        seconds,
        step,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    )


def growth():
    rows = []
    for members in (10_000, 100_000, 1_000_000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            rows.append(fresh.submit(built, members).result())
        say("Build {:,} members: {:.3f} s; reshape {:.4f} s; peak {:.0f} MB".format(*rows[-1]))
    power = np.log(rows[2][1] / rows[1][1]) / np.log(rows[2][0] / rows[1][0])
    say(f"Time grows as members^{power:.2f} (target: linear, taken as under 1.15)", power < 1.15)
    say(f"Peak at a million members: {rows[2][3]:.0f} MB (target: under 1000)", rows[2][3] < 1000)


def analysis():
    from grids_peer import pynite_model, pynite_results

    grid = dome(2000).grid
    loading = Loading(1, faces=grid.panels)
    ours, result = timed(lambda: analyse(grid.frame, loading), 9)
    model = pynite_model(grid.frame, np.ones(len(grid.members)), loading.applied(grid.frame))
    theirs, _ = timed(lambda: model.analyze_linear(check_stability=False))
    forces = pynite_results(model)[0]
    error = np.abs(forces - result.frame.forces).max() / np.abs(forces).max()
    times = f"{ours * 1000:.1f} ms; PyNiteFEA {theirs:.1f} s"
    say(
        f"Analyse {len(forces):,} members: {times}; {theirs / ours:.0f} times (target: 50)",
        theirs >= 50 * ours,
    )
    say(f"Largest difference in force: {error:.1e} (target: 1e-8)", error <= 1e-8)
    weighed = Loading(1, self_weight=True, faces=grid.panels)
    seconds, _ = timed(lambda: analyse(grid.frame, weighed, Sizing()))
    say(f"Size them, with self-weight: {seconds:.2f} s")
    grid = dome(100_000).grid
    seconds, result = timed(lambda: analyse(grid.frame, Loading(1, faces=grid.panels)))
    figures = f"{seconds:.1f} s, residual {result.frame.residual:.0e}"
    say(f"Analyse {len(grid.members):,} members: {figures} (target: 10 s)", seconds <= 10)


def drag():
    import bpy  # isort: skip  (it brings addon_utils)
    import addon_utils

    from strutwork_blender.grids import model, overlay, tools
    from strutwork_blender.viewport.drawing import Style

    addon_utils.enable("strutwork_blender", default_set=True)
    bpy.ops.strutwork.add_grid(span=100, rise=25, size=size_for(20_000))
    obj = bpy.context.active_object
    surface, wobble = model.shape_of(obj).surface, iter(np.linspace(0, 0.1, 1000))
    edits = {
        "a control point": lambda: surface.with_factor(0, 0.8 - next(wobble), True),
        "the centre": lambda: surface.with_projection(
            type(surface.projection)((next(wobble), 0, -100))
        ),
        "a corner": lambda: surface.with_corner(1, (58 + next(wobble), 0)),
        "a corner that clips the mosaic": lambda: surface.with_corner(
            1, (58 + 50 * next(wobble), 0)
        ),
    }
    for name, edit in edits.items():
        obj.strutwork_grid.clip = "PATCHES" if "clips" in name else "SHAPE"
        preview = tools.Preview(bpy.context, obj)

        def step(edit=edit, preview=preview):
            preview.show(moved := edit())
            overlay.net_drawing(moved, Style(), 1)
            bpy.context.view_layer.update()

        seconds = timed(step, 40)[0]
        say(
            f"Drag {name}, {len(obj.data.edges):,} members: {seconds * 1000:.1f} ms (target: 16)",
            seconds <= 0.016,
        )
        preview.close()
    seconds = timed(lambda: setattr(obj.strutwork_grid, "angle", next(wobble)), 5)[0]
    say(f"Baseline, building that grid and its mesh afresh: {seconds * 1000:.0f} ms")
    addon_utils.disable("strutwork_blender", default_set=True)


if __name__ == "__main__":
    growth()
    analysis()
    drag()
