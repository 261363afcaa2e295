"""Runs inside Blender's window: steps one scenario, and gives it a mouse, keys and eyes.

A scenario is a generator. Each `yield` lets Blender handle its events and draw.
"""

import importlib
import os
import subprocess
import sys
import time
import traceback
from pathlib import Path

import addon_utils
import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Euler, Vector

SHOTS = Path(__file__).resolve().parents[2] / "build" / "screenshots"
GRAB = "import", "-silent", "-window", "root"
#: The height of the workbench switch, in pixels.
SWITCH = 86


class Window:
    def __init__(self):
        self.mouse = (0, 0)

    @property
    def window(self):
        return bpy.context.window_manager.windows[0]

    @property
    def area(self):
        return next(area for area in self.window.screen.areas if area.type == "VIEW_3D")

    def region(self, kind="WINDOW"):
        return next(region for region in self.area.regions if region.type == kind)

    def context(self):
        return bpy.context.temp_override(window=self.window, area=self.area, region=self.region())

    def settle(self, turns=3):
        for _ in range(turns):
            yield

    def until(self, holds, seconds=60):
        deadline = time.monotonic() + seconds
        while not holds():
            assert time.monotonic() < deadline, "Waited in vain"
            yield

    def event(self, kind, value, **modifiers):
        self.window.event_simulate(kind, value, x=self.mouse[0], y=self.mouse[1], **modifiers)

    def move(self, x, y, **modifiers):
        self.mouse = round(x), round(y)
        self.event("MOUSEMOVE", "NOTHING", **modifiers)
        yield from self.settle(2)

    def tap(self, key, **modifiers):
        self.event(key, "PRESS", **modifiers)
        yield
        self.event(key, "RELEASE", **modifiers)
        for modifier in modifiers:
            self.event(f"LEFT_{modifier.upper()}", "RELEASE")
        yield from self.settle()

    def type_digit(self, key, digit):
        """Blender's own tools read the character, not the key."""
        self.event(key, "PRESS", unicode=digit)
        yield from self.release(key)

    def click(self, x, y):
        yield from self.move(x + 1, y)
        yield from self.move(x, y)
        yield from self.tap("LEFTMOUSE")

    def hold_and_move(self, button, start, end):
        yield from self.move(*start)
        self.event(button, "PRESS")
        yield
        for share in (0.05, 0.1, 0.5, 1):
            yield from self.move(*(np.array(start) + share * np.subtract(end, start)))

    def release(self, button):
        self.event(button, "RELEASE")
        yield from self.settle()

    def pixel(self, point):
        """Where a world point is in the window, by Blender's own projection."""
        region = self.region()
        x, y = location_3d_to_region_2d(region, region.data, Vector(point))
        return np.array([x + region.x, y + region.y])

    def look(self, at, distance, turn=(1.13, 0, 0.25)):
        view = self.region().data
        view.view_location, view.view_distance = at, distance
        view.view_rotation = Euler(turn).to_quaternion()
        yield from self.settle()

    def open_sidebar(self, bench="polyhedral"):
        self.area.spaces.active.show_region_ui = True
        yield from self.settle(6)
        sidebar = self.region("UI")
        if bpy.app.version >= (4, 2):
            sidebar.active_panel_category = "Strutwork"
        else:
            # The Item tab above ours is there only while an object is active.
            down = 175 if bpy.context.view_layer.objects.active else 130
            yield from self.click(sidebar.x + sidebar.width - 10, sidebar.y + sidebar.height - down)
        yield from self.choose(bench)

    def choose(self, bench):
        """Click a workbench in the switch."""
        rows = _switch_rows()
        row = next(at for at, names in enumerate(rows) if bench in names)
        across = 0.05 + 0.82 * (rows[row].index(bench) + 0.5) / len(rows[row])
        yield from self.press_at(across, 45 + 20 * (row + 2 - len(rows)) - SWITCH)
        assert bpy.context.window_manager.strutwork_bench == bench

    def press_at(self, across, down):
        """Click the sidebar at a share of its width, and so many pixels below the switch."""
        sidebar = self.region("UI")
        top = sidebar.y + sidebar.height - SWITCH - 20 * (len(_switch_rows()) - 2)
        yield from self.click(sidebar.x + across * sidebar.width, top - down)

    def press(self, button):
        """Click one of the buttons at the top of the panel."""
        across, down = {"Find Form": (0.5, 55), "Build": (0.25, 86), "Dual": (0.7, 86)}.get(
            button, (0.5, 107)
        )
        yield from self.press_at(across, down)

    def polish(self, on):
        """Smoothing, the floor and outlines take three quarters of a redraw without a GPU."""
        bpy.context.preferences.system.viewport_aa = "FXAA" if on else "OFF"
        bpy.context.preferences.system.use_overlay_smooth_wire = on
        overlay = self.area.spaces.active.overlay
        for part in ("floor", "axis_x", "axis_y", "ortho_grid", "outline_selected"):
            setattr(overlay, f"show_{part}", on)

    def screenshot(self, name):
        """Save the screen, and return it as (y, x, 3) colours with y upwards."""
        self.polish(True)
        self.area.tag_redraw()
        yield from self.settle()
        SHOTS.mkdir(parents=True, exist_ok=True)
        path = SHOTS / f"{name}.png"
        subprocess.run([*GRAB, f"PNG24:{path}"], check=True, timeout=60)
        self.polish(False)
        image = bpy.data.images.load(str(path))
        pixels = np.empty(len(image.pixels), np.float32)
        image.pixels.foreach_get(pixels)
        shape = image.size[1], image.size[0], 4
        bpy.data.images.remove(image)
        return pixels.reshape(shape)[..., :3]


def _switch_rows():
    from strutwork_blender.workbench import enabled

    return [list(enabled)[first : first + 3] for first in range(0, len(enabled), 3)]


def count(picture, colour, near=None, radius=6, within=0.12):
    """How many pixels have about this colour, perhaps only those near one place."""
    if near is not None:
        x, y = np.round(near).astype(int)
        picture = picture[y - radius : y + radius + 1, x - radius : x + radius + 1]
    return int((np.abs(picture - colour).max(axis=-1) < within).sum())


def _start(window, scenario):
    yield from window.settle(5)
    yield from window.move(300, 300)
    yield from window.tap("ESC")
    yield from scenario(window)


def main():
    module, name = sys.argv[sys.argv.index("--") + 1].rsplit(".", 1)
    bpy.context.preferences.view.smooth_view = 0
    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.view.show_tooltips = False
    bpy.context.preferences.inputs.mouse_double_click_time = 1
    assert addon_utils.enable("strutwork_blender", default_set=True)
    window = Window()
    window.polish(False)
    for obj in list(bpy.data.objects):
        bpy.data.objects.remove(obj)
    steps = _start(window, getattr(importlib.import_module(module), name))

    def step():
        try:
            next(steps)
            return 0.03
        except StopIteration:
            print("SCENARIO PASSED", flush=True)
            os._exit(0)
        except BaseException:
            traceback.print_exc()
            sys.stderr.flush()
            SHOTS.mkdir(parents=True, exist_ok=True)
            subprocess.run([*GRAB, SHOTS / f"failed-{name}.png"], timeout=60)
            os._exit(1)

    def rest():
        """While it takes simulated events, Blender's loop never sleeps."""
        time.sleep(0.005)
        return 0

    bpy.app.timers.register(rest, persistent=True)
    bpy.app.timers.register(step, first_interval=0.2, persistent=True)


if __name__ == "__main__":
    main()
