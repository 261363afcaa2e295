"""Sections that can be bought. Along each series, area and stiffness only grow."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats

# Millimetres. Hollow sections are sizes of EN 10210, as diameter or side, and wall.
_CHS = """21.3x2.6 26.9x2.6 33.7x2.6 42.4x2.6 48.3x2.6 60.3x2.6 60.3x3.2 76.1x3.2 88.9x3.2 101.6x3.2
    114.3x3.2 114.3x4 139.7x4 168.3x4 168.3x5 193.7x5 219.1x5 244.5x5 244.5x6.3 273x6.3 323.9x6.3
    323.9x8 355.6x8 406.4x8 406.4x10 457x10 508x10 508x12.5 610x12.5 610x16 711x16 762x20 914x20
    1016x25 1219x25"""
_SHS = """40x2.6 50x2.6 50x3.2 60x3.2 70x3.2 80x3.2 80x4 90x4 100x4 100x5 120x5 140x5 150x5 160x5
    160x6.3 180x6.3 200x6.3 220x6.3 220x8 250x8 300x8 300x10 350x10 350x12.5 400x12.5
    400x16 400x20"""
_ROUND = """8 10 12 14 16 18 20 22 25 28 30 32 36 40 45 50 55 60 65 70 80 90 100 110 120 140 160 180
    200 250 300"""
# Width and depth: sawn softwood, and then glulam.
_TIMBER = """45x70 45x95 70x95 70x120 70x145 95x145 95x170 95x195 120x200 120x240 140x240 140x280
    160x280 160x320 160x360 180x400 200x440 200x520 220x600 240x680 240x800 260x920 280x1080
    300x1280"""

SERIES = "chs", "shs", "round", "timber"


def series(name: str) -> Floats:
    """(k, 3) the depth, width and wall of each section, in metres. A round one has no width."""
    text = dict(zip(SERIES, (_CHS, _SHS, _ROUND, _TIMBER), strict=True))[name]
    sizes = np.array([word.split("x") for word in text.split()], np.float64) / 1000
    first, last = sizes[:, 0], sizes[:, -1]
    columns = {
        "chs": (first, 0 * first, last),
        "shs": (first, first, last),
        "round": (first, 0 * first, first / 2),
        "timber": (last, first, first / 2),
    }
    return np.column_stack(columns[name])
