"""Tells which command a file is the input of."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

import numpy as np

from .. import workbenches
from ..errors import InputError
from .files import read_text


def command_for(path: Path) -> str:
    """The name of the command that takes the file. If it is unreadable, that one will say why."""
    takers = [c for c in workbenches.commands().values() if path.suffix.lower() in c.inputs]
    if not takers:
        raise InputError(f'The kind of {path.name} is unknown. Give its "command".')
    with suppress(InputError):
        for command in takers:
            if command.recognises and globals()[command.recognises](path):
                return command.name
    return min(takers, key=lambda command: bool(command.recognises)).name


def is_wall_sketch(path: Path) -> bool:
    """Whether a Lisp file is a wall sketch, and not a construction plan."""
    from .walls.files import is_sketch_text

    return is_sketch_text(read_text(path))


def is_building(path: Path) -> bool:
    """Whether a TOML file has walls or roofs."""
    from .toml_tables import read_toml

    return bool(read_toml(path).keys() & {"walls", "roof"})


def is_plane_drawing(path: Path) -> bool:
    """Whether a drawing has lines only, or is flat."""
    from . import read_drawing

    faces, _ = read_drawing(path)
    if not len(faces):
        return True
    points = faces.points[faces.corners]
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(spreads[-1] <= 1e-5 * spreads[0])


def is_layout_site(path: Path) -> bool:
    """Whether a TOML file is a site with a [layout], or with neither a height nor a [vault]."""
    keys = _site_keys(path)
    return bool(keys) and "vault" not in keys and ("layout" in keys or "height" not in keys)


def is_vault_site(path: Path) -> bool:
    """Whether a TOML file is a site, and not a layout's."""
    return bool(_site_keys(path)) and not is_layout_site(path)


def _site_keys(path: Path) -> set[str]:
    """The file's keys, if it is a site."""
    from .toml_tables import read_toml

    keys, vault = set(document := read_toml(path)), document.get("vault")
    is_site = "outline" in keys or (isinstance(vault, dict) and "mesh" in vault)
    return keys if is_site and not keys & {"mosaic", "patch", "shape", "fit", "roof"} else set()
