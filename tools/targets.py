"""The extension's zips: what each runs on, and what it bundles."""

from __future__ import annotations

from dataclasses import dataclass

from packaging.tags import Tag, compatible_tags, cpython_tags, mac_platforms


@dataclass(frozen=True)
class Blenders:
    """The versions from `first` up to, not including, `beyond`, and the `numpy`s that they have."""

    first: str
    beyond: str | None
    numpy: tuple[str, ...]
    scipy: str


#: By Python version.
BLENDERS = {
    "3.11": Blenders("4.2.0", "5.1.0", ("1.24.3", "1.26.4"), scipy="1.15.3"),
    "3.13": Blenders("5.1.0", None, ("2.2.0", "2.5.5"), scipy="1.18.1"),
}
#: The oldest C++ runtime that Blender loads on Windows. 4.2 to 5.0 have it, and 5.2 has 14.44.
#: What 5.1 has is not known, so the zips of both Pythons keep to it.
CPP_RUNTIME = 14, 29
#: In every zip, beside scipy and rhino3dm. numpy is never bundled: Blender has its own.
LIBRARIES = [
    "shapely==2.1.2",
    "manifold3d==4.0.0",
    "ezdxf==1.4.5",
    "threadpoolctl==3.8.0",
    "fonttools==4.69.1",
    "pyparsing==3.3.4",
    "typing_extensions==4.16.0",
]


@dataclass(frozen=True)
class Target:
    """One zip. `oldest` is a version of macOS or glibc; `rhino`, the last rhino3dm that fits it."""

    python: str
    platform: str
    oldest: tuple[int, int] = (0, 0)
    rhino: str = "8.35.0"
    note: str = ""

    @property
    def name(self) -> str:
        return f"python{self.python}-{self.platform}"

    @property
    def blenders(self) -> Blenders:
        return BLENDERS[self.python]

    @property
    def libraries(self) -> list[str]:
        return [f"scipy=={self.blenders.scipy}", *LIBRARIES, f"rhino3dm=={self.rhino}"]

    @property
    def system(self) -> str:
        """The oldest one that the zip runs on, in words."""
        version = "{}.{}".format(*self.oldest)
        words = {"linux": f"glibc {version}", "windows": "Windows 10", "macos": f"macOS {version}"}
        return words[self.platform.partition("-")[0]]

    @property
    def markers(self) -> dict[str, str]:
        """What a dependency's conditions are tested against."""
        system, machine, sys_platform = {
            "linux-x64": ("Linux", "x86_64", "linux"),
            "windows-x64": ("Windows", "AMD64", "win32"),
            "macos-x64": ("Darwin", "x86_64", "darwin"),
            "macos-arm64": ("Darwin", "arm64", "darwin"),
        }[self.platform]
        return {
            "platform_system": system,
            "platform_machine": machine,
            "sys_platform": sys_platform,
            "os_name": "nt" if system == "Windows" else "posix",
            "python_version": self.python,
            "python_full_version": f"{self.python}.0",
            "implementation_version": f"{self.python}.0",
            "extra": "",
        }

    @property
    def wheel_platforms(self) -> list[str]:
        """The platform tags of the wheels that run on the oldest system."""
        if self.platform == "windows-x64":
            return ["win_amd64"]
        if self.platform == "linux-x64":
            glibcs = (f"_2_{minor}" for minor in range(self.oldest[1], 4, -1))
            return [f"manylinux{each}_x86_64" for each in (*glibcs, "2014", "2010", "1")]
        return list(mac_platforms(self.oldest, self.markers["platform_machine"]))

    @property
    def tags(self) -> set[Tag]:
        version, platforms = tuple(map(int, self.python.split("."))), self.wheel_platforms
        interpreter = f"cp{self.python.replace('.', '')}"
        return {
            *cpython_tags(version, [interpreter], platforms),
            *compatible_tags(version, interpreter, platforms),
        }


_NO_SCIPY = "Blender 4 also runs on macOS 11, for which scipy has no Apple wheel."
_NO_BLENDER = "Blender's own builds for Intel Macs end with 4.5; this is for one built from source."

#: Each `oldest` is that of Blender itself, unless a note says otherwise.
TARGETS = [
    Target("3.11", "linux-x64", (2, 28)),
    Target("3.13", "linux-x64", (2, 28)),
    Target("3.11", "windows-x64", rhino="8.17.0"),
    Target("3.13", "windows-x64", rhino="8.17.0"),
    Target("3.11", "macos-x64", (11, 2), rhino="8.6.1"),
    Target("3.13", "macos-x64", (13, 0), rhino="8.17.0", note=_NO_BLENDER),
    Target("3.11", "macos-arm64", (12, 0), rhino="8.9.0", note=_NO_SCIPY),
    Target("3.13", "macos-arm64", (13, 0), rhino="8.17.0"),
]
