"""Carries a frame of the user's, or a place in a room, from the walls that it was drawn on to
those of today.

A frame gets the best affine map if that leaves every support on its wall, so a regular one stays
regular. Otherwise each support keeps its share of its wall, and a thin-plate spline moves the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import compress

import numpy as np

from ...arrays import Floats, Mask, dot, norm, segment_distance, segments_along, unit
from ...frame import Frame
from ...lazy import scipy
from ...planar import cross
from ..plan import Plan

#: From (k, 2) places in plan to their new ones.
Stretch = Callable[[Floats], Floats]
#: Metres. A support that moves or misses by less has not.
_STILL = 1e-4
#: Loads on more than this share of the nodes stand for a load on the area.
_SPREAD = 0.25


def _places(line: Floats, points: Floats) -> tuple[Floats, Floats, Floats]:
    """Each of the (k, 2) points' distance from a line, share of it, and offset in its axes."""
    steps = np.diff(line, axis=0)
    gaps, shares = segment_distance(points[:, None], line[:-1], line[1:])
    rows, pieces = np.arange(len(points)), gaps.argmin(axis=1)
    stations = np.append(0, norm(steps).cumsum())
    shares = (stations[pieces] + shares[rows, pieces] * norm(steps)[pieces]) / stations[-1]
    feet, axes = _along(line, shares)
    return gaps[rows, pieces], shares, np.einsum("kij,kj->ki", axes, points - feet)


def _along(line: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The (k, 2) points at shares of a line, and (k, 2, 2) the directions along and across it."""
    steps = np.diff(line, axis=0)
    stations = np.append(0, norm(steps).cumsum())
    reach = shares * stations[-1]
    pieces = np.clip(np.searchsorted(stations, reach) - 1, 0, len(steps) - 1)
    ways = unit(steps)[pieces]
    points = line[pieces] + (reach - stations[pieces])[:, None] * ways
    return points, np.stack([ways, ways[:, ::-1] * [-1, 1]], axis=1)


class Change:
    """From the walls that a frame was `drawn_on`, to those of a `plan` that it may rest `among`."""

    def __init__(self, drawn_on: Mapping[str, Floats], plan: Plan, among: Mask) -> None:
        lines, self._plan, self._among = plan.centre_lines(), plan, among
        self._now = dict(compress(lines.items(), among))
        self._old = {k: v for k, v in drawn_on.items() if k in self._now or k not in lines}
        self._reach = max(wall.member.thickness for wall in plan.walls) / 2 + _STILL

    def is_made(self, feet: Floats) -> bool:
        """Whether more of the (k, 2) supports are on today's walls: the frame is one for those."""

        def seated(lines: Mapping[str, Floats]) -> int:
            gaps = [_places(line, feet)[0] for line in lines.values()]
            return int((np.reshape(gaps, (len(gaps), len(feet))) <= self._reach).any(axis=0).sum())

        return seated(self._now) > seated(self._old)

    def stretch(self, feet: Floats) -> Stretch | None:
        """What keeps the (k, 2) supports on their walls, unless none of those has moved."""
        starts, goals, across = self._moves(feet)
        if norm(goals - starts).max(initial=0) < _STILL:
            return None
        middle = starts.mean(axis=0)
        gain = _affine(starts - middle, goals - starts, across)

        def evenly(points: Floats) -> Floats:
            return points + (points - middle) @ gain[:2] + gain[2]

        misses = goals - evenly(starts)
        is_seated = self._plan.seats(evenly(starts), self._among).found.all()
        if is_seated and np.abs(dot(misses, across)).max() < _STILL:
            return evenly
        once = np.unique(starts.round(4), axis=0, return_index=True)[1]
        knots = starts[once] - middle
        is_line = len(once) < 3 or np.linalg.svd(knots - knots.mean(axis=0))[1][1] < 0.1
        kind = {"kernel": "linear", "degree": 0} if is_line else {"kernel": "thin_plate_spline"}
        rest = scipy.interpolate.RBFInterpolator(knots, misses[once], **kind)
        return lambda points: evenly(points) + rest(points - middle)

    def carried(self, place: Floats) -> Floats:
        """Where a (2,) place in a room is now. It keeps its share of the way between the walls
        that it sees along and across the nearest one."""
        lines = list(self._old.items())
        if not lines:
            return place
        starts, ends = np.concatenate([segments_along(line) for _, line in lines]).swapaxes(0, 1)
        owners = np.repeat(np.arange(len(lines)), [len(line) - 1 for _, line in lines])
        arms, steps = starts - place, ends - starts
        x, y = unit(steps[segment_distance(place, starts, ends)[0].argmin()])
        matrix, wanted = 1e-9 * np.eye(2), np.zeros(2)
        for way in np.array([[x, y], [-x, -y], [-y, x], [y, -x]]):
            with np.errstate(divide="ignore", invalid="ignore"):
                reach, shares = (cross(arms, each) / cross(way, steps) for each in (steps, way))
            reach = np.where((reach > 0) & (np.abs(shares - 0.5) <= 0.5 + 1e-9), reach, np.inf)
            name, line = lines[owners[reach.argmin()]]
            if np.isfinite(nearest := reach.min()) and name in self._now:
                met = (place + nearest * way)[None]
                now, axes = _along(self._now[name], _places(line, met)[1])
                # A wall that only grows along itself moves nothing.
                weight = np.outer(axes[0, 1], axes[0, 1]) / nearest
                matrix, wanted = matrix + weight, wanted + weight @ (now - met)[0]
        return place + np.linalg.solve(matrix, wanted)

    def _moves(self, feet: Floats) -> tuple[Floats, Floats, Floats]:
        """For each support and wall that it is on, the nearest first: from, to, and across."""
        rows: list[Floats] = [np.zeros((0, 7))]
        for name in sorted(self._old.keys() & self._now.keys()):
            gaps, shares, offsets = _places(self._old[name], feet)
            on = gaps <= self._reach
            points, axes = _along(self._now[name], shares[on])
            goals = points + np.einsum("ki,kij->kj", offsets[on], axes)
            rows.append(np.column_stack([gaps[on], feet[on], goals, axes[:, 1]]))
        table = np.concatenate(rows)
        table = table[np.argsort(table[:, 0], kind="stable")]
        return table[:, 1:3], table[:, 3:5], table[:, 5:]


def _affine(starts: Floats, moves: Floats, across: Floats) -> Floats:
    """(3, 2) G, so that [x, y, 1] G best gives the `moves`: first `across` walls, then along."""
    places = np.column_stack([starts, np.ones(len(starts))])
    ways = np.concatenate([across, 1e-4 * across[:, ::-1] * [-1, 1]])
    matrix = (np.tile(places, (2, 1))[:, :, None] * ways[:, None]).reshape(-1, 6)
    wanted = dot(np.tile(moves, (2, 1)), ways)
    return np.linalg.lstsq(matrix, wanted, rcond=1e-9)[0].reshape(3, 2)


def stretched(frame: Frame, stretch: Stretch) -> tuple[Frame, str]:
    """The new frame, and a note that says what became of its loads."""
    places, external = frame.nodes[:, :2], frame.external
    own, note = external.own_loads, "It is stretched to follow its walls."
    if len(np.unique(external.nodes[own])) > max(_SPREAD * len(places), 2):
        at = places[external.nodes]
        x, y = (stretch(at + step) - stretch(at - step) for step in 0.05 * np.eye(2))
        gains = np.where(own, np.abs(cross(x, y)) / 0.1**2, 1.0)
        external = replace(external, vectors=external.vectors * gains[:, None])
        note += " The loads on its nodes change as the area round them does."
    elif own.any():
        note += " The loads on its nodes keep their sizes."
    nodes = np.column_stack([stretch(places), frame.nodes[:, 2]])
    return replace(frame, nodes=nodes, external=external), note
