"""The last sketches by their plans, so that an undo, a redo or a duplicate replays nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from strutwork import statics
from strutwork.progress import Steps, steps_of

if TYPE_CHECKING:
    from strutwork.statics import Diagrams, Sketch

#: Twice Blender's usual undo steps. Sketches share their values, so a point costs about 400 bytes.
MOST_SKETCHES, MOST_POINTS = 64, 200_000


class Recent:
    """Sketches that nobody may change, the least lately used first."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[Sketch, Diagrams]] = {}

    def __len__(self) -> int:
        return len(self._kept)

    def clear(self) -> None:
        self._kept.clear()

    def get(self, plan: str) -> tuple[Sketch, Diagrams] | None:
        if plan in self._kept:
            self._kept[plan] = self._kept.pop(plan)
        return self._kept.get(plan)

    def keep(self, plan: str, sketch: Sketch) -> tuple[Sketch, Diagrams]:
        if (known := self.get(plan)) is not None and known[0] is sketch:
            return known
        # The earliest state that is known stays, so that a long way back replays only later steps.
        for earliest in self._starts(plan)[:1]:
            self.get(earliest)
        drawn = self._diagrams(sketch)
        self._kept.pop(plan, None)
        found = self._kept[plan] = sketch, drawn
        while len(self) > 2 and (len(self) > MOST_SKETCHES or self._points > MOST_POINTS):
            del self._kept[next(iter(self._kept))]
        return found

    def _diagrams(self, sketch: Sketch) -> Diagrams:
        """Most changes only move points, and then all else of the last diagrams serves again."""
        for other, drawn in list(self._kept.values())[-2:]:
            if sketch.is_built_as(other):
                return drawn.after(sketch.points)
        return statics.Diagrams.of(sketch)

    @property
    def _points(self) -> int:
        return sum(len(sketch.points) for sketch, _ in self._kept.values())

    def _starts(self, plan: str) -> list[str]:
        """The known plans that this one goes on from, shortest first; no small one is worth it."""
        steps = _split(plan)[1]
        found = [
            known
            for known, (sketch, _) in self._kept.items()
            if len(sketch.points) > 100
            and known.endswith("\n")
            and steps.startswith(_split(known)[1])
        ]
        return sorted(found, key=len)

    def opening(self, plan: str) -> Steps[tuple[Sketch, Diagrams]]:
        """The plan's sketch. Only the steps that follow the longest known plan are replayed."""
        from strutwork.statics.plan import reopen

        text, start = plan, None
        for longest in self._starts(plan)[-1:]:
            (version, steps), done = _split(plan), _split(longest)[1]
            # Blank lines keep the line numbers of an error right.
            text = version + "\n" * done.count("\n") + steps[len(done) :]
            start = self._kept[longest][0]
        sketch = yield from steps_of(reopen, text, start)
        yield "drawing"
        return self.keep(plan, sketch)


def _split(plan: str) -> tuple[str, str]:
    """The line with the version, which a later step may raise, and the steps."""
    version, end, steps = plan.partition("\n")
    is_version = version.startswith("(plan-version ") and version.count("(") == 1
    return (version + end, steps) if is_version else ("", plan)
