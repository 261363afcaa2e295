"""Draws the tools' icons, and writes them to the add-on's `icons` folder.

Usage: `python tools/icons.py`. Each row of `ICONS` is named as its tool's `bl_idname` ends.
"""

from __future__ import annotations

from pathlib import Path

from icon_shapes import (
    ADD,
    CHANGE,
    GREY,
    PICK,
    REMOVE,
    WHITE,
    Shape,
    arc,
    arch,
    arrow,
    box,
    dashes,
    dot,
    dumps,
    fill,
    line,
    thin,
)

FOLDER = Path(__file__).resolve().parents[1] / "addon/strutwork_blender/icons"


def _pin(colour: str, x: float, y: float, size: float) -> Shape:
    """A support under a point."""
    return fill(colour, x, y, x - 0.65 * size, y - size, x + 0.65 * size, y - size)


def _dots(colour: str, *xy: float) -> Shape:
    return [part for x, y in zip(xy[::2], xy[1::2], strict=True) for part in dot(colour, x, y)]


def _pointer(x: float, y: float) -> Shape:
    return fill(PICK, x, y, x, y - 10, x + 2.8, y - 7.2, x + 7, y - 7.2)


def _cross(x: float, y: float, half: float = 3.5) -> Shape:
    strokes = (
        line(REMOVE, x - half, y - s * half, x + half, y + s * half, width=2.4) for s in (1, -1)
    )
    return [part for stroke in strokes for part in stroke]


def _truss(colour: str, base: float, top: float) -> Shape:
    return thin(colour, 10, base, 0, base, 5, top, 10, base, 15, top, 20, base, 10, base) + thin(
        colour, 5, top, 15, top
    )


def _vault(colour: str) -> Shape:
    """Seen from one side, where it is open."""
    outer, inner = arch(0, 20, 2, 15), arch(2, 18, 2, 7)
    strips = (
        fill(colour, *outer[at : at + 4], *inner[at + 2 : at + 4], *inner[at : at + 2])
        for at in range(0, len(outer) - 2, 2)
    )
    return [part for strip in strips for part in strip]


def _up_and_down(x: float, y: float) -> Shape:
    """What drags a handle."""
    tips = (
        fill(CHANGE, x, y + s * 6.5, x - 2.8, y + s * 3.2, x + 2.8, y + s * 3.2) for s in (1, -1)
    )
    return [part for tip in tips for part in tip] + dot(CHANGE, x, y)


def _rectangle(
    colour: str, left: float, bottom: float, right: float, top: float, width: float
) -> Shape:
    return line(
        colour, left, bottom, right, bottom, right, top, left, top, left, bottom, width=width
    )


_JAMBS = box(WHITE, -0.5, 1, 4, 5) + box(WHITE, 16, 1, 20.5, 5)

ICONS: dict[str, Shape] = {
    # For every workbench.
    "supports": line(WHITE, 2, 20, 10, 14, 18, 20)
    + _pin(ADD, 10, 13, 10)
    + line(ADD, 1, 0.5, 19, 0.5)
    + dot(WHITE, 10, 14),
    "loads": line(WHITE, 0, 2, 20, 2) + dot(WHITE, 10, 2) + arrow(ADD, 10, 20, 10, 5, 8),
    # 3D graphic statics.
    "inspect": thin(WHITE, 8, 20, 0, 6, 12, 2, 8, 20, 18, 13, 15, 7.5)
    + line(PICK, 8, 20, 0, 6, width=2.4)
    + _pointer(13, 10),
    "sculpt": thin(WHITE, 0, 1, 11, 1, 11, 9, 5, 12, 0, 9, 0, 1)
    + line(CHANGE, 11, 1, 19, 1, 19, 14, 7, 20, 0, 15.8, 0, 9),
    # Plane graphic statics.
    "statics_points": thin(WHITE, 1, 4, 9, 17, 19, 17)
    + _dots(WHITE, 1.5, 4, 18.5, 17)
    + dot(PICK, 9, 17, 2.8)
    + _pointer(11, 12),
    "statics_adding": _dots(WHITE, 2, 3, 18, 3) + dot(ADD, 10, 14, 4.5),
    "statics_arching": line(ADD, *arch(2, 18, 5, 13, 5), width=2.2)
    + _pin(WHITE, 2, 5, 4.5)
    + _pin(WHITE, 18, 5, 4.5),
    "statics_trussing": _truss(ADD, 7, 16) + _pin(WHITE, 1.5, 6, 4.5) + _pin(WHITE, 18.5, 6, 4.5),
    "statics_fencing": line(ADD, 0, 1, 20, 1, 20, 13, 10, 19, 0, 13, 0, 1, width=1.4)
    + line(WHITE, *arch(4, 16, 4.5, 8)),
    "statics_limiting": arrow(WHITE, 0, 10, 15, 10, 7) + box(CHANGE, 16, 1, 19.5, 19),
    "statics_moments": fill(CHANGE, *arch(0, 20, 15, -12)) + line(WHITE, 0, 16, 20, 16, width=2.4),
    "statics_uniting": line(WHITE, *arch(0, 10, 4, 12))
    + line(WHITE, *arch(10, 20, 4, 12))
    + dot(CHANGE, 10, 4, 3.4),
    "statics_constraints": line(CHANGE, *arc(10, 10, 9), width=1.4)
    + dashes(GREY, 10, 10, 16, 16, 2)
    + dot(GREY, 10, 10, 1.5)
    + dot(WHITE, 16.4, 16.4, 3),
    "statics_placing": thin(WHITE, 2, 2, 18, 18)
    + dashes(GREY, 2, 18, 18, 2, 4)
    + _dots(WHITE, 2, 2, 18, 18)
    + dot(ADD, 10, 10, 3),
    "statics_forces": arrow(ADD, 3, 3, 19, 19, 8) + dot(WHITE, 3, 3, 3),
    "statics_resolving": arrow(WHITE, 3, 20, 3, 0)
    + arrow(CHANGE, 6, 19, 19, 11)
    + arrow(CHANGE, 19, 9, 6, 1),
    "statics_joining": arrow(WHITE, 1, 15, 9.5, 15)
    + arrow(WHITE, 19, 15, 10.5, 15)
    + line(ADD, 2, 5, 18, 5, width=2.4)
    + _dots(ADD, 2, 5, 18, 5),
    "statics_switching": arrow(CHANGE, 8, 15, 20, 15, 6)
    + arrow(CHANGE, 12, 5, 0, 5, 6)
    + dot(WHITE, 3, 15, 2.8)
    + dot(GREY, 17, 5, 2.8),
    "statics_marking": line(WHITE, 0, 19, 20, 19)
    + _pin(WHITE, 10, 19, 6)
    + arrow(CHANGE, 10, 0, 10, 12, 7),
    "statics_deleting": line(WHITE, 2, 7, 12, 18) + _dots(WHITE, 2, 7, 12, 18) + _cross(15, 5, 4),
    # Truss.
    "truss_drag": _truss(WHITE, 10, 19) + dot(PICK, 10, 10, 2.6) + _pointer(13, 8.5),
    "truss_force": _truss(WHITE, 1, 9)
    + arrow(CHANGE, 10, 16, 20, 16, 6)
    + arrow(CHANGE, 10, 16, 0, 16, 6),
    "truss_bar": _rectangle(WHITE, 2, 3, 18, 17, 1.1)
    + line(ADD, 2, 3, 18, 17, width=2.4)
    + _dots(ADD, 2, 3, 18, 17),
    "truss_remove": _truss(WHITE, 11, 19) + _cross(10, 4),
    # Space frames.
    "shape_grid": line(WHITE, *arch(0, 20, 0, 7))
    + thin(WHITE, 0, 0, 5, 0, 5, 5.2, 10, 0, 15, 5.2, 15, 0, 20, 0, 5, 0)
    + _up_and_down(10, 14.5),
    # Walls.
    "walls_edit": line(WHITE, 2, 1, 2, 18, 19, 18, width=3.2)
    + dot(PICK, 2.5, 17.5, 3)
    + _pointer(10, 12),
    "walls_wall": line(WHITE, 2, 2, 2, 17, 11, 17, width=3.2)
    + line(ADD, 11, 17, 11, 5, 19, 5, width=3.2),
    "walls_room": _rectangle(ADD, 2, 3, 18, 17, 3)
    + dot(WHITE, 2, 17, 2.6)
    + dot(WHITE, 18, 3, 2.6),
    "walls_dimension": box(WHITE, 0, 1, 20, 5)
    + thin(ADD, 0.5, 8, 0.5, 18)
    + thin(ADD, 19.5, 8, 19.5, 18)
    + arrow(ADD, 10, 14, 19, 14)
    + arrow(ADD, 10, 14, 1, 14),
    "walls_door": _JAMBS + thin(ADD, *arc(4, 5, 12.5, 0, 90)) + line(ADD, 4, 5, 4, 17.5, width=2.2),
    "walls_window": _rectangle(ADD, 3, 4, 17, 19, 1.8)
    + thin(ADD, 10, 4, 10, 19)
    + thin(ADD, 3, 12, 17, 12)
    + box(WHITE, 0, 0, 20, 2.4),
    # From a site.
    "site_shape": _vault(WHITE) + dot(CHANGE, 10, 17, 3) + _dots(CHANGE, 1, 2, 19, 2),
    "site_ribs": fill(GREY, *arch(0, 20, 2, 16)) + line(ADD, *arch(4, 16, 2.5, 15), width=2.2),
    "site_outline": thin(WHITE, 0, 0, 15, 0, 20, 6, 5, 6, 0, 0)
    + line(ADD, *arch(0, 15, 0, 13))
    + line(ADD, *arch(5, 20, 6, 13)),
    "site_space": _rectangle(WHITE, 0, 3, 20, 17, 1.1)
    + line(ADD, 0, 15, 10, 14, 19, 10, 10, 6, 0, 5, 10, 14, width=1.5)
    + line(ADD, 0, 15, 10, 6, width=1.5),
    "site_holes": line(WHITE, 0, 2, 20, 2, 20, 13, 13, 19, 0, 19, 0, 2, width=1.4)
    + line(REMOVE, *arc(9, 10, 4.5)),
    # Building.
    "building_columns": _truss(WHITE, 14, 20)
    + box(ADD, 8.3, 1, 11.7, 13.5)
    + box(ADD, 5, 0, 15, 2),
    "building_outline": fill(GREY, 2, 2, 17, 2, 18, 17, 2, 12)
    + thin(WHITE, 2, 2, 17, 2, 18, 17, 2, 12, 2, 2)
    + _dots(WHITE, 2, 2, 17, 2, 2, 12)
    + dot(CHANGE, 17.5, 17, 3),
    "building_rooms": thin(WHITE, 3, 9, 3, 0.5, 17, 0.5, 17, 9)
    + thin(WHITE, 11, 0.5, 11, 9)
    + fill(ADD, 10, 19, -0.5, 10, 20.5, 10),
}


def files() -> dict[str, bytes]:
    """What each file should hold, by its name."""
    return {f"{name}.dat": dumps(shape) for name, shape in ICONS.items()}


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for path in FOLDER.glob("*.dat"):
        path.unlink()
    for name, content in files().items():
        (FOLDER / name).write_bytes(content)
    print(f"Wrote {len(ICONS)} icons to {FOLDER.name}")


if __name__ == "__main__":
    main()
