"""The start of the house job."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np

from .. import benches
from ..scene.selection import leave_edit_mode
from ..task import Action
from ..viewport.snapping import work_plane
from ..viewport.view import face, reveal
from .tools import RectangleTool

#: What the view shows, in metres from the 3D cursor: a plan of 12 by 8 with room to grow.
_IN_VIEW = np.array([[-1.5, -1.5, 0, 1], [15, 9.5, 0, 1]])


class StartHouse(Action):
    """Draw the walls of a house from above, and then give it a roof"""

    bl_idname = "strutwork.walls_start_house"
    bl_label = "House"
    bl_options = {"INTERNAL"}

    def act(self, context: Any) -> None:
        leave_edit_mode(context)
        # With no sketch in hand, the first rectangle makes a new one.
        for obj in context.view_layer.objects.selected[:]:
            obj.select_set(False)
        context.view_layer.objects.active = None
        benches.show(context, "walls")
        if getattr(context.area, "type", "") == "VIEW_3D":
            corners = (_IN_VIEW @ work_plane(context).T)[:, :3]
            face(context, (1, 0, 0, 0))
            reveal(context, corners, corners, always=True)
            bpy.ops.wm.tool_set_by_id(name=RectangleTool.bl_idname)


CLASSES = (StartHouse,)
