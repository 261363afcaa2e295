"""Sets a vault or a layout from the command line in a scene."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from strutwork.formats.site.record import load_result, load_site

from ..analysis.staging import light_struts, show_struts
from ..scene.meshes import new_object, read_points, write_lines
from ..scene.staged import Staged
from ..scene.struts import plain_material
from . import model, results


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    site, settings = load_site(record)
    name = "Vault" if record["kind"] == model.VAULT else "Layout"
    obj = results.from_file(context, name, site, settings, load_result(record, site, settings))
    found = model.model_of(obj)
    show_struts(obj, 0.03 if found.is_vault else 0.009)
    framed = obj
    if found.is_plane:
        # The camera looks from the front, so a plane truss stands up. The studio reads no turn.
        obj.rotation_euler.x = np.pi / 2
        framed = new_object("Layout Extent", context.collection)
        write_lines(framed.data, read_points(obj.data)[:, [0, 2, 1]], np.zeros((0, 2), np.int64))
        framed.location = obj.location
        framed.hide_set(True)

    def dress() -> None:
        light_struts(obj)
        obj.data.materials.append(plain_material("Panels", (0.55, 0.52, 0.46, 1)))

    result = found.result
    if not result.solved:
        caption = f"NOT SOLVED. {result.message}"
    elif found.is_vault:
        caption = (
            f"Vault in equilibrium over {result.covered_area:.4g} m². Not checked for buckling"
        )
    else:
        caption = f"Load path {result.load_path:.5g} kN·m. Not checked for buckling"
    return Staged([framed], caption, dress)
