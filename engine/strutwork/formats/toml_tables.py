"""Reads TOML files, and their tables, with messages that name the slip and its remedy."""

from __future__ import annotations

import difflib
import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from .files import as_text, folded, is_unicode, read_bytes

MAX_BYTES = 20_000_000
_KINDS = {float: "a number", int: "a whole number", str: "text in quotes", bool: "true or false"}
_REQUIRED: Any = object()
#: What Western text does not have, but Japanese, Chinese, Korean, Greek or Cyrillic text has when
#: it is read as Windows-1252: a rare sign, a long run beyond ASCII, a short run with no plain
#: letter beside it, or a dash, a quote or the like that leads such a run. Damaged UTF-8 has
#: Â or Ã before a sign.
_MISREAD = re.compile(
    r"[ƒ‚†‡ˆ‰‹›•˜™\ufffd]|[^\x00-\x7f]{4}"
    r"|(?<![A-Za-z\x80-\uffff])[^\x00-\x7f]{2,3}(?![A-Za-z\x80-\uffff])"
    r"|[‘’–—ŠŒŽšœžŸ][\xa0-\xbf‘’“”–—ŠŒŽœŸ]|[ÂÃ][\xa0-\xbf€„…‘’“”–—ŠŒŽšœžŸ]"
)


class Table:
    """A table that refuses unknown keys and values of the wrong kind.

    `name` is what messages call it, such as "[mosaic]", and `keys` are all that it may have.
    """

    def __init__(self, values: Any, name: str, *keys: str) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{name} must be a table.")
        self.values, self.name = values, name
        for key in (key for key in values if key not in keys):
            absent = [known for known in keys if known not in values] or keys
            meant = difflib.get_close_matches(folded(key[:40]), absent, 1, 0.5)
            hint = f'Did you mean "{meant[0]}"?' if meant else f"It takes {', '.join(keys)}."
            raise InputError(f"{name} has no use for {key[:40]!r}. {hint}")

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def get(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        """A float, int, str, bool or list; anything for `object`. Needed if it has no default."""
        if key not in self.values:
            if default is _REQUIRED:
                raise InputError(f'{self.name} needs "{key}".')
            return default
        value = self.values[key]
        if kind is float and type(value) is int and abs(value) < 1e300:
            return float(value)
        if kind is not object and type(value) is not kind:
            raise InputError(f'In {self.name}, "{key}" must be {_KINDS.get(kind, "a list")}.')
        return value

    def one_of(self, *keys: str) -> str:
        """The only one of these keys that it has."""
        given = [key for key in keys if key in self.values]
        if len(given) != 1:
            raise InputError(f"{self.name} needs just one of {', '.join(keys)}.")
        return given[0]

    def each(self, key: str) -> list[Any]:
        """The values of `[key]`, or of any number of `[[key]]`."""
        values = self.get(key, object, [])
        return values if isinstance(values, list) else [values]


def choose(word: str, choices: Iterable[str], where: str) -> str:
    """The word, if it is one of the choices; else an error that gives the nearest."""
    Table({word: None}, where, *choices)
    return word


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file in Unicode, or in the Western code page of Windows."""
    data = read_bytes(path, MAX_BYTES)
    text = as_text(data, path)
    if not is_unicode(data):
        _refuse_misread(text, path)
    # tomllib's time grows with the square of the number of parts in a dotted key.
    part = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+"""
    try:
        if re.search(rf"\.[ \t]*+(?:{part}){{32}}", text):
            raise RecursionError
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: the TOML is nested too deeply.") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        hint = " Write a path with / in place of \\." * ("\\" in line)
        hint += " Use straight quotes." * bool(set(line) & set("“”„‘’"))
        hint += " Retype its spaces: one is a no-break space." * ("\u00a0" in line)
        raise InputError(f"{path}: this is not valid TOML: {error}.{hint}") from None


def _refuse_misread(text: str, path: Path) -> None:
    """A file does not name its code page, so names in any but the Western one cannot be read."""
    for number, line in enumerate(text.split("\n"), 1):
        if not line.isascii() and any(_MISREAD.search(each) for each in _before_comment(line)):
            raise InputError(
                f"{path}, line {number}: the names here cannot be read, since the file is not "
                "valid UTF-8. It may be in Shift-JIS or another code page. Save it as UTF-8."
            )


def _before_comment(line: str) -> Iterator[str]:
    """The quoted and the unquoted stretches of a line, as far as its comment."""
    for stretch in re.findall(r"""#.*|"[^"]*"?|'[^']*'?|[^#"']+""", line):
        if not stretch.startswith("#"):
            yield stretch
