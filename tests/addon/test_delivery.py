"""What users install and what the command writes, each tried in a Blender of its own."""

import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import bpy
import numpy as np
import pytest

import scenes
from strutwork.cli import main
from strutwork_blender.polyhedral import model

pytestmark = pytest.mark.bpy_module

IN_BARE_BLENDER = """
import importlib.util, sys
sys.path.append(sys.argv[1])
import bpy
assert not any(map(importlib.util.find_spec, ("strutwork", "scipy", "shapely", "manifold3d")))
install = bpy.ops.extensions.package_install_files
install(filepath=sys.argv[2], repo="user_default", enable_on_install=True)
bpy.ops.wm.read_homefile(use_empty=True)
bpy.ops.strutwork.add_vault()
bpy.ops.strutwork.find_form()
forces = [each.value for each in bpy.context.object.data.attributes["force"].data]
bpy.ops.strutwork.make_solid()
assert len(bpy.context.object.data.polygons) > 1000
import addon_utils
print("WARNINGS", addon_utils._extensions_warnings_get())
preferences = bpy.context.preferences.addons["bl_ext.user_default.strutwork"].preferences
print("FORCES", len(forces), max(forces) < 0, preferences.width)
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    import dist

    return dist.build_wheel(tmp_path_factory.mktemp("dist"))


def only(folder, *packages):
    """A folder of links to just these installed packages."""
    folder.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if entry.name.partition(".")[0] in packages:
            (folder / entry.name).symlink_to(entry)
    return folder


def test_the_zip_installs_into_a_blender_that_has_nothing_else_and_finds_a_form(wheel, tmp_path):
    import dist

    archive = dist.build_extension(wheel, "{}.{}".format(*sys.version_info), tmp_path)
    assert not [name for name in zipfile.ZipFile(archive).namelist() if "numpy" in name]
    shipped = "bpy numpy requests urllib3 idna certifi charset_normalizer"
    shipped += " zstandard cattrs cattr attrs attr typing_extensions"
    command = [
        sys.executable,
        "-I",
        "-S",
        "-c",
        IN_BARE_BLENDER,
        only(tmp_path / "bare", *shipped.split()),
        archive,
    ]
    (tmp_path / "user").mkdir()
    variables = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path / "user")}
    done = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=300)
    assert "FORCES 285 True 6.0" in done.stdout and "WARNINGS {}" in done.stdout, (
        done.stdout + done.stderr
    )
    assert done.returncode == 0


def test_the_wheel_runs_without_blender_and_says_what_needs_it(wheel, tmp_path):
    libraries = only(tmp_path / "libraries", "numpy", "scipy", "shapely")
    zipfile.ZipFile(wheel).extractall(libraries)
    variables = os.environ | {"PYTHONPATH": str(libraries)}

    def run(*arguments):
        command = [sys.executable, "-S", "-m", "strutwork", *arguments]
        return subprocess.run(command, env=variables, cwd=tmp_path, capture_output=True, text=True)

    assert run("demo").returncode == 0 and (tmp_path / "out/vault.json").is_file()
    refused = run("polyhedral", "out/vault-force.obj", "-o", "a.blend")
    assert refused.returncode == 2 and "pip install bpy" in refused.stderr


def test_the_demo_writes_a_picture_and_a_blend_that_the_addon_can_work_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out/vault.blend"))
    form = bpy.data.objects["Form"]
    assert scenes.residual(form) < 1e-5 and model.load(form).form.deviation < 1e-6
    assert model.warning(bpy.context, form, model.load(form)) is None
    bpy.ops.strutwork.find_form(force_scale=2)
    assert (
        scenes.active() == form
        and form.modifiers["Struts"]
        and model.load(form).form.deviation < 1e-6
    )
    pixels = np.array(bpy.data.images.load(str(tmp_path / "out/vault.png")).pixels[:]).reshape(
        -1, 4
    )
    # The floor is bright where the sun reaches it, and the model casts shadows.
    grey = pixels[np.ptp(pixels[:, :3], axis=1) < 0.03, 0]
    assert np.median(grey) > 0.88 and (grey < 0.75).mean() > 0.01
    assert 0.02 < (pixels[:, 2] > pixels[:, 0] + 0.4).mean() < 0.2
