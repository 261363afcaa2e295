"""Every tool has an icon of its own."""

from itertools import combinations
from pathlib import Path

import bpy
import numpy as np
from bl_ui.space_toolsystem_toolbar import VIEW3D_PT_tools_active as toolbar

import icons
from strutwork_blender.tool_icons import FOLDER


def test_every_tool_has_the_icon_that_is_named_after_it_and_blender_reads_it():
    tools = toolbar._tools_flatten([each for mode in toolbar._tools.values() for each in mode])
    ours = {t.idname: t.icon for t in tools if getattr(t, "idname", "").startswith("strutwork.")}
    assert len(ours) > 25
    for name, icon in ours.items():
        assert Path(icon) == FOLDER / name.partition(".")[2], f"Draw {name} in tools/icons.py"
        bpy.app.icons.release(bpy.app.icons.new_triangles_from_file(f"{icon}.dat"))


def test_the_files_are_what_the_script_writes():
    assert {path.name: path.read_bytes() for path in FOLDER.glob("*.dat")} == icons.files()


def pixels(content):
    """(32, 32) the icon at the toolbar's size, as one number for each colour."""
    count = (len(content) - 8) // 18
    corners = np.frombuffer(content, np.uint8, 6 * count, 8).reshape(-1, 3, 2) @ [1, 1j]
    colours = np.frombuffer(content, "<u4", offset=8 + 6 * count)[::3]
    steps, picture = np.arange(4.1, 256, 8), np.zeros((32, 32), np.int64)
    points = (steps + 1j * steps[:, None])[..., None]
    for tips, colour in zip(corners, colours, strict=True):
        turns = ((np.roll(tips, -1) - tips).conj() * (points - tips)).imag
        picture[(turns >= 0).all(axis=2)] = colour
    return picture


def test_no_two_icons_look_alike_and_each_keeps_within_its_button():
    drawn = {name: pixels(content) for name, content in icons.files().items()}
    for name, picture in drawn.items():
        assert np.count_nonzero(picture[3:-3, 3:-3]) == np.count_nonzero(picture) > 60, name
    for a, b in combinations(drawn, 2):
        assert np.count_nonzero(drawn[a] != drawn[b]) > 50, (a, b)
