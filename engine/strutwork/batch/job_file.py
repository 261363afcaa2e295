"""Reads a job file, or a folder of inputs, as a list of jobs."""

from __future__ import annotations

import math
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from .. import workbenches
from ..errors import InputError
from ..formats.files import check_spellable, read_bytes
from ..formats.recognition import command_for
from ..formats.toml_tables import Table, choose
from .commands import JobCommand, checked_defaults, commands, read_formats
from .documents import named_files, read_document
from .jobs import Batch, Job
from .sweeps import check_count, dotted, fitted, label, spelled, values_of
from .workers import check_workers

VERSION = 1
_KEYS = "name", "command", "input", "from", "formats", "options", "set", "sweep"
#: What some system refuses in a file's name, or hides.
_UNSAFE = re.compile(
    r'[\\/:*?"<>|\x00-\x1f]|^[. ]|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)


def read_batch(
    source: str | os.PathLike[str],
    *,
    output: str | os.PathLike[str] | None = None,
    formats: Sequence[str] = (),
    workers: int | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
) -> Batch:
    """The jobs of a job file, or one for each input in a folder.

    `output`, `formats` and `workers` replace the file's top-level keys. `options`, by command,
    serve the jobs that do not set them.
    """
    path, defaults = Path(source).absolute(), checked_defaults(options or {})
    wanted = read_formats(formats, commands().values(), "--format")
    check_workers(workers)
    is_folder = os.path.isdir(path)  # noqa: PTH112  (Path's raises on too long a name)
    home, document = (path, {}) if is_folder else (path.parent, read_document(Path(source)))
    try:
        version = document.get("version", VERSION)
        if type(version) is not int or version < 1:
            raise InputError(f"Write version = {VERSION}, with no quotes.")
        if version > VERSION:
            raise InputError(f"This Strutwork reads version {VERSION} only. Update Strutwork.")
        top = Table(document, "A job file", "version", "output", "formats", "workers", "job")
        own = read_formats(top.get("formats", object, []), commands().values(), '"formats"')
        check_workers(top.get("workers", int, None))
        folder = _within(home, top.get("output", str, "out")) if output is None else Path(output)
        reader = _Reader(path, home, folder.absolute(), wanted or own, defaults)
        jobs = reader.folder() if is_folder else reader.tables(top.get("job", object, []))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror}.") from None
    return Batch(path, jobs, reader.output, workers or top.get("workers", int, None))


def _within(home: Path, name: str) -> Path:
    if "\0" in name:
        raise InputError(f"{name[:40]!r} is not a file's name.")
    check_spellable(name)
    return home / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111  (it never raises)


@dataclass(frozen=True)
class _Start:
    """An input, and what it adds to the name and the parameters of the jobs that read it."""

    path: Path
    label: str = ""
    source: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)


@dataclass
class _Reader:
    path: Path
    home: Path
    output: Path
    formats: Sequence[str]
    defaults: dict[str, dict[str, Any]]
    jobs: list[Job] = field(default_factory=list)
    #: For each [[job]], its frames as inputs of a later one.
    results: dict[str, list[_Start]] = field(default_factory=dict)

    def folder(self) -> list[Job]:
        if self.output.resolve() == self.home.resolve():
            raise InputError("Results in the input folder would become jobs. Choose another one.")
        inputs = workbenches.inputs()
        paths = self._usable([p for p in self.home.iterdir() if p.suffix.lower() in inputs])
        if not paths:
            raise InputError(f"The folder has no input: no file ends in {', '.join(inputs)}.")
        check_count(len(paths))
        for path, name in zip(paths, _stems(paths), strict=True):
            self._add(Table({}, "The folder", *_KEYS), name, [_Start(path)])
        return self.jobs

    def tables(self, tables: Any) -> list[Job]:
        if not tables:
            raise InputError('There is no job. Add a [[job]] with an "input".')
        for number, values in enumerate(tables if isinstance(tables, list) else [tables], 1):
            name = values.get("name") if isinstance(values, dict) else None
            where = f'job "{name[:40]}"' if isinstance(name, str) else f"job {number}"
            try:
                self._read(Table(values, "[[job]]", *_KEYS))
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
        sources = {job.source for job in self.jobs}
        return [
            replace(job, formats=[*job.formats, ".json"])
            if job.name in sources and ".json" not in job.formats
            else job
            for job in self.jobs
        ]

    def _read(self, table: Table) -> None:
        if table.one_of("input", "from") == "input":
            starts = self._inputs(table.get("input", object))
            usual = "job" if starts[0].label else starts[0].path.stem
        else:
            source = table.get("from", str)
            if not self.results:
                raise InputError('"from" must name a job that comes earlier in the file.')
            starts = self.results[choose(source, self.results, '"from"')]
            usual = f"{source}-analysis"
            for command in {job.command for job in self.jobs if job.group == source}:
                if not (maker := workbenches.with_command(command)).makes_frame:
                    raise InputError(f'"{source}" makes {maker.name}, not a frame.')
        name = table.get("name", str, usual)
        if _UNSAFE.search(name):
            raise InputError(f'{name[:40]!r} cannot name a file. Give the job another "name".')
        if name in self.results:
            raise InputError(f'An earlier job is called "{name}". Give this one another "name".')
        self._add(table, name, starts)

    def _inputs(self, given: Any) -> list[_Start]:
        names = given if isinstance(given, list) else [given]
        if not names or not all(isinstance(name, str) and name.strip() for name in names):
            raise InputError('"input" must be a file\'s name in quotes, or a list of them.')
        paths = list(dict.fromkeys(path for name in names for path in self._matches(name)))
        if paths == [_within(self.home, names[0])] and not isinstance(given, list):
            return [_Start(paths[0])]
        return [_Start(path, f"_{stem}") for path, stem in zip(paths, _stems(paths), strict=True)]

    def _matches(self, name: str) -> list[Path]:
        """A pattern that matches nothing stays as it is, for its job to fail on."""
        path = _within(self.home, name)
        if not {"*", "?"} & set(path.name):
            return [path]
        wild = re.escape(path.name).replace(r"\*", ".*").replace(r"\?", ".")
        if wild.count(".*") > 4:
            raise InputError("A pattern takes four * at most.")
        found = path.parent.iterdir() if path.parent.is_dir() else ()
        return self._usable([p for p in found if re.fullmatch(wild, p.name, re.I)]) or [path]

    def _usable(self, paths: Sequence[Path]) -> list[Path]:
        """Leave out hidden files, job files, and the drawings that belong to a specification."""
        paths = sorted(p for p in paths if p.is_file() and not p.name.startswith((".", "~")))
        parts = {file.resolve() for path in paths for file in named_files(path, {})}
        return [path for path in paths if path.resolve() not in parts and not _is_job_file(path)]

    def _add(self, table: Table, name: str, starts: Sequence[_Start]) -> None:
        sweep, fixed = (table.get(key, object, {}) for key in ("sweep", "set"))
        if not isinstance(sweep, dict) or not isinstance(fixed, dict):
            raise InputError('"sweep" and "set" must be tables.')
        axes = {key: values_of(key, given) for key, given in dotted(sweep, ranges=True)}
        check_count(len(self.jobs) + len(starts) * math.prod(map(len, axes.values())))
        fixed, made = {f"set.{key}": value for key, value in dotted(fixed)}, []
        for start in starts:
            chosen = table.get("command", str, "").strip().lower() or (
                "analyse" if start.source else command_for(start.path)
            )
            command = commands()[choose(chosen, commands(), '"command"')]
            options = command.known(table.get("options", object, {}), f"`strutwork {chosen}`")
            keys = [_swept_key(command, key) for key in axes]
            if len(set(keys)) < len(keys):
                raise InputError("The sweep gives an option twice, in two spellings.")
            formats = read_formats(table.get("formats", object, []), [command], f"`{chosen}`")
            formats = formats or tuple(kind for kind in self.formats if kind in command.formats)
            for values in product(*axes.values()):
                swept = dict(zip(keys, values, strict=True))
                ending = start.label + "".join(label(*pair) for pair in swept.items())
                settings = self.defaults.get(chosen, {}) | options | fixed | swept
                job = self._job(name, fitted(name + ending), command, start, settings, swept)
                self.jobs.append(replace(job, formats=list(formats or [".json"])))
                frame = self.output / f"{job.name}.json"
                made.append(_Start(frame, ending, job.name, job.parameters))
        self.results[name] = made

    def _job(
        self,
        group: str,
        name: str,
        command: JobCommand,
        start: _Start,
        settings: dict[str, Any],
        swept: dict[str, Any],
    ) -> Job:
        words, changes, reads, writes = [], {}, [], {}
        for key, value in settings.items():
            if key.startswith("set.") and "set" in command.options:
                words += command.words("set", f"{key[4:]}={spelled(value)}")
            elif key.startswith("set.") and start.path.suffix.lower() == ".toml":
                changes[key[4:]] = value
            elif key.startswith("set."):
                if start.source is None:
                    # The command of an input that cannot be read is a guess, so that comes first.
                    read_bytes(start.path)
                raise InputError(f'{command.name} has no variables for "{key}". Use "options".')
            elif not command.names_file(key):
                words += command.words(key, value)
            elif not isinstance(value, str) or (command.writes(key) and _UNSAFE.search(value)):
                raise InputError(f'"{key}" must be the name of a file.')
            elif command.writes(key):
                writes[key] = f"{name}-{value}"
            else:
                reads.append(str(_within(self.home, value)))
                words += command.words(key, reads[-1])
        for file in (name, *writes.values()):
            check_spellable(file)
        inherited = {
            f"from.{key}" if key in swept else key: value for key, value in start.parameters.items()
        }
        return Job(
            name=name,
            group=group,
            command=command.name,
            input=str(start.path),
            source=start.source,
            parameters=inherited | swept,
            formats=[],
            words=words,
            meaning=command.meaning(words),
            changes=changes,
            reads=reads,
            writes=writes,
        )


def _swept_key(command: JobCommand, key: str) -> str:
    if key.startswith("set."):
        return key
    try:
        return next(iter(command.known({key: None}, f"The sweep of {command.name}")))
    except InputError as error:
        if command.has_variables:
            raise InputError(f"{error} For a value in the input, write set.{key[:40]}.") from None
        raise


def _stems(paths: Sequence[Path]) -> list[str]:
    """The shortest of the usual names that tells each file from the others."""
    ways = [(p.stem, f"{p.stem}-{p.suffix[1:]}", f"{p.parent.name}-{p.stem}") for p in paths]
    uses = Counter(name.casefold() for names in ways for name in names)
    return [next((n for n in names if uses[n.casefold()] == 1), names[0]) for names in ways]


def _is_job_file(path: Path) -> bool:
    with suppress(InputError):
        return path.suffix.lower() == ".toml" and "job" in read_document(path)
    return False
