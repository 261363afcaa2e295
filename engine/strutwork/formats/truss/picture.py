"""A truss's picture: both diagrams in Bow's notation, and tables of the forces."""

from __future__ import annotations

import textwrap
from dataclasses import replace

import numpy as np

from ...arrays import Floats, norm
from ...errors import counted
from ...planar import lifted
from ...truss import Solution, figure
from ...truss.model import LOAD as IS_LOAD
from ...truss.model import REACTION as IS_REACTION
from ..frame_picture import support_layer
from ..layers import KEYS, force_layers, frame_layers
from ..picture.dimensions import main_dimensions
from ..picture.model import Label, Layer, Lettering, Note, Pen, Picture, Table, View, fitting
from ..picture.palette import COMPRESSION, FAULT, GREY, LOAD, PALE, REACTION, SLATE, TENSION
from ..picture.units import METRIC, Quantity, Units

#: With more spaces than this, labels would hide the drawing. Longer tables are cut short.
_MAX_LABELS, _MAX_ROWS = 130, 900
_LEADER, _ARROW = Pen(0.8, "leader", "1 4"), Pen(1.5, "external", arrows=True)
_BOW = (
    "Bow's notation: letters and bold numbers name the spaces of the form and the points of "
    "the force diagram. Italic numbers are nodes."
)


def truss_picture(solution: Solution, title: str = "Truss", units: Units = METRIC) -> Picture:
    """In the truss's own plane. Loads that cannot be carried give a mechanism and no forces."""
    truss, solved = solution.truss, solution.solved
    wide, high = np.ptp(truss.nodes, axis=0)
    stacked = wide > 2.6 * high and len(truss.bars) > 8
    form = _form(solution, (900 if stacked else 520, 440), units)
    room = 1000 if stacked else 360, 440
    points = solution.points
    other = _mechanism(solution, room) if points is None else _forces(solution, points, room, units)
    counts = (
        counted(len(truss.nodes), "node"),
        counted(len(truss.bars), "bar"),
        counted(len(truss.at), "external force"),
        counted(solution.independent_forces, "independent force"),
        counted(solution.mechanisms, "mechanism"),
    )
    verdict = "In equilibrium" if solved else "NOT IN EQUILIBRIUM"
    verdict += f". {', '.join(counts[: 5 if solved else 3])}. {units.statement}"
    return Picture(
        [[form], [other]] if stacked else [[form, other]],
        units,
        title,
        Note(verdict, SLATE if solved else FAULT),
        [key for name, key in KEYS.items() if solved and name != "FAULTS"],
        [Note(note) for note in (_BOW if solved else solution.message, *solution.notes)],
        [_external_table(solution, units), *([_bar_table(solution, units)] if solved else [])],
    )


def _bar_names(solution: Solution) -> list[str]:
    return [f"Bar {bar}" for bar in range(len(solution.truss.bars))]


def _form(solution: Solution, room: tuple[int, int], units: Units) -> View:
    truss, spaces, frame = solution.truss, solution.spaces, solution.frame
    count, forces = len(truss.bars), solution.shown
    outline = spaces.vertices(truss.nodes) if count else truss.tips
    scale = units.scale(fitting(outline, *room))
    # From 1 down, as the bars grow short on the page.
    ease = float(np.clip(truss.pitch * scale / 65, 0.15, 1))
    lettered = spaces.count <= _MAX_LABELS and count <= 2 * _MAX_LABELS

    axes = np.vstack([truss.plane.axes, np.zeros(3)]).T
    external = replace(frame.external, vectors=frame.external.vectors @ axes)
    flat = replace(frame, nodes=lifted(truss.nodes), external=external)
    pen, segments = Pen(5.3 * ease, "bar"), truss.nodes[truss.bars]
    bars = force_layers(segments, flat.known_forces(), "", units, pen, _bar_names(solution))
    # Bow's notation names the bars, and each line of action has an arrow of its own.
    kept = bars if solution.solved else []
    layers = [
        layer
        if layer in kept or (layer.name == "NODE-NUMBERS" and ease > 0.4)
        else layer.off_page()
        for layer in frame_layers(flat, bars, units)
    ]
    if not solution.solved:
        layers.append(Layer("", segments, colour=GREY, pen=Pen(1.5 * ease, "bar")))
    starts = truss.nodes[spaces.inner_nodes]
    layers.append(Layer("", np.stack([starts, starts + spaces.ways], 1), colour=LOAD, pen=_LEADER))
    if count:
        layers.append(support_layer(*figure.supports(solution, 12 / scale)))

    arrows = figure.arrows(solution, 6 / scale, (38 if count else 110) / scale)
    colours, sizes = np.where(truss.roles == IS_LOAD, LOAD, REACTION), forces[count:]
    for colour in (LOAD, REACTION):
        idle = Pen(0.8, "external", "3 3")
        for which, pen in ((sizes != 0, _ARROW), (sizes == 0, idle)):
            layers.append(Layer("", arrows[which & (colours == colour)], colour=colour, pen=pen))
    size = 11 if ease > 0.7 else 8.5
    if lettered:
        labels, figures = [], units.figures(np.abs(sizes), "force", 3)
        for line, (ends, node) in enumerate(zip(arrows, truss.nodes[truss.at], strict=True)):
            known = ease > 0.7 and (solution.solved or sizes[line])
            words = f"F{line}" + f" = {figures[line]}" * bool(known)
            far = ends[norm(ends - node).argmax()]
            labels.append(Label(far, words, 0.0, far - node, colours[line]))
        lettering = Lettering("beyond", size, needed=True, turn=0)
        dot = Pen(1 + 2 * ease, fill="#ffffff")
        layers.append(Layer("", labels=labels, dots=truss.nodes, pen=dot, lettering=lettering))
    held = truss.nodes[truss.at[truss.roles == IS_REACTION]]
    layers.append(main_dimensions(truss.nodes, held, layers, np.eye(3)[:2], scale, units))

    places = figure.space_places(solution, 30 / scale).tolist()
    if lettered:
        ringed = Lettering(
            "at", size, "space", "bold", "ring" if ease > 0.7 else "none", True, turn=0
        )
        names = [name.upper() for name in spaces.names]
        layers.append(Layer("", labels=list(map(Label, places, names)), lettering=ringed))
    if solution.points is not None:
        places = figure.space_places(solution, 0.2 * truss.pitch).tolist()
        layers.append(Layer("SPACES", labels=list(map(Label, places, spaces.names))).off_page())
    return View("form", "Form diagram", layers, scale, truss.nodes)


def _forces(solution: Solution, points: Floats, room: tuple[int, int], units: Units) -> View:
    truss, spaces, forces = solution.truss, solution.spaces, solution.shown
    count, scale = len(truss.bars), units.scale(fitting(points, *room), "force")
    segments, pen = points[spaces.between[:count]], Pen(1.4, "bar")
    *bars, values = force_layers(
        segments, forces[:count], "FORCE-", units, pen, _bar_names(solution)
    )
    layers = [*bars, values.off_page()]
    layers.append(Layer("FORCE-EXTERNAL", points[spaces.between[count:]], colour=LOAD, pen=None))

    # A bar or a line of action that crosses another is in the diagram once for each piece.
    pieces, lines = np.split(points[spaces.pairs], [len(spaces.pieces)])
    elements = spaces.elements[: len(pieces)]
    layers.append(Layer("", pieces[elements >= count], colour=LOAD, pen=_LEADER))
    first = np.sort(spaces.between[elements]) == np.sort(spaces.pairs[: len(pieces)])
    for sign, colour in ((1, TENSION), (-1, COMPRESSION)):
        further = ~first.all(axis=1) & (elements < count) & (sign * forces[elements] > 0)
        layers.append(Layer("", pieces[further], colour=colour, pen=pen))

    # A reaction that lies on the load line is drawn just beside it.
    is_load, acts = truss.roles == IS_LOAD, forces[count:] != 0
    for line in np.flatnonzero(acts & ~is_load):
        gaps = np.abs(lines[is_load, :, :1] - lines[line, :, 0]).max(axis=(1, 2), initial=0.0)
        if (gaps * scale < 2).any():
            inwards = np.sign((points[:, 0].mean() - lines[line, 0, 0]) * scale + 0.5)
            lines[line, :, 0] -= 8 * inwards / scale
    layers.append(Layer("", lines[acts & is_load], colour=LOAD, pen=_ARROW))
    layers.append(Layer("", lines[acts & ~is_load], colour=REACTION, pen=_ARROW))

    if spaces.count <= _MAX_LABELS:
        named = figure.point_names(solution, points, 1.5 / scale)
        labels = [Label(at, textwrap.shorten(words, 40).replace(", ", ",")) for at, words in named]
        lettering = Lettering("around", 12 if len(named) < 35 else 9, "point", "bold", needed=True)
        dots, dot = [at for at, _ in named], Pen(2.5, fill="#ffffff")
        layers.append(Layer("", labels=labels, dots=dots, pen=dot, lettering=lettering))
    named = figure.point_names(solution, points, 1e-6 * float(np.ptp(points, axis=0).max()))
    layers.append(Layer("SPACES", labels=[Label(*each) for each in named]).off_page())
    return View("force", "Force diagram", layers, scale, points, quantity="force")


def _mechanism(solution: Solution, room: tuple[int, int]) -> View:
    truss, mode = solution.truss, solution.mode
    assert mode is not None
    before, scale = truss.nodes, fitting(truss.nodes, *room)
    after = before + mode * min(max(0.4 * truss.pitch, 20 / scale), 36 / scale)
    moving = np.flatnonzero(norm(mode) > 0.3)[:_MAX_LABELS]
    names = _bar_names(solution)
    layers = [
        Layer("", before[truss.bars], colour=PALE, pen=Pen(1.2), titles=names),
        Layer("", after[truss.bars], colour=FAULT, pen=Pen(1.8), titles=names),
    ]
    motions = np.stack([before[moving], after[moving]], axis=1)
    layers.append(Layer("", motions, colour=REACTION, pen=Pen(1.5, arrows=True)))
    title = "Mechanism: how the forces would move it"
    return View("mechanism", title, layers, scale, before, quantity=None)


def _figure(value: float, units: Units, largest: float = 0, quantity: Quantity = "force") -> str:
    return units.figure(value, quantity, largest=largest).replace("-", "−")


def _origin(solution: Solution, element: int) -> str:
    truss = solution.truss
    return "assumed" if truss.assumed[element] else "" if np.isnan(truss.values[element]) else "set"


def _external_table(solution: Solution, units: Units) -> Table:
    truss, forces, rows = solution.truss, solution.shown, []
    largest = float(np.abs(forces).max(initial=0.0))
    for line, element in enumerate(range(len(truss.bars), len(forces))[:_MAX_ROWS]):
        is_load, vector = truss.roles[line] == IS_LOAD, truss.directions[line] * forces[element]
        sizes = [_figure(part, units, largest) for part in (*vector, abs(forces[element]))]
        cells = [f"F{line}", "load" if is_load else "reaction", solution.label(element)]
        cells += [str(truss.at[line]), *(sizes if solution.solved or vector.any() else "–––")]
        rows.append((LOAD if is_load else REACTION, [*cells, _origin(solution, element)]))
    edges = {"Force": 36, "Kind": 98, "Bow": 156, "Node": 204, "x": 280, "y": 356, "Size": 432}
    return Table("Loads and reactions", edges | {"": 500}, rows, len(truss.at))


def _bar_table(solution: Solution, units: Units) -> Table:
    truss, forces, rows = solution.truss, solution.shown, []
    largest = float(np.abs(forces).max(initial=0.0))
    for bar, (a, b) in enumerate(truss.bars[:_MAX_ROWS]):
        length, force = _figure(truss.lengths[bar], units, quantity="length"), forces[bar]
        mark, colour = ("T", TENSION) if force > 0 else ("C", COMPRESSION) if force else ("", GREY)
        cells = [str(bar), solution.label(bar), f"{a}–{b}", length, _figure(force, units, largest)]
        rows.append((colour, [*cells, _origin(solution, bar) or mark]))
    edges = {"Bar": 26, "Bow": 84, "Nodes": 146, "Length": 206, "Force": 276, "": 326}
    return Table("Bars", edges, rows, len(truss.bars))
