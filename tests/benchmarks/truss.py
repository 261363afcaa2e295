"""Times the update of a truss's forces and force diagram after a drag, beside compas_ags."""

import statistics
import time

import numpy as np
from compas_ags.ags import force_update_from_form, form_update_q_from_qind
from compas_ags.diagrams import ForceDiagram, FormDiagram, FormGraph

from strutwork.truss import PointDrag, example, move_point, solve
from strutwork_blender.truss.figure import Figure
from strutwork_blender.truss.layout import Layout
from strutwork_blender.viewport.drawing import Style


def milliseconds(step, repeats):
    """The median, and the last result. `step` takes how far the node has been lifted."""
    times = []
    for repeat in range(1, repeats + 1):
        start = time.process_time()
        result = step(0.5 * repeat / repeats)
        times.append(time.process_time() - start)
    return 1e3 * statistics.median(times), result


def peer(truss, node):
    """compas_ags's time for the same drag, and the sizes of the bar forces that it finds."""
    graph, count = FormGraph(), len(truss.nodes)
    for key, (x, y) in enumerate(np.vstack([truss.nodes, truss.tips]).tolist()):
        graph.add_node(key, x=x, y=y, z=0.0)
    lines = [(at, count + line) for line, at in enumerate(truss.at.tolist())]
    for a, b in truss.bars.tolist() + lines:
        graph.add_edge(a, b)
    form = FormDiagram.from_graph(graph)
    force = ForceDiagram.from_formdiagram(form)
    for line, value, reach in zip(
        lines, truss.values[len(truss.bars) :], truss.reaches, strict=True
    ):
        if not np.isnan(value):
            form.edge_attributes(line, ["is_ind", "q"], [True, value / reach])
    heights = {key: form.vertex_attribute(key, "y") for key in (node, dict(lines)[node])}

    def step(lift):
        for key, y in heights.items():
            form.vertex_attribute(key, "y", y + lift)
        form_update_q_from_qind(form)
        force_update_from_form(force, form)

    taken = milliseconds(step, 9)[0]
    return taken, np.abs([form.edge_attribute(tuple(bar), "f") for bar in truss.bars.tolist()])


def force_drag(start, point, growth, show):
    """The median step of a drag that takes a point's x to `growth` times its size in 40 steps, with
    the overlay's arrays; and as a baseline, the whole move as one edit."""
    name, (x, y) = start.spaces.names[point], start.points[point]
    drag = PointDrag(start, name)

    def to(lift):
        return x * (1 + 2 * lift * (growth - 1)), y

    step, edit = milliseconds(lambda lift: show(drag.preview(to(lift))), 40)
    assert edit.solution.solved and edit.met == (growth > 1)
    return step, milliseconds(lambda _: move_point(start, name, to(0.5)), 3)[0]


def measure(panels):
    """Prints a row, and returns the bars, the time of a drag, and the solution that it ends on."""
    truss, node = example(panels, 2.0 * panels, 0.1 * min(panels, 101)), panels + panels // 2
    first, start = milliseconds(lambda _: solve(truss), 3)

    def drag(lift):
        moved = start.moved(node, np.add(truss.nodes[node], [0, lift]))
        assert moved.points is not None
        return moved

    update, end = milliseconds(drag, 41)
    layout, style = Layout((0, 0), 1), Style()
    drawn = milliseconds(lambda lift: Figure(drag(lift), layout, 0.1).shapes(style, True, True), 11)

    def show(edit):
        Figure(edit.solution, layout, 0.1).shapes(style, True, True)
        return edit

    point = start.spaces.outer + panels // 2
    (free, whole), (stopped, _) = (force_drag(start, point, x, show) for x in (1.3, 0.05))
    print(
        f"{len(truss.bars):5}  {first:11.1f}  {update:9.2f}  {drawn[0]:12.1f}  {free:10.1f}  "
        f"{stopped:7.1f}  {whole:11.0f}"
    )
    return len(truss.bars), update, (truss, node, end), max(drawn[0], free, stopped)


def main():
    print(" bars  first solve  node drag  with overlay  force drag  stopped  as one edit   (ms)")
    rows = [measure(panels) for panels in (6, 101, 301, 1001)]
    (few, small, (truss, node, end), _), (many, large, *_) = rows[1], rows[3]
    taken, sizes = peer(truss, node)
    apart = np.abs(sizes - np.abs(end.forces[:few])).max() / sizes.max()
    growth = np.log(large / small) / np.log(many / few)
    print(
        f"compas_ags, {few} bars: {taken:.1f} ms; the forces differ by {apart:.1g} of the largest"
    )
    for target, met in (
        (f"At least 10 times faster ({taken / small:.0f} times)", taken >= 10 * small),
        (f"Near-linear growth to {many} bars (exponent {growth:.2f})", growth <= 1.15),
        *((f"Every drag of {n} bars within 16 ms ({ms:.1f} ms)", ms <= 16) for n, *_, ms in rows),
        ("Forces agree to 1e-9", apart <= 1e-9),
    ):
        print(f"{target}: {'met' if met else 'MISSED'}")


if __name__ == "__main__":
    main()
