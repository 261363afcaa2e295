"""The deck of a tied arch: a straight tie that takes the loads, and hangs from the funicular."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import InputError
from ...progress import Steps
from ..model import FORM, Model
from ..motion import NoRoomError
from ..parts import Funicular
from ..places import cross
from ..regions import straightedge
from ..sketch import Sketch
from .elements import constrained_point, polygon_at, where


def without_thrust(model: Model, name: str, part: Funicular, nodes: Sequence[str]) -> complex:
    """Where the reactions meet if both are parallel to the sum of the loads."""
    pole, first = where(model, f"{name}.pole"), where(model, part.load_line[0])
    span = where(model, nodes[-1]) - where(model, nodes[0])
    total = where(model, part.load_line[-1]) - first
    if abs(cross(span, total)) <= 1e-6 * abs(span * total):
        return first
    return pole + span * cross(first - pole, total) / cross(span, total)


def add_deck(
    sketch: Sketch,
    name: str,
    part: Funicular,
    labels: Sequence[str],
    nodes: Sequence[str],
    split: str,
) -> Steps[tuple[dict[int, str], list[tuple[str, str, str]]]]:
    """The deck's node under each of the funicular's, by number; and its rods with their forces.

    Every rod of it has one force, from the pole to the `split` between the reactions.
    """
    line, pole, last = part.load_line, f"{name}.pole", nodes[0]
    hung = [at for at in range(1, part.end) if nodes[at] != part.load_points[at]]
    rods = [f"{name}.tie{label}" for label in ("0", *(labels[at] for at in hung))]
    feet = {}
    for at, before, after in zip(hung, rods, rods[1:], strict=False):
        yield "hanging the deck"
        lines = [straightedge(nodes[at], line[at], line[at + 1]), straightedge(last, pole, split)]
        lines += [straightedge(nodes[-1], pole, split)] * (at == hung[-1])
        try:
            last = feet[at] = constrained_point(sketch, FORM, f"{name}.d{labels[at]}", *lines)
        except NoRoomError:
            raise InputError("A load runs along the deck, so no hanger can take it.") from None
        polygon_at(sketch, last, [(f"{after}.a", split), (f"{before}.b", pole)])
    return feet, [(rod, f"{rod}.a", f"{rod}.b") for rod in rods]
