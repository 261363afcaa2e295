"""Evaluates Lisp expressions, within limits. Nothing but the library's functions is in reach.

An expression is compiled once to a closure, so that evaluating it again costs little. Values are
floats, truth values, text, tuples and functions.
"""

from __future__ import annotations

import cmath
import difflib
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..errors import counted
from .library import ARITHMETIC, CONSTANTS, LISTS, MAX_LIST, is_true
from .reader import Node, Symbol

MAX_STEPS, MAX_CALLS = 2_000_000, 120

Scope: TypeAlias = Mapping[str, Any]
Code: TypeAlias = Callable[["Machine", Scope], Any]
_EMPTY: Scope = {}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


@dataclass(frozen=True, eq=False)
class Function:
    """A `lambda` or a `defun`. A call takes `cost` steps."""

    parameters: tuple[str, ...]
    body: Code
    scope: Scope
    cost: int


@dataclass(frozen=True, eq=False)
class Builtin:
    name: str
    run: Callable[..., Any]
    numeric: bool = True


BUILTINS = {name: Builtin(name, run) for name, run in ARITHMETIC.items()} | {
    name: Builtin(name, run, False) for name, run in LISTS.items()
}


class Machine:
    """Global variables and functions, and the count of the steps that they have taken.

    A variable is evaluated when first needed, so the order of definitions does not matter.
    """

    def __init__(
        self,
        variables: Mapping[str, Code] | None = None,
        functions: Mapping[str, Function | Builtin] | None = None,
        given: Scope = _EMPTY,
    ) -> None:
        self.variables, self.functions = variables or {}, functions or {}
        self.values, self.steps, self.depth = dict(given), 0, 0
        self._pending: set[str] = set()

    def run(self, code: Code, node: Node, scope: Scope = _EMPTY) -> Any:
        """The value of `code`, which was compiled from `node`."""
        try:
            return code(self, scope)
        except RecursionError:
            raise node.error("this expression is nested too deeply. Simplify it.") from None

    def look_up(self, name: str, node: Node) -> Any:
        """The value of a name that has none yet."""
        if name in self.variables:
            if name in self._pending:
                raise node.error(f"{name} is defined in terms of itself.")
            self._pending.add(name)
            self.values[name] = self.variables[name](self, _EMPTY)
            return self.values[name]
        if name.lower() in CONSTANTS:
            return CONSTANTS[name.lower()]
        found = self.functions.get(name) or BUILTINS.get(name.lower())
        if found is None:
            near = difflib.get_close_matches(name, [*self.variables, *self.functions][:500], 1)
            remedy = f"Did you mean {near[0]}?" if near else "Define it with defvar or defun."
            raise node.error(f"{name} is not defined. {remedy}")
        return found

    def call(self, function: Any, arguments: Sequence[Any], node: Node) -> Any:
        if type(function) is Builtin:
            return self._call_builtin(function, arguments, node)
        if type(function) is not Function:
            raise node.error(f"{describe(function)} is not a function.")
        if len(arguments) != len(function.parameters):
            wanted = counted(len(function.parameters), "argument")
            raise node.error(f"this function takes {wanted}, not {len(arguments)}.")
        self.spend(function.cost + len(function.scope), node)
        if self.depth == MAX_CALLS:
            raise node.error(f"calls are nested more than {MAX_CALLS} deep. Does it ever end?")
        self.depth += 1
        bound = dict(zip(function.parameters, arguments, strict=True))
        value = function.body(self, {**function.scope, **bound})
        self.depth -= 1
        return value

    def spend(self, steps: int, node: Node) -> None:
        self.steps += steps
        if self.steps > MAX_STEPS:
            raise node.error(f"evaluation is over the limit of {MAX_STEPS:,} steps.")

    def _call_builtin(self, function: Builtin, arguments: Sequence[Any], node: Node) -> Any:
        name = function.name
        if function.numeric:
            for argument in arguments:
                if type(argument) is not float and type(argument) is not complex:
                    raise node.error(f"{name} takes numbers, not {describe(argument)}.")
        try:
            value = function.run(*arguments)
        except ZeroDivisionError:
            raise node.error("this divides by zero.") from None
        except OverflowError:
            raise node.error(f"{name} gives too much. A list holds {MAX_LIST:,} items.") from None
        except (TypeError, ValueError, IndexError):
            given = ", ".join(map(describe, arguments[:4])) or "no arguments"
            raise node.error(f"{name} has no value for {given}.") from None
        if type(value) is tuple:
            self.spend(len(value), node)
        elif type(value) is float and not cmath.isfinite(value):
            raise node.error(f"{name} gives a number that is too large.")
        return value


def describe(value: Any) -> str:
    """A few words for a value, however large it is."""
    if isinstance(value, bool):
        return "a truth value"
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, tuple):
        return f"a list of {counted(len(value), 'item')}"
    return {str: "text", complex: "a point"}.get(type(value), "a function")


def evaluate(node: Node, variables: Scope = _EMPTY) -> Any:
    """The value of one expression."""
    return Machine(given=variables).run(compiled(node), node)


def head(node: Node) -> str:
    """The word that a list starts with, in lower case; empty for anything else."""
    items = node.value
    if isinstance(items, tuple) and items and isinstance(items[0].value, Symbol):
        return items[0].value.key
    return ""


def items_of(node: Node, what: str) -> tuple[Node, ...]:
    if not isinstance(node.value, tuple):
        raise node.error(f"{what} must be a list in parentheses.")
    return node.value


def name_of(node: Node) -> str:
    if not isinstance(node.value, Symbol) or node.value.name[0] == ":":
        raise node.error(f"a name belongs here, not {str(node)[:40]}.")
    return node.value.name


def compiled(node: Node) -> Code:
    """The code of an expression. Its form is checked now, and its names when it runs."""
    value = node.value
    if isinstance(value, Symbol):
        name = value.name

        def variable(machine: Machine, scope: Scope) -> Any:
            found = scope[name] if name in scope else machine.values.get(name)
            return machine.look_up(name, node) if found is None else found

        return variable
    if not isinstance(value, tuple) or not value:
        return lambda machine, scope: value
    word = head(node)
    if word in _SPECIAL:
        return _SPECIAL[word](node, value[1:])
    parts = [compiled(item) for item in value[1:]]
    if not word:
        callee = compiled(value[0])
        return lambda machine, scope: machine.call(
            callee(machine, scope), [part(machine, scope) for part in parts], node
        )
    written, builtin = name_of(value[0]), BUILTINS.get(word)

    def call(machine: Machine, scope: Scope) -> Any:
        # A variable named `length` or `m` does not hide the function.
        function = scope.get(written)
        if function is None or not isinstance(function, (Function, Builtin)):
            function = (
                machine.functions.get(written) or builtin or machine.look_up(written, value[0])
            )
        return machine.call(function, [part(machine, scope) for part in parts], node)

    if word not in _OPERATORS or len(parts) != 2:
        return call
    (left, right), operate = parts, _OPERATORS[word]

    def arithmetic(machine: Machine, scope: Scope) -> Any:
        # Most dimensions are one sum or product, and skip the general call.
        a, b = left(machine, scope), right(machine, scope)
        if type(a) is float and type(b) is float and b and -1e300 < (c := operate(a, b)) < 1e300:
            return c
        return machine.call(builtin, [a, b], node)

    return arithmetic


def function_of(node: Node, items: Sequence[Node]) -> Function:
    """The function whose parameter list and body are `items`."""
    _expect(node, len(items) == 2, "(lambda (x y) expression) or (defun name (x y) expression)")
    names = tuple(name_of(each) for each in items_of(items[0], "the parameters"))
    _expect(node, len(set(names)) == len(names), "each parameter once")
    return Function(names, compiled(items[1]), _EMPTY, _size(items[1]))


def _size(node: Node) -> int:
    return 1 + sum(map(_size, node.value)) if isinstance(node.value, tuple) else 1


def _expect(node: Node, holds: bool, form: str) -> None:
    if not holds:
        raise node.error(f"write {form}.")


def _if(node: Node, items: Sequence[Node]) -> Code:
    _expect(node, len(items) in (2, 3), "(if test then else)")
    test, then, otherwise = map(compiled, (*items, Node(()))[:3])
    return lambda machine, scope: (then if is_true(test(machine, scope)) else otherwise)(
        machine, scope
    )


def _let(node: Node, items: Sequence[Node]) -> Code:
    form = "(let ((name value) ...) expression)"
    _expect(node, len(items) == 2, form)
    pairs = [items_of(pair, "a binding") for pair in items_of(items[0], "the bindings")]
    _expect(node, all(len(pair) == 2 for pair in pairs), form)
    bindings = [(name_of(name), compiled(value)) for name, value in pairs]
    body, in_turn = compiled(items[1]), head(node) == "let*"

    def run(machine: Machine, scope: Scope) -> Any:
        inner = dict(scope)
        machine.spend(len(scope), node)
        for name, code in bindings:
            inner[name] = code(machine, inner if in_turn else scope)
        return body(machine, inner)

    return run


def _lambda(node: Node, items: Sequence[Node]) -> Code:
    made = function_of(node, items)

    def run(machine: Machine, scope: Scope) -> Function:
        machine.spend(len(scope), node)
        return Function(made.parameters, made.body, dict(scope), made.cost)

    return run


def _logic(node: Node, items: Sequence[Node]) -> Code:
    parts, stop_at = [compiled(item) for item in items], head(node) == "or"

    def run(machine: Machine, scope: Scope) -> Any:
        value = not stop_at
        for part in parts:
            value = part(machine, scope)
            if is_true(value) == stop_at:
                break
        return value

    return run


def _over_list(node: Node, items: Sequence[Node]) -> Code:
    word = head(node)
    _expect(node, len(items) == 2, f"({word} function list)")
    first, second = map(compiled, items)

    def run(machine: Machine, scope: Scope) -> Any:
        function, values = first(machine, scope), second(machine, scope)
        if not isinstance(values, tuple):
            raise node.error(f"{word} takes a list, not {describe(values)}.")
        machine.spend(len(values), node)
        if word == "apply":
            return machine.call(function, values, node)
        return tuple([machine.call(function, [value], node) for value in values])

    return run


def _definition(node: Node, items: Sequence[Node]) -> Code:
    raise node.error(f"{head(node)} belongs at the top level. Use let inside an expression.")


_SPECIAL: dict[str, Callable[[Node, Sequence[Node]], Code]] = {
    "if": _if,
    "let": _let,
    "let*": _let,
    "lambda": _lambda,
    "and": _logic,
    "or": _logic,
    "mapcar": _over_list,
    "apply": _over_list,
    "defvar": _definition,
    "defun": _definition,
}
SPECIAL_FORMS = frozenset(_SPECIAL)
