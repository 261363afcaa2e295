"""`strutwork demo`: finds a vault, and writes it in every format that is at hand."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..polyhedral import find_cells, reciprocate, vault
from .outputs import BLENDER_FORMATS, INSTALL_BLENDER, check_outputs, has_blender
from .polyhedral import FORMATS, deliver

HELP = "Find the form of a vault, and write it as JSON, OBJ, a .blend and a picture."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "a file to write; may be repeated (default: every format, in the folder `out`)"
    parser.add_argument("-o", "--output", type=Path, action="append", metavar="OUT", help=text)


def run(options: argparse.Namespace) -> int:
    form = reciprocate(find_cells(vault()), min_length=0.6)
    if options.output:
        check_outputs(options.output, FORMATS)
        return deliver(form, "Vault", options.output)

    formats = [kind for kind in FORMATS if has_blender() or kind not in BLENDER_FORMATS]
    outputs, diagram = (
        [Path("out", f"vault{kind}") for kind in formats],
        Path("out/vault-force.obj"),
    )
    check_outputs([*outputs, diagram], FORMATS)
    code = deliver(form, "Vault", outputs, diagram)
    if not has_blender():
        print(f"A .blend and a picture need Blender's module. {INSTALL_BLENDER}")
    return code
