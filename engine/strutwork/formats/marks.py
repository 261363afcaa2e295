"""Marks: one name for all the members that can be made alike."""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np

from ..arrays import Ints, pair_keys
from ..frame import Frame

#: Metres. Lengths within this of each other share a mark, unless a cut list is told otherwise.
TOLERANCE = 0.001


def member_marks(frame: Frame, sections: Sequence[str] = ()) -> tuple[Ints, list[str]]:
    """(m,) each member's group, and each group's mark: M1, M2... by length, from the shortest.

    With the members' `sections`, a length that has several is M2a, M2b and so on.
    """
    from ..grids.cut_list import length_groups

    return split_marks(length_groups(frame.lengths, TOLERANCE), sections)


def split_marks(lengths: Ints, sections: Sequence[str] = ()) -> tuple[Ints, list[str]]:
    """`member_marks`, for members that are already in (m,) groups by their `lengths`."""
    kinds, which = np.unique(list(sections) or [""] * len(lengths), return_inverse=True)
    keys, groups = np.unique(pair_keys(lengths, which, len(kinds)), return_inverse=True)
    owners = keys // max(len(kinds), 1)
    places = np.arange(len(keys)) - np.searchsorted(owners, owners)
    several = np.bincount(owners)[owners] > 1
    rows = zip(owners.tolist(), places.tolist(), several.tolist(), strict=True)
    return groups, [f"M{owner + 1}{letters(place) * split}" for owner, place, split in rows]


def each_mark(frame: Frame, sections: Sequence[str] = ()) -> list[str]:
    """Each member's mark."""
    groups, names = member_marks(frame, sections)
    return [names[group] for group in groups.tolist()]


def letters(number: int) -> str:
    """From 0: a, b... z, aa, ab..."""
    rest, last = divmod(number, 26)
    return (letters(rest - 1) if rest else "") + ascii_lowercase[last]
