"""Builds the wheel, and a checked extension zip for each platform and Python version.

Usage: `python tools/dist.py [WORD...]`. Only the zips whose names hold every word are built.
"""

from __future__ import annotations

import hashlib
import importlib.util
import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from email import message_from_bytes
from email.message import Message
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name, parse_wheel_filename

from dlls import binaries_of, load_faults
from repacking import MISPLACED, flattened, stamped
from targets import CPP_RUNTIME, TARGETS, Target

ROOT = Path(__file__).resolve().parents[1]
#: Blender's permissions, each with what shows in the add-on's source that it is needed.
PERMISSIONS = {
    "files": rb"\bfilepath\b",
    "clipboard": rb"\.clipboard\b",
    "network": rb"(import|from) (socket|urllib\.request|http|requests)\b",
}


class BuildError(Exception):
    """Why a file was not built."""


def _run(*command: str | Path) -> None:
    done = subprocess.run([sys.executable, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        raise BuildError(f"{done.stdout}{done.stderr}".strip())


def _extension_tool() -> Path:
    """Blender's own builder and validator, which comes with the `bpy` module."""
    found = importlib.util.find_spec("bpy")
    if found is None or found.origin is None:
        raise BuildError("Building the extension needs the bpy module. Run `make dist`.")
    return next(Path(found.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))


def build_wheel(folder: Path) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        _run("-m", "pip", "wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
        folder.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(next(Path(scratch).glob("*.whl")), folder))


def fetch(target: Target) -> list[Path]:
    """The wheels of the target's libraries. They are kept under `build/wheels`."""
    options = ["--no-deps", "--only-binary=:all:", "--python-version", target.python]
    options += [f"--platform={each}" for each in target.wheel_platforms] + target.libraries
    digest = hashlib.sha256(repr(options).encode()).hexdigest()[:8]
    folder = ROOT / "build/wheels" / f"{target.name}-{digest}"
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            try:
                _run("-m", "pip", "download", "--dest", Path(scratch, "wheels"), *options)
            except BuildError as error:
                last = str(error).splitlines()[-1]
                raise BuildError(f"pip got no wheel for {target.system}. {last}") from error
            if not folder.is_dir():
                Path(scratch, "wheels").rename(folder)
    return sorted(folder.iterdir())


def _metadata(wheel: zipfile.ZipFile) -> Message:
    found = (each for each in wheel.namelist() if each.endswith(".dist-info/METADATA"))
    return message_from_bytes(wheel.read(min(found, key=len)))


def _content_faults(file: str, wheel: zipfile.ZipFile, target: Target) -> Iterator[str]:
    if misplaced := next(filter(None, map(MISPLACED.match, wheel.namelist())), None):
        yield f"{file} has files in {misplaced[0]}, which Blender before 4.4 does not install"
    if target.platform.startswith("windows"):
        yield from load_faults(binaries_of(wheel), CPP_RUNTIME)


def _permission_faults(archive: zipfile.ZipFile, declared: Collection[str]) -> Iterator[str]:
    sources = {name: archive.read(name) for name in archive.namelist() if name.endswith(".py")}
    for permission, sign in PERMISSIONS.items():
        users = [name for name, text in sources.items() if re.search(sign, text)]
        if users and permission not in declared:
            yield f"{users[0]} needs the permission {permission}, which the manifest lacks"


def faults(path: Path, target: Target) -> Iterator[str]:
    """Whatever would keep a zip from working on its target, found without running it."""
    with zipfile.ZipFile(path) as archive:
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
        yield from _permission_faults(archive, manifest.get("permissions", {}))
        wheels = {}
        for name in (name for name in archive.namelist() if name.endswith(".whl")):
            with zipfile.ZipFile(io.BytesIO(archive.read(name))) as wheel:
                wheels[name] = _metadata(wheel)
                yield from _content_faults(Path(name).name, wheel, target)
    if sorted(manifest["wheels"]) != sorted(f"./{name}" for name in wheels):
        yield "the manifest does not list the wheels that are bundled"
    if manifest["platforms"] != [target.platform]:
        yield f"the manifest is not for {target.platform}"
    have = {canonicalize_name(each["Name"]): [each["Version"]] for each in wheels.values()}
    if "numpy" in have:
        yield "numpy is bundled, and would hide Blender's"
    have[canonicalize_name("numpy")] = list(target.blenders.numpy)

    for name, metadata in wheels.items():
        file = Path(name).name
        if target.tags.isdisjoint(parse_wheel_filename(file)[3]):
            yield f"{file} is not for Python {target.python} on {target.system}"
        if f"{target.python}.0" not in SpecifierSet(metadata.get("Requires-Python", "")):
            yield f"{file} needs Python {metadata['Requires-Python']}"
        for need in map(Requirement, metadata.get_all("Requires-Dist", [])):
            if need.marker is None or need.marker.evaluate(target.markers):
                versions = have.get(canonicalize_name(need.name), [])
                if not versions:
                    yield f"{file} needs {need.name}, which is not bundled"
                for version in (each for each in versions if each not in need.specifier):
                    yield f"{file} needs {need.name}{need.specifier}, and would get {version}"


def build_extension(wheel: Path, target: Target, folder: Path) -> Path:
    """The zip appears only once it has passed Blender's validator and our own checks."""
    name = f"strutwork-{wheel.name.split('-')[1]}-{target.name}.zip"
    (folder / name).unlink(missing_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        source, draft = Path(scratch, "strutwork"), Path(scratch, name)
        shutil.copytree(
            ROOT / "addon/strutwork_blender", source, ignore=shutil.ignore_patterns("__pycache__")
        )
        shutil.copy(ROOT / "LICENSE", source)
        wheels = [stamped(wheel, Path(scratch))]
        wheels += [flattened(each, Path(scratch)) for each in fetch(target)]
        (source / "wheels").mkdir()
        for each in wheels:
            shutil.copy(each, source / "wheels")

        manifest = source / "blender_manifest.toml"
        text = manifest.read_text(encoding="utf-8").replace(
            'min = "4.2.0"', f'min = "{target.blenders.first}"'
        )
        extra = {
            "blender_version_max": target.blenders.beyond,
            "platforms": [target.platform],
            "wheels": sorted(f"./wheels/{each.name}" for each in wheels),
        }
        text += "".join(f"{key} = {json.dumps(value)}\n" for key, value in extra.items() if value)
        manifest.write_text(text, encoding="utf-8")
        _run(_extension_tool(), "build", "--source-dir", source, "--output-filepath", draft)
        _run(_extension_tool(), "validate", draft)
        if found := list(faults(draft, target)):
            raise BuildError("; ".join(found))
        return Path(shutil.move(draft, folder / name))


def main(words: Sequence[str], folder: Path = ROOT / "dist") -> int:
    targets = [each for each in TARGETS if all(word in each.name for word in words)]
    if not targets:
        raise BuildError(f"No such zip. There are: {', '.join(each.name for each in TARGETS)}.")
    wheel, failed = build_wheel(folder), False
    print(f"Built {folder.name}/{wheel.name}", flush=True)
    with ThreadPoolExecutor(2) as pool:
        builds = [pool.submit(build_extension, wheel, target, folder) for target in targets]
        for target, build in zip(targets, builds, strict=True):
            try:
                path = build.result()
            except BuildError as error:
                failed = True
                print(f"NOT BUILT: {target.name}: {error}", flush=True)
            else:
                facts = f"{path.stat().st_size / 1e6:.0f} MB, from {target.system}. {target.note}"
                print(f"Built {folder.name}/{path.name}: {facts}".strip(), flush=True)
    return int(failed)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except BuildError as error:
        sys.exit(str(error))
