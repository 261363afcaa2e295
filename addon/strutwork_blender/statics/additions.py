"""Adds a load or a support to a sketch, for its own operators and for the shared tools."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

from strutwork import InputError, statics
from strutwork.progress import Steps, steps_of, stepwise

from .quantities import square_to, tidy, typed

if TYPE_CHECKING:
    from strutwork.statics import Sketch


def spread(
    sketch: Sketch, ends: list[Any], each_metre: Any, metres: float, strips: int
) -> Steps[str]:
    intensity = [tidy(part * metres) for part in each_metre]
    name, make = sketch.fresh("w"), statics.procedures.line_load
    return (yield from steps_of(make, sketch, name, ends[0], ends[1], intensity, strips))


def _hand_over(sketch: Sketch, load: str) -> Steps[None]:
    """The newest structure that lies under a waiting load takes it."""
    for structure in reversed(sketch.parts_of("funicular", "truss")):
        with suppress(InputError):
            yield from steps_of(statics.procedures.carry, sketch, structure, load)
            return


@stepwise
def add_point_load(sketch: Sketch, spot: Any, force: Any, carry: bool = True) -> Steps[None]:
    make, name = statics.procedures.point_load, sketch.fresh("load")
    yield from steps_of(make, sketch, name, spot, typed(force))
    if carry:
        yield from _hand_over(sketch, name)


@stepwise
def add_line_load(
    sketch: Sketch, ends: Any, each_metre: Any, metres: float, strips: int = 6, carry: bool = True
) -> Steps[None]:
    name = yield from spread(sketch, ends, typed(each_metre), metres, strips)
    if carry:
        yield from _hand_over(sketch, name)


@stepwise
def add_support(sketch: Sketch, spot: Any, kind: str, slope: float) -> Steps[None]:
    node = spot if isinstance(spot, str) else sketch.form_point(sketch.fresh("p"), spot)
    if kind == "PIN":
        yield from steps_of(statics.procedures.pin, sketch, node)
    else:
        yield from steps_of(statics.procedures.roller, sketch, node, square_to(slope))
