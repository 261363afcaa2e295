"""Run Batch, and what goes with it."""

from __future__ import annotations

import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty

from strutwork import InputError

from .. import preferences
from ..scene.units import as_typed
from ..task import Action
from . import running

SCRIPT = Path(__file__).with_name("background.py")
_FRESH: Any = {"SKIP_SAVE"}


def _full(path: str) -> str:
    if path.startswith("//") and not bpy.data.filepath:
        raise InputError(f"{path} is relative to a .blend file, and none is open. Give it in full.")
    return str(Path(bpy.path.abspath(path)).expanduser().absolute())


def preferred_source() -> str:
    chosen = preferences.chosen()
    return chosen.job_file if chosen.batch_source == "FILE" else chosen.input_folder


class RunBatch(bpy.types.Operator):
    """Run the jobs in other processes, while you work on. Unchanged ones are skipped"""

    bl_idname = "strutwork.run_batch"
    bl_label = "Run Batch"

    source: StringProperty(
        name="Jobs", description="A job file or a folder, in place of the preferred", options=_FRESH
    )
    output: StringProperty(
        name="Output Folder", description="In place of the preferred one", options=_FRESH
    )
    formats: EnumProperty(
        name="Formats",
        description="In place of the preferred ones",
        items=preferences.FORMATS,
        options={"ENUM_FLAG", *_FRESH},
    )
    workers: IntProperty(
        name="Workers", description="In place of the preferred number", min=0, options=_FRESH
    )
    force: BoolProperty(name="Force", description="Run unchanged jobs too", options=_FRESH)

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return "Run every job again, changed or not" if properties.force else ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("A batch is running")
        return not running.is_running()

    def arguments(self) -> list[str]:
        """Those of `strutwork batch`."""
        chosen = preferences.chosen()
        if not (source := self.source or preferred_source()):
            raise InputError("Choose a job file or an input folder in Strutwork's preferences.")
        formats = self.formats or chosen.formats
        words = [f"--format={name}" for name, *_ in preferences.FORMATS if name in formats]
        if output := self.output or chosen.output_folder:
            words.append(f"--output={_full(output)}")
        if workers := self.workers or chosen.workers:
            words.append(f"--workers={workers}")
        tolerances = {
            "polyhedral.max-angle": chosen.max_angle,
            "polyhedral.merge-distance": chosen.merge_distance / 1000,
            "grid.tolerance": chosen.cut_tolerance / 1000,
        }
        words += [f"--option={key}={as_typed(size)}" for key, size in tolerances.items() if size]
        return [_full(source), *words, *["--force"] * self.force]

    def _start(self) -> running.Run | None:
        try:
            return running.start(self.arguments())
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return None

    def invoke(self, context: Any, event: Any) -> set[str]:
        if bpy.app.background:
            return self.execute(context)
        return {"CANCELLED" if self._start() is None else "FINISHED"}

    def execute(self, context: Any) -> set[str]:
        """A script's call waits for the end, and shows the progress on standard error."""
        from strutwork.cli.ticker import Ticker

        if (run := self._start()) is None:
            return {"CANCELLED"}
        with Ticker(delay=0) as ticker:
            told = 0
            while run.code is None:
                try:
                    run.wait(running.INTERVAL)
                except KeyboardInterrupt:
                    run.cancel()
                for fault in run.faults[told:]:
                    ticker.say(f"strutwork: {fault}")
                told = len(run.faults)
                if run.code is None:
                    ticker.bar(run.share, run.words)
        if run.code > 1:
            self.report({"ERROR" if run.code == 2 else "WARNING"}, run.words)
            return {"CANCELLED"}
        self.report({"WARNING" if run.code else "INFO"}, f"{run.words}. Wrote {run.summary}")
        return {"FINISHED"}


class CancelBatch(Action):
    """Stop the batch. Finished jobs are kept, and the next run does the rest"""

    bl_idname = "strutwork.cancel_batch"
    bl_label = "Cancel Batch"
    bl_options: set[str] = set()

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("No batch is running")
        return running.is_running()

    def act(self, context: Any) -> None:
        assert running.latest is not None
        running.latest.cancel()


def background_command() -> str:
    words = [bpy.app.binary_path or "blender", "--background", "--python", str(SCRIPT)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


class CopyBatchCommand(Action):
    """Copy the command line that runs the batch of the saved preferences with no window"""

    bl_idname = "strutwork.copy_batch_command"
    bl_label = "Copy Command"
    bl_options: set[str] = set()

    def act(self, context: Any) -> None:
        context.window_manager.clipboard = background_command()
        self.report({"INFO"}, "Copied. The command reads the preferences as they were last saved")


CLASSES = RunBatch, CancelBatch, CopyBatchCommand
