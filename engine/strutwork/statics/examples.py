"""Ready sketches."""

from __future__ import annotations

from ..errors import InputError
from ..progress import Steps, stepwise
from . import procedures
from .procedures.elements import polygon_at
from .regions import Region, half_plane, intersection, straightedge
from .shapes import XY
from .sketch import Sketch


@stepwise
def arch(loads: int = 5, span: float = 8.0, total: float = 10.0) -> Steps[Sketch]:
    """A funicular arch under equal loads, with `loads + 1` rods. Drag `pole` to shape it."""
    if not 1 <= loads <= 2_000:
        raise InputError("The arch takes from 1 to 2,000 loads.")
    sketch, bay = Sketch(), span / (loads + 1)
    sketch.form_point("n0", (0, 0))
    for at in range(1, loads + 2):
        sketch.form_point(f"x{at}", (at * bay, -span / 10))
    for at in range(loads + 1):
        sketch.force_point(f"q{at}", (0, total / 2 - total * at / loads))
    sketch.force_point("pole", (-0.6 * total, 0))
    for at in range(loads + 2):
        yield f"node {at + 1:,} of {loads + 2:,}"
        node = f"n{at}"
        if at:
            sketch.form_point(node, (at * bay, 0))
            sketch.constrain(node, straightedge(f"x{at}", "q0", f"q{loads}"))
            sketch.constrain(node, straightedge(f"n{at - 1}", "pole", f"q{at - 1}"))
        sketch.zero_force("zero", node, "pole")
        if at == 0:
            sketch.split_force("zero", "q0", "left", "out0")
        elif at > loads:
            sketch.split_force("zero", f"q{loads}", f"in{at}", "right")
        else:
            sketch.split_force("zero", f"q{at - 1}", f"in{at}", "rest")
            sketch.split_force("rest", f"q{at}", f"load{at}", f"out{at}")
        if at:
            sketch.join(f"rod{at}", f"out{at - 1}", f"in{at}")
    sketch.mark_force("left", "reaction")
    sketch.mark_force("right", "reaction")
    # On this side of the load line every rod is in compression.
    sketch.constrain("pole", ~half_plane("q0", "q0", f"q{loads}"))
    return sketch


def chiasso() -> Sketch:
    """The frame of Robert Maillart's shed at Chiasso, as section 6 of the paper rebuilds it.

    The paper gives no dimensions, so these, in metres and kilonewtons, are only illustrative. Drag
    `pole` for the thrust on the columns, and `chord` for the force in the roof.
    """
    sketch = Sketch()
    half = [(14, 0), (14, 6.6), (0, 11.4), (10.6, 0), (10.6, 3.6), (6, 4.6)]
    right = [*half[:2][::-1], *half[3:]]
    procedures.buildable_area(sketch, "volume", half[2], *right, *[(-x, y) for x, y in right[::-1]])
    for name, at in {
        "ridge": (0, 10.5),
        "ground": (0, 0),
        "eave1": (-12, 6.5),
        "base1": (-12, 0),
    }.items():
        sketch.form_point(name, at)
    for name in ("eave", "base"):
        procedures.mirror(sketch, f"{name}2", f"{name}1", "ground", "ridge")
    procedures.distributed_load(sketch, "left", "eave1", "ridge", (0, -120), 4)
    _half_shed(sketch, "left", "pole", "chord", (-6, -120), (-240, -80))
    procedures.distributed_load(sketch, "right", "ridge", "eave2", (0, -120), 4)
    _half_shed(sketch, "right", "pole2", "chord2", (-6, 0), (-240, 0))
    procedures.join_structures(
        sketch, "middle", ("left.top4", "right.in1"), ("left.low4", "right.from1")
    )

    # Moments about the eaves hold the pole on a line, which keeps both heads on their columns.
    last = "left.tail"
    for load, ends in (("left", ("eave1", "ridge")), ("right", ("ridge", "eave2"))):
        line, centre = sketch.parts[load].line, procedures.midpoint(sketch, f"centre-{load}", *ends)
        region = Region("balance", (last, line[-1], line[0], centre, "eave2", "eave1"))
        sketch.constrain(last := sketch.force_point(f"share-{load}", (0, 0)), region)
    sketch.constrain("pole", straightedge(last, "eave1", "eave2"))

    procedures.keep_inside(sketch, "fits", "volume")
    procedures.cap_force(sketch, "cap", 300, "middle.r2")
    procedures.bending(sketch, "column1", ("base1", "eave1"), "left.column")
    procedures.bending(sketch, "column2", ("base2", "eave2"), "right.column")
    procedures.load_case(sketch, "dead")
    procedures.load_case(sketch, "wind", {"left": (12, -140), "right": (6, -105)})
    return sketch


def _half_shed(sketch: Sketch, side: str, pole: str, chord: str, to_pole: XY, to_chord: XY) -> None:
    """One slope: a straight top chord, posts, a lower chord that follows them, and a column.

    Both halves are built from left to right, so the second starts in the middle.
    """
    load, is_left = sketch.parts[side], side == "left"
    tops, line = load.points[:4], load.line
    (x, y), plumb = sketch.points[line[0]], ("ground", "ridge")
    for name, (u, v) in ((pole, to_pole), (chord, to_chord)):
        sketch.force_point(name, (x + u, y + v))

    def point(name: str, in_force: bool, *lines: Region) -> str:
        create = sketch.force_point if in_force else sketch.form_point
        # A point with one line keeps near this place, which is on the lower chord.
        create(name, sketch.points[spaces[-1]] if in_force else (0, 6))
        sketch.constrain(name, intersection(*lines))
        return name

    def balance(node: str, *legs: tuple[str, str]) -> None:
        polygon_at(sketch, node, [(f"{side}.{force}", head) for force, head in legs])

    spaces, lows = [chord], ["eave1"] * is_left
    if is_left:
        sketch.constrain(chord, straightedge(line[0], "eave1", tops[0]))
    for at, top in enumerate(tops, 1):
        chain = [straightedge(lows[-1], pole, spaces[-1])] if lows else []
        lows.append(point(f"{side}.c{at}", False, straightedge(top, *plumb), *chain))
        lines = [straightedge(spaces[-1], top, lows[-1])]
        if at < 4 or not is_left:
            lines.append(straightedge(line[at], top, (*tops, "eave2")[at]))
        spaces.append(point(f"{side}.u{at}", True, *lines))
        sketch.split_force(f"{side}.back{at}", spaces[at], f"{side}.top{at}", f"{side}.rest")
        sketch.split_force(f"{side}.rest", spaces[at - 1], f"{side}.down{at}", f"{side}.in{at}")
        balance(
            lows[-1], (f"up{at}", spaces[at]), (f"low{at}", pole), (f"from{at}", spaces[at - 1])
        )
        sketch.join(f"{side}.post{at}", f"{side}.down{at}", f"{side}.up{at}")
    if is_left:
        head, end = "eave1", line[0]
        balance(head, ("top0", chord), ("low0", pole), ("neck", end))
    else:
        lines = [straightedge(tops[3], line[4], spaces[4]), straightedge(lows[-1], pole, spaces[4])]
        head, end = point("head2", False, *lines), line[4]
        balance(head, ("neck", pole), ("from5", spaces[4]), ("in5", end))
    for at in range(4) if is_left else range(1, 5):
        sketch.join(f"{side}.roof{at}", f"{side}.top{at}", f"{side}.in{at + 1}")
        sketch.join(f"{side}.tie{at}", f"{side}.low{at}", f"{side}.from{at + 1}")
    level = straightedge("ground", "base1", "base2")
    foot = point("foot1" if is_left else "foot2", False, level, straightedge(head, pole, end))
    ends = (end, pole) if is_left else (pole, end)
    balance(foot, ("reaction", ends[0]), ("foot", ends[1]))
    sketch.join(f"{side}.column", f"{side}.neck", f"{side}.foot")
    procedures.pin(sketch, foot)
