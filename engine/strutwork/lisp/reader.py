"""Reads Lisp text into nodes that remember their place. It evaluates nothing."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from ..errors import InputError

MAX_DEPTH, MAX_NODES, MAX_TOKEN = 100, 2_000_000, 1_000
MAX_CHARACTERS = 50_000_000

# Text pasted from the web brings spaces of no width.
_ITEM = r'\(|"[^"\n]*"?|[^\s\u200b\ufeff();"]+'
_TOKEN = re.compile(rf"\n|;[^\n]*|\)|{_ITEM}")
_COUNTED = re.compile(rf"(?:[\s\u200b\ufeff)]++|;[^\n]*+)*+(?:{_ITEM}|\Z)")
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9.]+,[-+0-9.,]*")


@dataclass(frozen=True, slots=True)
class Symbol:
    """A name, as written. `key` is its form for matching the language's own words, in any case."""

    name: str

    @property
    def key(self) -> str:
        return self.name.lower()


@dataclass(frozen=True, slots=True)
class Node:
    """A number, a symbol, quoted text or a list. Nodes that read alike are equal anywhere."""

    value: float | Symbol | str | tuple[Node, ...]
    line: int = field(default=0, compare=False)
    column: int = field(default=0, compare=False)

    def error(self, message: str) -> InputError:
        """An error that names this node's place. The caller adds the file's name."""
        return InputError(f"line {self.line}, column {self.column}: {message}")

    def __str__(self) -> str:
        """Text that reads back as an equal node."""
        value = self.value
        if isinstance(value, tuple):
            return f"({' '.join(map(str, value))})"
        if isinstance(value, Symbol):
            return value.name
        return f'"{value}"' if isinstance(value, str) else repr(float(value)).removesuffix(".0")


def read(text: str) -> list[Node]:
    """The top-level nodes of `text`. A semicolon starts a comment."""
    return list(each_node(text))


def each_node(text: str) -> Iterator[Node]:
    """The top-level nodes, each as soon as it is read."""
    _check_size(text)
    items: list[Node] = []
    unclosed: list[tuple[int, int, list[Node]]] = []
    atoms: dict[str, float | Symbol | str] = {}
    line, line_start = 1, 0
    for match in _TOKEN.finditer(text):
        token = match.group()
        if token == "\n":
            line, line_start = line + 1, match.end()
            continue
        if token[0] == ";":
            continue
        column = match.start() - line_start + 1
        if token == ")":
            if not unclosed:
                raise Node((), line, column).error("this parenthesis closes nothing. Remove it.")
            first_line, first_column, outer = unclosed.pop()
            outer.append(Node(tuple(items), first_line, first_column))
            items = outer
        elif token != "(":
            if token not in atoms:
                atoms[token] = _atom(token, Node((), line, column))
            items.append(Node(atoms[token], line, column))
        elif len(unclosed) == MAX_DEPTH:
            raise Node((), line, column).error(f"lists are nested more than {MAX_DEPTH} deep.")
        else:
            unclosed.append((line, column, items))
            items = []
        if not unclosed:
            yield items.pop()
    if unclosed:
        opening = Node((), *unclosed[0][:2])
        raise opening.error("this parenthesis is never closed. Add the missing one.")


def _check_size(text: str) -> None:
    """Counting is many times quicker than reading."""
    if len(text) > MAX_CHARACTERS or text.count("\n") > MAX_NODES:
        raise Node((), 1, 1).error(
            f"the text is over the limit of {MAX_CHARACTERS:,} characters or {MAX_NODES:,} lines."
        )
    if len(text) > MAX_NODES:
        extra = next(islice(_COUNTED.finditer(text), MAX_NODES, None), None)
        if extra is not None and extra.end() < len(text):
            place = Node((), text.count("\n", 0, extra.end()) + 1, 1)
            raise place.error(f"the text is over the limit of {MAX_NODES:,} words and lists.")


def _atom(token: str, place: Node) -> float | Symbol | str:
    if len(token) > MAX_TOKEN:
        raise place.error(f"a word may have {MAX_TOKEN:,} characters.")
    if token[0] == '"':
        if len(token) == 1 or token[-1] != '"':
            raise place.error("this quotation is not closed on its line.")
        return token[1:-1]
    # Word processors turn a hyphen into a minus sign or a dash.
    plain = token.replace("\u2212", "-").replace("\u2013", "-")
    if _NUMBER.fullmatch(plain):
        if not math.isfinite(float(plain)):
            raise place.error(f"{token[:40]} is too large for a number.")
        return float(plain)
    if _DECIMAL_COMMA.fullmatch(plain):
        raise place.error(
            f"{token[:40]} has a comma. Use a point for decimals, and spaces between."
        )
    # An accent is one character as most systems type it, and two as macOS may paste it.
    return Symbol(token if token.isascii() else unicodedata.normalize("NFC", token))


def spans(text: str) -> list[tuple[int, int]]:
    """Where each top-level node of `text`, which `read` accepts, starts and ends."""
    found, depth, start = [], 0, 0
    for match in _TOKEN.finditer(text):
        first = match.group()[0]
        if first in "\n;":
            continue
        if not depth:
            start = match.start()
        depth += (first == "(") - (first == ")")
        if not depth:
            found.append((start, match.end()))
    return found
