"""Declares each workbench: its commands, what they read and write, and its stored models.

The command line, batches, and the add-on's File menu are made from these records. Code is named
here and not imported, so that reading them loads no solver.
"""

from __future__ import annotations

from dataclasses import dataclass

from .file_formats import FRAME_FORMATS, offered

_DRAWINGS = ".obj", ".dxf", ".3dm"
_SITE_FILES = "file", "outline", "mesh", "target"


@dataclass(frozen=True)
class Command:
    """`strutwork NAME INPUT -o OUT`. `cli/NAME.py` has its `HELP`, `add_arguments` and `run`.

    `inputs` are the extensions of the files that are taken for its own when no command is named,
    as in a batch's folder. Of the commands that share one, all but one have `recognises`: the name
    of a function in `formats.recognition` that says whether a file is theirs. In a TOML input,
    text under one of the `file_keys` names another file, on which a batch's job then depends.
    """

    name: str
    inputs: tuple[str, ...]
    recognises: str = ""
    file_keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Workbench:
    """`writers` are the extensions that its results have writers of their own for.

    `kinds` are those of the records that hold its results in a .blend file, each "NAME.something".
    With none, it offers no .blend and no picture. If it `makes_frame`, `analyse` reads its JSON.
    """

    name: str
    commands: tuple[Command, ...]
    kinds: tuple[str, ...] = ()
    writers: tuple[str, ...] = FRAME_FORMATS
    makes_frame: bool = True

    @property
    def formats(self) -> tuple[str, ...]:
        """Every extension that it can write."""
        return offered(self.writers, in_scene=bool(self.kinds))


#: In the order of `strutwork --help`.
WORKBENCHES = [
    Workbench("polyhedral", (Command("polyhedral", _DRAWINGS),), kinds=("polyhedral.form",)),
    Workbench(
        "statics",
        (Command("statics", (".lisp",)),),
        kinds=("statics.sketch",),
        writers=(*FRAME_FORMATS, ".lisp"),
    ),
    Workbench(
        "truss",
        (Command("truss", _DRAWINGS, recognises="is_plane_drawing"),),
        kinds=("truss.drawing",),
    ),
    Workbench("grids", (Command("grid", (".toml",), file_keys=("file",)),), kinds=("grids.grid",)),
    Workbench(
        "site",
        (
            Command("vault", (".toml",), "is_vault_site", _SITE_FILES),
            Command("layout", (".toml",), "is_layout_site", _SITE_FILES),
        ),
        kinds=("site.vault", "site.layout"),
    ),
    Workbench("analysis", (Command("analyse", (".json",)),), kinds=("analysis.frame",)),
    Workbench(
        "walls",
        (Command("walls", (".lisp",), recognises="is_wall_sketch"),),
        kinds=("walls.sketch",),
        writers=(*FRAME_FORMATS, ".lisp"),
        makes_frame=False,
    ),
    Workbench(
        "building",
        (Command("building", (".toml",), "is_building", ("walls", "file")),),
        kinds=("building.roof",),
        makes_frame=False,
    ),
]


def commands() -> dict[str, Command]:
    """Every workbench's commands, by name."""
    return {command.name: command for each in WORKBENCHES for command in each.commands}


def named(name: str) -> Workbench:
    """The workbench of this name."""
    return {each.name: each for each in WORKBENCHES}[name]


def with_command(name: str) -> Workbench:
    """The workbench that has the command of this name."""
    return {command.name: each for each in WORKBENCHES for command in each.commands}[name]


def inputs() -> tuple[str, ...]:
    """The extensions of the files that some command takes for its own."""
    return tuple(dict.fromkeys(kind for each in commands().values() for kind in each.inputs))
