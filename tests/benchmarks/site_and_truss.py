"""How long a click, an undo, a first redraw and a drag's step take in Site and in Truss.

Run it with `PYTHONPATH=engine:addon:tests python tests/benchmarks/site_and_truss.py`. A redraw is
all but the GPU's part. Work that shows progress and takes Esc is left out.
"""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from statistics import median

import bpy  # isort: skip  (it brings addon_utils)
import addon_utils
import numpy as np

ops = bpy.ops.strutwork


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def verdict(name, times, target=0.2):
    words = ", ".join(f"{what} {1000 * taken:.0f}" for what, taken in times.items())
    outcome = "met" if max(times.values()) <= target else "MISSED"
    print(f"{name}: {words} ms ({1000 * target:.0f} ms)  [{outcome}]", flush=True)


def redraw():
    from strutwork_blender.scene.units import Units
    from strutwork_blender.site import model, overlay, panel
    from strutwork_blender.truss import overlay as truss_overlay
    from strutwork_blender.viewport.view import View

    context, obj = bpy.context, bpy.context.view_layer.objects.active
    if not model.is_site(obj):
        matrix = np.diag([0.02, 0.02, 0.02, 1])[[0, 2, 1, 3]]
        return truss_overlay.layer(context, obj, View(matrix, (1200, 800)))
    found = model.shown(obj)
    list(overlay.paint(context))
    overlay.shaping(context, obj, found, found)
    return panel.figures(found, Units.of(context.scene))


def undo():
    bpy.ops.ed.undo()
    redraw()


def reopened():
    """Seconds of the first redraw in a Blender that has just started and opened this scene."""
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.wm.save_as_mainfile(filepath=(path := f"{folder}/scene.blend"), copy=True)
        output = subprocess.check_output([sys.executable, "-P", __file__, path], text=True)
    return float(output.partition("SECONDS")[2].split()[0])


def measure(name, click, reopen=False):
    bpy.ops.ed.undo_push()
    redraw()
    times = {"click": seconds(lambda: (click(), bpy.ops.ed.undo_push(), redraw()))}
    times["undo"] = seconds(undo)
    verdict(name, times | ({"first redraw": reopened()} if reopen else {}))


def vault(pattern, nodes, **settings):
    from strutwork_blender.site import model, results

    bpy.ops.wm.read_homefile(use_empty=True)
    ops.add_site_vault(example="TERRACES")
    obj = bpy.context.view_layer.objects.active
    found = model.shown(obj)
    site = replace(found.site, size=(found.site.region.area / nodes) ** 0.5)
    found = replace(found, site=site, settings=replace(found.settings, pattern=pattern, **settings))
    results.store(bpy.context, obj, results.attempted(found))
    return obj


def vaults():
    from strutwork_blender.site import model, results

    for pattern, nodes, settings in (
        ("quads", 400, {}),
        ("quads", 2050, {"tie": True, "self_weight": 2}),
        ("triangles", 1200, {}),
        ("ribs", 1000, {}),
        ("4.8.8", 2050, {}),
        ("quads", 400, {"least_load_path": True}),
        ("quads", 20_000, {}),
    ):
        obj = vault(pattern, nodes, **settings)
        obj.strutwork_site.live = False
        quick = "solved at once" if results.is_quick(model.shown(obj)) else "solved with progress"
        kind = " and ".join([pattern, *settings])
        name = f"Vault, {kind}, {len(obj.data.vertices):,} nodes, {quick}"
        measure(name, lambda: ops.site_set_height(height=7), nodes == 20_000)


def drags():
    """A whole step, as the tool makes it: the vault, its mesh and the overlay's shapes."""
    from strutwork_blender.site import drags, handles, model, overlay, results

    for nodes in (400, 2000, 20_000):
        obj = vault("quads", nodes)
        found, times = model.shown(obj), []
        start = handles.draggable(obj, found)
        for share in np.linspace(0.04, 1, 25):
            began = time.process_time()
            site = found.site.with_support_moved(1, (share, share / 2, share))
            shown = drags.stepped(start, replace(found, site=site))
            results.write_mesh(obj.data, shown)
            overlay.previews[obj.as_pointer()] = shown
            list(overlay.paint(bpy.context))
            overlay.shaping(bpy.context, obj, found, shown)
            times.append(time.process_time() - began)
        overlay.previews.clear()
        name = f"Drag of a support, {len(found.result.structure.nodes):,} nodes"
        verdict(name, {"step": median(times)}, 0.016)


def outline():
    """The vault that is shown for each place of an outline's last corner."""
    from strutwork.site import Site, VaultSettings
    from strutwork_blender.site import model, operators, results

    times = []
    for x in range(-4, 6):
        site = Site([[0, 0], [15, 0], [15, 7], [8, 7], [8, 14], [x, 14]], height=4, plan_load=2)
        held = operators.first_supports(site, "CORNERS", lambda plan: np.zeros(len(plan)))
        found = model.Model(replace(site, supports=held), VaultSettings(), 1.0)
        times.append(seconds(partial(results.attempted, found)))
    verdict("An outline's preview", {"at each new grid point": median(times)})


def trusses():
    for panels in (6, 100, 2000):
        bpy.ops.wm.read_homefile(use_empty=True)
        ops.truss_add_example(panels=panels, span=2 * panels)
        name = f"Truss of {4 * panels - 3:,} bars"
        measure(name, lambda: ops.truss_load(node=2, size=25), panels == 100)


if __name__ == "__main__":
    assert addon_utils.enable("strutwork_blender", default_set=True)
    if len(sys.argv) > 1:
        bpy.ops.wm.open_mainfile(filepath=sys.argv[1])
        print("SECONDS", seconds(redraw))
    else:
        vaults()
        drags()
        outline()
        trusses()
