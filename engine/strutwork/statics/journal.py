"""The journal of a sketch's changes, by which a refused operation is taken back."""

from __future__ import annotations

import gc
from typing import Any

from ..progress import resume_collector

#: An entry is a table, a key and its old value, which may be `ABSENT`. In place of a key, these
#: mark the old contents of the whole table, of its last entries, of many, or of part of one.
ABSENT, ALL, LAST, MANY, SPLICED = (object() for _ in range(5))


class Atomic:
    """A `with` block whose changes to a model are taken back if it raises.

    A large procedure enters a hundred thousand of these, which is why it is not a generator.
    """

    __slots__ = ("mark", "model", "steps", "was_collecting")

    def __init__(self, model: Any) -> None:
        self.model = model

    def __enter__(self) -> None:
        model = self.model
        self.mark, self.steps = len(model._journal), len(model.history)
        # The journal only grows, and searching it for cycles took half of a large procedure's time.
        self.was_collecting = not model._depth and gc.isenabled()
        if self.was_collecting:
            gc.disable()
        model._depth += 1

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        model = self.model
        if error is not None and not (error is GeneratorExit and model._is_disposable):
            _take_back(model._journal, self.mark)
            del model.history[self.steps :]
        model._depth -= 1
        if not model._depth:
            model._journal.clear()
        if self.was_collecting:
            resume_collector()


def _take_back(journal: list[tuple[Any, Any, Any]], mark: int) -> None:
    while len(journal) > mark:
        table, key, old = journal.pop()
        if key is ALL:
            refill(table, old)
        elif key is MANY:
            table.update(old)
        elif key is LAST:
            for name, value in old:
                table.pop(name, None)
                table[name] = value
        elif key is SPLICED:
            name, start, stop, removed = old
            table[name] = table[name][:start] + removed + table[name][stop:]
        elif old is ABSENT:
            del table[key]
        else:
            table[key] = old


def refill(table: Any, contents: Any) -> None:
    table.clear()
    (table.extend if isinstance(table, list) else table.update)(contents)
