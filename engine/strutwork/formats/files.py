"""Decodes text files as people save them, and replaces files only when the new ones are whole."""

from __future__ import annotations

import codecs
import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

MAX_BYTES = 500_000_000
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text, with \\n for every kind of line end."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Check the name and the folder.")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: the file is over the limit of {MAX_BYTES // 10**6} MB.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: the text is cut off or damaged. Export it again.") from error
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Export it again.")
    # Files joined end to end keep their marks, and DOS ended a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty. Export it again.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data[:4].count(0) == 2:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Numbers and keywords are ASCII in every code page, so only names can come out wrong.
        return data.decode("cp1252", errors="replace")


def check_writable(path: Path) -> None:
    """Refuse, before any work, a path that cannot take a file."""
    try:
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is a folder or a device. Name a file to write.")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from error
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{path}: cannot write in {folder}. Choose another folder.")


@contextmanager
def replacing(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Give a draft to write for each path. They take the paths' places only if all are written."""
    for path in paths:
        check_writable(path)
    targets = [path.resolve() for path in paths]
    drafts = [
        target.with_name(f".{secrets.token_hex(6)}{path.suffix.lower()}")
        for path, target in zip(paths, targets, strict=True)
    ]
    try:
        for target in targets:
            target.parent.mkdir(parents=True, exist_ok=True)
        yield drafts
        for draft, target in zip(drafts, targets, strict=True):
            draft.replace(target)
    except OSError as error:
        names = ", ".join(map(str, paths))
        raise InputError(f"{names}: cannot be written: {error.strerror}.") from error
    finally:
        for draft in drafts:
            if draft.is_file():
                draft.unlink()
