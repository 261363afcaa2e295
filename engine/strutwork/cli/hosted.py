"""Runs `strutwork batch` for a host that may not block or use threads, as Blender's window.

The host starts `python -m strutwork.cli.hosted` with the command's arguments. It gets a line
of JSON for each step, and cancels by closing the input, as its own end does too.
"""

from __future__ import annotations

import _thread
import json
import signal
import sys
import threading
from collections.abc import Sequence
from typing import IO, Any

from ..batch.processes import take_input
from ..batch.summary import Report
from ..errors import InputError
from .batch import add_arguments, carry_out
from .options import Parser


def _tell(**fields: Any) -> None:
    print(json.dumps(fields), flush=True)


def _interrupt_at_end(given: IO[bytes]) -> None:
    given.read()
    _thread.interrupt_main()


def main(arguments: Sequence[str]) -> int:
    told, parser = 0, Parser(prog="strutwork batch")
    add_arguments(parser)

    def show(report: Report) -> None:
        nonlocal told
        faults = [str(each) for each in report.outcomes[told:] if each.status != "solved"]
        told = len(report.outcomes)
        share, summary = told / report.total, str(report.summary)
        _tell(words=report.progress, share=share, faults=faults, summary=summary)

    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=_interrupt_at_end, args=[take_input()], daemon=True).start()
        report = carry_out(parser.parse_args(arguments), show)
        words, code = str(report), report.exit_code
    except InputError as error:
        words, code = str(error), 2
    except KeyboardInterrupt:
        words, code = "The finished jobs are kept. Run the batch again for the rest.", 130
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _tell(words=words, code=code)
    return code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
