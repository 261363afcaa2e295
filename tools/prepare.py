"""Makes the environments under `.venvs`, and installs the system packages that they need.

Usage: `python3 tools/prepare.py NAME...`, with the names in `STEPS`. It needs only Python itself.
The environments are made side by side.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / ".venvs"

#: Debian's names for what the `bpy` module links to, and for the tier with a real window.
BPY_LIBRARIES = "libgl1 libsm6 libxfixes3 libxi6 libxkbcommon0 libxrender1 libxxf86vm1"
WINDOW_PACKAGES = "xvfb xauth imagemagick libegl1 libgl1-mesa-dri libglx-mesa0"
#: For the tests of the report, which open it and print it.
BROWSER_PACKAGES = "chromium poppler-utils fonts-liberation"
#: What OpenSees links to. It checks the analysis.
PEER_LIBRARIES = "libblas3 liblapack3 libquadmath0"
LINTERS = "ruff==0.14.*", "mypy==1.18.*", "numpy==2.2.*"
#: Compiling every installed module would take most of the time, and few are ever imported.
COMPILED = "bpy, pytest, ezdxf, shapely, scipy.optimize, scipy.sparse.csgraph, scipy.spatial"

_apt = threading.Lock()


def find_python(version: str) -> str | None:
    """An interpreter of that version that runs. pyenv's shims exist even where they do not."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [sys.executable, shutil.which(f"python{version}")]
    candidates += map(str, sorted(pyenv.glob(f"versions/{version}.*/bin/python"), reverse=True))
    for candidate in filter(None, candidates):
        answer = subprocess.run([candidate, "--version"], capture_output=True, text=True)
        if answer.stdout.startswith(f"Python {version}."):
            return candidate
    return None


def find_blender() -> str | None:
    """The Blender application: `$BLENDER`, or the one on the path."""
    return shutil.which(os.environ.get("BLENDER", "blender"))


def blender_environment() -> dict[str, str]:
    """Variables under which the application finds its own Python, our code and its dependencies."""
    variables = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "VIRTUAL_ENV"))}
    # Debian's Blender takes the first Python on the path for its own.
    variables["PATH"] = os.pathsep.join(["/usr/bin", "/bin", os.environ["PATH"]])
    folders = HOME / "application", ROOT / "engine", ROOT / "addon", ROOT / "tests"
    return variables | {"PYTHONPATH": os.pathsep.join(map(str, folders))}


def install_system(packages: Sequence[str]) -> None:
    """Install those that are missing, if we may without a password; else say which they are."""
    if not shutil.which("dpkg-query"):
        print(f"If a program does not start, install this system's match for: {' '.join(packages)}")
        return

    def installed(package: str) -> bool:
        query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
        return subprocess.run(query, capture_output=True, text=True).stdout.startswith("installed")

    if not all(map(installed, packages)):
        with _apt:
            if missing := [package for package in packages if not installed(package)]:
                _apt_install(missing)


def _apt_install(missing: Sequence[str]) -> None:
    sudo = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    if sudo and (
        not shutil.which("sudo") or subprocess.run([*sudo, "true"], capture_output=True).returncode
    ):
        sys.exit(f"Run this, then try again: sudo apt-get install {' '.join(missing)}")
    print(f"Installing {' '.join(missing)}", flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"], check=True)
    install = [*apt, "install", "--yes", *missing]
    subprocess.run(install, check=True, stdout=subprocess.DEVNULL)


def _unless_current(name: str, recipe: Sequence[str], make: Callable[[Path], None]) -> None:
    """Make a folder again only if its recipe, the project's file or the project's place changed."""
    folder, mark = HOME / name, HOME / name / "recipe"
    text = repr((recipe, str(ROOT), (ROOT / "pyproject.toml").read_text(encoding="utf-8")))
    digest = hashlib.sha256(text.encode()).hexdigest()
    if not mark.is_file() or mark.read_text() != digest:
        print(f"Making {folder.relative_to(ROOT)}", flush=True)
        make(folder)
        mark.write_text(digest)


def _pip(python: Path | str, *arguments: str) -> None:
    command = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*command, "--no-compile", *arguments], check=True)


def _venv(python: str, folder: Path) -> Path:
    """The new environment's interpreter."""
    if subprocess.run([python, "-m", "venv", folder], capture_output=True).returncode:
        install_system(["python3-venv"])
        subprocess.run([python, "-m", "venv", folder], check=True)
    return folder / "bin/python"


def _blender_venv(name: str, python: str, project: str, *requirements: str) -> None:
    def make(folder: Path) -> None:
        inside = _venv(python, folder)
        _pip(inside, "--editable", project, *requirements)
        install_system(BPY_LIBRARIES.split())
        # -E, because the environment may forbid writing compiled modules.
        subprocess.run([inside, "-E", "-c", f"import {COMPILED}"], check=True, timeout=600)

    _unless_current(name, (project, *requirements), make)


def _python_311() -> str:
    return find_python("3.11") or sys.exit(
        "Blender 4.5 needs Python 3.11. Install it, then try again."
    )


def main_environment() -> None:
    """The engine, the test tools, a browser, and Blender 4.5 LTS as a module."""
    _blender_venv("main", _python_311(), f"{ROOT}[test]", "bpy==4.5.*", "playwright")
    install_system(f"{BROWSER_PACKAGES} {PEER_LIBRARIES}".split())


def lowest_versions() -> list[str]:
    """Each library that the engine uses, pinned to the lowest version that it claims to accept."""
    # The Python that runs this may be too old to have tomllib.
    text = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    claims = " ".join(re.findall(r"(?ms)^(?:dependencies|rhino) = \[(.*?)\]$", text))
    return [f"{name}=={least}" for name, least in re.findall(r'"([\w-]+)>=([\d.]+)', claims)]


def oldest_environment() -> None:
    """The same with Blender 4.2 LTS, and the lowest version of every library."""
    _blender_venv("oldest", _python_311(), f"{ROOT}[test]", "bpy==4.2.*", *lowest_versions())


def newest_environment() -> None:
    """The same with the newest Blender, where there is a Python 3.13."""
    python = find_python("3.13")
    if python is not None:
        _blender_venv("newest", python, f"{ROOT}[test]", "bpy")
    elif os.environ.get("CI"):
        sys.exit("The newest Blender needs Python 3.13, and CI skips no tier.")
    else:
        print("There is no Python 3.13, so the newest Blender will not be tested.")


def application() -> None:
    """The Blender application, a screen for it, and the libraries that our code needs inside it."""
    packages = f"{BPY_LIBRARIES} {WINDOW_PACKAGES}".split()
    install_system(packages + ([] if find_blender() else ["blender"]))
    blender = find_blender() or sys.exit("Install Blender, or set BLENDER to its executable.")

    def make(folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        ask = "import sys; print('PYTHON=%d.%d' % sys.version_info[:2])"
        command = [blender, "--background", "--factory-startup", "--python-expr", ask]
        answer = subprocess.run(command, capture_output=True, text=True, env=blender_environment())
        version = answer.stdout.partition("PYTHON=")[2].split()[0]
        # Where it exists, the oldest numpy that we support is tested here.
        numpy = "numpy==1.24.*" if version == "3.11" else "numpy"
        wheels = "--python-version", version, "--only-binary=:all:", "--target", str(folder)
        libraries = numpy, "scipy", "shapely", "manifold3d", "ezdxf", "threadpoolctl", "pytest>=9"
        with tempfile.TemporaryDirectory() as scratch:
            _pip(_venv(_python_311(), Path(scratch)), *wheels, "--no-warn-conflicts", *libraries)

    _unless_current("application", [blender], make)


def lint_environment() -> None:
    """The linters, and numpy for its types."""
    _unless_current("lint", LINTERS, lambda folder: _pip(_venv(_python_311(), folder), *LINTERS))


STEPS = {
    "main": main_environment,
    "oldest": oldest_environment,
    "newest": newest_environment,
    "application": application,
    "lint": lint_environment,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(STEPS):
        sys.exit(f"There is no environment {min(unknown)}. There are: {', '.join(STEPS)}.")
    try:
        with ThreadPoolExecutor(len(STEPS)) as pool:
            for step in [pool.submit(STEPS[name]) for name in dict.fromkeys(sys.argv[1:])]:
                step.result()
    except subprocess.CalledProcessError as error:
        sys.exit(f"This failed, for the reason above: {' '.join(map(str, error.cmd))}")
