"""What every command shares: negative values, extensions, closed pipes, locales and code pages."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from batches import STORED, lay_out, rows, run_here
from strutwork import InputError, file_formats, formats, workbenches
from strutwork.batch import read_batch
from strutwork.batch.commands import JobCommand
from strutwork.cli import main
from strutwork.cli.options import Parser
from strutwork.file_formats import Format, Needs
from strutwork.formats.toml_tables import read_toml

ROOF = "v -4 0 0\nv 4 0 0\nv 0 3 0\nl 1 2 3 1\n"
HELD = "--pin -4,0 --roller 4,0 --load 0,3 -0e0 -1.2e1"
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has ASCII file names")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roof.obj").write_text(ROOF)


def command(words, variables=(), **streams):
    arguments = [sys.executable, "-m", "strutwork", *words.split()]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    environment = os.environ | dict(variables)
    return subprocess.run(arguments, env=environment, text=True, timeout=120, **streams)


def test_negative_numbers_and_places_are_values_wherever_they_stand():
    parser = Parser()
    parser.add_argument("input", type=Path)
    parser.add_argument("--size", type=float)
    group = parser.add_argument_group("more")
    group.add_argument("--load", nargs=2, action="append")
    group.add_mutually_exclusive_group().add_argument("--side", choices=["-1x"])
    words = "-1.obj --size -1e3 --load -1,0,2 -.5 --side -1x".split()
    expected = {"input": Path("-1.obj"), "size": -1000, "load": [["-1,0,2", "-.5"]], "side": "-1x"}
    assert vars(parser.parse_args(words)) == expected
    assert parser.options["--load"].repeats and not parser.options["--side"].repeats
    with pytest.raises(InputError, match="invalid float value: '-1,5'"):
        parser.parse_args(["a", "--size", "-1,5"])
    with pytest.raises(InputError, match=r"unrecognized arguments: -2\."):
        parser.parse_args(["a", "-2"])


def test_a_command_takes_them_and_judges_them_itself(capsys):
    assert main(f"truss roof.obj {HELD} -o -1.json".split()) == 0
    assert json.loads(Path("-1.json").read_text())["forces"] == pytest.approx([8, -10, -10])
    assert main("grid a.toml --tolerance -1e-3 -o a.json".split()) == 2
    assert "above zero, not -0.001" in capsys.readouterr().err


def test_an_extension_in_capitals_picks_the_same_format():
    outputs = [f"-o a{kind} -o b{kind.upper()}" for kind in (".json", ".obj", ".csv", ".stl")]
    assert main(f"truss roof.obj {HELD} {' '.join(outputs)}".split()) == 0
    for kind in (".json", ".obj", ".csv", ".stl"):
        assert Path(f"b{kind.upper()}").read_bytes() == Path(f"a{kind}").read_bytes() != b""


def describe(export):
    return f"{export.title}: {len(export.frame.members)} members. {export.warning}"


def test_one_row_gives_a_format_to_every_command_and_to_scripts(monkeypatch):
    monkeypatch.setitem(sys.modules, "notes", sys.modules[__name__])
    row = Format(".note", "Note", "A line of text", Needs.STRUCTURE, "notes:describe")
    file_formats.FORMATS.append(row)
    try:
        assert all(".note" in JobCommand(name).formats for name in workbenches.commands())
        monkeypatch.setattr("strutwork.cli.truss.FORMATS", workbenches.named("truss").formats)
        assert main("truss roof.obj -o a.note -o a.json".split()) == 1
        formats.write_frame(formats.read_frame("a.json"), "b.note")
    finally:
        file_formats.FORMATS.remove(row)
    assert Path("a.note").read_text().startswith("roof.obj: 3 members. The drawing can hold no")
    assert Path("b.note").read_text() == "b: 3 members. "


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(("words", "code"), [("truss roof.obj -o a.json", 1), ("--help", 0)])
def test_a_closed_pipe_loses_neither_the_files_nor_the_verdict(words, code, unbuffered):
    reading, writing = os.pipe()
    os.close(reading)
    ended = command(words, {"PYTHONUNBUFFERED": unbuffered}, stdout=writing)
    os.close(writing)
    assert ended.returncode == code and Path("a.json").exists() == bool(code)
    assert [line[:20] for line in ended.stderr.splitlines()] == ["strutwork: roof.obj:"] * code


def test_a_batch_goes_on_when_nobody_reads_its_progress(tmp_path):
    lay_out(tmp_path, '[[job]]\ninput = "room.lisp"')
    reading, writing = os.pipe()
    os.close(reading)
    assert command("batch jobs.toml", stdout=writing, stderr=writing).returncode == 0
    os.close(writing)
    assert Path("out/room.json").is_file()


@linux
@pytest.mark.parametrize("job", ['name = "café"\ninput = "room.lisp"', 'input = "pièce.lisp"'])
def test_an_accent_that_the_locale_lacks_is_named_as_the_cause(job, tmp_path):
    lay_out(tmp_path, f"[[job]]\n{job}")
    shutil.copy("room.lisp", "pièce.lisp")
    ended = command("batch jobs.toml", ASCII)
    assert ended.returncode == 2 and len(ended.stderr.splitlines()) == 1
    assert "the locale's encoding, ascii, lacks. Set PYTHONUTF8=1" in ended.stderr
    assert command("batch jobs.toml", ASCII | {"PYTHONUTF8": "1"}).returncode == 0


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        *((name, "shift_jis") for name in ("屋根", "家", "表", "柱A", "ドーム", "roof屋根", "梁1")),
        ("屋顶", "gbk"),
        ("지붕", "euc_kr"),
        ("крыша", "cp1251"),
    ],
)
def test_a_job_file_in_another_code_page_is_refused_for_that(name, code_page):
    Path("jobs.toml").write_text(f'[[job]]\ninput = "{name}.lisp"', encoding=code_page)
    with pytest.raises(InputError, match=r"jobs.toml, line 2: .*Shift-JIS.*as UTF-8"):
        read_batch("jobs.toml")


@pytest.mark.parametrize(
    "name", ["Größe", "façade à l’est", "construção", "päätyö", "Haus – 30°", "Šibenik", "œuvre"]
)
def test_western_names_are_read_from_the_code_page_of_windows(name):
    Path("a.toml").write_text(f'name = "{name}"', encoding="cp1252")
    assert read_toml(Path("a.toml")) == {"name": name}


def test_comments_may_be_in_any_code_page(tmp_path):
    shutil.copy(STORED / "batch-1/room.lisp", tmp_path)
    Path("jobs.toml").write_text('# 部屋の表\n[[job]]\ninput = "room.lisp" # 屋根', "shift_jis")
    assert run_here("jobs.toml")["room"].status == "solved"


def test_utf8_with_a_stray_byte_is_not_read_as_other_names():
    Path("a.toml").write_bytes('name = "Süd"\n# '.encode() + b"\xe9")
    with pytest.raises(InputError, match=r"line 1: .*not valid UTF-8"):
        read_toml(Path("a.toml"))


def test_a_missing_sketch_is_not_blamed_for_having_no_variables():
    Path("jobs.toml").write_text('[[job]]\ninput = "rom.lisp"\nset.side = 3')
    with pytest.raises(InputError, match=r"rom\.lisp: there is no such file"):
        read_batch("jobs.toml")


@linux
def test_a_folders_accented_names_reach_the_summary_under_an_ascii_locale():
    Path("plans").mkdir()
    shutil.copy(STORED / "batch-1/room.lisp", "plans/pièce.lisp")
    assert command("batch plans", ASCII).returncode == 0
    assert rows(Path("plans/out"))["pièce"]["files"] == "pièce.json"
