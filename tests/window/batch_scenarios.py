"""A batch that is run, watched, cancelled and run again, by mouse."""

import os
import shutil
import tempfile
import threading
from pathlib import Path

import addon_utils
import bpy

from batches import ENDLESS, STORED, column, lay_out
from strutwork_blender import preferences
from strutwork_blender.batch import running


def a_batch_runs_beside_the_window_and_is_cancelled_and_resumed(window):
    home, chosen = Path(tempfile.mkdtemp()), preferences.chosen()
    stored = (STORED / "batch-1/jobs.toml").read_text()
    os.chdir(home)
    lay_out(home, f'{stored}{ENDLESS}[[job]]\ninput = "tower.toml"')
    yield from window.open_sidebar("batch")
    yield from window.press("Batch")
    yield from window.press("Run Batch")
    assert running.latest is None

    chosen.job_file = "jobs.toml"
    yield from window.press("JSON")
    assert chosen.formats == {"JSON"} and bpy.context.preferences.is_dirty
    yield from window.press("Run Batch")
    run = running.latest
    yield from window.until(lambda: run.words.startswith("13 of 14"), 200)

    # The window takes keys and operators meanwhile.
    with window.context():
        bpy.ops.strutwork.add_grid(span=12, rise=3)
        bpy.ops.strutwork.analyse()
    yield from window.look((1.2, 0, 1), 17)
    yield from window.move(500, 500)
    yield from window.tap("A", alt=True)
    assert not bpy.context.view_layer.objects.selected and threading.active_count() == 1
    assert round(bpy.context.window_manager.strutwork_batch_progress) == 93
    yield from window.screenshot("batch")

    yield from window.press("Cancel Batch")
    yield from window.until(lambda: run.code is not None)
    assert run.code == 130
    assert column(home / "results", "status") == [*["solved"] * 12, "cancelled", "failed"]

    shutil.copy(home / "cells.obj", home / "endless.obj")
    yield from window.press("Run Batch")
    yield from window.until(lambda: running.latest is not run and running.exit_code() == 1)
    assert running.latest.words == "14 jobs: 13 solved, 1 failed; 12 unchanged and skipped"
    assert not bpy.app.timers.is_registered(running._watch)

    # The preferences list only what is in a folder of add-ons.
    addons = Path(bpy.utils.user_resource("SCRIPTS", path="addons", create=True))
    (addons / "strutwork_blender").symlink_to(Path(preferences.__file__).parent)
    addon_utils.modules_refresh()
    area = window.area
    area.type = "PREFERENCES"
    bpy.context.preferences.active_section = "ADDONS"
    bpy.context.window_manager.addon_search = "Strutwork"
    bpy.ops.preferences.addon_expand(module="strutwork_blender")
    drawn = []
    preferences.sections.append(lambda *_: drawn.append(True))
    yield from window.until(lambda: area.tag_redraw() or drawn, 20)
    preferences.sections.pop()
    yield from window.settle()
    run = running.latest
    yield from window.click(area.x + area.width / 2, area.y + 35)
    yield from window.until(lambda: running.latest is not run, 10)
    yield from window.until(lambda: running.exit_code() == 1)
    assert running.latest.words.endswith("13 unchanged and skipped")
