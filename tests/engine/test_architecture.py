"""Imports run one way, and the engine stands without Blender."""

import ast
import subprocess
import sys
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest

import strutwork

ROOT = Path(__file__).resolve().parents[2]
BLENDER = {"bpy", "bmesh", "gpu", "gpu_extras", "blf", "mathutils", "strutwork_blender"}
WORKBENCHES = {"statics", "truss", "polyhedral", "grids", "walls"}
#: A package may import those of a lower rank. Modules at the top level have rank 0.
RANKS = {
    "lisp": 1,
    "frame": 1,
    **dict.fromkeys(WORKBENCHES, 2),
    "formats": 3,
    "cli": 4,
    "batch": 5,
    "__main__": 5,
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


def test_the_engine_never_imports_blender():
    assert [(here, there) for here, there in imports("engine") if there[0] in BLENDER] == []


def test_the_engines_imports_run_one_way():
    inside = [(here[1], there[1]) for here, there in imports("engine") if there[0] == "strutwork"]
    assert ("polyhedral", "frame") in inside
    wrong = {(a, b) for a, b in inside if a != b and RANKS.get(b, 0) >= max(RANKS.get(a, 0), 1)}
    assert wrong == set()


def test_the_addons_shared_parts_and_workbenches_import_no_other_workbench():
    ours = [(here[1], there) for here, there in imports("addon") if there[0] == "strutwork_blender"]
    assert {(a, b[1]) for a, b in ours if b[1] in WORKBENCHES and a != b[1]} == set()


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
