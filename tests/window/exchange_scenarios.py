"""File > Import and File > Export, with the mouse."""

import subprocess
import tempfile
from pathlib import Path

import bpy
import ezdxf
import numpy as np

from strutwork import formats
from window.harness import SHOTS, SWITCH


def _menu(window, key, name):
    """Open a submenu of File, and choose its last entry: ours."""
    yield from window.click(45, window.window.height - 12)
    yield from window.tap(key)
    yield from window.tap("UP_ARROW")
    yield from window.screenshot(name)
    yield from window.tap("RET")
    yield from window.until(_browser)
    yield from window.settle()


def _browser():
    areas = (a for w in bpy.context.window_manager.windows for a in w.screen.areas)
    return next((a for a in areas if a.type == "FILE_BROWSER" and a.spaces.active.params), None)


def _accept(window, path, name):
    chosen = _browser().spaces.active.params
    chosen.directory, chosen.filename = bytes(path.parent), path.name
    yield from window.move(600, 500)
    yield from window.settle()
    # The browser fills the window, so there is no viewport for `screenshot` to redraw.
    subprocess.run(["import", "-window", "root", SHOTS / f"{name}.png"], check=True, timeout=60)
    yield from window.tap("RET")
    yield from window.until(lambda: not _browser(), 20)


def a_plan_comes_in_and_goes_out_through_the_file_menu(window):
    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    folder, doc = Path(tempfile.mkdtemp()), ezdxf.new(units=4)
    knots = [(40_000, 0, 0), (52_000, 0, 1), (52_000, 8000, 0), (40_000, 8000, 0)]
    doc.modelspace().add_lwpolyline(knots, "xyb", close=True, dxfattribs={"layer": "Outer"})
    doc.modelspace().add_line((46_000, 0), (46_000, 8000), {"layer": "Inner"})
    doc.saveas(folder / "plan.dxf")
    bpy.ops.ed.undo_push()

    yield from _menu(window, "I", "exchange-import-menu")
    yield from _accept(window, folder / "plan.dxf", "exchange-import")
    assert set(bpy.data.objects.keys()) == {"Outer", "Inner"}
    assert np.abs(window.pixel((48, 4, 0)) - (600, 480)).max() < 150
    yield from window.screenshot("exchange-imported")

    yield from _menu(window, "E", "exchange-export-menu")
    assert _browser().spaces.active.params.filename.endswith(".dxf")
    yield from window.click(1350, window.window.height - 92)
    assert _browser().spaces.active.params.filename.endswith(".json")
    yield from _accept(window, folder / "frame.json", "exchange-export")
    assert len(formats.read_frame(folder / "frame.json").members) == 40
    bpy.ops.strutwork.export_file(filepath=str(folder / "frame.png"), width=64)
    assert (folder / "frame.png").is_file() and len(bpy.data.scenes) == 1

    yield from window.move(600, 500)
    yield from window.tap("Z", ctrl=True)
    assert not bpy.data.objects


def a_panels_button_opens_the_same_chooser_on_its_own_format(window):
    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    folder = Path(tempfile.mkdtemp())
    with window.context():
        bpy.ops.strutwork.add_grid(span=8, rise=2)
        bpy.ops.strutwork.export_grid("INVOKE_DEFAULT")
    yield from window.until(_browser)
    yield from window.settle()
    assert _browser().spaces.active.params.filename == "Grid.csv"
    yield from window.click(1350, window.window.height - 92)
    assert _browser().spaces.active.params.filename == "Grid.json"
    yield from _accept(window, folder / "Grid.json", "exchange-preset")
    assert len(formats.read_frame(folder / "Grid.json").members) > 0


def the_report_button_asks_for_a_file_and_writes_the_active_model(window):
    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    path = Path(tempfile.mkdtemp()) / "roof.html"
    with window.context():
        bpy.ops.strutwork.truss_add_example()
    yield from window.open_sidebar("truss")
    yield from window.screenshot("report-button")
    yield from window.press_at(0.68, 14 - SWITCH)
    yield from window.until(_browser, 20)
    yield from window.settle()
    assert _browser().spaces.active.params.filename.endswith(".html")
    _browser().spaces.active.active_operator.show = False
    yield from _accept(window, path, "report-chooser")
    assert "Force diagram" in path.read_text("utf-8")
