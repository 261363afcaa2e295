"""The units of force and length, and the force that a text states. It needs no Blender."""

from __future__ import annotations

import re

KIP, FOOT, _GRAVITY = 4.4482216152605, 0.3048, 9.80665
KILONEWTONS = {
    "N": 1e-3,
    "kN": 1.0,
    "MN": 1e3,
    "kgf": _GRAVITY / 1e3,
    "tf": _GRAVITY,
    "lbf": KIP / 1e3,
    "kip": KIP,
}
METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": FOOT / 12, "ft": FOOT}
_NUMBER = r"\d[\d,]*\.?\d*(?:e[-+]\d\d)?"
_FORCE = re.compile(rf"(?<![\w.])({_NUMBER}) ({'|'.join(KILONEWTONS)})(?![\w·/])")


def force_in(text: str) -> float | None:
    """The kilonewtons of the first force in a text, if it has one."""
    found = _FORCE.search(text)
    return None if found is None else float(found[1].replace(",", "")) * KILONEWTONS[found[2]]
