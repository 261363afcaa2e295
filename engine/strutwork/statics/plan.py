"""The construction plan: a sketch as the text that builds it."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Any

from ..errors import InputError
from ..lisp.reader import Node, Symbol, read
from .regions import ARITY, BOOLEANS, Region
from .sketch import Moved, Sketch

VERSION = 1

#: Each form's method and arguments. `(X Y)` is a position, `REGION` a region, the rest are names.
FORMS = {
    "form-point": ("form_point", "NAME", "(X Y)"),
    "force-point": ("force_point", "NAME", "(X Y)"),
    "delete-point": ("delete_point", "POINT"),
    "move": ("move", "POINT", "(X Y)"),
    "merge-point": ("merge_point", "KEPT", "MERGED"),
    "region": ("define_region", "NAME", "REGION"),
    "delete-region": ("delete_region", "NAME"),
    "constrain": ("constrain", "POINT", "REGION"),
    "cancel-constraint": ("cancel_constraint", "POINT", "REGION"),
    "switch-dependencies": ("switch_dependencies", "POINT", "PARAMETER", "REGION"),
    "switch": ("switch", "ANCESTOR", "POINT"),
    "zero-force": ("zero_force", "NAME", "NODE", "FORCE-POINT"),
    "delete-zero-force": ("delete_zero_force", "FORCE"),
    "resolve-force": ("resolve_force", "FORCE", "SIDE", "SIDE", "VIA", "FIRST", "SECOND"),
    "split-force": ("split_force", "FORCE", "VIA", "FIRST", "SECOND"),
    "swap-force-cycle": ("swap_force_cycle", "FIRST", "SECOND"),
    "mark-force": ("mark_force", "FORCE", "KIND"),
    "rod": ("create_rod", "NAME", "FIRST", "SECOND"),
    "cancel-rod": ("cancel_rod", "ROD"),
    "join": ("join", "NAME", "FIRST", "SECOND", "[FOLLOWER]"),
    "remove": ("remove", "NAME"),
}


def dumps(sketch: Sketch) -> str:
    """The plan that replays to this very sketch."""
    return "\n".join([f"(plan-version {VERSION})", *sketch.steps, ""])


def loads(text: str) -> Sketch:
    """The sketch that a plan builds."""
    sketch = Sketch()
    run(sketch, text)
    return sketch


def run(sketch: Sketch, text: str) -> list[str]:
    """Carry out a plan on a sketch, whole or not at all. Returns its moves' notes."""
    notes: list[str] = []
    with sketch.atomic():
        for node in read(text):
            word, arguments = _head(node, [*FORMS, "plan-version"], "operation")
            if word == "plan-version":
                if [argument.value for argument in arguments] != [VERSION]:
                    raise node.error(f"this Strutwork reads plans of version {VERSION}. Update it.")
                continue
            method, *slots = FORMS[word]
            if not sum(slot[0] != "[" for slot in slots) <= len(arguments) <= len(slots):
                raise node.error(f"write this as ({word} {' '.join(slots)}).")
            values = [_argument(sketch, *pair) for pair in zip(arguments, slots, strict=False)]
            try:
                result = getattr(sketch, method)(*values)
            except InputError as error:
                raise node.error(str(error)) from None
            if isinstance(result, Moved):
                notes += [f"line {node.line}: {note}" for note in result.notes]
    return notes


def _head(node: Node, known: Iterable[str], what: str) -> tuple[str, tuple[Node, ...]]:
    items = node.value
    if not (isinstance(items, tuple) and items and isinstance(items[0].value, Symbol)):
        raise node.error(
            f"expected a list that starts with the {what}'s name, not {str(node)[:40]}."
        )
    word, words = items[0].value.key, list(known)
    if word not in words:
        close = difflib.get_close_matches(word[:40], words, 1)
        hint = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(words)}."
        raise node.error(f"there is no {what} called {word[:40]}. {hint}")
    return word, items[1:]


def _argument(sketch: Sketch, node: Node, slot: str) -> Any:
    value = node.value
    if slot == "REGION":
        return _region(sketch, node)
    if slot == "(X Y)":
        if isinstance(value, tuple) and [type(item.value) for item in value] == [float, float]:
            return [item.value for item in value]
        raise node.error(f"expected a position such as (4 0), not {str(node)[:40]}.")
    if not isinstance(value, Symbol):
        raise node.error(f"expected a name, not {str(node)[:40]}.")
    return value.key if slot in ("KIND", "[FOLLOWER]") else value.name


def _region(sketch: Sketch, node: Node) -> Region:
    if isinstance(node.value, Symbol):
        if node.value.name not in sketch.regions:
            raise node.error(f"there is no region {node.value.name[:40]}. Define it first.")
        return sketch.regions[node.value.name]
    word, items = _head(node, [*ARITY, *BOOLEANS], "region")
    names = () if word in BOOLEANS else tuple(_argument(sketch, item, "POINT") for item in items)
    parts = tuple(_region(sketch, item) for item in items) if word in BOOLEANS else ()
    for item, name in zip(items, names, strict=False):
        if name not in sketch.points:
            raise item.error(f"there is no point {name[:40]}. Create it first.")
    try:
        return Region(word, names, parts)
    except InputError as error:
        raise node.error(str(error)) from None
