"""Speed of the live check in Blender: a step of a drag, and the check that follows its release."""

import time

import numpy as np


def timed(work):
    """The processor time."""
    start = time.process_time()
    work()
    return time.process_time() - start


def report(what, seconds, target):
    verdict = "met" if seconds <= target else "MISSED"
    print(f"  {what}: {1000 * seconds:.0f} ms (target: {1000 * target:.0f}) [{verdict}]")


def load_step(context):
    """The median, for a line that is dragged across the frame as seen from above."""
    from strutwork_blender.placement import preview, settings, subject
    from strutwork_blender.placement.holder import LOAD, Pointer
    from strutwork_blender.viewport.view import View

    view, found = View(np.diag([1 / 14, 1 / 14, -1 / 50, 1]), (900, 900)), subject.in_hand(context)
    start = found.own.nodes[found.own.nodes[:, 0].argmin()]

    def step(x):
        pointer = Pointer(view, np.array([x, 500.0]), 12)
        new = preview.aim(found, LOAD, settings.options(context, LOAD), pointer, start).new
        assert preview.symbols(new, view, (1, 1, 0)) and not new.is_point

    return np.median([timed(lambda x=x: step(x)) for x in range(300, 700, 20)])


def gridshell(name, size, **loads):
    import bpy

    from strutwork_blender.analysis import live, model, overlay, reading, solving
    from strutwork_blender.grids import model as grids
    from strutwork_blender.grids import tools

    context = bpy.context
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.strutwork.add_grid(
        span=24, rise=6, size=size, pattern="TILING_4_4_4_4", layers="SINGLE"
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

    steps = [timed(step) for _ in range(60)]
    preview.close()
    context.view_layer.update()
    if len(obj.data.edges) < 1000:
        report("a step of a drag, with its overlay", np.median(steps), 0.016)
        print(f"  the quickest of those steps: {1000 * min(steps):.0f} ms")

    marks = [time.process_time()]
    marks += [time.process_time() for _ in solving.check(reading.read(context, obj))]
    pauses = np.diff([*marks, time.process_time()])
    print(f"  baseline, sized and checked as on release: {pauses.sum():.2f} s")
    report(f"the longest of its {len(pauses):,} steps", pauses.max(), 0.15)
    report("writing the result", timed(lambda: live.write_now(context, obj)), 0.15)

    report("a step of a drag of the Load tool", load_step(context), 0.016)

    def redraw():
        context.view_layer.update()
        assert overlay.shown(context, context.active_object).results is not None

    report("the first redraw", timed(redraw), 0.2)
    bpy.ops.ed.undo_push()
    obj.location.x += 1
    bpy.ops.ed.undo_push()
    report("an undo, and its redraw", timed(lambda: (bpy.ops.ed.undo(), redraw())), 0.2)


if __name__ == "__main__":
    import bpy  # noqa: F401, I001  (it brings addon_utils)
    import addon_utils

    addon_utils.enable("strutwork_blender", default_set=True)
    gridshell("under cladding and its weight", 0.98)
    gridshell("with snow and wind too", 0.98, snow=0.8, wind=0.6)
    gridshell("near the live limit, with snow and wind", 0.565, snow=0.8, wind=0.6)
    addon_utils.disable("strutwork_blender", default_set=True)
