"""Sets a vault or a layout from the command line in a scene."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from strutwork.formats.site.record import load_result, load_site

from ..analysis.staging import light_struts, show_struts
from ..scene.staged import Staged
from ..scene.struts import plain_material
from . import model, results


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    site, settings = load_site(record)
    name = "Vault" if record["kind"] == model.VAULT else "Layout"
    obj = results.from_file(context, name, site, settings, load_result(record, site, settings))
    found = model.model_of(obj)
    show_struts(obj, 0.03 if found.is_vault else 0.009)
    if found.is_plane:
        # A plane truss stands up.
        obj.rotation_euler.x = np.pi / 2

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
    return Staged([obj], caption, dress)
