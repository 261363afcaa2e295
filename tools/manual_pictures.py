"""Copies the window tests' screenshots into the manual, cut to the 3D Viewport. Run those first."""

from __future__ import annotations

import subprocess
import sys

from prepare import ROOT

SHOTS, IMAGES = ROOT / "build" / "screenshots", ROOT / "docs" / "images"
#: Each picture of the manual, and its screenshot.
PICTURES = {
    "analysis": "check-moments",
    "grids": "grid",
    "grids-mosaic": "grid-mosaic",
    "layout": "site-layout-truss",
    "polyhedral": "vault-inspected",
    "polyhedral-live": "pipes",
    "statics": "statics-arch",
    "walls": "walls-house",
    **{name: name for name in ("batch", "sculpting", "start", "statics-chiasso", "statics-truss")},
    **{f"tutorial-{job}": f"tutorial-{job}" for job in ("bridge", "canopy", "house", "vault")},
    "truss": "truss",
}
_CUT = "-crop", "1238x786+0+26", "+repage", "+dither", "-colors", "255", "-strip"


def main() -> None:
    for picture, shot in PICTURES.items():
        if not (source := SHOTS / f"{shot}.png").is_file():
            sys.exit(f"{source} is missing. Run the window tests first.")
        subprocess.run(["convert", source, *_CUT, f"PNG8:{IMAGES / picture}.png"], check=True)


if __name__ == "__main__":
    main()
