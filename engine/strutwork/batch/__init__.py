"""Runs many jobs from a job file or a folder, as `strutwork batch` does."""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from .job_file import read_batch
    from .jobs import Batch
    from .runner import run_batch
    from .summary import Outcome, Report
    from .workers import WorkerError, Workers

__all__ = ["Batch", "Outcome", "Report", "WorkerError", "Workers", "read_batch", "run_batch"]

defer_exports(__name__)
