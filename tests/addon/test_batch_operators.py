"""Run Batch, from a script, from `blender --background` and from an installed extension."""

import importlib.util
import os
import shutil
import subprocess
import sys
import threading
import time
import zipfile
from pathlib import Path

import bpy
import pytest

import strutwork
import strutwork_blender
from batches import ENDLESS, ROOMS, column, lay_out, preferences_to_change, rows, run_here
from strutwork.batch.commands import commands
from strutwork_blender import preferences
from strutwork_blender.batch import operators, running

chosen = pytest.fixture(preferences_to_change)
ADDON = Path(strutwork_blender.__file__).parent


def test_the_preferences_offer_every_format():
    written = {kind[1:].upper() for command in commands().values() for kind in command.formats}
    assert written <= {name for name, *_ in preferences.FORMATS}


def test_the_preferences_choose_the_jobs_the_folder_the_formats_and_the_tolerances(
    chosen, tmp_path
):
    with pytest.raises(RuntimeError, match="Choose a job file"):
        bpy.ops.strutwork.run_batch()
    lay_out(tmp_path)
    (tmp_path / "broken.json").write_text("{")
    out, threads = tmp_path / "Résultats", threading.active_count()
    chosen.batch_source, chosen.input_folder, chosen.output_folder = (
        "FOLDER",
        str(tmp_path),
        str(out),
    )
    chosen.formats, chosen.workers = {"CSV", "TXT"}, 1
    chosen.max_angle, chosen.merge_distance, chosen.cut_tolerance = 0.3, 2, 5000
    assert bpy.ops.strutwork.run_batch() == {"FINISHED"}
    assert bpy.context.window_manager.strutwork_batch_exit_code == 1
    assert running.latest.process.returncode == 1 and threading.active_count() == threads
    assert "--workers=1" in running.latest.process.args
    assert column(out, "status") == ["failed", *["solved"] * 4]
    assert [fault.partition(":")[0] for fault in running.latest.faults] == ["broken"]
    assert rows(out)["cells"]["max_angle"] == "0.3" and "0.002" in (out / "cells.txt").read_text(
        "utf-8"
    )
    assert (out / "roof.csv").read_text().count("member,M") == 1
    # It is the command's runner, so the command finds the jobs done.
    options = {"polyhedral": {"max-angle": 0.3, "merge-distance": 0.002}, "grid": {"tolerance": 5}}
    again = run_here(tmp_path, output=out, formats=["csv", "txt"], options=options)
    assert [name for name, outcome in again.items() if not outcome.skipped] == ["broken"]

    with pytest.raises(RuntimeError, match='mean "input"'):
        bpy.ops.strutwork.run_batch(source=str(lay_out(tmp_path, "[[job]]\nimput = 1")))
    assert bpy.context.window_manager.strutwork_batch_exit_code == 2


def test_a_batch_outlasts_loading_a_file_and_stops_with_the_addon(tmp_path):
    import addon_utils

    run = running.start([str(lay_out(tmp_path, ROOMS + ENDLESS)), "--workers=1"])
    deadline = time.monotonic() + 120
    try:
        bpy.ops.wm.read_homefile(use_empty=True)
        while not run.words.startswith("2 of 3"):
            assert run.code is None and time.monotonic() < deadline, run.words
            run.wait(0.05)
        assert (
            bpy.app.timers.is_registered(running._watch) and not bpy.ops.strutwork.run_batch.poll()
        )
    finally:
        addon_utils.disable("strutwork_blender", default_set=True)
        addon_utils.enable("strutwork_blender", default_set=True)
    assert run.process.returncode == 130 and not bpy.app.timers.is_registered(running._watch)
    assert column(tmp_path / "out", "status") == ["solved", "solved", "cancelled"]


def test_a_batch_whose_process_dies_says_so(tmp_path):
    run = running.start([str(lay_out(tmp_path, ROOMS))])
    run.process.kill()
    run.wait(60)
    assert run.code == 2 and "ended early" in run.words and bpy.ops.strutwork.run_batch.poll()


ONE = '[[job]]\ninput = "cells.obj"\noptions.force-scale = 7\n'
SAVE = """
chosen = bpy.context.preferences.addons[{name!r}].preferences
chosen.job_file, chosen.formats = {jobs!r}, {{"BLEND"}}
bpy.ops.wm.save_userpref()
"""


def check_form(path):
    with bpy.data.libraries.load(str(path)) as (_, ours):
        ours.objects = ["Form"]
    assert [each.value for each in ours.objects[0].data.attributes["force"].data] == [-7]


def start(command, user, **variables):
    variables = os.environ | {"BLENDER_USER_RESOURCES": str(user)} | variables
    user.mkdir(exist_ok=True)
    done = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=300)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.application
def test_the_ready_script_runs_the_saved_preferences_and_the_application_writes_blends(tmp_path):
    jobs = lay_out(tmp_path, ONE + '[[job]]\ninput = "lost.obj"')
    blender = [bpy.app.binary_path, "--background", "--python-use-system-env"]
    script, user = (
        [*blender, "--python", shutil.copy(operators.SCRIPT, tmp_path)],
        tmp_path / "user",
    )
    code, said = start(script, user)
    assert code == 2 and "not enabled" in said
    enable = "import bpy, addon_utils; addon_utils.enable('strutwork_blender', default_set=True)"
    start([*blender, "--python-expr", enable + SAVE.format(name=ADDON.name, jobs=str(jobs))], user)
    code, said = start([*script, "--", "-o", tmp_path / "there"], user)
    assert code == 1 and "1 solved, 1 failed" in said and "Traceback" not in said, said
    check_form(tmp_path / "there/cells.blend")


INSTALL = """
import importlib.util, runpy, sys
sys.path.append({libraries!r})
import bpy
assert importlib.util.find_spec("strutwork") is None
install = bpy.ops.extensions.package_install_files
install(filepath={archive!r}, repo="user_default", enable_on_install=True)
"""


def small_extension(folder):
    """The extension with Strutwork's own wheel only."""
    name = f"strutwork-{strutwork.__version__}"
    wheel = folder / f"{name}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as packed:
        for package in (Path(strutwork.__file__).parent, ADDON):
            for path in package.rglob("*.py"):
                packed.write(path, path.relative_to(package.parent))
        listing = "".join(f"{each},,\n" for each in packed.namelist())
        packed.writestr(f"{name}.dist-info/RECORD", listing)
    with zipfile.ZipFile(folder / "extension.zip", "w") as packed:
        for path in ADDON.rglob("*.py"):
            packed.write(path, path.relative_to(ADDON))
        packed.write(wheel, f"wheels/{wheel.name}")
        manifest = (ADDON / "blender_manifest.toml").read_text(encoding="utf-8")
        packed.writestr("blender_manifest.toml", f'wheels = ["./wheels/{wheel.name}"]\n{manifest}')
    return packed.filename


@pytest.mark.bpy_module
def test_an_installed_extensions_workers_find_its_wheels_and_leave_them_there(tmp_path):
    # This Python is outside the environment, and gets its libraries as Blender does: by its path.
    libraries, user = tmp_path / "libraries", tmp_path / "user"
    libraries.mkdir()
    for entry in Path(importlib.util.find_spec("numpy").origin).parents[1].iterdir():
        if "strutwork" not in entry.name:
            (libraries / entry.name).symlink_to(entry)
    code = INSTALL.format(libraries=str(libraries), archive=small_extension(tmp_path))
    code += SAVE.format(name="bl_ext.user_default.strutwork", jobs=str(lay_out(tmp_path, ONE)))
    script = user / "extensions/user_default/strutwork/batch/background.py"
    code += f"runpy.run_path({str(script)!r}, run_name='__main__')"
    ended, said = start([sys._base_executable, "-I", "-S", "-c", code], user, PYTHONHOME="wrong")
    assert ended == 0 and "1 job: 1 solved" in said, said
    check_form(tmp_path / "out/cells.blend")
    assert list(user.glob("extensions/.local/**/strutwork/batch/runner.py"))
