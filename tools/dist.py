"""Builds the wheel, and for this platform a validated extension zip for each Python version."""

from __future__ import annotations

import importlib.util
import json
import platform
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Target:
    """The Blender versions from `first` up to, not including, `beyond`, and what to bundle."""

    first: str
    beyond: str | None
    libraries: tuple[str, ...]


#: By Python version. numpy is never bundled: Blender has its own.
TARGETS = {
    "3.11": Target("4.2.0", "5.1.0", ("scipy==1.15.3", "shapely==2.1.2", "manifold3d==4.0.0")),
    "3.13": Target("5.1.0", None, ("scipy==1.18.1", "shapely==2.1.2", "manifold3d==4.0.0")),
}


def _run(*command: str | Path) -> None:
    done = subprocess.run([sys.executable, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}This failed: {' '.join(map(str, command))}")


def _platform() -> str:
    system = {"Linux": "linux", "Darwin": "macos", "Windows": "windows"}[platform.system()]
    return f"{system}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"


def _extension_tool() -> Path:
    """Blender's own builder and validator, which comes with the `bpy` module."""
    found = importlib.util.find_spec("bpy")
    if found is None or found.origin is None:
        sys.exit("Building the extension needs the bpy module. Run `make dist`.")
    return next(Path(found.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))


def build_wheel(folder: Path) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        _run("-m", "pip", "wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
        folder.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(next(Path(scratch).glob("*.whl")), folder))


def build_extension(wheel: Path, python: str, folder: Path) -> Path:
    target, version = TARGETS[python], wheel.name.split("-")[1]
    archive = folder / f"strutwork-{version}-python{python}-{_platform()}.zip"
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "strutwork")
        shutil.copytree(
            ROOT / "addon/strutwork_blender", source, ignore=shutil.ignore_patterns("__pycache__")
        )
        shutil.copy(ROOT / "LICENSE", source)
        wheels = source / "wheels"
        only = "--no-deps", "--only-binary=:all:", "--python-version", python
        _run("-m", "pip", "download", *only, "--dest", wheels, *target.libraries)
        shutil.copy(wheel, wheels)

        manifest = source / "blender_manifest.toml"
        text = manifest.read_text(encoding="utf-8").replace(
            'min = "4.2.0"', f'min = "{target.first}"'
        )
        extra = {
            "blender_version_max": target.beyond,
            "platforms": [_platform()],
            "wheels": sorted(f"./wheels/{each.name}" for each in wheels.iterdir()),
        }
        text += "".join(f"{key} = {json.dumps(value)}\n" for key, value in extra.items() if value)
        manifest.write_text(text, encoding="utf-8")
        _run(_extension_tool(), "build", "--source-dir", source, "--output-filepath", archive)
    _run(_extension_tool(), "validate", archive)
    return archive


if __name__ == "__main__":
    built = build_wheel(ROOT / "dist")
    for path in (built, *(build_extension(built, python, ROOT / "dist") for python in TARGETS)):
        print(f"Built {path.relative_to(ROOT)} ({path.stat().st_size / 1e6:.1f} MB)")
