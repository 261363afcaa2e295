"""Ready sites, and the supports that a bare outline starts with."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Floats
from ..frame.places import Place, PlacedLoad, PlacedSupport
from .layouts.settings import LayoutSettings
from .outlines import circle
from .paths import SHARP, closed, turns
from .site import Site
from .vaults.settings import VaultSettings


def usual_supports(
    site: Site, levels: Callable[[Floats], Floats], whole_edge: bool = False
) -> list[PlacedSupport]:
    """A wall under each side that bulges, and a support at each other corner; or one wall round
    the `whole_edge`. `levels` gives the z of (k, 2) points of the outline."""
    ring, bends = site.outline, turns(site.outline)
    bends = bends * np.sign(bends.sum())
    tips = np.flatnonzero(np.abs(bends) > SHARP)
    points = np.column_stack([ring, levels(ring)])
    if whole_edge or not len(tips):
        return [PlacedSupport(Place(closed(points)))]
    places, walled = [], set()
    for first, last in zip(tips, np.append(tips[1:], tips[0] + len(ring)), strict=True):
        side = np.arange(first, last + 1) % len(ring)
        if np.maximum(bends[side[1:-1]], 0).sum() > SHARP:
            places.append(Place(points[side]))
            walled |= {side[0], side[-1]}
    places += [Place(points[tip, None]) for tip in tips if tip not in walled]
    return [PlacedSupport(place) for place in places]


def _held(*points: Sequence[float], fixed: str = "xyz") -> PlacedSupport:
    return PlacedSupport(Place(np.array(points, float)), fixed)


def _box(width: float, depth: float) -> Floats:
    return np.array([[0, 0], [width, 0], [width, depth], [0, depth]], float)


def example(name: str) -> tuple[Site, VaultSettings | LayoutSettings]:
    """A "pavilion", "terraces" or a "court" to vault; a "cantilever", a "bridge" or a "column"."""
    if name == "pavilion":
        feet = [_held([x, y, 0]) for x, y in _box(20, 12)]
        return Site(_box(20, 12), feet, height=5, size=1, plan_load=2), VaultSettings()
    if name == "terraces":
        tips = np.array(
            [[0, 0, 0], [22, 0, 1], [22, 9, 1.5], [10, 9, 0.5], [10, 19, 2], [0, 19, 1]]
        )
        site = Site(tips[:, :2], [*map(_held, tips)], height=6, size=1, plan_load=2)
        return site, VaultSettings("ribs", sag=0.08)
    if name == "court":
        outline, opening = circle(np.zeros(2), 11)[::45], circle(np.zeros(2), 3.5)
        feet = [_held([x, y, 0]) for x, y in outline]
        site = Site(outline, feet, height=5, size=1, plan_load=1, holes=[opening])
        return site, VaultSettings(sag=0.1, self_weight=2, tie=True)
    if name == "cantilever":
        load = PlacedLoad(Place(np.array([[12.0, 3, 0]])), np.array([0.0, -100, 0]))
        site = Site(_box(12, 6), [_held([0, 0, 0], [0, 6, 0])], [load], size=1)
        return site, LayoutSettings(simplify=0.01)
    if name == "bridge":
        deck = PlacedLoad(Place(np.array([[0.0, 0, 0], [30, 0, 0]])), np.array([0.0, -20, 0]))
        ends = [_held([0, 0, 0]), _held([30, 0, 0], fixed="y")]
        return Site(_box(30, 7.5), ends, [deck], size=2.5), LayoutSettings(simplify=0.02)
    site = Site(_box(9, 9), [_held([4.5, 4.5, 0])], height=5, size=3, plan_load=5)
    return site, LayoutSettings(simplify=0.02)
