"""The operators that draw walls: a polyline, and a rectangle."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from bpy.props import BoolProperty

from strutwork import InputError
from strutwork.arrays import Floats

from ..viewport import guides, snapping, typed
from ..viewport.drawing import Layer, lines, triangles
from ..viewport.snapping import Snap
from ..viewport.stroke import Stroke
from ..viewport.view import View
from . import cursor, fields, model
from .exchange import wall_options
from .fields import text_property
from .operators import Edit

_POINTS = 'Metres in the sketch\'s frame, as in "0 0, 4 0, 4 3"; a third number is the level'


class WallStroke(Stroke, Edit):
    """A stroke in the sketch's frame, which snaps to its joints and walls."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Walls are drawn in Object Mode")
        return context.mode == "OBJECT"

    def given(self) -> Floats:
        points = typed.read_points(self.points)
        if len(points) < 2:
            raise InputError('Give two points or more, as in "0 0, 4 0".')
        return points

    def dimensions(self, context: Any, draft: Any) -> list[Any]:
        texts = self.lengths.split(";")
        return [fields.typed_length(context.scene, draft, t) if t.strip() else None for t in texts]

    def begin(self, context: Any) -> None:
        from strutwork.walls import build

        obj = None if self.new else model.in_hand(context)
        if obj is not None:
            model.check_writable(obj)
        self._draft = model.draft_of(obj, settle=False)
        self._building = build(self._draft.solution) if obj is None else model.load(obj)
        self._frame = model.frame(obj, context.scene)
        self._level = float((np.linalg.pinv(self._frame) @ [*context.scene.cursor.location, 1])[2])

    def plane(self, context: Any) -> Floats:
        return self._frame

    def next_level(self, context: Any) -> float:
        return super().next_level(context) if self.drawn else self._level

    def targets(self, context: Any) -> Floats:
        solution = self._building.solution
        return solution.points[sorted({end for wall in solution.sketch.walls for end in wall.ends})]

    def refined(self, view: View, pixel: Floats, snap: Snap) -> Snap:
        return cursor.onto_wall(view, pixel, self._building, snap)

    def read_length(self, context: Any, text: str) -> float:
        # Only an offset along x and y, or a first point, can be negative or nothing.
        signed = not self.drawn or (";" in self.text and not self.is_rectangle())
        return fields.metres_of(context.scene, self._draft, text, signed)

    def given_heights(self, path: Floats) -> list[float | None]:
        """The height at each point of the path, where it is not the usual one."""
        return [None] * len(path)

    def preview(self, context: Any, path: Floats) -> list[Layer]:
        usual = fields.metres_of(context.scene, self._draft, context.scene.strutwork_walls.height)
        tops = path + np.outer([height or usual for height in self.given_heights(path)], [0, 0, 1])
        sheets = np.stack([path[:-1], path[1:], tops[1:], tops[:-1]], axis=1)
        edges = np.concatenate([sheets[:, 2:], np.stack([path, tops], axis=1)])
        shapes = triangles(sheets[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3), guides.LIVE, 0.12)
        return [Layer(self._frame, shapes + lines(edges, guides.LIVE, 1, 0.6))]


class DrawWalls(WallStroke):
    """Click out walls. They snap to the grid, to joints and to walls. Type a length to fix it"""

    bl_idname = "strutwork.walls_draw"
    bl_label = "Draw Walls"
    keys = f"{Stroke.keys}    Tab: set height"

    points: text_property("Points (m)", _POINTS)
    lengths: text_property("Lengths", "A dimension for each wall, or nothing, with ; between")
    heights: text_property("Heights", "A height for each point, or nothing, with ; between")
    square: BoolProperty(
        name="Keep Square", description="Hold walls drawn along X or Y so", default=True
    )
    new: BoolProperty(
        name="New Sketch", description="Leave the active sketch", options={"SKIP_SAVE"}
    )

    def begin(self, context: Any) -> None:
        super().begin(context)
        self._heights: list[float | None] = []
        self._height: float | None = None
        # While a height is being set: the point, and the text that was typed for it.
        self._raised: tuple[Floats, str] | None = None

    def press(self, context: Any, key: str) -> bool:
        if key == "TAB" and self._raised is None:
            with suppress(InputError):
                self._raised, self.text = (self.aim(context), self.text), ""
        elif key == "TAB" and self._raised is not None:
            self.text, self._raised = self._raised[1], None
        return key == "TAB"

    def track(self, context: Any, event: Any) -> None:
        if self._raised is None:
            super().track(context, event)
            return
        view, foot = View.of(context).through(self._frame), self._raised[0]
        step = snapping.step_at(
            view, foot, typed.is_imperial(context.scene), 0.2 if event.shift else 3
        )
        height = snapping.rounded(snapping.height_above(view, view.mouse(event), foot), step)
        self._height = max(float(height), step)

    def aim(self, context: Any) -> Floats:
        if self._raised is None:
            return super().aim(context)
        if self.text:
            self._height = fields.metres_of(
                context.scene, self._draft, typed.with_points(self.text)
            )
        return self._raised[0]

    def placed(self) -> None:
        if self._raised is not None:
            self.entries[-1] = self._raised[1]
        self._heights.append(self._height)
        self._raised = self._height = None

    def take_back(self) -> None:
        super().take_back()
        del self._heights[-1:]

    def state(self) -> object:
        return self._height, self._raised is None

    def given_heights(self, path: Floats) -> list[float | None]:
        return [*self._heights, self._height]

    def describe(self, context: Any, path: Floats) -> str:
        if self._raised is None or not self._height:
            return super().describe(context, path)
        return f"Height {typed.length_words(context.scene)(self._height)}"

    def finish(self, context: Any) -> set[str]:
        self.lengths = ";".join(typed.Entry.of(text).length for text in self.entries[1:]).rstrip(
            ";"
        )
        self.heights = ";".join(f"{h:.10g} m" if h else "" for h in self._heights).rstrip(";")
        return super().finish(context)

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls import Draft
        from strutwork.walls.tracing import draw_walls

        obj = None if self.new else obj
        draft, scene = model.draft_of(obj), context.scene
        lengths, options = self.dimensions(context, draft), wall_options(scene, draft)
        names = draw_walls(draft, list(self.given()), 1e-6, lengths, self.square, **options)
        if self.heights.strip():
            draft = Draft(model.solved(draft.text()), settle=False)
            for name, text in zip(names, self.heights.split(";"), strict=False):
                if text.strip():
                    draft.set_joint(name, height=fields.typed_length(scene, draft, text))
        self.commit(context, obj, draft)


class DrawRectangle(WallStroke):
    """Click two corners of a room. Type width; depth to fix them"""

    bl_idname = "strutwork.walls_rectangle"
    bl_label = "Draw Rectangle"
    keys = "Click: corner    Type: width;depth"
    first_prompt = "Click the first corner"

    points: text_property("Corners (m)", _POINTS)
    lengths: text_property("Lengths", "Dimensions for the width and the depth, with ; between")
    new: BoolProperty(
        name="New Sketch", description="Leave the active sketch", options={"SKIP_SAVE"}
    )

    def is_rectangle(self) -> bool:
        return True

    def finish(self, context: Any) -> set[str]:
        self.lengths = typed.with_points(self.entries[-1]).rstrip(";")
        return super().finish(context)

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls.tracing import draw_rectangle

        obj = None if self.new else obj
        draft, (first, opposite, *_) = model.draft_of(obj), self.given()
        lengths, options = self.dimensions(context, draft)[:2], wall_options(context.scene, draft)
        draw_rectangle(draft, first, opposite, 1e-6, lengths, **options)
        self.commit(context, obj, draft)


CLASSES = DrawWalls, DrawRectangle
