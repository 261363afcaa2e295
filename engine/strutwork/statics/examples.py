"""Ready sketches."""

from __future__ import annotations

from ..errors import InputError
from .regions import half_plane, straightedge
from .sketch import Sketch


def arch(loads: int = 5, span: float = 8.0, total: float = 10.0) -> Sketch:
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
