"""The properties through which the panel and scripts follow the latest batch."""

import bpy
from bpy.props import FloatProperty, IntProperty

from . import running


def attach() -> None:
    bpy.types.WindowManager.strutwork_batch_exit_code = IntProperty(
        name="Exit Code",
        description="Of the last batch, as `strutwork batch` gives it; -1 until one has ended",
        get=lambda _: running.exit_code(),
    )
    bpy.types.WindowManager.strutwork_batch_progress = FloatProperty(
        name="Progress",
        description="How many of the batch's jobs have ended",
        subtype="PERCENTAGE",
        min=0,
        max=100,
        precision=0,
        get=lambda _: 100 * running.latest.share if running.latest else 0.0,
        # Blender greys out what cannot be set.
        set=lambda _, value: None,
    )


def detach() -> None:
    running.forget()
    del bpy.types.WindowManager.strutwork_batch_exit_code
    del bpy.types.WindowManager.strutwork_batch_progress
