"""Sketches with a loop, each with its domain written out from geometry alone."""

import numpy as np

_T = np.linspace(-1, 1, 20_001)
_ROUND = np.exp(1j * np.pi * _T)
_X = 14 * _T
_GRID = (np.linspace(-14, 14, 561) + 1j * np.linspace(-14, 14, 561)[:, None]).ravel()

#: q is the foot of p on the directrix y = -1, and f is the focus.
_FOOT = """(form-point f (0 1)) (form-point d (0 -1)) (form-point e (3 -1)) (form-point p (2 1))
(form-point q (2 -1)) (constrain q (intersection (straightedge d d e) (straightedge p f d)))"""
_PARABOLA = _X + 1j * _X**2 / 4
_ABOVE = np.concatenate([_PARABOLA, _GRID[_GRID.imag >= _GRID.real**2 / 4]])
#: A child of p that has a place only while p is within 4 of (1, 3).
_LEASH = """(form-point o (1 3)) (form-point r (3 3)) (form-point t (2 1)) (form-point c (1.5 2))
(constrain t (position p))
(constrain c (intersection (disc-inside p o r) (disc-inside t o r) (disc-inside o o r)))"""
_EDGE = 1 + 3j + 4 * _ROUND
_LEASHED = np.concatenate([_ABOVE, _EDGE[_EDGE.imag >= _EDGE.real**2 / 4]])

#: A plan, and the places that its point p may take, as complex numbers.
LOOPS = {
    "parabola": (_FOOT + "(constrain p (compass f p q))", _PARABOLA),
    "above a parabola": (_FOOT + "(constrain p (disc-inside f p q))", _ABOVE),
    "half a parabola": (
        _FOOT + "(constrain p (intersection (compass f p q) (half-plane f f d)))",
        _PARABOLA[_X >= 0],
    ),
    # The gardener's ellipse: p is as far from one focus as from a circle about the other.
    "ellipse": (
        """(form-point f (-3 0)) (form-point g (3 0)) (form-point r (7 0)) (form-point p (0 4))
        (form-point q (3 8)) (constrain q (intersection (compass f f r) (straightedge f f p)
        (facing f p))) (constrain p (compass g p q))""",
        5 * _ROUND.real + 4j * _ROUND.imag,
    ),
    # The locus of the crossing of two lines that are tied by two others: x y = 4.
    "hyperbola": (
        """(form-point o (0 0)) (form-point x (2 0)) (form-point y (0 2)) (form-point p (4 1))
        (form-point u (4 0)) (form-point v (0 1))
        (constrain u (intersection (straightedge o o x) (straightedge p o y)))
        (constrain v (intersection (straightedge o o y) (straightedge x u y)))
        (constrain p (straightedge v o x))""",
        np.concatenate([s * (2 * 30**_T + 2j / 30**_T) for s in (1, -1)]),
    ),
    "parabola, stopped by a child": (
        _FOOT + "(constrain p (compass f p q))" + _LEASH,
        _PARABOLA[abs(_PARABOLA - (1 + 3j)) <= 4],
    ),
    "above a parabola, stopped by a child": (
        _FOOT + "(constrain p (disc-inside f p q))" + _LEASH,
        _LEASHED[abs(_LEASHED - (1 + 3j)) <= 4 + 1e-9],
    ),
    # p is outside the loop of m and n, which follows it.
    "ahead of a loop": (
        "(form-point p (2 1)) (form-point m (2 1)) (form-point n (2 0)) (form-point up (1 4))"
        + _LEASH
        + """(constrain n (straightedge m o up))
        (constrain m (intersection (straightedge p o r) (straightedge n o up)))""",
        np.concatenate([_EDGE, _GRID[abs(_GRID - (1 + 3j)) <= 4]]),
    ),
}


def targets(count, seed=12):
    return np.random.default_rng(seed).uniform(-8, 8, (count, 2)).tolist()
