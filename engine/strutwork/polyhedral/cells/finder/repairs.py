"""The record of what cell finding changed."""

from __future__ import annotations

from dataclasses import dataclass

_PHRASES = {
    "welded_vertices": ("welded", "vertex", "vertices"),
    "doubled_faces": ("merged", "doubled face", "doubled faces"),
    "degenerate_faces": ("dropped", "face without area", "faces without area"),
    "t_junctions": ("mended", "T-junction", "T-junctions"),
    "overlapping_faces": ("split", "overlapping face", "overlapping faces"),
    "crossed_faces": ("split", "face where another meets it", "faces where others meet them"),
    "slivers": ("closed", "sliver", "slivers"),
    "dangling_faces": ("dropped", "dangling face", "dangling faces"),
    "joined_faces": ("joined", "piece to its face", "pieces to their faces"),
}


@dataclass(frozen=True)
class Repairs:
    """How often each repair was made. `largest_move` is how far a point moved, at most."""

    merge_distance: float = 0.0
    largest_move: float = 0.0
    welded_vertices: int = 0
    doubled_faces: int = 0
    degenerate_faces: int = 0
    t_junctions: int = 0
    overlapping_faces: int = 0
    crossed_faces: int = 0
    slivers: int = 0
    dangling_faces: int = 0
    joined_faces: int = 0

    def phrases(self) -> list[str]:
        """One phrase for each kind of repair that was made, such as `mended 2 T-junctions`."""
        phrases = [
            f"{verb} {count:,} {one if count == 1 else many}"
            for name, (verb, one, many) in _PHRASES.items()
            if (count := getattr(self, name))
        ]
        if self.largest_move > self.merge_distance / 100:
            phrases.append(f"moved points by up to {self.largest_move:.2g}")
        return phrases
