"""An executor whose processes start anywhere and fail alone.

`ProcessPoolExecutor` will not do. One dead worker breaks its whole pool, it cannot stop a running
call, and its workers run the main script again, which fails if that is Blender's.
"""

from __future__ import annotations

import json
import os
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import Any

from ..errors import InputError
from .processes import kill_tree, start_module, take_input

MAX_WORKERS = 256


class WorkerError(RuntimeError):
    """A call raised an exception, or its process died."""


def check_workers(count: int | None) -> None:
    if count is not None and not 1 <= count <= MAX_WORKERS:
        raise InputError(f"The number of workers must be from 1 to {MAX_WORKERS}, not {count}.")


def cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return min(len(usable) or os.cpu_count() or 1, MAX_WORKERS)


class Workers(Executor):
    """Up to `count` processes, started when needed. A dead one fails its call and is replaced.

    It calls a module's functions, with JSON values as arguments and results. Shutting down with
    `cancel_futures` also ends the running calls.
    """

    def __init__(self, count: int | None = None) -> None:
        check_workers(count)
        self._threads = ThreadPoolExecutor(count or cores())
        self._workers: dict[int, _Worker] = {}
        self._lock, self._stopped = threading.Lock(), False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(
            self._call, json.dumps([fn.__module__, fn.__name__, args, kwargs])
        )

    def _call(self, request: str) -> Any:
        thread = threading.get_ident()
        with self._lock:
            if self._stopped:
                raise CancelledError
            worker = self._workers.get(thread)
            if worker is None or worker.process.poll() is not None:
                if worker is not None:
                    worker.close()
                worker = self._workers[thread] = _Worker()
        return worker.call(request)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait=False, cancel_futures=cancel_futures)
        if cancel_futures:
            with self._lock:
                self._stopped = True
                for worker in self._workers.values():
                    worker.kill()
        if wait:
            self._close()
        else:
            threading.Thread(target=self._close).start()

    def _close(self) -> None:
        self._threads.shutdown()
        with self._lock:
            while self._workers:
                self._workers.popitem()[1].close()


class _Worker:
    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = start_module(__name__, [], subprocess.PIPE, self._log)

    def call(self, request: str) -> Any:
        assert self.process.stdin and self.process.stdout
        logged = self._log.seek(0, os.SEEK_END)
        with suppress(OSError):
            self.process.stdin.write(request.encode() + b"\n")
            self.process.stdin.flush()
        line = self.process.stdout.readline()
        if not line.endswith(b"\n"):
            raise WorkerError(self._cause_of_death(logged))
        failure, result = json.loads(line)
        if failure:
            raise WorkerError(failure)
        return result

    def _cause_of_death(self, logged: int) -> str:
        code = self.process.wait()
        kill_tree(self.process.pid, ended=True)
        self._log.seek(logged)
        last = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        advice = " If memory ran out, use fewer workers." if code == -9 else ""
        return f"Its process died ({': '.join([str(cause), *last])}).{advice}"

    def kill(self) -> None:
        if self.process.poll() is None:
            kill_tree(self.process.pid)

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._log, self.process:
            pass


def _serve() -> None:
    """Answer each line of the input with a line of output, until the parent goes."""
    requests: SimpleQueue[bytes] = SimpleQueue()
    given, answers = take_input(), os.fdopen(os.dup(1), "w")
    # What a library prints must not be taken for an answer.
    os.dup2(2, 1)

    def listen() -> None:
        for line in given:
            requests.put(line)
        kill_tree(os.getpid())
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        module, name, args, kwargs = json.loads(requests.get())
        try:
            answer = json.dumps(["", getattr(import_module(module), name)(*args, **kwargs)])
        except (Exception, SystemExit) as error:
            answer = json.dumps([f"{type(error).__name__}: {error}", None])
        print(answer, file=answers, flush=True)


if __name__ == "__main__":
    _serve()
