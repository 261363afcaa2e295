"""From an outline, supports and loads to a structure: a vault, or the truss of least material."""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from .layouts.layout import Layout, find_layout
    from .layouts.settings import LayoutSettings
    from .site import Site
    from .vaults.settings import EdgeSag, Rib, VaultSettings
    from .vaults.vault import Vault, find_vault

__all__ = [
    "EdgeSag",
    "Layout",
    "LayoutSettings",
    "Rib",
    "Site",
    "Vault",
    "VaultSettings",
    "find_layout",
    "find_vault",
]

defer_exports(__name__)
