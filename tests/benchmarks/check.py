"""Speed of the live check in Blender: a step of a drag, and the check that follows its release."""

import time

import numpy as np


def timed(work, repeats=1):
    """The median processor time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(np.median(times))


def gridshell(name, **loads):
    import bpy

    from strutwork_blender.analysis import live, model, overlay, reading, solving
    from strutwork_blender.grids import model as grids
    from strutwork_blender.grids import tools

    context = bpy.context
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.strutwork.add_grid(
        span=24, rise=6, size=0.98, pattern="TILING_4_4_4_4", layers="SINGLE"
    )
    obj = context.active_object
    with live.paused():
        for setting, value in loads.items():
            setattr(obj.strutwork_analysis, setting, value)
    bpy.ops.strutwork.check()
    said = model.outcome(context, obj)
    assert said.rigid and said.claim == "Stands"
    print(f"A rigid gridshell of {len(obj.data.edges):,} members, {name}:")

    surface, wobble = grids.shape_of(obj).surface, iter(np.linspace(0.001, 0.1, 100))
    preview = tools.Preview(context, obj)

    def step():
        preview.show(surface.with_factor(0, 0.8 - next(wobble), True))
        context.view_layer.update()
        assert overlay.shown(context, obj).results is not None

    seconds = timed(step, 40)
    preview.close()
    context.view_layer.update()
    verdict = "met" if seconds <= 0.05 else "MISSED"
    print(f"  a step of a drag, with its overlay: {1000 * seconds:.0f} ms (target: 50) [{verdict}]")

    marks = [time.process_time()]
    marks += [time.process_time() for _ in solving.check(reading.read(context, obj))]
    pauses = np.diff([*marks, time.process_time()])
    print(
        f"  baseline, sized and checked as on release: {pauses.sum():.2f} s, "
        f"in {len(pauses)} steps of up to {1000 * pauses.max():.0f} ms"
    )


if __name__ == "__main__":
    import bpy  # noqa: F401, I001  (it brings addon_utils)
    import addon_utils

    addon_utils.enable("strutwork_blender", default_set=True)
    gridshell("under cladding and its weight")
    gridshell("with snow and wind too", snow=0.8, wind=0.6)
    addon_utils.disable("strutwork_blender", default_set=True)
