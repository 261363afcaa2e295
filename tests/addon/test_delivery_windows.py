"""The Windows zips, which cannot be run here: their binaries' headers, and where they land."""

import base64
import csv
import hashlib
import io
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import dist
import prepare
from dlls import Binary, binaries_of, load_faults
from repacking import flattened
from targets import CPP_RUNTIME, TARGETS

pytestmark = pytest.mark.bpy_module

WINDOWS = next(target for target in TARGETS if target.name == "python3.11-windows-x64")


def fetched(name, target=WINDOWS):
    return next(wheel for wheel in dist.fetch(target) if wheel.name.startswith(name))


def faults_of(wheel):
    with zipfile.ZipFile(wheel) as archive:
        return list(load_faults(binaries_of(archive), CPP_RUNTIME))


def install(wheel, local):
    """With this Blender's own installer. Returns the paths that are there afterwards."""
    from _bpy_internal.extensions.wheel_manager import apply_action

    def fail(*cause):
        pytest.fail(str(cause))

    packages = local / "site-packages"
    apply_action(
        local_dir=str(local),
        local_dir_site_packages=str(packages),
        wheel_list=[("strutwork", [str(wheel)])],
        error_fn=fail,
        remove_error_fn=fail,
        debug=False,
    )
    return [path.relative_to(packages) for path in packages.rglob("*") if path.is_file()]


def test_blender_puts_manifolds_dlls_beside_it_even_over_the_wheel_of_an_older_zip(tmp_path):
    """Windows looks for a module's DLLs in its folder, so a batch's workers find them too."""
    original = fetched("manifold3d")
    install(original, tmp_path / "local")
    files = install(flattened(original, tmp_path), tmp_path / "local")
    binaries = [path for path in files if path.suffix in (".pyd", ".dll")]
    assert len(binaries) == 3 and {path.parent for path in binaries} == {Path()}
    (record,) = (path for path in files if path.name == "RECORD")
    assert record.parent.name.endswith("+flat.dist-info")
    packages = tmp_path / "local/site-packages"
    rows = list(csv.reader(io.StringIO((packages / record).read_text())))
    assert {Path(row[0]) for row in rows} == set(files)
    for name, digest, _ in rows[:-1]:
        content = hashlib.sha256((packages / name).read_bytes()).digest()
        assert base64.urlsafe_b64decode(digest.removeprefix("sha256=") + "=") == content


@pytest.mark.once
def test_the_published_manifold_and_the_newest_rhino3dm_would_not_load(tmp_path):
    manifold = fetched("manifold3d")
    assert all("which Windows would not find" in fault for fault in faults_of(manifold))
    assert len(faults_of(manifold)) == 2 and not faults_of(flattened(manifold, tmp_path))
    (fault,) = faults_of(fetched("rhino3dm", replace(WINDOWS, rhino="8.35.0")))
    assert "is built with C++ 14.44, but Blender loads msvcp140.dll 14.29" in fault
    assert not faults_of(fetched("rhino3dm"))


@pytest.mark.parametrize(
    ("compiler", "needs", "place", "runtime", "fault"),
    [
        ((14, 29), "msvcp140.dll", "b.dll", (14, 29), ""),
        ((14, 30), "msvcp140_1.dll", "b.dll", (14, 29), "Blender loads"),
        ((14, 52), "vcruntime140.dll", "b.dll", (14, 29), ""),
        ((14, 52), "msvcp140-1f.dll", "a.libs/msvcp140-1f.dll", (14, 40), ""),
        ((14, 52), "msvcp140-1f.dll", "a/msvcp140-1f.dll", (14, 36), "own runtime is 14.36"),
        ((14, 52), "msvcp140-1f.dll", "b.libs/msvcp140-1f.dll", (14, 40), "would not find"),
    ],
)
def test_a_module_needs_a_runtime_as_new_as_its_compiler(compiler, needs, place, runtime, fault):
    binaries = {
        "a/a.pyd": Binary(compiler, {needs: {b"lock"}}, set()),
        place: Binary(runtime, {}, {b"lock"}),
    }
    found = list(load_faults(binaries, (14, 29)))
    assert len(found) == bool(fault) and fault in "".join(found)


def test_a_function_that_the_bundled_dll_lacks_is_named():
    module, library = Binary((2, 36), {"b.dll": {b"new"}}, set()), Binary((2, 36), {}, {b"old"})
    found = load_faults({"a.pyd": module, "b.dll": library}, (14, 29))
    assert list(found) == ["a.pyd needs new, which its b.dll lacks"]


@pytest.mark.parametrize(
    ("permissions", "member", "fault"),
    [
        ("{ clipboard = 'Copy' }", "a-1.data/data/a.txt", ""),
        ("{ files = 'Write' }", "a.py", "operators.py needs the permission clipboard"),
        ("{ clipboard = 'Copy' }", "a-1.data/platlib/a.py", "before 4.4 does not install"),
    ],
)
def test_a_zip_must_ask_for_the_clipboard_and_leave_nothing_to_be_moved(
    permissions, member, fault, tmp_path
):
    name = "wheels/a-1-py3-none-any.whl"
    with zipfile.ZipFile(wheel := io.BytesIO(), "w") as inner:
        inner.writestr("a-1.dist-info/METADATA", "Name: a\nVersion: 1")
        inner.writestr(member, "")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        manifest = f"platforms = ['windows-x64']\nwheels = ['./{name}']\n"
        archive.writestr("blender_manifest.toml", f"{manifest}permissions = {permissions}")
        archive.writestr("operators.py", "context.window_manager.clipboard = command")
        archive.writestr(name, wheel.getvalue())
    found = list(dist.faults(tmp_path / "a.zip", WINDOWS))
    assert len(found) == bool(fault) and fault in "".join(found)


def test_the_oldest_environment_pins_every_library_that_the_project_claims():
    import tomllib

    project = tomllib.loads((dist.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    claims = [*project["dependencies"], *project["optional-dependencies"]["rhino"]]
    assert prepare.lowest_versions() == [claim.replace(">=", "==") for claim in claims]
