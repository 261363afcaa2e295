"""Spells the text of ISO 10303-21, the STEP file that holds an IFC model, and its identifiers."""

from __future__ import annotations

import re
from binascii import b2a_base64
from collections.abc import Iterable
from datetime import date
from hashlib import blake2b

import numpy as np

from ... import __version__
from ...arrays import Ints
from ...errors import InputError

#: The most letters in an IfcLabel.
MAX_LABEL = 255
_UPPER, _LOWER = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ", b"abcdefghijklmnopqrstuvwxyz"
_DIGITS = b"0123456789"
_IFC_BASE_64 = bytes.maketrans(_UPPER + _LOWER + _DIGITS + b"+/", _DIGITS + _UPPER + _LOWER + b"_$")
_BEYOND_ASCII = re.compile("([\U00010000-\U0010ffff]+)|[^ -~\U00010000-\U0010ffff]+")
_UNSPELLABLE = re.compile("[\0\ud800-\udfff]")


def _digest(key: str) -> bytes:
    """128 bits, after the zeros that align them with the letters of an identifier."""
    return b"\0\0" + blake2b(key.encode("utf-8", "surrogatepass"), digest_size=16).digest()


def global_id(key: str) -> str:
    """The 22 letters of an IfcGloballyUniqueId, which depend on the `key` alone."""
    return b2a_base64(_digest(key))[2:24].translate(_IFC_BASE_64).decode()


class Family:
    """Identifiers for things that each of many owners may have, at a small cost for each."""

    def __init__(self, owners: Iterable[str]) -> None:
        self._bits = np.frombuffer(b"".join(map(_digest, owners)), np.uint8).reshape(-1, 18)

    def ids(self, key: str, owners: Ints) -> list[str]:
        """Of the thing with this `key`, for the owners with these numbers."""
        mixed = self._bits[owners] ^ np.frombuffer(_digest(key), np.uint8)
        letters = b2a_base64(mixed.tobytes(), newline=False).translate(_IFC_BASE_64).decode()
        return [letters[at : at + 22] for at in range(2, len(letters), 24)]


def real(value: float) -> str:
    """Twelve digits, with the point that STEP demands."""
    if not value:
        return "0."
    words = f"{value:.12G}"
    if "." in words:
        return words
    if "N" in words:
        raise InputError("The model has a number that is not finite, so it cannot be IFC.")
    return words.replace("E", ".E") if "E" in words else words + "."


def reals(values: Iterable[float]) -> str:
    return ",".join(map(real, values))


def text(words: str) -> str:
    """A string in any script, as ASCII. An empty one is left unset."""
    if not words:
        return "$"
    words = words.replace("\\", "\\\\").replace("'", "''")
    if not (words.isascii() and words.isprintable()):
        words = _BEYOND_ASCII.sub(_escaped, _UNSPELLABLE.sub("\ufffd", words))
    return f"'{words}'"


def label(words: str) -> str:
    """`text`, cut to the length of a name."""
    return text(words if len(words) <= MAX_LABEL else words[: MAX_LABEL - 1] + "…")


def _escaped(run: re.Match[str]) -> str:
    width, encoding = (4, "utf-32-be") if run[1] else (2, "utf-16-be")
    return f"\\X{width}\\{run[0].encode(encoding).hex().upper()}\\X0\\"


def listed(references: Iterable[str]) -> str:
    return f"({','.join(references)})"


class Step:
    """Entities in the order that they are added. A reference is text such as `#12`."""

    def __init__(self) -> None:
        self._entities: list[str] = []
        self._shared: dict[str, str] = {}

    def add(self, entity: str) -> str:
        self._entities.append(entity)
        return f"#{len(self._entities)}"

    def shared(self, entity: str) -> str:
        """`add`, unless the same entity has been shared before."""
        found = self._shared.get(entity)
        if found is None:
            found = self._shared[entity] = self.add(entity)
        return found

    def has(self, entity: str) -> bool:
        """Whether it has been shared."""
        return entity in self._shared

    def point(self, coordinates: Iterable[float]) -> str:
        return self.shared(f"IFCCARTESIANPOINT(({reals(coordinates)}))")

    def direction(self, ratios: Iterable[float]) -> str:
        return self.shared(f"IFCDIRECTION(({reals(ratios)}))")

    def dumps(self, name: str, remark: str) -> str:
        """The file. Its stamp is the day alone, so that the same model gives the same file."""
        remarks = ["'ViewDefinition [DesignTransferView]'"]
        remarks += [label(f"Comment [{remark[:240]}]")] * bool(remark)
        program, stamp = f"'Strutwork {__version__}'", f"'{date.today()}T00:00:00'"
        header = (
            f"FILE_DESCRIPTION({listed(remarks)},'2;1');\n"
            f"FILE_NAME({label(name)},{stamp},(''),(''),{program},{program},'');\n"
            "FILE_SCHEMA(('IFC4'));\n"
        )
        data = "".join([f"#{at}={entity};\n" for at, entity in enumerate(self._entities, 1)])
        return f"ISO-10303-21;\nHEADER;\n{header}ENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"
