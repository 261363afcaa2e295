"""TOML documents: reading them, changing their keys, and finding the files that they name."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .. import workbenches
from ..errors import InputError
from ..formats.toml_tables import read_toml

MAX_DEPTH = 20


def read_document(path: Path) -> dict[str, Any]:
    """The file's tables. They hold only what JSON can hold too."""
    document = read_toml(path)
    try:
        check_plain(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return document


def check_plain(value: Any, depth: int = 0) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"Values are nested more than {MAX_DEPTH} deep.")
    if isinstance(value, (dict, list)):
        for each in value.values() if isinstance(value, dict) else value:
            check_plain(each, depth + 1)
    elif not isinstance(value, (str, int, float)):
        raise InputError(f"{value} is not a number or text. Put it in quotes.")


def specification(path: Path, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The document with `changes` to its dotted keys, and with its files named in full."""
    document = read_document(path)
    for key, value in changes.items():
        try:
            _put(document, key.split("."), json.loads(json.dumps(value)))
        except InputError as error:
            raise InputError(f'{path}: "{key}" cannot be set: {error}') from None
    for table, key in _naming_files(document):
        table[key] = str(path.parent / table[key].replace("\\", "/"))
    return document


def named_files(path: Path, changes: Mapping[str, Any]) -> list[Path]:
    """The files that an input refers to. A faulty one has none; its job will say what is wrong."""
    try:
        document = specification(path, changes) if path.suffix.lower() == ".toml" else {}
    except InputError:
        return []
    return [Path(table[key]) for table, key in _naming_files(document)]


def _naming_files(value: Any) -> Iterator[tuple[dict[str, Any], str]]:
    """Each table and key whose value is the name of a file."""
    if isinstance(value, dict):
        keys = {key for command in workbenches.commands().values() for key in command.file_keys}
        yield from ((value, key) for key in sorted(keys) if isinstance(value.get(key), str))
    if isinstance(value, (dict, list)):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _naming_files(each)


def _put(holder: Any, parts: list[str], value: Any) -> None:
    if len(parts) > MAX_DEPTH:
        raise InputError(f"it has more than {MAX_DEPTH} parts.")
    key: Any = parts[0]
    if isinstance(holder, list):
        if key not in map(str, range(len(holder))):
            raise InputError(f"in place of {key!r}, count its list from 0 to {len(holder) - 1}.")
        key = int(key)
    elif not isinstance(holder, dict):
        raise InputError(f"what comes before {key!r} is not a table or a list.")
    if len(parts) == 1:
        holder[key] = value
    else:
        inner = holder[key] if isinstance(holder, list) else holder.setdefault(key, {})
        _put(inner, parts[1:], value)


def dump_document(document: Mapping[str, Any]) -> str:
    return "".join(f"{_inline(key)} = {_inline(value)}\n" for key, value in document.items())


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(k)} = {_inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
