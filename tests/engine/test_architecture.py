"""Imports run one way, with no circle, and the engine stands without Blender."""

import ast
import subprocess
import sys
import tomllib
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import strutwork
from strutwork import workbenches
from strutwork.cli import COMMANDS

ROOT = Path(__file__).resolve().parents[2]
BLENDER = {"bpy", "bmesh", "gpu", "gpu_extras", "blf", "mathutils", "strutwork_blender"}
WORKBENCHES = {"statics", "truss", "polyhedral", "grids", "walls"}
#: These build on other workbenches, in this order.
UPPER = ["site", "building"]
#: A package may import those of a lower rank. Modules at the top level have rank 0. A batch runs
#: the workbenches' commands, so the two modules that start a batch rank above it.
RANKS = {
    "lisp": 1,
    "frame": 1,
    **dict.fromkeys(WORKBENCHES, 2),
    "site": 3,
    "building": 4,
    "formats": 5,
    "cli": 6,
    "batch": 7,
    "cli.batch": 8,
    "cli.hosted": 9,
    "__main__": 9,
}


def imports(folder):
    """(importing module's parts, imported name's parts) for every import."""
    for path in sorted((ROOT / folder).rglob("*.py")):
        parts = path.relative_to(ROOT / folder).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((parts, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                yield from ((parts, [*base.split("."), alias.name]) for alias in node.names)


def run_time_imports(node):
    """The import statements, in functions too, less those for type checkers only."""
    if isinstance(node, (ast.Import, ast.ImportFrom)):
        yield node
    checking = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    for child in node.orelse if checking else ast.iter_child_nodes(node):
        yield from run_time_imports(child)


def import_graph(folder):
    """For each module, the modules of the folder that it imports at run time."""
    sources, homes = {}, {}
    for path in sorted(folder.rglob("*.py")):
        parts = path.relative_to(folder).with_suffix("").parts
        name, text = ".".join(parts).removesuffix(".__init__"), path.read_text("utf-8")
        sources[name] = ".".join(parts[:-1]), ast.parse(text)
        # A name that a package defers comes from its own module when it is first used.
        for node in ast.walk(sources[name][1]) if "\ndefer_exports(" in text else ():
            if isinstance(node, ast.ImportFrom) and node.level == 1 and node.module:
                homes |= {f"{name}.{each.name}": f"{name}.{node.module}" for each in node.names}
    graph = {name: set() for name in sources}
    for name, (package, tree) in sources.items():
        for node in run_time_imports(tree):
            if isinstance(node, ast.Import):
                graph[name] |= {each.name for each in node.names}
                continue
            base = resolve_name("." * node.level + (node.module or ""), package)
            for full in (f"{base}.{each.name}" for each in node.names):
                graph[name].add(homes.get(full, full if full in sources else base))
    return {name: used & sources.keys() - {name} for name, used in graph.items()}


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_no_module_of_the_engine_imports_itself_through_others():
    graph = import_graph(ROOT / "engine")
    # Commands are imported by their names.
    graph["strutwork.cli"] |= {f"strutwork.cli.{name}" for name in COMMANDS}
    for runner in ("batch.commands", "batch.work", "cli.demo"):
        graph[f"strutwork.{runner}"] |= {f"strutwork.cli.{name}" for name in workbenches.commands()}
    assert "strutwork.batch.runner" in graph["strutwork.cli.batch"]
    assert circle_in(graph) == []


def test_no_module_of_the_addon_imports_itself_through_others():
    assert circle_in(import_graph(ROOT / "addon")) == []


def test_a_circle_is_found_through_a_function_but_not_through_annotations(tmp_path):
    (tmp_path / "p").mkdir()
    (tmp_path / "p/a.py").write_text("from .b import name")
    (tmp_path / "p/b.py").write_text("if TYPE_CHECKING:\n    from . import a")
    assert circle_in(import_graph(tmp_path)) == []
    (tmp_path / "p/b.py").write_text("def name():\n    from . import a")
    assert set(circle_in(import_graph(tmp_path))) == {"p.a", "p.b"}


def layer(parts):
    """The name in `RANKS` of a module of the engine."""
    return ".".join(parts[1:3]) if ".".join(parts[1:3]) in RANKS else parts[1]


def test_the_engine_never_imports_blender():
    assert [(here, there) for here, there in imports("engine") if there[0] in BLENDER] == []


def test_the_engines_imports_run_one_way():
    inside = [(layer(a), layer(b)) for a, b in imports("engine") if b[0] == "strutwork"]
    assert ("polyhedral", "frame") in inside
    wrong = {(a, b) for a, b in inside if a != b and RANKS.get(b, 0) >= max(RANKS.get(a, 0), 1)}
    assert wrong == set()


def test_the_addons_shared_parts_and_workbenches_import_no_other_workbench():
    ours = [(here[1], there) for here, there in imports("addon") if there[0] == "strutwork_blender"]
    used = {(a, b[1]) for a, b in ours if b[1] in {*WORKBENCHES, *UPPER} and a != b[1]}
    assert {(a, b) for a, b in used if a not in UPPER or RANKS[b] >= RANKS[a]} == set()


def test_no_source_reads_the_private_parts_of_argparse():
    private = "._actions", "argparse._", "_negative_number_matcher"
    for path in (ROOT / "engine").rglob("*.py"):
        assert not [each for each in private if each in path.read_text("utf-8")], path


def test_importing_the_command_loads_no_heavy_library():
    code = "import sys, strutwork.cli.polyhedral; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert loaded & {"scipy", "shapely", "manifold3d", "bpy"} == set()


def test_the_extension_has_the_engines_version():
    manifest = (ROOT / "addon/strutwork_blender/blender_manifest.toml").read_text(encoding="utf-8")
    assert tomllib.loads(manifest)["version"] == strutwork.__version__


@pytest.mark.parametrize("folder", ["engine", "addon"])
def test_no_source_runs_or_unpickles_data(folder):
    assert not [there for _, there in imports(folder) if there[0] in ("pickle", "marshal")]
    for path in (ROOT / folder).rglob("*.py"):
        calls = (
            n.func for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.Call)
        )
        assert not {call.id for call in calls if isinstance(call, ast.Name)} & {"eval", "exec"}
