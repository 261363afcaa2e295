"""What users install and what the demo writes, each tried in a Blender or a Python of its own."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest

import dist
import scenes
import strutwork
from strutwork import formats
from strutwork.cli import main
from strutwork_blender import updates
from strutwork_blender.polyhedral import model
from strutwork_blender.scene import storage
from targets import TARGETS

pytestmark = pytest.mark.bpy_module

ZIPS = {target.name: target for target in TARGETS}
IN_BARE_BLENDER = """
import importlib.util, json, sys
sys.path.append(sys.argv[1])
import bpy
bundled = "strutwork threadpoolctl scipy shapely manifold3d ezdxf fontTools pyparsing rhino3dm"
assert not any(map(importlib.util.find_spec, bundled.split()))
install = bpy.ops.extensions.package_install_files
install(filepath=sys.argv[2], repo="user_default", enable_on_install=True)
bpy.ops.wm.read_homefile(use_empty=True)
ops, found = bpy.ops.strutwork, {}

def values(name):
    return [each.value for each in bpy.context.object.data.attributes[name].data]

ops.add_vault()
ops.find_form()
found["vault"] = len(values("force")), max(values("force")) < 0
ops.make_solid()
assert len(bpy.context.object.data.polygons) > 1000

ops.statics_add_arch(loads=1, total=10)
ops.statics_move(point="pole", to=(-12, 0))
found["arch"] = [round(force, 4) for force in values("force")]

ops.statics_add_shed()
ops.statics_use_case(name="wind")
ops.truss_add_example(panels=4, span=8, depth=2)
assert min(values("force")) < 0 < max(values("force"))

ops.add_grid()
ops.analyse()
found["grid"] = min(values("force")) < 0 < max(values("utilization")) <= 1
ops.export_file(filepath="grid.ifc", format="IFC")
ops.export_file(filepath="grid.html", format="HTML")

ops.walls_add_sample(sample="HOUSE")
ops.walls_set_variable(variable="depth", value="7")
ys = [vertex.co.y for vertex in bpy.context.object.data.vertices]
found["house"] = round(max(ys) - min(ys), 4)
ops.export_file(filepath="house.ifc", format="IFC")

import ezdxf, rhino3dm
drawing, rhino = ezdxf.new(), rhino3dm.File3dm()
drawing.modelspace().add_line((0, 0), (3, 4))
drawing.saveas("line.dxf")
rhino.Objects.AddPoint(1, 2, 3)
rhino.Write("point.3dm", 7)
found["dxf"] = ezdxf.readfile("line.dxf").modelspace()[0].dxf.end.magnitude
found["3dm"] = rhino3dm.File3dm.Read("point.3dm").Objects[0].Geometry.Location.Z

from bl_ui.space_toolsystem_toolbar import VIEW3D_PT_tools_active as toolbar
tools = toolbar._tools_flatten(toolbar._tools["OBJECT"])
icons = [tool.icon for tool in tools if getattr(tool, "idname", "").startswith("strutwork.")]
assert icons and all("user_default" in icon for icon in icons)
assert all(bpy.app.icons.new_triangles_from_file(f"{icon}.dat") for icon in icons)

import addon_utils
found["warnings"] = addon_utils._extensions_warnings_get()
found["width"] = bpy.context.preferences.addons["bl_ext.user_default.strutwork"].preferences.width
with open("found.json", "w") as file:
    json.dump(found, file)
"""
UPDATING = """
import json, sys
sys.path.append(sys.argv[1])
import bpy, addon_utils
found, name = [], "bl_ext.user_default.strutwork"
for archive in sys.argv[2:] or [None]:
    if archive:
        install = bpy.ops.extensions.package_install_files
        install(filepath=archive, repo="user_default", enable_on_install=True)
    else:
        addon_utils.enable(name, default_set=True)
    notice = sys.modules[f"{name}.updates"].Notice.message
    works = "add_vault" in dir(bpy.ops.strutwork)
    found.append([works, hasattr(sys.modules["strutwork"], "NEW"), notice])
with open("found.json", "w") as file:
    json.dump(found, file)
"""
SHIPPED = "bpy numpy requests urllib3 idna certifi charset_normalizer zstandard"
SHIPPED += " cattrs cattr attrs attr typing_extensions" * (bpy.app.version >= (5, 0))


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return dist.build_wheel(tmp_path_factory.mktemp("dist"))


def only(folder, packages):
    """A folder of links to just these installed packages."""
    folder.mkdir(exist_ok=True)
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if entry.name.partition(".")[0] in packages.split():
            (folder / entry.name).symlink_to(entry)
    return folder


def run(*command, cwd, **variables):
    """Without the variables that could lead Python to the checkout."""
    variables |= {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        command, env=variables, cwd=cwd, capture_output=True, text=True, timeout=600
    )
    return done.returncode, done.stdout + done.stderr


def test_the_zip_installs_into_a_blender_that_has_nothing_else_and_all_works(wheel, tmp_path):
    target = ZIPS["python{}.{}-linux-x64".format(*sys.version_info)]
    archive = dist.build_extension(wheel, target, tmp_path)
    (tmp_path / "user").mkdir()
    code, output = run(
        *(sys.executable, "-I", "-S", "-c", IN_BARE_BLENDER),
        *(only(tmp_path / "bare", SHIPPED), archive),
        cwd=tmp_path,
        BLENDER_USER_RESOURCES=str(tmp_path / "user"),
    )
    assert code == 0, output
    assert json.loads((tmp_path / "found.json").read_text()) == {
        "vault": [285, True],
        # Each rod carries a thrust of 12 and half of a load of 10.
        "arch": [-13, -13],
        "grid": True,
        "house": 7.3,
        "dxf": 5,
        "3dm": 3,
        "warnings": {},
        "width": 6,
    }
    written = {"grid.ifc": "=IFCMEMBER(", "grid.html": "<svg", "house.ifc": "=IFCWALL("}
    for name, part in written.items():
        assert part in (tmp_path / name).read_text("utf-8")


def test_an_update_of_the_same_version_asks_for_a_restart_and_then_runs_the_new_engine(
    wheel, tmp_path, monkeypatch
):
    # Enabling loads no library, so these zips need bundle none.
    monkeypatch.setattr(dist, "fetch", lambda target: [])
    monkeypatch.setattr(dist, "faults", lambda path, target: [])
    target = ZIPS["python{}.{}-linux-x64".format(*sys.version_info)]
    for folder in ("old", "new", "user"):
        (tmp_path / folder).mkdir()
    changed = tmp_path / wheel.name
    with zipfile.ZipFile(wheel) as before, zipfile.ZipFile(changed, "w") as after:
        for name in before.namelist():
            more = b"NEW = True\n" * (name == "strutwork/__init__.py")
            after.writestr(name, before.read(name) + more)
    old = dist.build_extension(wheel, target, tmp_path / "old")
    new = dist.build_extension(changed, target, tmp_path / "new")
    bare = only(tmp_path / "bare", SHIPPED)

    def session(*archives):
        command = sys.executable, "-I", "-S", "-c", UPDATING, bare, *archives
        code, output = run(*command, cwd=tmp_path, BLENDER_USER_RESOURCES=str(tmp_path / "user"))
        assert code == 0, output
        return json.loads((tmp_path / "found.json").read_text())

    first, (works, is_new, notice) = session(old, new)
    assert first == [True, False, ""]
    assert not works and not is_new and "Save your work and restart Blender" in notice
    assert session() == [[True, True, ""]]


def test_an_engine_that_a_restart_would_not_replace_is_named(monkeypatch, tmp_path):
    assert not updates.engine_mismatch()
    monkeypatch.setattr(strutwork, "__version__", "0.1.0")
    assert "Strutwork was updated" in updates.engine_mismatch()
    (tmp_path / "__init__.py").write_text('__version__ = "0.1.0"')
    monkeypatch.setattr(strutwork, "__file__", str(tmp_path / "__init__.py"))
    assert f"0.1.0 in {tmp_path}. Uninstall" in updates.engine_mismatch()


@pytest.mark.once
def test_every_platform_gets_its_zips_and_one_without_a_wheel_gets_none(
    tmp_path, monkeypatch, capsys
):
    big_sur = replace(ZIPS["python3.11-macos-arm64"], oldest=(11, 2))
    others = [target for target in TARGETS if target.name != big_sur.name]
    monkeypatch.setattr(dist, "TARGETS", [big_sur, *others])
    assert dist.main([], tmp_path) == 1
    said = capsys.readouterr().out
    assert "NOT BUILT: python3.11-macos-arm64: pip got no wheel for macOS 11.2" in said
    assert (
        "scipy" in said and said.count("NOT BUILT") == 1 and len(list(tmp_path.glob("*.zip"))) == 7
    )

    dist.build_extension(next(tmp_path.glob("*.whl")), ZIPS[big_sur.name], tmp_path)
    assert {path.stem.split("-", 2)[2] for path in tmp_path.glob("*.zip")} == {
        f"python{python}-{platform}"
        for python in ("3.11", "3.13")
        for platform in ("linux-x64", "windows-x64", "macos-x64", "macos-arm64")
    }


@pytest.mark.parametrize(
    ("platform", "name", "line", "fault"),
    [
        ("macos-x64", "a-1-cp311-cp311-macosx_11_0_universal2", "Requires-Dist: numpy>=1.24", ""),
        (
            "macos-x64",
            "a-1-cp311-cp311-macosx_12_0_x86_64",
            "",
            "not for Python 3.11 on macOS 11.2",
        ),
        ("macos-x64", "a-1-cp311-cp311-macosx_11_0_arm64", "", "not for"),
        ("linux-x64", "a-1-cp311-cp311-manylinux_2_34_x86_64", "", "on glibc 2.28"),
        ("linux-x64", "a-1-cp39-abi3-manylinux2014_x86_64", "", ""),
        ("windows-x64", "a-1-cp313-cp313-win_amd64", "", "not for Python 3.11"),
        ("windows-x64", "a-1-py3-none-any", "Requires-Python: >=3.12", "needs Python >=3.12"),
        ("windows-x64", "a-1-py3-none-any", "Requires-Dist: b; os_name == 'nt'", "not bundled"),
        ("linux-x64", "a-1-py3-none-any", "Requires-Dist: b; os_name == 'nt'", ""),
        ("linux-x64", "a-1-py3-none-any", "Requires-Dist: b; extra == 'more'", ""),
        ("linux-x64", "a-1-py3-none-any", "Requires-Dist: numpy>=1.26", "would get 1.24.3"),
        ("linux-x64", "a-1-py3-none-any", "Requires-Dist: numpy<1.26", "would get 1.26.4"),
        ("linux-x64", "numpy-1-py3-none-any", "", "numpy is bundled"),
    ],
)
def test_a_zip_that_would_not_work_is_found_out(platform, name, line, fault, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        manifest = f"platforms = ['{platform}']\nwheels = ['./wheels/{name}.whl']"
        archive.writestr("blender_manifest.toml", manifest)
        with zipfile.ZipFile(tmp_path / "a.whl", "w") as inner:
            metadata = f"Name: {name.partition('-')[0]}\nVersion: 1\n{line}"
            inner.writestr("a-1.dist-info/METADATA", metadata)
        archive.write(tmp_path / "a.whl", f"wheels/{name}.whl")
    found = list(dist.faults(tmp_path / "a.zip", ZIPS[f"python3.11-{platform}"]))
    assert len(found) == bool(fault) and fault in "".join(found)


@pytest.mark.once
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_runs_the_demo_elsewhere_and_says_what_needs_blender(source, wheel, tmp_path):
    """The git URL gives the last commit. The libraries are this environment's."""
    if source == "git" and not (dist.ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    home = tmp_path / "venv"
    venv.create(home, symlinks=True)
    pip = sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--no-deps"
    code, output = run(*pip, wheel if source == "wheel" else f"git+{dist.ROOT.as_uri()}", cwd=home)
    assert code == 0, output
    libraries = "numpy scipy shapely manifold3d ezdxf fontTools pyparsing typing_extensions"
    only(next(home.glob("lib/*/site-packages")), f"{libraries} threadpoolctl")

    code, output = run(home / "bin/strutwork", "demo", cwd=tmp_path)
    assert code == 0 and "pip install bpy" in output, output
    for name in ("vault", "arch", "dome-sized"):
        assert formats.read_frame(tmp_path / f"out/{name}.json").residual < 1e-9
    assert json.loads((tmp_path / "out/house.json").read_text())["report"]["solved"]
    command = "polyhedral", "out/vault-force.obj", "-o", "a.blend"
    code, output = run(home / "bin/strutwork", *command, cwd=tmp_path)
    assert code == 2 and "pip install bpy" in output


def test_a_demo_that_cannot_write_one_file_writes_none(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out/house.svg").mkdir(parents=True)
    assert main(["demo"]) == 2 and "house.svg" in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["house.svg"]


@pytest.mark.once
def test_the_demo_gives_each_workbench_a_model_to_edit_and_a_picture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == 0
    assert all(Path("out", name).is_file() for name in ("vault.obj", "vault-force.obj"))
    benches = {"vault": "polyhedral", "arch": "statics", "dome": "grids", "house": "walls"}
    benches["chapel"] = "building"
    for name, bench in benches.items():
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / f"out/{name}.blend"))
        assert storage.kind_of(scenes.active()).startswith(f"{bench}.")
        pixels = np.array(bpy.data.images.load(str(tmp_path / f"out/{name}.png")).pixels[:])
        coloured = np.ptp(pixels.reshape(-1, 4)[:, :3], axis=1) > 0.1
        assert 0.005 < coloured.mean() < 0.6


def test_the_demo_writes_a_picture_and_a_blend_that_the_addon_can_work_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["demo", "-o", "vault.blend", "-o", "vault.png"]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["vault.blend", "vault.png"]
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "vault.blend"))
    form = bpy.data.objects["Form"]
    assert scenes.residual(form) < 1e-5 and model.load(form).form.deviation < 1e-6
    assert model.warning(bpy.context, form, model.load(form)) is None
    bpy.ops.strutwork.find_form(force_scale=2)
    assert (
        scenes.active() == form
        and form.modifiers["Struts"]
        and model.load(form).form.deviation < 1e-6
    )
    pixels = np.array(bpy.data.images.load(str(tmp_path / "vault.png")).pixels[:]).reshape(-1, 4)
    # The floor is bright where the sun reaches it, and the model casts shadows.
    grey = pixels[np.ptp(pixels[:, :3], axis=1) < 0.03, 0]
    assert np.median(grey) > 0.88 and (grey < 0.75).mean() > 0.01
    assert 0.02 < (pixels[:, 2] > pixels[:, 0] + 0.4).mean() < 0.2
