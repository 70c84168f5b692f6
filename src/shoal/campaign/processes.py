"""Runs on this machine's cores, with the standard library alone."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from typing import Any

from shoal.campaign.packing import Inputs, Job
from shoal.campaign.worker import Measure, Result, run_job
from shoal.errors import InputError

Runner = Callable[[Sequence[Job]], Iterator[Result]]  # gives the results in the jobs' order

_inputs: Inputs = {}  # in a worker, which is sent them once


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_runner(workers: int, inputs: Inputs, measure: Measure) -> Iterator[Runner]:
    if workers == 1:
        release = version("shoal")
        yield lambda jobs: (run_job(job, inputs[job.inputs], release, measure) for job in jobs)
        return
    with worker_pool(workers, inputs) as each:
        yield lambda jobs: each(partial(_run, measure=measure), jobs)


@contextmanager
def worker_pool(
    workers: int, inputs: Inputs | None = None
) -> Iterator[Callable[..., Iterator[Any]]]:
    """A `map` over so many processes."""
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, context, _start, (inputs or {},))

    def each(function: Callable[[Any], Any], jobs: Sequence[Any]) -> Iterator[Any]:
        # Workers start here and inherit this, so that Ctrl-C cannot break into their imports.
        before = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            return pool.map(function, jobs)
        finally:
            signal.signal(signal.SIGINT, before)

    try:
        yield each
    except BrokenProcessPool as error:
        cause = "A worker process was killed, perhaps for want of memory."
        raise InputError(cause, "Try again with fewer --workers.") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _start(inputs: Inputs) -> None:
    _inputs.update(inputs)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose client was killed would otherwise wait for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(job: Job, measure: Measure) -> Result:
    return run_job(job, _inputs[job.inputs], version("shoal"), measure)
