"""File > Import and File > Export, with the mouse."""

import subprocess
import tempfile
from pathlib import Path

import bpy
import ezdxf
import numpy as np

import odd_plans
from plan_sheets import Sheet
from strutwork import formats
from strutwork_blender import modal
from strutwork_blender.walls import model as walls
from window.harness import SHOTS, count

#: The tick of the layer Screens in the dialog, and its button.
SCREENS, OK = (321, 396), (600, 192)


def _menu(window, key, name):
    """Open a submenu of File, and choose its last entry: ours."""
    yield from window.click(45, window.window.height - 12)
    yield from window.tap(key)
    yield from window.tap("UP_ARROW")
    yield from window.screenshot(name)
    yield from window.tap("RET")
    yield from window.until(window.browser)
    yield from window.settle()


def _accept(window, path, name):
    chosen = window.browser().spaces.active.params
    chosen.directory, chosen.filename = bytes(path.parent), path.name
    yield from window.move(600, 500)
    yield from window.settle()
    # The browser fills the window, so there is no viewport for `screenshot` to redraw.
    subprocess.run(["import", "-window", "root", SHOTS / f"{name}.png"], check=True, timeout=60)
    yield from window.tap("RET")
    yield from window.until(lambda: not window.browser(), 20)
    yield from window.until(lambda: not any(hasattr(each, "chosen") for each in modal.running()))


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
    yield from window.until(lambda: bpy.data.objects)
    yield from window.settle()
    assert set(bpy.data.objects.keys()) == {"Outer", "Inner"}
    seen = np.array([window.pixel(each) for each in ((40, 0, 0), (40, 8, 0), (56, 4, 0))])
    assert (np.abs(seen - (620, 450)) < (600, 380)).all() and np.ptp(seen[:, 0]) > 300
    yield from window.screenshot("exchange-imported")

    yield from _menu(window, "E", "exchange-export-menu")
    assert window.browser().spaces.active.params.filename.endswith(".dxf")
    yield from window.click(1350, window.window.height - 92)
    assert window.browser().spaces.active.params.filename.endswith(".json")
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
    yield from window.until(window.browser)
    yield from window.settle()
    assert window.browser().spaces.active.params.filename == "Grid.csv"
    yield from window.click(1350, window.window.height - 92)
    assert window.browser().spaces.active.params.filename == "Grid.json"
    yield from _accept(window, folder / "Grid.json", "exchange-preset")
    assert len(formats.read_frame(folder / "Grid.json").members) > 0


def _is_importing():
    from strutwork_blender import modal

    return bool(modal._runs)


def a_floor_plans_layers_are_ticked_and_a_long_import_is_cancelled(window):
    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    folder, sheet = Path(tempfile.mkdtemp()), Sheet(20)
    odd_plans.outline(sheet, odd_plans.shell(), "A-WALL")
    sheet.line("A-WALL", 1 + 1j, 2 + 4j)
    sheet.box("Screens", 5, 5.1 + 5j)
    sheet.box("A-FURN", 6 + 1j, 7.5 + 1.5j)
    odd_plans.swing(sheet, 2, 0.9, 0, "A-DOOR")
    sheet.document.saveas(folder / "plan.dxf")
    bpy.ops.ed.undo_push()

    with window.context():
        bpy.ops.strutwork.import_file("INVOKE_DEFAULT", True, make="WALLS")
    yield from window.until(window.browser)
    yield from window.settle()
    yield from _accept(window, folder / "plan.dxf", "plan-browser")
    yield from window.until(lambda: not _is_importing())
    yield from window.settle()
    subprocess.run(["import", "-window", "root", SHOTS / "plan-layers.png"], check=True, timeout=60)
    assert not bpy.data.objects
    yield from window.click(*SCREENS)
    yield from window.click(*OK)
    yield from window.until(lambda: bpy.data.objects, 20)
    building = walls.load(bpy.data.objects["plan"])
    assert len(building.rooms) == 2 and len(building.openings) == 1
    assert bpy.context.window_manager.operators[-1].bl_idname == "STRUTWORK_OT_import_file"
    picture = yield from window.screenshot("plan-imported")
    assert count(picture, (0.8, 0.15, 0.12), within=0.25) > 50
    yield from window.tap("ESC")
    yield from window.move(600, 500)
    bpy.context.window_manager.operators[-1].layer_list["Screens"].use = False
    with window.context():
        bpy.ops.ed.undo_redo()
    assert len(walls.load(bpy.data.objects["plan"]).rooms) == 1
    yield from window.tap("F9")
    yield from window.screenshot("plan-redo")
    yield from window.tap("ESC")
    yield from window.tap("Z", ctrl=True)
    assert not bpy.data.objects

    tags = "".join(f"0\nLINE\n10\n{n}\n20\n0\n11\n{n}\n21\n1\n" for n in range(300_000))
    (folder / "long.dxf").write_text(f"0\nSECTION\n2\nENTITIES\n{tags}0\nENDSEC\n0\nEOF\n")
    with window.context():
        bpy.ops.strutwork.import_file("INVOKE_DEFAULT", True, filepath=str(folder / "long.dxf"))
    yield from window.settle(6)
    yield from window.screenshot("plan-progress")
    assert _is_importing()
    yield from window.tap("ESC")
    assert not _is_importing() and not bpy.data.objects


def the_report_button_asks_for_a_file_and_writes_the_active_model(window):
    yield from window.open_sidebar()
    yield from window.screenshot("start")
    with window.context():
        bpy.ops.strutwork.truss_add_example()
    yield from window.press("Hand Over")
    yield from window.screenshot("hand-over")
    assert "Force diagram" in (yield from window.report())
    yield from window.press("Picture")
    yield from window.until(window.browser, 20)
    path = Path(tempfile.mkdtemp()) / window.browser().spaces.active.params.filename
    window.browser().spaces.active.active_operator.width = 150
    yield from _accept(window, path, "export-chooser")
    picture = np.reshape(bpy.data.images.load(str(path)).pixels, (100, 150, 4))
    assert (picture[..., 2] > picture[..., 0] + 0.1).any(), "No strut is blue"
