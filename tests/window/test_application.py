"""Runs the add-on in the Blender application: in the background, and in a real window."""

import ast
import os
import signal
import subprocess
from pathlib import Path

import pytest

from prepare import ROOT, blender_environment, find_blender

HERE = Path(__file__).parent
SCENARIOS = [
    f"{path.stem}.{node.name}"
    for path in sorted(HERE.glob("*_scenarios.py"))
    for node in ast.parse(path.read_text(encoding="utf-8")).body
    if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
]


def run_blender(scratch, *arguments, screen=()):
    blender = find_blender()
    assert blender, "Blender is not installed. `make test` installs it."
    variables = blender_environment() | {
        "BLENDER_USER_RESOURCES": str(scratch),
        "TMPDIR": str(scratch),
        # Scenarios run side by side, so threads in the software renderer would only add work.
        "LP_NUM_THREADS": "0",
    }
    command = [
        *screen,
        blender,
        "--factory-startup",
        "--python-use-system-env",
        "-noaudio",
        *arguments,
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(
        command, env=variables, cwd=ROOT, start_new_session=True, **pipes
    ) as process:
        try:
            output = process.communicate(timeout=800)[0]
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            output = process.communicate()[0]
    assert process.returncode == 0, output
    return output


def test_the_addon_tests_pass_in_blender_background(tmp_path):
    options = ["tests/addon", "-q", "-m", "not bpy_module", "-p", "no:cacheprovider"]
    code = f"import pytest; assert pytest.main({options}) == 0"
    output = run_blender(tmp_path, "--background", "--python-exit-code", "1", "--python-expr", code)
    assert " passed" in output


def run_scenario(name, tmp_path):
    # Two searches for a free screen that start at one number would find the same.
    screen = f"--server-num={100 + os.getpid() % 2000 * 10}", "--auto-servernum"
    output = run_blender(
        tmp_path,
        *("--enable-event-simulate", "--window-geometry", "0", "0", "1500", "900"),
        *("--python-exit-code", "1", "--python", HERE / "harness.py", "--", name),
        screen=("xvfb-run", *screen, "--server-args=-screen 0 1500x900x24"),
    )
    # Blender prints, and then swallows, what a draw handler or a panel raises.
    assert "SCENARIO PASSED" in output and "Traceback" not in output, output
    return output


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_in_the_real_window(scenario, tmp_path):
    assert run_scenario(f"window.{scenario}", tmp_path)
