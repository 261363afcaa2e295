"""What a worker does with one job: runs its command into a folder of drafts, and measures it."""

from __future__ import annotations

import io
import json
import math
import re
import threading
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import norm
from ..cli.outputs import watching
from ..cli.running import run_command
from ..errors import InputError
from .commands import PRINTED, commands
from .documents import dump_document, specification
from .jobs import Job, digest, fingerprint
from .previews import PREVIEW, dump_preview

_STATUSES = {0: "solved", 1: "unsolved"}
# A process has one standard output, so an executor of threads must take turns.
_turn = threading.Lock()


def perform(fields: dict[str, Any], drafts: str) -> dict[str, Any]:
    """Run a job. Returns the fields of its `Record`; its files are in the folder `drafts`."""
    job, folder, start = Job(**fields), Path(drafts), time.perf_counter()
    before, given = fingerprint(job), Path(job.input)
    folder.mkdir()
    if job.changes:
        try:
            text = dump_document(specification(given, job.changes))
        except InputError as error:
            return {"status": "failed", "message": str(error)}
        given = folder / ".changed.toml"
        given.write_text(text, encoding="utf-8")
    # The figures come from the JSON, whether or not it is wanted.
    kinds = [kind for kind in commands()[job.command].formats if kind in (".json", *job.formats)]
    words = [f"--output={folder / job.name}{kind}" for kind in kinds if kind != PRINTED]
    words += [f"--{option}={folder / name}" for option, name in job.writes.items()]
    printed, errors = io.StringIO(), io.StringIO()
    with _turn, redirect_stdout(printed), redirect_stderr(errors), watching() as exports:
        code = run_command([job.command, str(given), *words, *job.words], [job.command])

    def plain(text: str) -> str:
        return text.replace(str(given), job.input).replace(str(folder / "_")[:-1], "")

    # Any lines before the first message are progress.
    messages = re.split(r"^strutwork: ", plain(errors.getvalue()), flags=re.MULTILINE)[1:]
    outcome = {
        "status": _STATUSES.get(code, "failed"),
        "message": " ".join("".join(messages).split()),
    }
    if code not in _STATUSES:
        return outcome
    result = folder / f"{job.name}.json"
    found = figures(json.loads(result.read_bytes())) if result.exists() else {}
    if ".json" not in job.formats:
        result.unlink(missing_ok=True)
    if PRINTED in job.formats:
        text = re.sub(r"(?m)^Wrote .*\n", "", plain(printed.getvalue()))
        (folder / f"{job.name}{PRINTED}").write_text(text, encoding="utf-8", errors="replace")
    files = {path.name: digest(path) for path in folder.iterdir() if path != given}
    if exports:
        (folder / PREVIEW).write_bytes(dump_preview(exports[-1]))
    return outcome | {
        # If an input changed meanwhile, nobody knows which one was read.
        "fingerprint": before if fingerprint(job) == before else "",
        "files": files,
        "figures": found,
        "seconds": round(time.perf_counter() - start, 3),
    }


def figures(result: dict[str, Any]) -> dict[str, float]:
    """The numbers by which to compare a command's JSON with others."""
    found: dict[str, Any] = {}
    if result.get("format") == "strutwork.frame":
        nodes = np.array(result["nodes"], float).reshape(-1, 3)
        members = np.array(result["members"], int).reshape(-1, 2)
        lengths = norm(nodes[members[:, 1]] - nodes[members[:, 0]])
        found |= {"nodes": len(nodes), "members": len(members), "total_length": lengths.sum()}
        if len(members):
            found |= {"shortest": lengths.min(), "longest": lengths.max()}
        if result.get("forces") is not None:
            forces = np.array(result["forces"], float)
            found["max_compression"] = 0.0 - forces.min(initial=0.0)
            found["max_tension"] = forces.max(initial=0.0)
            found["load_path"] = np.abs(forces) @ lengths
        if result.get("displacements"):
            found["max_displacement"] = norm(np.array(result["displacements"], float)).max()
    elif "rooms" in result:
        found |= {"joints": len(result["joints"]), "rooms": len(result["rooms"])}
        found["room_area"] = sum(room["area"] for room in result["rooms"])
    report = result.get("report", {})
    found |= {key: value for key, value in report.items() if type(value) in (int, float)}
    return {
        key: value if type(value) is int else float(value)
        for key, value in found.items()
        if math.isfinite(value)
    }
