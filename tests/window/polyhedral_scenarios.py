"""What a designer does with the 3D workbench, by mouse and keys."""

import bpy

from scenes import active
from window.harness import count


def one_click_finds_the_vault(window):
    yield from window.open_sidebar()
    yield from window.screenshot("empty")
    with window.context():
        bpy.ops.strutwork.add_vault("INVOKE_DEFAULT", True)
    yield from window.look((4.5, 0, 1), 24)
    yield from window.press("Find Form")
    picture = yield from window.screenshot("vault")
    print(active(), count(picture, (0.2, 0.52, 1.0)))
