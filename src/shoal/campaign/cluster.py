"""Runs on Dask distributed."""

import itertools
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from typing import Any

from shoal.campaign.packing import Inputs, Job
from shoal.campaign.processes import cores
from shoal.campaign.worker import Measure, Result, failure, ignore_ctrl_c, run_job, summary_of
from shoal.errors import InputError
from shoal.formats.extras import require

IN_FLIGHT = 4  # runs submitted for each worker thread
RECOUNT_PERIOD = 5  # s: workers come and go
CONNECT_TIMEOUT = 5  # s
LOOPBACK = "127.0.0.1"


@contextmanager
def connect(scheduler: str | None, workers: int | None, runs: int) -> Iterator[Any]:
    """A client of the given scheduler, or of a new cluster that listens on loopback only."""
    distributed = require("distributed", "sweep", "--scheduler" if scheduler else "A sweep")
    with ExitStack() as stack:
        target = scheduler
        if target is None:
            cluster = distributed.LocalCluster(
                n_workers=min(workers or cores(), runs),
                threads_per_worker=1,
                host=LOOPBACK,
                dashboard_address=f"{LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,  # Dask would pause a worker for good on one large run
                silence_logs=logging.CRITICAL,
            )
            target = stack.enter_context(cluster)
        try:
            client = distributed.Client(target, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler}.",
                "Start one with `dask scheduler` and give the address that it prints, "
                "or leave out --scheduler.",
            ) from error
        stack.callback(client.close)
        if scheduler is None:
            client.run(ignore_ctrl_c)
        yield client


def run_jobs(
    client: Any,
    jobs: Sequence[Job],
    inputs: Inputs,
    say: Callable[[str], None],
    measure: Measure = summary_of,
) -> Iterator[tuple[int, Result]]:
    """Each job's index and result, as it finishes. Dask runs again what a lost worker held."""
    distributed = require("distributed", "sweep", "A cluster")
    threads = sum(client.nthreads().values())
    if not threads:
        say("The scheduler has no workers yet. Start some with `dask worker ADDRESS`.")
    # As tasks rather than scattered data, the inputs outlive the worker that holds them.
    held = {
        digest: client.submit(dict, tuple(files.items()), pure=False)
        for digest, files in inputs.items()
    }
    release, waiting = version("shoal"), enumerate(jobs)
    running: dict[str, int] = {}
    finished = distributed.as_completed(loop=client.loop)

    def top_up(threads: int) -> None:
        room = max(IN_FLIGHT * max(threads, 16) - len(running), 0)
        for index, job in itertools.islice(waiting, room):
            future = client.submit(run_job, job, held[job.inputs], release, measure, pure=False)
            running[future.key] = index
            finished.add(future)

    top_up(threads)
    counted = time.monotonic()
    for future in finished:
        if future.cancelled():
            raise InputError("The scheduler went away.", "Run it again; a sweep resumes.")
        try:
            summary = future.result()
        except distributed.KilledWorker:
            summary = failure("The run ended every worker that tried it; it may need more memory.")
        except Exception as error:  # such as a worker that has no Shoal
            summary = failure(f"{type(error).__name__}: {error}")
        yield running.pop(future.key), summary
        future.release()
        if time.monotonic() > counted + RECOUNT_PERIOD:
            threads, counted = sum(client.nthreads().values()), time.monotonic()
        top_up(threads)
