"""The command line's reference: its examples run, and give the files that it shows."""

import argparse
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

from strutwork.cli import COMMANDS, main

DOCS = Path(__file__).resolve().parents[2] / "docs"
PAGE = (DOCS / "command-line.md").read_text(encoding="utf-8")
#: Each block's language and text, and the file and the words that introduce it, if any do.
BLOCKS = re.findall(r"(?:^`([\w.]+)`([^\n]*):\n\n)?^```(\w+)\n(.*?)^```", PAGE, re.M | re.S)


def test_the_examples_run_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = set()
    for name, words, language, text in BLOCKS:
        if "then holds" in words:
            found = Path(name).read_text(encoding="utf-8")
            if "first columns" in words:
                count = text.partition("\n")[0].count(",") + 1
                found = "".join(",".join(x.split(",")[:count]) + "\n" for x in found.splitlines())
            assert found == text
        elif name:
            Path(name).write_text(text, encoding="utf-8")
        for line in text.splitlines() if language == "sh" else ():
            arguments = shlex.split(line, comments=True)[1:]
            if arguments[0] in COMMANDS:
                assert main(arguments) == int(line.partition("# exits with")[2] or 0), line
                ran.add(arguments[0])
    assert ran == set(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_in_the_reference(command):
    parser = argparse.ArgumentParser()
    import_module(f"strutwork.cli.{command}").add_arguments(parser)
    own = PAGE.partition(f"\n## {command}\n")[2].partition("\n## ")[0]
    known = set(re.findall(r"--[\w-]+", PAGE.partition("\n## demo")[0] + own))
    assert set(re.findall(r"--[\w-]+", parser.format_usage())) <= known
