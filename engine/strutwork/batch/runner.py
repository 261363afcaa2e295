"""Runs a batch's jobs on an executor: skips the unchanged, and carries on past failures."""

from __future__ import annotations

import os
import shutil
from collections import defaultdict, deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import asdict
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from ..errors import InputError
from ..formats.files import folded
from .comparison import dump_comparison
from .jobs import Batch, Job, digest, fingerprint
from .ledger import Ledger, Record
from .summary import PAGE, SUMMARY, Outcome, Report, dump_summary
from .work import perform
from .workers import Workers


def run_batch(
    batch: Batch,
    executor: Executor | None = None,
    *,
    force: bool = False,
    progress: Callable[[Report], object] | None = None,
) -> Report:
    """Run the jobs, and write the summary. With `force`, the unchanged ones run too.

    `progress` gets the report at the start and after each job. An exception from it, or Ctrl-C,
    cancels the rest. An `executor` of your own is left running.
    """
    _check_names(batch)
    pool, ledger = executor or Workers(batch.workers), Ledger(batch.output)
    run = _Run(batch, pool, ledger, force)
    with ledger.held():
        try:
            run.go(progress or (lambda _: None))
        finally:
            for future in run.running:
                future.cancel()
            if executor is None:
                pool.shutdown(cancel_futures=True)
            run.sum_up()
    return run.report


def _check_names(batch: Batch) -> None:
    """Refuse, before any work, outputs that would replace each other or an input."""
    writers = {SUMMARY: "the summary", PAGE: "the summary"}
    for job in batch.jobs:
        # The bare name is claimed too, since the job's record goes by it.
        for name in (job.name + "/", *job.files):
            if folded(name) in writers:
                raise InputError(
                    f'{batch.source}: job "{job.group}" and {writers[folded(name)]} would both '
                    f'write {name.rstrip("/")}. Change a "name", or remove a repeated value.'
                )
            writers[folded(name)] = f'job "{job.group}"'
    output = folded(os.path.realpath(batch.output))
    inputs = {path for job in batch.jobs if job.source is None for path in job.inputs()}
    for path in sorted({batch.source, *inputs}):
        folder, name = os.path.split(folded(os.path.realpath(str(path).replace("\0", ""))))
        if folder == output and name in writers:
            raise InputError(
                f"{path}: {writers[name]} would overwrite this input. Choose another output "
                'folder, or use "from" to read a job\'s result.'
            )


class _Run:
    def __init__(self, batch: Batch, executor: Executor, ledger: Ledger, force: bool) -> None:
        self.batch, self.executor, self.ledger, self.force = batch, executor, ledger, force
        self.report, self._digest = Report(batch), cache(digest)
        self._prefix = str(batch.home / "_")[:-1]
        self.running: dict[Future[Any], tuple[Job, Path]] = {}
        self._ended: SimpleQueue[Future[Any]] = SimpleQueue()

    def go(self, progress: Callable[[Report], object]) -> None:
        followers: dict[str | None, list[Job]] = defaultdict(list)
        for job in self.batch.jobs:
            followers[job.source].append(job)
        ready, solved = deque(followers[None]), set()
        progress(self.report)
        while ready or self.running:
            if not ready:
                outcome = self._collect()
            elif (job := ready.popleft()).source is None or job.source in solved:
                outcome = self._start(job)
            else:
                outcome = self._failed(job, f"It needs {job.source}, which is not solved.")
            if outcome is not None:
                if outcome.status == "solved":
                    solved.add(outcome.job.name)
                ready += followers[outcome.job.name]
                self.report.add(outcome)
                progress(self.report)

    def _start(self, job: Job) -> Outcome | None:
        record = None if self.force else self.ledger.finished(job, fingerprint(job, self._digest))
        if record is not None:
            return self._outcome(job, record, skipped=True)
        drafts = self.ledger.new_draft()
        try:
            future = self.executor.submit(perform, asdict(job), str(drafts))
        except RuntimeError as error:
            return self._failed(job, str(error))
        self.running[future] = job, drafts
        future.add_done_callback(self._ended.put)
        return None

    def _collect(self) -> Outcome | None:
        try:
            # On Windows, an endless wait would not see Ctrl-C.
            future = self._ended.get(timeout=0.1)
        except Empty:
            return None
        job, drafts = self.running.pop(future)
        try:
            record = Record(**future.result())
            if record.status == "failed":
                return self._failed(job, record.message)
            self.ledger.deliver(job, drafts, record)
            return self._outcome(job, record)
        except OSError as error:
            return self._failed(job, f"{error.filename2 or error.filename}: {error.strerror}.")
        except Exception as error:
            return self._failed(job, str(error) or type(error).__name__)
        finally:
            shutil.rmtree(drafts, ignore_errors=True)

    def _failed(self, job: Job, message: str) -> Outcome:
        old = " Its files are from an earlier run." * (self.ledger.last(job) is not None)
        return self._outcome(job, Record("failed", message + old))

    def _outcome(self, job: Job, record: Record, skipped: bool = False) -> Outcome:
        files = [self.batch.output / name for name in job.files if name in record.files]
        message = record.message
        if self.batch.home != self.batch.home.parent:
            message = message.replace(self._prefix, "")
        return Outcome(job, record.status, message, record.figures, files, record.seconds, skipped)

    def sum_up(self) -> None:
        """Write the summary, also of a run that was cut short."""
        report, places = self.report, {job.name: at for at, job in enumerate(self.batch.jobs)}
        ended = {outcome.job.name for outcome in report.outcomes}
        for job in (job for job in self.batch.jobs if job.name not in ended):
            report.add(self._outcome(job, Record("cancelled")))
        report.outcomes.sort(key=lambda outcome: places[outcome.job.name])
        title = self.batch.source.resolve().name
        for path, content in (
            (report.summary, lambda: dump_summary(report, self.batch.home)),
            (report.page, lambda: dump_comparison(report, title, self.ledger.preview)),
        ):
            try:
                self.ledger.write(path, content())
            except OSError as error:
                raise InputError(
                    f"{path}: cannot be written: {error.strerror}. The jobs' files are kept; "
                    "close it in other programs, and run again."
                ) from error
