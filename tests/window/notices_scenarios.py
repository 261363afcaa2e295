"""What the sidebar says when a result needs a remark, or the add-on cannot start."""

from pathlib import Path

import addon_utils
import bpy

import strutwork
from strutwork_blender.walls import panel

CASES = Path(__file__).parents[1] / "cases/sketches"


def wall_notes_and_then_an_old_engine_are_shown(window):
    said, paragraph = [], panel.paragraph

    def overheard(context, layout, text, *rest, **options):
        said.append(text)
        paragraph(context, layout, text, *rest, **options)

    panel.paragraph = overheard
    yield from window.open_sidebar("walls")
    for name, words in (("wrong-rule", "The rule apex on line 3"), ("two-leaf", "cuts wall d c")):
        for obj in list(bpy.data.objects):
            bpy.data.objects.remove(obj)
        text = bpy.data.texts.load(str(CASES / f"{name}.lisp"))
        with window.context():
            bpy.ops.strutwork.walls_apply_text(text=text.name)
        yield from window.look((3, 1, 1), 12)
        yield from window.screenshot(f"walls-{name}")
        assert any(words in each for each in said), said

    addon_utils.disable("strutwork_blender", default_set=True)
    strutwork.__version__ = "0.1.0"
    assert addon_utils.enable("strutwork_blender", default_set=True)
    from strutwork_blender import updates

    yield from window.until(lambda: not bpy.app.timers.is_registered(updates._pop_up))
    yield from window.screenshot("old-engine")
    assert "restart Blender" in bpy.types.STRUTWORK_PT_engine_mismatch.message
    assert "add_vault" not in dir(bpy.ops.strutwork)
