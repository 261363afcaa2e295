"""`strutwork demo`: one model from each workbench, with its input, its results and a picture."""

from __future__ import annotations

import argparse
from functools import partial
from pathlib import Path

from ..formats.files import write_files
from .outputs import BLENDER_FORMATS, INSTALL_BLENDER, check_outputs, has_blender
from .running import run_command

HELP = "Write a model from each workbench to the folder `out`, with a picture of each."

_ARCH = """\
; A bridge deck on an arch through three points.
(distributed-load deck (0 5) (16 5) (0 -160) 8)
(funicular-through arch (0 0) (8 4) (16 0) :posts)
"""
_DOME = """\
# A double-layer dome: a mosaic of squares above, and a node under the centre of each.

[shape]
name = "sphere"
span = 20
rise = 5

[mosaic]
pattern = "4.4.4.4"
size = 1.25

[layers]
depth = 0.7
layout = "centres"
"""
_SITE = """\
# An L-shaped plot on six supports at different levels.
outline = [[0, 0], [22, 0], [22, 9], [10, 9], [10, 19], [0, 19]]
height = 6
size = 1
plan_load = 2
support = [
  {at = [0, 0, 0]}, {at = [22, 0, 1]}, {at = [22, 9, 1.5]},
  {at = [10, 9, 0.5]}, {at = [10, 19, 2]}, {at = [0, 19, 1]},
]

[vault]
pattern = "ribs"
sag = 0.08
"""
_BRACKET = """\
# The lightest truss from a wall to one load.
outline = [[0, 0], [12, 0], [12, 6], [0, 6]]
size = 1
support = [{from = [0, 0, 0], to = [0, 6, 0]}]
load = [{at = [12, 3, 0], force = [0, -100, 0]}]

[layout]
simplify = 0.01
"""
_VAULT = "out/vault.json", "out/vault.obj", "out/vault.blend", "out/vault.png"
_DIAGRAM = Path("out/vault-force.obj")
#: Commands as a user would type them, each with its outputs.
_COMMANDS = {
    "statics out/arch.lisp": ("out/arch.json", "out/arch.svg", "out/arch.blend", "out/arch.png"),
    "grid out/dome.toml": ("out/dome.json", "out/dome-cuts.csv", "out/dome.blend"),
    "analyse out/dome.json --plan-load 1 --self-weight --size tube": (
        "out/dome-sized.json",
        "out/dome.png",
    ),
    "vault out/site.toml": ("out/site.json", "out/site.svg", "out/site.png"),
    "layout out/bracket.toml": ("out/bracket.json", "out/bracket.svg"),
    "walls out/house.lisp": (
        "out/house.json",
        "out/house.obj",
        "out/house.svg",
        "out/house.blend",
        "out/house.png",
    ),
    "building out/chapel.toml": (
        "out/chapel.json",
        "out/chapel.svg",
        "out/chapel.blend",
        "out/chapel.png",
    ),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "write the vault alone, to this file; may be repeated"
    parser.add_argument("-o", "--output", type=Path, action="append", metavar="OUT", help=text)


def run(options: argparse.Namespace) -> int:
    from .. import polyhedral, walls
    from ..building.examples import FOLDER
    from .polyhedral import FORMATS, deliver

    form = polyhedral.reciprocate(polyhedral.find_cells(polyhedral.vault()), min_length=0.6)
    if options.output:
        check_outputs(options.output, FORMATS)
        return deliver(form, "Vault", options.output)

    inputs = {
        Path("out/arch.lisp"): _ARCH,
        Path("out/dome.toml"): _DOME,
        Path("out/site.toml"): _SITE,
        Path("out/bracket.toml"): _BRACKET,
        Path("out/house.lisp"): walls.SAMPLES["house"],
        **{Path("out", each.name): each.read_text("utf-8") for each in FOLDER.glob("chapel.*")},
    }
    vault, commands = _at_hand(_VAULT), {k: _at_hand(names) for k, names in _COMMANDS.items()}
    paths = [*inputs, *vault, _DIAGRAM, *(path for each in commands.values() for path in each)]
    check_outputs(paths, [path.suffix for path in paths])
    write_files([(path, {path.suffix: partial(str, text)}) for path, text in inputs.items()])

    code = deliver(form, "Vault", vault, _DIAGRAM)
    for command, outputs in commands.items():
        if code:
            return code
        arguments = [*command.split(), *(word for path in outputs for word in ("-o", str(path)))]
        print("\n$ strutwork", *arguments, flush=True)
        code = run_command(arguments, arguments[:1])
    if not has_blender():
        print(f"\nThe .blend files and rendered pictures need Blender's module. {INSTALL_BLENDER}")
    return code


def _at_hand(names: tuple[str, ...]) -> list[Path]:
    """The outputs that can be written with what is installed."""
    return [p for p in map(Path, names) if has_blender() or p.suffix not in BLENDER_FORMATS]
