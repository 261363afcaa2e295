"""The base of every tool that keeps the pointer, and what stops them all safely."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import bpy

from .interface import OURS, SELECT, put_tool_away
from .viewport.drawing import Layer
from .viewport.navigation import navigates
from .viewport.overlay import painters


@dataclass(frozen=True)
class _Run:
    """Its `window` and `area` are addresses, as Blender may free them while the tool runs."""

    operator: Any
    window: int
    area: int
    footing: tuple[object, ...]


_runs: dict[int, _Run] = {}
#: Painters of what tools in hand show before they start.
waiting: list[Callable[[Any], Iterable[Layer]]] = []


def _address(data: Any) -> int:
    return 0 if data is None else data.as_pointer()


def _footing(context: Any) -> tuple[object, ...]:
    """What a tool counts on. A script, or a second window, can change it between two events."""
    active = context.view_layer.objects.active
    return _address(active), context.mode, getattr(context.area, "type", "")


class Modal(bpy.types.Operator):
    """A subclass's `invoke` returns `take_over(...)`. It gives `on_event` and `restore`.

    However the tool ends, `restore` runs once, and before an undo, a save, a load or the add-on's
    removal. So a preview never reaches a file, and nothing is used after Blender has freed it.
    """

    def on_event(self, context: Any, event: Any) -> set[str]:
        """Answer as `modal` does. Call `cancel` before making the lasting change."""
        raise NotImplementedError

    def on_navigation(self) -> None:
        """The view is about to be orbited, panned or zoomed."""

    def painted(self, context: Any) -> list[Layer]:
        """What it shows in the viewport while it runs. This is asked at every redraw."""
        return []

    def restore(self, context: Any) -> None:
        """Undo every preview. Its object may be gone, so tidy all else before touching that."""
        raise NotImplementedError

    def take_over(self, context: Any, status: str) -> set[str]:
        """Start to take the events, with `status` in the status bar."""
        places = _address(context.window), _address(context.area)
        _runs[id(self)] = _Run(self, *places, _footing(context))
        context.workspace.status_text_set(status)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        outcome, run = {"CANCELLED", "PASS_THROUGH"}, _runs.get(id(self))
        try:
            if run is not None and run.footing == _footing(context):
                if navigates(context, event):
                    self.on_navigation()
                    outcome = {"PASS_THROUGH"}
                else:
                    outcome = self.on_event(context, event)
        except ReferenceError:
            self.report({"WARNING"}, f"{self.bl_label} was cancelled: its object was deleted")
        finally:
            if outcome & {"CANCELLED", "FINISHED"}:
                self.cancel(context)
        return outcome

    def cancel(self, context: Any) -> None:
        run = _runs.pop(id(self), None)
        if run is None:
            return
        try:
            with suppress(ReferenceError):
                self.restore(context)
        finally:
            _release(context, run)


def _release(context: Any, run: _Run) -> None:
    """Give the header, the status bar and the cursor back."""
    for window in context.window_manager.windows:
        if _address(window) == run.window:
            window.cursor_modal_restore()
            with context.temp_override(window=window):
                window.workspace.status_text_set(None)
            for area in window.screen.areas:
                if _address(area) == run.area:
                    area.header_text_set(None)
                    area.tag_redraw()


def running() -> list[Any]:
    """The tools that have the pointer now."""
    return [run.operator for run in _runs.values()]


def _paint(context: Any) -> Iterator[Layer]:
    for operator in running():
        yield from operator.painted(context)
    for painter in waiting:
        yield from painter(context)


@bpy.app.handlers.persistent
def stop_all(*_: Any) -> None:
    """Cancel the running tools. Blender drops each at its next event."""
    for operator in running():
        operator.cancel(bpy.context)


def _close_dialogs(context: Any) -> None:
    """A dialog or a file browser that outlives its operator's class can crash Blender."""
    for window in context.window_manager.windows[:]:
        screen = window.screen
        if not screen.is_temporary:
            # Setting a window's screen is the one way to close its pop-ups.
            window.screen = screen
        for area in screen.areas[:]:
            operator = getattr(area.spaces.active, "active_operator", None)
            if operator is not None and operator.bl_idname.startswith("STRUTWORK_OT_"):
                with context.temp_override(window=window, area=area):
                    bpy.ops.file.cancel()
                    if screen.show_fullscreen:
                        bpy.ops.screen.back_to_previous()
                    elif screen.is_temporary:
                        bpy.ops.wm.window_close()
                break


def _put_tools_away(context: Any) -> None:
    """A toolbar tool that is removed while it is in hand would leave clicks doing nothing."""
    for window in context.window_manager.windows:
        area = next((area for area in window.screen.areas if area.type == "VIEW_3D"), None)
        if area is not None:
            with context.temp_override(window=window, area=area):
                put_tool_away(context)
    for workspace in bpy.data.workspaces:
        for tool in workspace.tools:
            if tool.idname.startswith(OURS):
                tool.idname = SELECT


def _hooks() -> list[Any]:
    on = bpy.app.handlers
    return [on.undo_pre, on.redo_pre, on.load_pre, on.save_pre]


def register() -> None:
    painters.append(_paint)
    for handlers in _hooks():
        handlers.append(stop_all)


def unregister() -> None:
    """Blender frees a running operator with its class, and does not cancel it. So this is first."""
    stop_all()
    painters.remove(_paint)
    for handlers in _hooks():
        handlers.remove(stop_all)
    # While an add-on is being enabled, Blender keeps the file's data from it.
    if not bpy.app.background and hasattr(bpy.data, "workspaces"):
        _close_dialogs(bpy.context)
        _put_tools_away(bpy.context)
