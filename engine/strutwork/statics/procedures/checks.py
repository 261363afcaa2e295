"""Loads and joints that only a check of the frame uses. They shape nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from ...errors import InputError
from ...frame import LoadCase
from ...progress import Steps, steps_of, stepwise
from ..checked_frame import CheckedFrame
from ..construction import coordinates
from ..diagrams import Diagrams
from ..parts import CheckLoad, CheckMembers, CheckPart, Spot
from ..rebuild import remove_part
from ..sketch import Sketch
from ..steps import Choice, Step, Text
from .elements import PointOrPosition, checked

#: One node, or a line through several.
Path: TypeAlias = Sequence[PointOrPosition]
_JOINTS = "usual", "rigid", "pinned", "x", "y", "z", "xy", "xz", "yz"


def _paths(paths: Sequence[Path]) -> tuple[tuple[Spot, ...], ...]:
    if not paths or not all(len(path) and not isinstance(path, str) for path in paths):
        raise InputError("Give one or more lists of nodes, such as (a) or (a b c).")
    if len({len(path) == 1 for path in paths}) > 1:
        raise InputError("Give single nodes or lines, and not both. Use a form for each.")
    return tuple(tuple(map(checked, path)) for path in paths)


def _text(words: str) -> Text:
    if '"' in words or not words.isprintable() or len(words) > 200:
        raise InputError("A name may have 200 letters, on one line, and no quotation mark.")
    return Text(words)


def _add(sketch: Sketch, part: CheckPart, step: Step) -> str:
    name = step.arguments[0]
    with sketch.step(step.function, *step.arguments, part=name, flags=step.flags):
        sketch.claim(name)
        found = CheckedFrame(sketch, Diagrams.of(sketch).frame())
        for path in part.paths:
            (found.nodes if getattr(part, "cover", None) else found.rods)(path)
        sketch.set_part(name, part)
    return name


def _load(
    case: str,
    force: Sequence[float],
    paths: Sequence[Path],
    flags: dict[str, bool],
    cover: tuple[float, float] | None = None,
) -> tuple[CheckLoad, tuple[str, ...]]:
    if set(case) & set(",="):
        raise InputError("A case's name cannot have a comma or an equals sign.")
    if case:
        LoadCase(case)
    part = CheckLoad(paths=_paths(paths), case=case, force=coordinates(force), cover=cover, **flags)
    return part, tuple(flag for flag, is_set in flags.items() if is_set)


def check_load(
    sketch: Sketch,
    name: str,
    case: str,
    force: Sequence[float],
    *paths: Path,
    halves: bool = False,
    projected: bool = False,
    permanent: bool = False,
) -> str:
    """A force on nodes, or on each length of lines of rods. With a `case` it comes and goes.

    With `halves` it is checked on either half too. If `projected`, lengths are measured across it.
    """
    flags = {"halves": halves, "projected": projected, "permanent": permanent}
    part, given = _load(case, force, paths, flags)
    return _add(sketch, part, Step(check_load, (name, _text(case), part.force, *part.paths), given))


def check_spread(
    sketch: Sketch,
    name: str,
    case: str,
    force: Sequence[float],
    path: Path,
    begin: float = 0.0,
    end: float = 1.0,
    *,
    halves: bool = False,
    projected: bool = False,
    permanent: bool = False,
) -> str:
    """As `check_load` on one line, whose nodes take the load where no rod joins them.

    It starts at the share `begin` of the first piece, and stops at the share `end` of the last.
    """
    cover = float(begin), float(end)
    if len(path) < 2 or not all(0 <= share <= 1 for share in cover):
        raise InputError("Give a line of two or more nodes, and shares from 0 to 1.")
    if len(path) == 2 and begin >= end:
        raise InputError("The load must begin before it ends.")
    flags = {"halves": halves, "projected": projected, "permanent": permanent}
    part, given = _load(case, force, [path], flags, cover)
    arguments = name, _text(case), part.force, part.paths[0], *cover
    return _add(sketch, part, Step(check_spread, arguments, given))


def check_members(
    sketch: Sketch, name: str, group: str, start: str, end: str, *paths: Path, ties: bool = False
) -> str:
    """The joints at the ends of lines of rods, or with `start` those at nodes; and a `group`."""
    for word in (start, end):
        if word not in _JOINTS:
            raise InputError(f"A joint is one of {', '.join(_JOINTS)}, not {str(word)[:40]}.")
    first, last = (word * (word != "usual") for word in (start, end))
    part = CheckMembers(paths=_paths(paths), start=first, end=last, group=group, ties=ties)
    if len(part.paths[0]) == 1 and not first:
        raise InputError("Say what the joint at those nodes is, such as pinned.")
    arguments = name, _text(group), Choice(start), Choice(end), *part.paths
    return _add(sketch, part, Step(check_members, arguments, ("ties",) * ties))


@stepwise
def take_check_parts(sketch: Sketch) -> Steps[list[CheckPart]]:
    """Remove them, for a host that keeps such things in its own way. Returns them in order."""
    found = sketch.parts_by_name(CheckPart)
    for name in reversed(found):
        # Nothing can rely on the last step, so it goes without a rebuild.
        if sketch.history[-1].part == name:
            del sketch.history[-1], sketch.parts[name], sketch.origins[name]
        else:
            yield from steps_of(remove_part, sketch, name)
    return list(found.values())
