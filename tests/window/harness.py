"""Runs inside Blender's window: steps one scenario, and gives it a mouse, keys and eyes.

A scenario is a generator. Each `yield` lets Blender handle its events and draw.
"""

import importlib
import os
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

import addon_utils
import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Euler, Vector

SHOTS = Path(__file__).resolve().parents[2] / "build" / "screenshots"
#: Seconds between two steps of a scenario.
PACE = 0.03
GRAB = "import", "-silent", "-window", "root"
DIGITS = "ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"
_SIGNS = {".": "PERIOD", ",": "COMMA", "-": "MINUS", ";": "SEMI_COLON", " ": "SPACE", "/": "SLASH"}
_SIGNS |= {"<": "COMMA", "=": "EQUAL", "+": "EQUAL", "'": "QUOTE", '"': "QUOTE", "*": "EIGHT"}
_LETTERS = {_key: letter for letter, _key in reversed(_SIGNS.items())}
_LETTERS |= {key: str(digit) for digit, key in enumerate(DIGITS)}


class Window:
    def __init__(self):
        self.mouse = (0, 0)
        #: Clicks, drags and typed values so far.
        self.steps = 0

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
        self.steps += value == "PRESS" and kind in ("LEFTMOUSE", "RIGHTMOUSE")
        if value == "PRESS" and not modifiers.keys() & {"ctrl", "alt"}:
            letter = kind.lower() if len(kind) == 1 else _LETTERS.get(kind)
            modifiers = {"unicode": letter} | modifiers if letter else modifiers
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
        self.mouse = round(x) + 1, round(y)
        self.event("MOUSEMOVE", "NOTHING")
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

    def open_sidebar(self, bench=None):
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
        """Go to a workbench, or with "analysis" and "batch" to their stages."""
        from strutwork_blender import benches
        from strutwork_blender.workbench import enabled

        manager = bpy.context.window_manager
        if bench is None or manager.strutwork_bench == bench:
            return
        stage = {"analysis": "Check", "batch": "Hand Over"}.get(bench, "Sketch")
        if manager.strutwork_stage != stage.upper().replace(" ", "_"):
            yield from self.press(stage)
        if bench == benches.START:
            yield from self.press("What to Make")
        elif (now := manager.strutwork_bench) != bench:
            menu = "Workbench" if now == benches.START else enabled[now].label
            yield from self.press(menu, enabled[bench].label)
        assert manager.strutwork_bench == bench

    def find(self, text, skip=0):
        """The pixel of a sidebar button, after `skip` others with its text; and its menu's entries.

        A button that shows only an icon has its operator's or its property's name.
        """
        from window import buttons

        sidebar = self.region("UI")
        yield from self.move(sidebar.x + 4, sidebar.y + sidebar.height // 2)
        for wheel in ("", *["WHEELDOWNMOUSE"] * 3, *["WHEELUPMOUSE"] * 6):
            for _ in range(8 * bool(wheel)):
                self.event(wheel, "PRESS")
            with buttons.seeking(text, skip) as sought:
                sought.tinted = False
                plain = yield from self._grab(sidebar)
                sought.tinted = True
                change = (yield from self._grab(sidebar)) - plain
            sidebar.tag_redraw()
            assert sought.entries is not None, f'The sidebar has no "{text}"'
            rows, columns = np.nonzero(np.abs(change).max(axis=-1) > 6)
            if len(rows) > 30:
                top = sidebar.y + sidebar.height - 1
                return (sidebar.x + np.median(columns), top - np.median(rows)), sought.entries
        raise AssertionError(f'"{text}" cannot be brought into sight')

    def _grab(self, region):
        region.tag_redraw()
        yield from self.settle(2)
        top = self.window.height - region.y - region.height
        part = "-crop", f"{region.width}x{region.height}+{region.x}+{top}", "-depth", "8", "RGB:-"
        data = subprocess.run([*GRAB, *part], check=True, timeout=60, capture_output=True).stdout
        return np.frombuffer(data, np.uint8).reshape(-1, region.width, 3).astype(int)

    def press(self, text, entry=None, skip=0):
        """Click a sidebar button or a closed panel's title, and then an entry of its menu."""
        place, entries = yield from self.find(text, skip)
        yield from self.click(*place)
        if entry is not None:
            for key in ("HOME", *["DOWN_ARROW"] * entries.index(entry)):
                self.event(key, "PRESS")
                self.event(key, "RELEASE")
                yield
            yield from self.tap("RET")
            self.steps += 1

    def fill(self, text, value, skip=0):
        """Click a field of the sidebar, and type its value."""
        yield from self.press(text, skip=skip)
        yield from self.type(str(value))

    def type(self, text, enter=True):
        """Type a value, and Enter."""
        for letter in text:
            self.event(_key_of(letter), "PRESS", unicode=letter)
            self.event(_key_of(letter), "RELEASE")
        yield from self.tap("RET") if enter else self.settle()
        self.steps += 1

    def browser(self):
        """The open file browser's area."""
        areas = (a for w in bpy.context.window_manager.windows for a in w.screen.areas)
        return next((a for a in areas if a.type == "FILE_BROWSER" and a.spaces.active.params), None)

    def report(self):
        """Press Report, accept the file browser with a new folder in it, and return the page."""
        bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
        yield from self.press("Report")
        yield from self.until(self.browser, 20)
        yield from self.settle()
        space, folder = self.browser().spaces.active, Path(tempfile.mkdtemp())
        space.active_operator.show, space.params.directory = False, bytes(folder)
        path = folder / space.params.filename
        yield from self.move(600, 500)
        yield from self.tap("RET")
        self.steps += 1
        yield from self.until(lambda: path.is_file() and not self.browser())
        return path.read_text("utf-8")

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


def _key_of(letter):
    return _SIGNS.get(letter) or (DIGITS[int(letter)] if letter.isdigit() else letter.upper())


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
    importlib.import_module("window.buttons").prepare()
    assert addon_utils.enable("strutwork_blender", default_set=True)
    window = Window()
    window.polish(False)
    for obj in list(bpy.data.objects):
        bpy.data.objects.remove(obj)
    steps = _start(window, getattr(importlib.import_module(module), name))

    def step():
        try:
            next(steps)
            return PACE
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
