"""Runs one long call in a child Python, so that a host goes on answering and can stop it."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..progress import Steps
from .processes import start_module

T = TypeVar("T")


def apart(words: str, call: partial[T]) -> Steps[T]:
    """The result of `call`, or its `InputError`. It is a module's function, and takes and gives
    numbers, text and arrays, also in tuples, lists, dictionaries and dataclasses.

    Starting takes about half a second. Closing the steps ends the child.
    """
    with tempfile.TemporaryDirectory(prefix="strutwork-", ignore_cleanup_errors=True) as name:
        question, answer, log = (Path(name, each) for each in ("in.npz", "out.npz", "log"))
        _write(question, (call.func.__module__, call.func.__name__, call.args, call.keywords))
        try:
            with log.open("wb") as errors:
                child = start_module(__name__, [str(question), str(answer)], errors, errors)
        except (OSError, ValueError) as error:
            raise InputError(f"A second Python could not be started: {error}.") from error
        with child:
            try:
                while child.poll() is None:
                    yield words
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(0.02)
            finally:
                child.kill()
        if child.returncode:
            last = log.read_text("utf-8", "replace").strip().splitlines()[-1:]
            cause = ": ".join([f"exit code {child.returncode}", *last])
            raise InputError(f"The work ended early while {words} ({cause}). Try a smaller model.")
        refusal, result = _read(answer)
    if refusal is not None:
        raise InputError(refusal[0], faces=refusal[1], edges=refusal[2])
    return result


def _write(path: Path, whole: Any) -> None:
    """As JSON, with the arrays beside it."""
    arrays: list[Any] = []

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            arrays.append(value)
            return {"array": len(arrays)}
        if is_dataclass(value):
            given = {each.name: getattr(value, each.name) for each in fields(value) if each.init}
            return {"class": [type(value).__module__, type(value).__name__], **plain(given)}
        if isinstance(value, dict):
            return {"items": {key: plain(each) for key, each in value.items()}}
        if isinstance(value, tuple):
            return {"tuple": plain(list(value))}
        if isinstance(value, list):
            return [plain(each) for each in value]
        return value.item() if isinstance(value, np.generic) else value

    text = json.dumps(plain(whole))
    np.savez(path, np.frombuffer(text.encode(), np.uint8), *arrays)


def _read(path: Path) -> Any:
    def whole(value: Any) -> Any:
        if not isinstance(value, dict):
            return [whole(each) for each in value] if isinstance(value, list) else value
        if "array" in value:
            return arrays[f"arr_{value['array']}"]
        if "tuple" in value:
            return tuple(whole(value["tuple"]))
        items = {key: whole(each) for key, each in value["items"].items()}
        return _named(*value["class"])(**items) if "class" in value else items

    with np.load(path) as arrays:
        return whole(json.loads(arrays["arr_0"].tobytes()))


def _named(module: str, name: str) -> Any:
    return getattr(import_module(module), name)


def _serve(question: Path, answer: Path) -> None:
    try:
        module, name, arguments, keywords = _read(question)
        _write(answer, (None, _named(module, name)(*arguments, **keywords)))
    except InputError as error:
        _write(answer, ((str(error), error.faces, error.edges), None))


if __name__ == "__main__":
    _serve(*map(Path, sys.argv[1:]))
