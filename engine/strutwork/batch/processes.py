"""Starts and ends child Pythons that can import whatever this one can, in Blender too."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

#: The variable that names the Blender application, which then writes .blend files and pictures.
APPLICATION = "STRUTWORK_BLENDER"
_THREADS = "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"


def _environment() -> dict[str, str]:
    # Workers that each spread their algebra over every core only hinder one another.
    variables = dict.fromkeys(_THREADS, "1") | dict(os.environ)
    if sys.flags.ignore_environment:
        variables = {key: value for key, value in variables.items() if not key.startswith("PYTHON")}
    if sys.flags.no_user_site:
        variables["PYTHONNOUSERSITE"] = "1"
    if application := getattr(getattr(sys.modules.get("bpy"), "app", None), "binary_path", ""):
        variables[APPLICATION] = application
    # An extension's wheels are on this process's path only.
    folders = [Path(folder).absolute() for folder in sys.path]
    if not variables.get(APPLICATION):
        # Blender's module adds a `bpy` of Python code that would hide the module itself. The
        # application's is kept: it is how a command knows that Blender is at hand.
        folders = [folder for folder in folders if folder.parts[-2:] != ("scripts", "modules")]
    return variables | {"PYTHONPATH": os.pathsep.join(map(str, folders))}


def start_module(
    name: str, arguments: Sequence[str], output: Any, errors: Any
) -> subprocess.Popen[bytes]:
    """Run a module, with a pipe for its input. It gets no console, and so no Ctrl-C."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name, *arguments],
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=errors,
        env=_environment(),
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def take_input() -> IO[bytes]:
    """Move standard input aside. On Windows, a thread that waits on it blocks loading libraries."""
    given = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return given


def kill_tree(pid: int, ended: bool = False) -> None:
    """End a process from `start_module`, unless it has `ended`, and the Blender that it runs."""
    with suppress(OSError):
        if sys.platform != "win32":
            os.killpg(pid, signal.SIGKILL)
        elif not ended:
            command = ["taskkill", "/F", "/T", "/PID", str(pid)]
            subprocess.run(command, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW)
