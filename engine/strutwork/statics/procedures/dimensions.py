"""The span, rise and depth of structures and the length of loads: measured, and set by number."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

from ...errors import InputError
from ...progress import Steps, steps_of, stepwise
from ..model import Model
from ..motion import NoRoomError
from ..parts import DistributedLoad, Funicular, Load, Structure
from ..places import cross
from ..shapes import XY
from ..sketch import Sketch
from ..wording import Wording
from .decks import without_thrust
from .elements import where, with_moved

#: A dimension that is this close to the wanted value, as a share of the span, has it.
_CLOSE = 1e-9
_ROUNDS = 30


@dataclass(frozen=True)
class Dimension:
    """The `value` of a `part`'s span, level, rise, depth or length, from `start` to `end`.

    Only a level, the height of the second support over the first, can be negative.
    """

    part: str
    name: str
    value: float
    start: XY
    end: XY


@dataclass(frozen=True)
class Axes:
    """A structure's `chord` from `start`. Its span is measured `along`, and its heights `up`."""

    start: complex
    chord: complex
    along: complex
    up: complex

    @classmethod
    def between(cls, a: complex, b: complex, is_funicular: bool) -> Axes:
        """Spans are level and rises are plumb, unless the chord is steeper than 45°."""
        chord = b - a
        way, is_steep = chord / abs(chord), abs(chord.imag) > abs(chord.real)
        along = way if is_steep else complex(1 if chord.real > 0 else -1)
        return cls(a, chord, along, 1j * (along if is_funicular else way))

    @property
    def span(self) -> float:
        return (self.chord / self.along).real

    def read(self, point: complex) -> tuple[float, float]:
        """A point's share of the chord, and its height over it."""
        area, way = cross(self.chord, self.up), point - self.start
        return cross(way, self.up) / area, cross(self.chord, way) / area

    def place(self, share: float, height: float) -> complex:
        return self.start + share * self.chord + height * self.up


def _nodes(model: Model, part: Structure) -> list[str]:
    """The nodes that give it its height, with its first support first and its second last."""
    if not isinstance(part, Funicular):
        return [*part.load_points, part.supports[1]]
    if not all(rod in model.rods for rod in part.thrust_line):
        return []
    ends = [model.rods[rod] for rod in part.thrust_line]
    return [model.forces[force].at for force in (*(a for a, _ in ends), ends[-1][1])]


def _measure(nodes: Sequence[complex], is_funicular: bool) -> tuple[Axes, complex] | None:
    """Their axes, and the point farthest from their chord; None if they have no chord."""
    if not nodes or nodes[0] == nodes[-1]:
        return None
    axes = Axes.between(nodes[0], nodes[-1], is_funicular)
    heights = [abs(axes.read(node)[1]) for node in nodes]
    least = max(heights) - _CLOSE * axes.span
    tops = [node for node, height in zip(nodes, heights, strict=True) if height >= least]
    middle = (tops[0] + tops[-1]) / 2
    return axes, middle if abs(axes.read(middle)[1]) >= least else tops[0]


def _xy(point: complex) -> XY:
    return point.real, point.imag


def dimensions(sketch: Model, moved: Mapping[str, XY] | None = None) -> list[Dimension]:
    """Of every funicular, truss and spread load, perhaps with some points `moved`."""
    points = with_moved(sketch, moved)
    return list(_dimensions(sketch, lambda name: complex(*points[name])))


def measured(name: str, nodes: Sequence[complex], is_funicular: bool) -> Iterator[Dimension]:
    """Of a structure whose nodes start with its first support and end with its second."""
    if (found := _measure(nodes, is_funicular)) is None:
        return
    axes, top = found
    (share, height), corner = axes.read(top), axes.start + axes.span * axes.along
    yield Dimension(name, "span", axes.span, _xy(axes.start), _xy(corner))
    word = "rise" if is_funicular else "depth"
    yield Dimension(name, word, abs(height), _xy(axes.place(share, 0)), _xy(top))
    if not axes.along.imag:
        yield Dimension(name, "level", axes.chord.imag, _xy(corner), _xy(nodes[-1]))


def _dimensions(model: Model, at: Callable[[str], complex]) -> Iterator[Dimension]:
    structures = model.parts_by_name(Structure)
    for name, part in structures.items():
        nodes = _nodes(model, part)
        for each in measured(name, list(map(at, nodes)), isinstance(part, Funicular)):
            # Under a free pole, the second support's level follows from the pole.
            if each.name != "level" or nodes[-1] == part.supports[1]:
                yield each
    spans = [set(part.supports) for part in structures.values()]
    for name, load in model.parts_by_name(DistributedLoad).items():
        if set(load.ends) not in spans:
            a, b = map(at, load.ends)
            yield Dimension(name, "length", abs(b - a), _xy(a), _xy(b))


def _value(model: Model, part: str, name: str) -> float:
    own = {each.name: each.value for each in dimensions(model) if each.part == part}
    if not own:
        raise InputError(
            f"{str(part)[:40]} has no dimensions. Name a funicular, truss or line load."
        )
    if name not in own:
        raise InputError(f"{part} has no {str(name)[:40]}. It has: {', '.join(own)}.")
    return own[name]


@stepwise
def set_dimension(sketch: Sketch, part: str, name: str, value: float) -> Steps[None]:
    """Give a dimension a value, and keep the part's others. Its first end stays where it is."""
    _value(sketch, part, name)
    if not isfinite(value) or (value <= 0 and name != "level"):
        raise InputError(f"The {name} must be a number{' above zero' * (name != 'level')}.")
    found, refusal = sketch.parts[part], f"The {name} of {part} cannot be {value:g}"
    try:
        with sketch.atomic():
            if isinstance(found, Structure):
                yield from _reshape(sketch, part, found, name, value)
            elif isinstance(found, DistributedLoad):
                a, b = (where(sketch, end) for end in found.ends)
                yield from _put(sketch, {found.ends[1]: a + (b - a) / abs(b - a) * value})
            # A chord that turns steep has no level any more.
            now = {each.name: each.value for each in dimensions(sketch) if each.part == part}
            if name in now and abs(now[name] - value) > 1e3 * _CLOSE * max(now.values()):
                raise InputError(f"{refusal}: its constraints stop it at {now[name]:.4g}.")
    except NoRoomError as error:
        raise InputError(f"{refusal}: {Wording(sketch).blocked(error.point)}.") from None


def _put(sketch: Sketch, places: Mapping[str, complex]) -> Steps[None]:
    """Move those of the points that can move and are not there yet."""
    wanted = {
        point: _xy(at)
        for point, at in places.items()
        if not sketch.is_fixed(point) and abs(at - where(sketch, point)) > sketch.tolerance(point)
    }
    # A point that stays must be named too, or its mount would carry it along.
    if wanted:
        free = {p: _xy(at) for p, at in places.items() if not sketch.is_fixed(p)}
        yield from steps_of(sketch.place, free)


def _shape(model: Model, part: Structure) -> tuple[Axes, float]:
    found = _measure([where(model, n) for n in _nodes(model, part)], isinstance(part, Funicular))
    if found is None:
        raise InputError("That would bring the supports together.")
    return found[0], abs(found[0].read(found[1])[1])


def _reshape(
    sketch: Sketch, name: str, part: Structure, dimension: str, value: float
) -> Steps[None]:
    old, height = _shape(sketch, part)
    if dimension in ("rise", "depth"):
        yield from _raise(sketch, name, part, value)
        return
    chord = old.chord + (value - old.span) * old.along
    chord = complex(old.chord.real, value) if dimension == "level" else chord
    new = Axes.between(old.start, old.start + chord, isinstance(part, Funicular))
    if bool(new.along.imag) != bool(old.along.imag):
        raise InputError("That would make it steeper than 45°. Drag its support instead.")
    loads = [load for load in sketch.parts_by_name(Load).values() if load.carrier == name]
    points = [*part.load_points, *part.shaping, *(p for load in loads for p in load.points)]
    places = {p: new.place(*old.read(where(sketch, p))) for p in points}
    a, b = part.supports
    places |= {a: where(sketch, a), b: where(sketch, b) + chord - old.chord}
    yield from _put(sketch, places)
    yield from _raise(sketch, name, part, height)


def _raise(sketch: Sketch, name: str, part: Structure, height: float) -> Steps[None]:
    """Scale its heights. Under parallel loads one round is exact, since rise × thrust is fixed."""
    for _ in range(_ROUNDS):
        (axes, now), steps = _shape(sketch, part), len(sketch.history)
        if abs(now - height) <= _CLOSE * axes.span or not now:
            return
        if isinstance(part, Funicular) and not part.crown:
            pole, foot = f"{name}.pole", without_thrust(sketch, name, part, _nodes(sketch, part))
            places = {pole: foot + (where(sketch, pole) - foot) * now / height}
        else:
            points = part.shaping if isinstance(part, Funicular) else part.load_points
            read = {p: axes.read(where(sketch, p)) for p in points if p not in part.supports}
            places = {p: axes.place(s, h * height / now) for p, (s, h) in read.items()}
        yield from _put(sketch, places)
        if len(sketch.history) == steps or abs(_shape(sketch, part)[1] - now) <= _CLOSE * now:
            return
