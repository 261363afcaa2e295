"""Times a parallel drag, a live re-solve and planarizing, each beside a baseline."""

import time

import bpy  # isort: skip  (it brings bmesh and mathutils)
import bmesh
import numpy as np
from mathutils import Matrix

import diagrams
import scenes
import strutwork_blender
from benchmarks.polyhedral import best_of, verdict
from strutwork import Polygons, polyhedral
from strutwork.polyhedral.solving.relaxation import relax
from strutwork.progress import finish

FORMS = {
    "Boxes": lambda: polyhedral.box(13, 13, 12),
    "Tetrahedra": lambda: diagrams.tetrahedra(*diagrams.shaken_lattice((6, 6, 5), 0.1)),
    "Vault": lambda: polyhedral.vault(6, 26),
}


def drag(name, faces):
    force = polyhedral.find_cells(faces)
    solving, _ = best_of(2, lambda _: polyhedral.reciprocate(force))

    def prepare(form):
        return polyhedral.ParallelDrag.of_form(form, [force.cell_count // 2 + 5], [0])

    preparing, prepared = best_of(3, prepare, lambda: polyhedral.reciprocate(force))
    step, _ = best_of(20, lambda _: prepared.moved([0.1, 0.2, 0.3]))
    how = "Algorithm 2" if prepared.propagated else "nearest motion"
    print(
        f"| {name}, by {how} | {force.cell_count:,} | {preparing:.2f} | {1e3 * step:.1f} "
        f"| {1e3 * solving:.0f} | {verdict(preparing <= 0.5 and step <= 0.016)} |"
    )


def in_blender():
    """A whole step as the add-on takes it: the engine, the mesh, and the overlay's arrays."""
    strutwork_blender.register()
    from strutwork_blender.polyhedral import model, overlay, sculpt

    def redraw():
        bpy.context.view_layer.update()
        return list(overlay.paint(bpy.context))

    def editing(obj, vertex):
        scenes.select(obj)
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="DESELECT")
        list(bmesh.from_edit_mesh(obj.data).verts)[vertex].select = True
        return sculpt.Sculpting(obj)

    moves = iter(np.random.default_rng(0).uniform(-0.01, 0.01, (999, 3)))

    def step(sculpting):
        sculpting.preview(next(moves), False)
        redraw()

    for name, make in FORMS.items():
        bpy.ops.wm.read_homefile(use_empty=True)
        scenes.add(make())
        bpy.ops.strutwork.find_form()
        sculpting = editing(scenes.active(), 1000)
        seconds, _ = best_of(20, step, lambda sculpting=sculpting: sculpting)
        print(
            f"A drag step in Blender, {name.lower()}: {1e3 * seconds:.1f} ms "
            f"({verdict(seconds <= 0.016)})"
        )
        model.sculpted.clear()

    for name, faces in (
        ("boxes", polyhedral.box(8, 8, 8)),
        ("tetrahedra", diagrams.tetrahedra(*diagrams.shaken_lattice((4, 4, 3), 0.1))),
        ("vault", polyhedral.vault(6, 12)),
    ):
        bpy.ops.wm.read_homefile(use_empty=True)
        diagram = scenes.add(faces)
        bpy.ops.strutwork.find_form()
        form = scenes.active()
        form.strutwork_polyhedral.live = True
        scenes.select(diagram)
        bpy.ops.object.mode_set(mode="EDIT")
        before = scenes.values(form, "force")

        def stretch(diagram=diagram):
            bmesh.from_edit_mesh(diagram.data).transform(Matrix.Diagonal((1.01, 1, 1, 1)))
            bmesh.update_edit_mesh(diagram.data)

        seconds, _ = best_of(10, lambda _: redraw(), stretch)
        assert not np.allclose(scenes.values(form, "force"), before)
        print(
            f"A live re-solve, {len(form.data.vertices)} cells, {name}: {1e3 * seconds:.0f} ms "
            f"({verdict(seconds <= 0.05)})"
        )


def planarizing():
    flat = polyhedral.box(15, 15, 14)
    points = flat.points + np.random.default_rng(0).uniform(-0.05, 0.05, flat.points.shape)
    size = np.linalg.norm(np.ptp(points, axis=0))

    def warp(at):
        return Polygons(at, flat.corners, flat.starts).warps.max() / size

    seconds, result = best_of(
        2, lambda _: polyhedral.planarize(Polygons(points, flat.corners, flat.starts))
    )
    until = time.perf_counter() + 2
    steps = relax(
        points,
        [polyhedral.Planar(flat)],
        max_steps=10**6,
        max_move=0.25,
        min_move=0,
        done=lambda _: time.perf_counter() > until,
    )
    left = warp(result.faces.points)
    print(
        f"Planarizing {len(flat):,} faces: {seconds:.2f} s to {left:.0e} of the model's size "
        f"({verdict(seconds <= 2 and left <= 1e-6)}). "
        f"Algorithm 1 reaches {warp(finish(steps)):.0e} in 2 s."
    )


if __name__ == "__main__":
    print("| Form | Nodes | Prepare, s | Step, ms | Solving anew, ms | Target |")
    for name, make in FORMS.items():
        drag(name, make())
    planarizing()
    in_blender()
