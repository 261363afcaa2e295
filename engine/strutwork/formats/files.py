"""Decodes text files as people save them, and replaces files only when the new ones are whole."""

from __future__ import annotations

import codecs
import os
import secrets
import sys
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from ..errors import InputError
from ..progress import Steps, steps_of, stepwise

#: What makes a file's content, by extension.
Writers: TypeAlias = Mapping[str, Callable[[], str | bytes]]

MAX_BYTES = 500_000_000
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """The file's content. One of more than `limit` bytes is refused unread."""
    check_spellable(path)
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. {_where_else(path)}")
        if path.stat().st_size > limit:
            raise InputError(f"{path}: the file is over the limit of {limit // 10**6} MB.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    if not data:
        raise InputError(f"{path}: the file is empty. Export it again.")
    return data


def check_spellable(name: str | Path) -> None:
    """Refuse a file's name that has letters which the system's locale lacks."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        raise InputError(
            f"{name}: this name has letters that the locale's encoding, "
            f"{sys.getfilesystemencoding()}, lacks. Set PYTHONUTF8=1, or use plain letters."
        ) from None


def folded(name: str) -> str:
    """A name for comparing: without its case, and with one spelling of each accent."""
    return unicodedata.normalize("NFC", name).strip().casefold()


def _where_else(path: Path) -> str:
    """Windows and macOS find a file under spellings that Linux does not."""
    with suppress(OSError, ValueError):
        for other in path.parent.iterdir():
            if other.name != path.name and folded(other.name) == folded(path.name):
                return f'Did you mean "{other.name}"?'
    return "Check the name and the folder."


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """The file's text, with \\n for every kind of line end."""
    return as_text(read_bytes(path, limit), path)


def as_text(data: bytes, path: Path, code_page: str = "cp1252") -> str:
    """`read_text` for bytes already read. The `code_page` serves if they are not Unicode."""
    try:
        text = _decode(data, code_page)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: the text is cut off or damaged. Export it again.") from error
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Export it again.")
    # Files joined end to end keep their marks, and DOS ended a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty. Export it again.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def is_unicode(data: bytes) -> bool:
    """Whether `as_text` can read the bytes without guessing a code page."""
    try:
        data.decode(_wide_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:4].count(0) == 2:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


def _decode(data: bytes, code_page: str) -> str:
    if encoding := _wide_encoding(data):
        return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Numbers and keywords are ASCII in every code page, so only names can come out wrong.
        return data.decode(code_page, errors="replace")


def check_extension(path: Path, extensions: Collection[str]) -> None:
    """Refuse a file to write whose extension, in either case, is none of these."""
    if path.suffix.lower() not in extensions:
        raise InputError(f"{path}: the name must end in one of {', '.join(extensions)}.")


def check_writable(path: Path) -> None:
    """Refuse, before any work, a path that cannot take a file."""
    check_spellable(path)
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
    """Give a draft to write for each path. They take the paths' places only if all are written.

    A draft has its path's extension, in lower case.
    """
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


@stepwise
def write_files(
    files: Sequence[tuple[Path, Writers]],
    write_others: Callable[[list[Path]], None] | None = None,
) -> Steps[None]:
    """Write every file or none, each by the one of its writers that its extension picks.

    `write_others` gets the drafts of those that have no writer, and must write them. Text is UTF-8.
    """
    if write_others is None:
        for path, writers in files:
            check_extension(path, writers)
    with replacing([path for path, _ in files]) as drafts:
        others = []
        for draft, (path, writers) in zip(drafts, files, strict=True):
            if draft.suffix not in writers:
                others.append(draft)
                continue
            content = yield from _content(writers[draft.suffix], path)
            if isinstance(content, bytes):
                draft.write_bytes(content)
            else:
                draft.write_text(content, encoding="utf-8", errors="replace")
        if others and write_others is not None:
            write_others(others)


def _content(writer: Callable[..., str | bytes], path: Path) -> Steps[str | bytes]:
    """An IFC file keeps the identifiers of the one that it replaces."""
    return steps_of(writer, **{"earlier": path} if path.suffix.lower() == ".ifc" else {})


def write_file(path: str | os.PathLike[str], writers: Writers) -> None:
    """Write what the path's extension calls for, whole or not at all."""
    write_files([(Path(path), writers)])
