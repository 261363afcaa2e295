"""How long a canopy of about 1,000 members keeps the window waiting: a click, a drag, the sizing.

The baseline is sizing it in one go, which is what a click would otherwise wait for.
"""

import time
from statistics import median

import bpy
import numpy as np

import strutwork_blender
from strutwork.progress import finish
from strutwork_blender.building import live, meshes, model, outline, solving


def timed(work):
    start = time.process_time()
    work()
    return 1e3 * (time.process_time() - start)


def main():
    bpy.ops.wm.read_factory_settings(use_empty=True)
    strutwork_blender.register()
    ops, context = bpy.ops.strutwork, bpy.context
    ops.building_canopy(points="0 0, 14 0, 15 9, 8 12, 1 10")
    for at in (2, 2), (12, 2), (12, 8), (3, 9):
        ops.building_add_column(at=at)
    obj = context.object
    obj.strutwork_building.snow = 0.8
    last, found = live.load(context, obj), model.read(context, obj)
    corners = found.roof(obj).outline

    def click():
        meshes.show(context, found, finish(solving.following(found, last)), sized=False)

    def drag():
        moved = corners + np.outer([0, 0, 1, 0, 0], [0.3, 0.2])
        outline.redrawn(found, obj, corners, moved)
        outline.outline_layer(context, np.eye(4), moved, 3.0, (1, 1, 1), True)

    ends = [time.process_time()]
    finish(solving.sizing(found), lambda _: ends.append(time.process_time()))
    steps = 1e3 * np.diff([*ends, time.process_time()])
    print(
        f"{len(obj.data.edges):,} members: a click {median(timed(click) for _ in range(9)):.0f} ms "
        f"(target 200), a step of a corner's drag {median(timed(drag) for _ in range(9)):.1f} ms "
        f"(target 16), the longest step of sizing {steps.max():.0f} ms (target 200) "
        f"of {steps.sum():.0f} ms in one go"
    )
    strutwork_blender.unregister()


if __name__ == "__main__":
    main()
