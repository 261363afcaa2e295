"""scipy, loaded on first use, so that enabling the add-on does not wait for it."""

from importlib import import_module
from typing import Any


class _Package:
    def __getattr__(self, name: str) -> Any:
        value = getattr(import_module("scipy"), name)
        setattr(self, name, value)
        return value


scipy = _Package()
