"""Turns a sketch's constraints into the facts that the rules and the equations start from."""

from __future__ import annotations

from typing import Any, NamedTuple

from .constraints import OPENINGS
from .values import Values


class Given(NamedTuple):
    """A fact about some joints, from the constraint with the index `source`."""

    kind: str
    joints: tuple[int, ...]
    source: int


def givens_of(values: Values) -> list[Given]:
    """One fact per constraint, in an order that does not depend on the order of the text."""
    constraints, found = values.sketch.constraints, []
    for source, constraint in enumerate(constraints):
        kind, joints = constraint.kind, constraint.joints
        if kind == "collinear" and constraint.value is None:
            kind = "on-line"
        elif kind in OPENINGS and (host := values.host(kind, joints)):
            kind = "on-cubic" if host.controls else "on-arc"
            joints += host.controls[:: 1 if host.ends[0] == joints[0] else -1]
        found.append(Given(kind, joints, source))
    alike = len({given[:2] for given in found}) < len(found)
    return sorted(found, key=(lambda g: (g[:2], str(constraints[g.source]))) if alike else None)


def numbers_of(values: Values) -> list[Any]:
    """Each constraint's value. For an opening in an arc it is the offset, bulge and radius."""
    numbers, constraints = values.numbers[:], values.sketch.constraints
    for source in values.program.openings:
        kind, joints = constraints[source].kind, constraints[source].joints
        host = values.host(kind, joints)
        if host and not host.controls:
            sense = 1 if host.ends[0] == joints[0] else -1
            numbers[source] = (numbers[source], *(sense * x for x in values.curvature(host)))
    return numbers
