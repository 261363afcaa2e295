"""Rewrites wheels so that Blender installs them whole, and anew when their content changes.

Blender knows an installed wheel by its name and version alone, and skips one that it has. So a
rewritten wheel gets a label after its version, as in `4.0.0+flat`.
"""

from __future__ import annotations

import base64
import csv
import hashlib
import io
import re
import zipfile
from pathlib import Path

#: What pip moves beside the modules. Blender before 4.4 leaves it where nothing finds it.
MISPLACED = re.compile(r"[^/]+\.data/(platlib|purelib)/")
_ENGINE = "strutwork/__init__.py"


def flattened(wheel: Path, folder: Path) -> Path:
    """The wheel itself, or a copy in `folder` with its misplaced files beside its modules."""
    with zipfile.ZipFile(wheel) as archive:
        if not any(map(MISPLACED.match, archive.namelist())):
            return wheel
    files = {MISPLACED.sub("", name, count=1): data for name, data in _read(wheel).items()}
    return _write(files, wheel.name, "flat", folder)


def stamped(wheel: Path, folder: Path) -> Path:
    """A copy of our own wheel, with a digest of its files as its label and as `__build__`.

    The add-on compares the two, to notice an engine that is left from before an update.
    """
    files = _read(wheel)
    digests = sorted((name, _digest(data)) for name, data in files.items())
    build = f"build{hashlib.sha256(repr(digests).encode()).hexdigest()[:10]}"
    files[_ENGINE] += f'__build__ = "{build}"\n'.encode()
    return _write(files, wheel.name, build, folder)


def _read(wheel: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name[-1] != "/"}


def _digest(data: bytes) -> str:
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


def _write(files: dict[str, bytes], filename: str, label: str, folder: Path) -> Path:
    project, version, tags = filename.split("-", 2)
    old, new = f"{project}-{version}", f"{project}-{version}+{label}"
    files = {
        new + name.removeprefix(old) if name.startswith(f"{old}.") else name: data
        for name, data in files.items()
    }
    metadata, record = f"{new}.dist-info/METADATA", f"{new}.dist-info/RECORD"
    files[metadata] = re.sub(
        rb"(?m)^Version: \S+", f"Version: {version}+{label}".encode(), files[metadata], count=1
    )
    # Blender removes a wheel's files by its record.
    del files[record]
    rows = [(name, _digest(data), len(data)) for name, data in files.items()]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([*rows, (record, "", "")])
    files[record] = text.getvalue().encode()
    path = folder / f"{new}-{tags}"
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path
