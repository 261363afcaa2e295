"""A pytest plugin that gives our code the 32-bit default integers of numpy 1.x on Windows.

Use it as `pytest -p narrow_integers`. The engine and the add-on are compiled so that numpy's
functions return 32 bits wherever they would there. A test then fails if it multiplies such an array
by a number that comes from the model, since that overflows once the model is large enough. So small
models find what would otherwise take tens of thousands of points.
"""

import ast
import operator
import sys
from importlib.machinery import PathFinder, SourceFileLoader

import numpy as np
import pytest

#: These return positions, which have 64 bits on every platform.
POSITIONS = frozenset(
    "argmax argmin argpartition argsort argwhere bincount count_nonzero digitize flatnonzero int64 "
    "intp lexsort nanargmax nanargmin nonzero ravel_multi_index searchsorted unravel_index".split()
)
#: These widen small integers and booleans to the default.
SUMS = frozenset({"sum", "cumsum", "prod", "cumprod"})
OPERATORS = {ast.Mult: "mul", ast.LShift: "lshift", ast.Pow: "pow"}
NUMPY = np.ndarray, np.generic

#: The places of the products that could overflow, since the last test.
overflows = set()


def is_wide(value):
    if isinstance(value, list | tuple):
        return any(map(is_wide, value))
    if isinstance(value, NUMPY):
        return value.dtype.itemsize == 8 and value.dtype.kind in "iuf"
    if isinstance(value, np.dtype):
        return value == np.int64
    return value is np.int64 or (type(value) is int and abs(value) >= 2**31)


def narrowed(result, sources):
    """A 64-bit result has 32 bits, unless it has its width from one of its sources."""
    if isinstance(result, NUMPY) and result.dtype == np.int64 and not is_wide(sources):
        return result.astype(np.int32)
    return result


def function(name, *arguments, **options):
    """`np.NAME(...)`."""
    result = getattr(np, name)(*arguments, **options)
    if name in POSITIONS:
        return result
    if any(each is int for each in (*arguments, *options.values())):
        return narrowed(result, ())
    if name in ("arange", "zeros", "ones", "empty", "full"):
        arguments = arguments[name != "arange" :]
    elif name in ("repeat", "tile", "roll", "reshape", "broadcast_to", "take", "delete"):
        arguments = arguments[:1]
    return narrowed(result, (arguments, [*options.values()]))


def method(owner, name, *arguments, **options):
    """`astype`, and the sums."""
    result = getattr(owner, name)(*arguments, **options)
    if name == "astype":
        return narrowed(result, ()) if arguments[:1] == (int,) else result
    return narrowed(result, (owner, arguments, [*options.values()]))


def product(name, a, b, place):
    result = getattr(operator, name)(a, b)
    if isinstance(result, NUMPY) and result.dtype.kind == "i":
        result = narrowed(result, (a, b))
        if result.dtype == np.int32 and all(np.max(np.abs(x), initial=0) > 1 for x in (a, b)):
            overflows.add(place)
    return result


def is_fixed(node):
    """Whether it is made of literals and CONSTANTS, and so does not grow with the model."""
    return all(each.id.isupper() for each in ast.walk(node) if isinstance(each, ast.Name))


def is_stride(node):
    """Whether it is `np.arange(...)`, whose multiples step through an array that fits in memory."""
    while isinstance(node, ast.Subscript):
        node = node.value
    return isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "arange"


class Rewriter(ast.NodeTransformer):
    def __init__(self, path):
        self.path = path

    def call(self, node, name, *arguments, keywords=()):
        target = ast.Attribute(ast.Name("__narrow__", ast.Load()), name, ast.Load())
        arguments = [ast.Constant(each) if isinstance(each, str) else each for each in arguments]
        return ast.copy_location(ast.Call(target, arguments, list(keywords)), node)

    def visit_Call(self, node):
        called = self.generic_visit(node).func
        if not isinstance(called, ast.Attribute):
            return node
        rest = called.attr, *node.args
        if isinstance(called.value, ast.Name) and called.value.id == "np":
            return self.call(node, "function", *rest, keywords=node.keywords)
        if called.attr in SUMS or called.attr == "astype":
            return self.call(node, "method", called.value, *rest, keywords=node.keywords)
        return node

    def visit_BinOp(self, node):
        name = OPERATORS.get(type(node.op))
        safe = name == "mul" and any(is_fixed(x) or is_stride(x) for x in (node.left, node.right))
        self.generic_visit(node)
        if name is None or safe:
            return node
        return self.call(node, "product", name, node.left, node.right, f"{self.path}:{node.lineno}")


def compiled(source, path):
    """Code that must be run with this module as its global `__narrow__`."""
    tree = ast.fix_missing_locations(Rewriter(path).visit(ast.parse(source)))
    return compile(tree, path, "exec", dont_inherit=True)


class Loader(SourceFileLoader):
    def get_code(self, name):
        return compiled(self.get_data(self.path), self.path)

    def exec_module(self, module):
        module.__narrow__ = sys.modules[__name__]
        super().exec_module(module)


class Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name.partition(".")[0] not in ("strutwork", "strutwork_blender"):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = Loader(name, spec.origin)
        return spec


def pytest_load_initial_conftests():
    assert "strutwork" not in sys.modules
    sys.meta_path.insert(0, Finder)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    result = yield
    places = sorted(overflows)
    overflows.clear()
    if places:
        pytest.fail(
            "With numpy 1.x on Windows, these multiply 32-bit integers, which a large model would "
            "overflow. Use arrays.pair_keys, or say dtype=np.int64:\n" + "\n".join(places),
            pytrace=False,
        )
    return result
