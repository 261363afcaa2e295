"""Checks, from their PE headers, that a Windows wheel's binaries would load in Blender.

Windows gives every module the C++ runtime, msvcp140.dll, that Blender has already loaded. Code
from a newer compiler links to it without complaint, and then crashes: since 14.40 a `std::mutex`
is set up in a way that older runtimes do not understand. A wheel that brings the runtime under
a name of its own is safe from that.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

#: What Windows and Python supply. The C runtime, vcruntime140, has no such break between versions.
_SYSTEM = re.compile(
    r"(api-ms-win-.*|python3\d*|vcruntime140(_1)?|msvcrt|ucrtbase"
    r"|advapi32|dwrite|gdi32|kernel32|ole32|rpcrt4|shell32|shlwapi|user32)\.dll"
)
_SHARED_RUNTIME = re.compile(r"(msvcp140(_\w+)?|concrt140|vcomp140)\.dll")
_OWN_RUNTIME = re.compile(r"msvcp140-\w+\.dll")
_NEW_MUTEX = 14, 40


@dataclass(frozen=True)
class Binary:
    """`compiler` is its linker's version. `imports` are the functions taken from each DLL."""

    compiler: tuple[int, int]
    imports: dict[str, set[bytes]]
    exports: set[bytes]


def read_binary(data: bytes) -> Binary:
    import pefile

    image: Any = pefile.PE(data=data, fast_load=True, max_symbol_exports=1 << 16)
    tables = "IMAGE_DIRECTORY_ENTRY_IMPORT", "IMAGE_DIRECTORY_ENTRY_EXPORT"
    image.parse_data_directories([pefile.DIRECTORY_ENTRY[table] for table in tables])
    exported = getattr(image, "DIRECTORY_ENTRY_EXPORT", None)
    return Binary(
        (image.OPTIONAL_HEADER.MajorLinkerVersion, image.OPTIONAL_HEADER.MinorLinkerVersion),
        {
            entry.dll.decode().lower(): {each.name for each in entry.imports if each.name}
            for entry in getattr(image, "DIRECTORY_ENTRY_IMPORT", [])
        },
        {each.name for each in exported.symbols} if exported else set(),
    )


def binaries_of(wheel: zipfile.ZipFile) -> dict[str, Binary]:
    names = (name for name in wheel.namelist() if name.lower().endswith((".pyd", ".dll")))
    return {name.lower(): read_binary(wheel.read(name)) for name in names}


def load_faults(binaries: dict[str, Binary], runtime: tuple[int, int]) -> Iterator[str]:
    """Why a wheel's binaries, by path, would fail in a Blender with this C++ `runtime`.

    A DLL is looked for beside the file that needs it, and in the folder `PACKAGE.libs`, which a
    package adds to the search when it is imported.
    """
    for name, binary in binaries.items():
        path = PurePosixPath(name)
        built = "{} is built with C++ {}.{}".format(name, *binary.compiler)
        for dll, functions in binary.imports.items():
            places = str(path.with_name(dll)), f"{path.parts[0]}.libs/{dll}"
            found = next((binaries[place] for place in places if place in binaries), None)
            if _SHARED_RUNTIME.fullmatch(dll):
                if binary.compiler > runtime:
                    yield "{}, but Blender loads {} {}.{}".format(built, dll, *runtime)
            elif found is None:
                if not _SYSTEM.fullmatch(dll):
                    yield f"{name} needs {dll}, which Windows would not find"
            elif missing := functions - found.exports:
                yield f"{name} needs {min(missing).decode()}, which its {dll} lacks"
            elif _OWN_RUNTIME.fullmatch(dll) and found.compiler < _NEW_MUTEX <= binary.compiler:
                yield "{}, but its own runtime is {}.{}".format(built, *found.compiler)
