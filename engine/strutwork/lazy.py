"""Loads scipy and the packages' own modules on first use, so that the add-on is enabled quickly."""

import sys
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any


class _Package:
    def __getattr__(self, name: str) -> Any:
        value = getattr(import_module("scipy"), name)
        setattr(self, name, value)
        return value


scipy = _Package()


def defer_exports(package: str) -> None:
    """Make each import under the package's `if TYPE_CHECKING:` when its name is first used.

    Call it with `__name__` at the end of an `__init__.py`. Type checkers read the same lines.
    """
    sys.modules[package].__class__ = _Deferred


class _Deferred(ModuleType):
    def __getattr__(self, name: str) -> Any:
        home = _homes(self).get(name)
        if home is not None:
            setattr(self, name, value := getattr(import_module(home, self.__name__), name))
            return value
        if name.isidentifier() and find_spec(f"{self.__name__}.{name}"):
            return import_module(f"{self.__name__}.{name}")
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module `cut_list` must not hide the function `cut_list`.
        if not (isinstance(value, ModuleType) and name in self.__all__):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.__all__})


@cache
def _homes(package: Any) -> dict[str, str]:
    """The module that each deferred name comes from."""
    import ast

    source = ast.parse(package.__spec__.loader.get_source(package.__name__))
    return {
        alias.name: "." * line.level + line.module
        for block in source.body
        if isinstance(block, ast.If)
        for line in block.body
        if isinstance(line, ast.ImportFrom) and line.module
        for alias in line.names
    }
