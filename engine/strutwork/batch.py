"""Runs many jobs from a job file or a folder, as `strutwork batch` does."""

from .cli.batch.job_file import read_batch
from .cli.batch.jobs import Batch
from .cli.batch.runner import run_batch
from .cli.batch.summary import Outcome, Report
from .cli.batch.workers import WorkerError, Workers

__all__ = ["Batch", "Outcome", "Report", "WorkerError", "Workers", "read_batch", "run_batch"]
