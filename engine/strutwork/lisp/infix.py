"""Reads what is typed into a dimension field, such as `2 * side` or `90 cm`, as a Lisp node."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..errors import InputError
from .evaluator import BUILTINS, SPECIAL_FORMS, head
from .library import UNITS
from .reader import MAX_DEPTH, MAX_TOKEN, Node, Symbol, read

_NAME = r"[^\W\d]\w*(?:-\w+)*"
_TOKEN = re.compile(rf"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{_NAME}|\*\*|\S)")
_MARKS = {"'": "ft", "′": "ft", "’": "ft", '"': "in", "″": "in", "”": "in", "°": "deg"}
_SIGNS = {"×": "*", "x": "*", "÷": "/", "**": "^"}
_POWERS = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 4}


def read_field(text: str, names: Collection[str] = ()) -> Node:
    """One expression, in Lisp or in everyday notation.

    `names` are the variables and functions at hand. They tell `door-width` from `door - width`.
    """
    if len(text) > MAX_TOKEN:
        raise InputError(f"A field may have {MAX_TOKEN:,} characters.")
    text = text.replace("\u2212", "-")
    first = re.match(r"\s*\(\s*([^\s()]+)\s+([-+*/×÷^]?)", text)
    if first and (first[1].lower() in {*BUILTINS, *SPECIAL_FORMS} or first[1] in names):
        try:
            return _Parser(text, names).whole() if first[2] and first[1] in names else _lisp(text)
        except InputError:
            if first[1] not in names:
                raise
    return _Parser(text, names).whole()


def _lisp(text: str) -> Node:
    nodes = read(text)
    if len(nodes) > 1:
        raise nodes[1].error("a field holds one expression.")
    return nodes[0]


def _call(name: str, place: Node, *arguments: Node) -> Node:
    return Node((Node(Symbol(name), 1, place.column), *arguments), 1, place.column)


class _Parser:
    def __init__(self, text: str, names: Collection[str]) -> None:
        self.tokens: list[tuple[str, int]] = []
        at = 0
        while match := _TOKEN.match(text, at):
            word = match[1]
            while "-" in word[1:] and re.fullmatch(_NAME, word) and word not in names:
                word = word.rpartition("-")[0]
            self.tokens.append((word, match.start(1) + 1))
            at = match.start(1) + len(word)
        self.tokens.append(("", len(text) + 1))
        self.tokens.reverse()

    @property
    def next(self) -> str:
        return self.tokens[-1][0]

    @property
    def place(self) -> Node:
        return Node((), 1, self.tokens[-1][1])

    def whole(self) -> Node:
        node = self.expression(0, 0)
        if self.next == ",":
            raise self.place.error("use a point for decimals, not a comma.")
        if self.next:
            raise self.place.error(f"{self.next} is no unit or operator here.")
        return node

    def expression(self, least: int, depth: int) -> Node:
        if depth > MAX_DEPTH // 2:
            raise self.place.error("this expression is nested too deeply.")
        left = self.operand(depth)
        while _POWERS.get(sign := _SIGNS.get(self.next, self.next), 0) > least:
            place, depth = self.place, depth + 1
            self.tokens.pop()
            right = self.expression(_POWERS[sign] - (sign == "^"), depth)
            left = _call("expt" if sign == "^" else sign, place, left, right)
        return left

    def operand(self, depth: int) -> Node:
        place, word = self.place, self.next
        if not re.match(r"[-+(\w]|\.[0-9]", word):
            raise place.error("a number or a name belongs here.")
        self.tokens.pop()
        if word in "+-":
            inner = self.expression(3, depth + 1)
            if word == "-" and isinstance(inner.value, float):
                return Node(-inner.value, 1, place.column)
            return inner if word == "+" else _call("-", place, inner)
        if word == "(":
            node = self.expression(0, depth + 1)
            self.close()
        elif word[0] in "0123456789.":
            node = Node(read(word)[0].value, 1, place.column)
        elif self.next == "(":
            arguments: list[Node] = []
            while self.next in ("(", ",") and (self.next == ",") == bool(arguments):
                self.tokens.pop()
                arguments.append(self.expression(0, depth + 1))
            self.close()
            node = _call(word, place, *arguments)
        else:
            node = Node(Symbol(word), 1, place.column)
        unit = _MARKS.get(self.next, self.next.lower())
        if unit not in UNITS:
            return node
        self.tokens.pop()
        node = _call(unit, place, node)
        if not self.next[:1].isdigit():
            return node
        # 3' 6" and 1 m 20 cm are sums.
        place, rest = self.place, self.expression(3, depth + 1)
        if head(rest) not in (*UNITS, "+"):
            raise place.error("this number needs a unit too.")
        return _call("+", place, node, rest)

    def close(self) -> None:
        if self.next != ")":
            raise self.place.error("a closing parenthesis belongs here.")
        self.tokens.pop()


def field_text(node: Node, least: int = 0) -> str:
    """An expression in everyday notation where it has one, and else in Lisp."""
    try:
        return _infix(node, least)
    except LookupError:
        return str(node)


def _infix(node: Node, least: int) -> str:
    if isinstance(node.value, Symbol) and not re.fullmatch(_NAME, node.value.name):
        raise LookupError
    if not isinstance(node.value, tuple):
        return str(node)
    word, rest = head(node), node.value[1:]
    if word in UNITS and len(rest) == 1:
        return f"{_infix(rest[0], 5)} {word}" if least < 5 else f"({_infix(node, 0)})"
    if word in _POWERS and len(rest) > 1:
        power = _POWERS[word]
        text = f" {word} ".join(_infix(each, power + bool(at)) for at, each in enumerate(rest))
        return f"({text})" if power < least else text
    if word in SPECIAL_FORMS or not rest or not re.fullmatch(_NAME, word):
        raise LookupError
    return f"{node.value[0]}({', '.join(_infix(each, 0) for each in rest)})"
