"""Times enabling the add-on, beside enabling one of Blender's own, and work in a scene."""

import os
import subprocess
import sys
import tempfile
import time


def enable(name):
    """Seconds to enable an add-on in a Blender that has just started."""
    import bpy  # noqa: F401, I001
    import addon_utils

    start = time.perf_counter()
    assert addon_utils.enable(name, default_set=True)
    print("SECONDS", time.perf_counter() - start)
    addon_utils.disable(name, default_set=True)


def fresh(name):
    """The best of several starts. The first leaves the bytecode that an installed add-on has."""
    variables = {key: value for key, value in os.environ.items() if "BYTECODE" not in key}
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-P", "-X", f"pycache_prefix={cache}", __file__, name]
        runs = [subprocess.check_output(command, env=variables, text=True) for _ in range(6)]
    return min(float(output.partition("SECONDS")[2].split()[0]) for output in runs)


def find_form():
    import bpy

    import diagrams
    import scenes
    import strutwork_blender

    strutwork_blender.register()
    for name, faces in (
        ("2³ modules", diagrams.module_block(2)),
        ("4³ modules", diagrams.module_block(4)),
    ):
        times = []
        for _ in range(3):
            bpy.ops.wm.read_homefile(use_empty=True)
            scenes.add(diagrams.tetrahedra(*faces))
            start = time.perf_counter()
            bpy.ops.strutwork.find_form()
            times.append(time.perf_counter() - start)
        print(f"Find Form on {name}, {len(faces[1]):,} cells: {min(times):.2f} s")


def rebuild_walls():
    """A variable is changed: the sketch, its mesh and its overlay, beside the engine alone."""
    import bpy

    from strutwork.walls import build
    from strutwork_blender.walls import model, overlay
    from wall_sketches import office

    obj = model.store(bpy.context, None, office(), model.solved(office()))
    plan, ours, engine = model.load(obj).solution, [], []
    for at in range(20):
        start = time.perf_counter()
        obj.strutwork_walls.variables["bay"].value = 4.1 + 0.1 * at
        bpy.context.view_layer.update()
        overlay.drawn(bpy.context, obj)
        ours.append(time.perf_counter() - start)
        start = time.perf_counter()
        building = build(plan.with_variables({"bay": 4.1 + 0.1 * at}))
        assert len(building.walls) and len(building.rooms) == len(model.load(obj).rooms)
        engine.append(time.perf_counter() - start)
    print(
        f"{len(building.members)} walls with their mesh and overlay: {min(ours) * 1e3:.0f} ms "
        f"({'met' if min(ours) <= 0.1 else 'MISSED'}); the engine alone {min(engine) * 1e3:.0f} ms"
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        enable(sys.argv[1])
    else:
        ours, theirs = fresh("strutwork_blender"), fresh("rigify")
        print(
            f"Enabling: {ours:.3f} s ({'met' if ours < 0.2 else 'MISSED'}); Rigify {theirs:.3f} s"
        )
        find_form()
        rebuild_walls()
