"""Makes one network of two."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from ...errors import InputError
from ..model import FORCE, Model
from ..parts import Connection, Load, PointLoad
from ..places import PLACES
from ..regions import straightedge
from ..sketch import Sketch
from .elements import where


def join_structures(sketch: Sketch, name: str, *pairs: Sequence[str]) -> str:
    """Join loose forces of one structure to those of another, a pair at a time.

    The second's force diagram is first brought to the first's as a whole. Forces at one place
    cancel, and their nodes become one. Others become the rods `name.r1` and so on.
    """
    with sketch.step(join_structures, name, *map(tuple, pairs), part=name):
        sketch.claim(name)
        if not pairs or any(len(pair) != 2 for pair in pairs):
            raise InputError("Give the forces to join in pairs, one of each structure.")
        for number, (first, second) in enumerate(pairs, 1):
            one, two = sketch.loose_force(first), sketch.loose_force(second)
            if one.cycle == two.cycle:
                raise InputError(f"{first} and {second} belong to one node. Pick two structures.")
            # The ends that cannot be moved alone are the ones to bring together.
            given = _load_ends(sketch)
            stiff = all(p in given or sketch.is_fixed(p) for p in (two.head, one.tail))
            _bring(sketch, *((two.head, one.tail) if stiff else (two.tail, one.head)))
            for ends in (("head", "tail"), ("tail", "head")):
                kept, merged = (
                    getattr(sketch.forces[f], e) for f, e in zip((first, second), ends, strict=True)
                )
                _unite(sketch, kept, merged, (first, second))
            if sketch.coincide(one.at, two.at):
                sketch.merge_nodes(first, second)
            else:
                _make_parallel(sketch, first, second)
                sketch.join(f"{name}.r{number}", first, second)
        sketch.set_part(name, Connection())
    return name


def _bring(sketch: Sketch, point: str, to: str) -> None:
    """Shift the whole force diagram that has `point`, unless `to` is part of it."""
    found, todo = {point}, [point]
    while todo:
        for force in map(sketch.forces.__getitem__, sketch.uses[todo.pop()]):
            todo += {force.tail, force.head} - found
            found |= {force.tail, force.head}
    if to not in found:
        shift = where(sketch, to) - where(sketch, point)
        moved = {
            p: where(sketch, p) + shift
            for p in sketch.points
            if p in found and not sketch.is_fixed(p)
        }
        sketch.place({p: (z.real, z.imag) for p, z in moved.items()})
        for each in moved:
            sketch.widen_extent(each)


def _load_ends(model: Model) -> set[str]:
    return {point for load in model.parts_by_name(Load).values() for point in load.load_line}


def _unite(sketch: Sketch, kept: str, merged: str, pair: tuple[str, str]) -> None:
    """Merge two force points. One must be free, or be given control of the point that places it."""
    if kept == merged:
        return
    ends = _load_ends(sketch)
    # Joining may set a point load, if that is one of the two forces, but no other.
    loads = any(not sketch.forces[force].is_reaction for force in pair)
    heads = [p.load_line[-1] for p in sketch.parts_by_name(PointLoad).values() if loads]
    options: list[tuple[str, str, str]] = []
    for point, other in ((merged, kept), (kept, merged)):
        if point in sketch.ancestors(other):
            continue
        if not sketch.is_fixed(point):
            if point not in ends or point in heads or sketch.coincide(point, other):
                options.insert(sum(not root for root, *_ in options), ("", point, other))
            continue
        above = sketch.ancestors(point)
        roots = [
            root
            for root in sketch.points
            if root in above
            and sketch.diagram[root] == FORCE
            and not sketch.bounds[root]
            and (root not in ends or root in heads)
        ]
        options += [
            (root, point, other) for root in roots[::-1] if _only_shifts(sketch, root, point, other)
        ]
    for root, point, other in sorted(options, key=lambda option: option[0] in heads):
        with suppress(InputError), sketch.atomic():
            if root:
                sketch.switch(root, point)
            sketch.move(point, sketch.points[other])
            sketch.merge_point(kept, merged)
            return
    raise InputError(
        f"{pair[0]} and {pair[1]} cannot be made opposite, as neither {kept} nor {merged} "
        "is free to move. Give one structure a free pole, or join a reaction to a point load."
    )


def _only_shifts(model: Model, root: str, point: str, other: str) -> bool:
    """Whether one chain of shifts leads from `root` to `point`, and none to `other`."""
    below = model.descendants(root)
    chain = below & (model.ancestors(point) | {point})
    return other not in below and all(
        len(model.bounds[each]) == 1
        and model.bounds[each][0].kind in PLACES
        and sum(parent in below or parent == root for parent in model.parents[each]) == 1
        for each in chain
    )


def _make_parallel(sketch: Sketch, first: str, second: str) -> None:
    """Constrain a point that has freedom left, even if the rod happens to be parallel now."""
    one, two = sketch.forces[first], sketch.forces[second]
    a, c, e, f = one.at, two.at, one.tail, one.head
    if sketch.is_parallel(a, c, e, f):
        return
    given = _load_ends(sketch)
    for point, *others in ((c, a, e, f), (a, c, e, f), (f, e, a, c), (e, f, a, c)):
        if not (
            sketch.is_fixed(point) or point in given or sketch.descendants(point) & set(others)
        ):
            with suppress(InputError):
                sketch.constrain(point, straightedge(*others))
                return
    raise InputError(
        f"None of {a}, {c}, {e} and {f} is free to make the rod parallel to its force."
    )
