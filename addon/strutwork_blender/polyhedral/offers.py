"""Offers a vault when Find Form is given an outline or an open shell."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ..scene.sources import world_matrix
from ..scene.units import Units

#: Of the site workbench, which may be absent; and of this one.
SITE_VAULT, ROUND_VAULT = "strutwork.make_vault", "strutwork.add_sized_vault"


def _has_site_vault() -> bool:
    return SITE_VAULT.partition(".")[2] in dir(bpy.ops.strutwork)


def outlines_selected(context: Any) -> list[Any]:
    """The selected curves. They have no cells, but a vault may stand on them."""
    return [obj for obj in context.view_layer.objects.selected if obj.type == "CURVE"]


def in_words() -> str:
    """The offer, for a report."""
    if _has_site_vault():
        return "For a vault over it, use Make Vault."
    return "For a vault, use Add Example > Vault by Span."


def show(context: Any, objects: Sequence[Any]) -> None:
    """The offer, as a menu under the pointer."""
    corners = np.concatenate(
        [np.insert(obj.bound_box, 3, 1, axis=1) @ world_matrix(obj)[:2].T for obj in objects]
    )
    span = float(f"{np.ptp(corners, axis=0).min():.3g}")
    words = f"Add a Round Vault, {Units.of(context.scene).length(span)} Across"

    def draw(menu: Any, _: Any) -> None:
        menu.layout.operator_context = "INVOKE_DEFAULT"
        if _has_site_vault():
            menu.layout.operator(SITE_VAULT, text="Make a Vault over It", icon="SPHERECURVE")
        if span > 0:
            menu.layout.operator(ROUND_VAULT, text=words, icon="ADD").span = span

    context.window_manager.popup_menu(draw, title="Not a force diagram. A vault?", icon="QUESTION")
