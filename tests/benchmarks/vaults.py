"""Speed of vaults and layouts, against their targets and against compas_tna.

Run it with `PYTHONPATH=engine:addon:tests python tests/benchmarks/vaults.py`. Times are of the
processor, so that other work on the machine counts less.
"""

import time
from dataclasses import replace
from importlib.util import find_spec
from statistics import median

import numpy as np

from sites import box, force, point, wall
from strutwork.progress import finish
from strutwork.site import EdgeSag, Rib, Site, VaultSettings, find_vault
from strutwork.site.layouts.layout import find_layout_in_steps


def seconds(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def verdict(words, met):
    print(f"{words}  [{'met' if met else 'MISSED'}]", flush=True)


def square(bays):
    """A plan of 10 m on its corners, 3 m high."""
    feet = [point(*corner) for corner in box(10, 10)]
    return Site(box(10, 10), feet, height=3, size=10 / bays, plan_load=1)


def whole(site, settings=None):
    """All that a command works out: the frame, its residual and its diagram of thrusts."""
    vault = find_vault(replace(site), settings)
    assert vault.solved and vault.frame.residual < 1e-9 and vault.reciprocal
    return vault


def peer(bays):
    """compas_tna's 1,000 iterations on the same square, and the angle that they leave."""
    from compas.datastructures import Mesh
    from compas_tna import diagrams, equilibrium

    form = diagrams.FormDiagram.from_mesh(Mesh.from_meshgrid(10.0, bays))
    corners = [vertex for vertex in form.vertices() if form.vertex_degree(vertex) == 2]
    form.vertices_attribute("is_support", True, keys=corners)
    # It cannot balance straight free edges, so they are curved in first, outside the timing.
    for edge in form.edges():
        form.edge_attribute(edge, "q", bays / 2 if form.is_edge_on_boundary(edge) else 1.0)
    equilibrium.relax_boundary_openings(form, corners)
    form.update_boundaries()
    dual = diagrams.ForceDiagram.from_formdiagram(form)
    taken, _ = seconds(lambda: equilibrium.horizontal_nodal(form, dual, alpha=100, kmax=1000))
    angles = np.array(form.edges_attribute("_a", keys=list(form.edges_where(_is_edge=True))))
    return taken, np.minimum(angles, 180 - angles).max()


def vaults():
    site = square(44)
    vault = whole(site)
    small = median(seconds(whole, site)[0] for _ in range(7))
    verdict(f"Vault of {len(vault.frame.nodes):,} nodes: {small:.3f} s (0.3 s)", small <= 0.3)
    for settings in (
        VaultSettings("triangles"),
        VaultSettings("ribs"),
        VaultSettings(self_weight=3, tie=True),
        VaultSettings(least_load_path=True),
    ):
        taken, other = seconds(whole, site, settings)
        kind = "own weight and a tie" if settings.tie else settings.pattern
        kind = "least load path" if settings.least_load_path else kind
        print(f"  {kind}, {len(other.frame.nodes):,} nodes: {taken:.3f} s")
    times, large = zip(*(seconds(whole, square(141)) for _ in range(3)), strict=True)
    ratio = median(times) / small
    words = f"{len(large[0].frame.nodes):,} nodes: {median(times):.2f} s, {ratio:.1f} times (15)"
    verdict(words, ratio <= 15)
    if find_spec("compas_tna"):
        taken, angle = peer(44)
        words = f"compas_tna: {taken:.1f} s, {angle:.1f}° off; {taken / small:.0f} times (50)"
        verdict(words, taken >= 50 * small)
    else:
        print("compas_tna is not installed, so there is no comparison.")


def drags():
    site = square(44)

    def rib(factor):
        return VaultSettings(ribs=[Rib([[0, 0], [10, 10]], factor)])

    changes = {
        "a support": lambda t: (site.with_support_moved(2, (t, t / 2, t)), VaultSettings()),
        "the height": lambda t: (replace(site, height=3 + 2 * t), VaultSettings()),
        "an edge": lambda t: (site, VaultSettings(edges=[EdgeSag([5, 0], 0.05 + 0.1 * t)])),
        "a rib": lambda t: (site, rib(5 + 20 * t)),
        "a support, under its own weight": lambda t: (
            site.with_support_moved(2, (t, t / 2, t)),
            VaultSettings(self_weight=3),
        ),
    }

    def step(vault, change, share):
        vault = vault.moved(*change(share))
        assert vault.solved and vault.reciprocal
        return vault

    for name, change in changes.items():
        vault, times = find_vault(*change(0.0)), []
        for share in np.linspace(0.04, 1, 25):
            taken, vault = seconds(step, vault, change, share)
            times.append(1000 * taken)
        words = f"Drag of {name}: {median(times):.0f} ms, at most {max(times):.0f} (16 ms)"
        verdict(words, median(times) <= 16)


def layouts():
    problems = {
        "half-wheel": ([point(0, 0), point(40, 0, fixed="y")], force((20, 0), (0, -1))),
        "cantilever": ([wall((0, 0), (0, 20))], force((40, 10), (0, -1))),
    }
    for name, (supports, load) in problems.items():
        ticks = [time.process_time()]
        steps = find_layout_in_steps(Site(box(40, 20), supports, [load], size=1))
        layout = finish(steps, lambda _, ticks=ticks: ticks.append(time.process_time()))
        taken = time.process_time() - ticks[0]
        words = f"{name.capitalize()} on 41 × 21 nodes: {taken:.1f} s (10 s)"
        verdict(f"{words}; Esc waits up to {np.diff(ticks).max():.1f} s", taken <= 10)
        if name == "half-wheel":
            over = layout.load_path / 40 / (np.pi / 2) - 1
            verdict(f"  {over:.2%} over π/2 (0.5 %)", 0 <= over <= 0.005)


if __name__ == "__main__":
    vaults()
    drags()
    layouts()
