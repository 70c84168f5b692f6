"""Run packed missions on this machine's cores, or on a Dask scheduler."""

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from importlib.metadata import version
from typing import Any

from shoal.campaign.packing import Inputs, Job
from shoal.campaign.processes import KILLED, Pool
from shoal.campaign.worker import Measure, Result, failure, run_job, summary_of
from shoal.errors import InputError
from shoal.formats.extras import require

Runner = Callable[[Sequence[Job]], Iterator[tuple[int, Result]]]  # each job's index, as it ends

IN_FLIGHT = 4  # runs submitted for each worker thread
RECOUNT_PERIOD = 5  # s: workers come and go
CONNECT_TIMEOUT = 5  # s


@contextmanager
def job_runner(
    scheduler: str | None,
    workers: int,
    inputs: Inputs,
    say: Callable[[str], None],
    measure: Measure = summary_of,
    apart: bool = False,
) -> Iterator[Runner]:
    if scheduler is None:
        with Pool(workers, inputs, version("shoal"), measure, apart=apart) as pool:
            yield partial(pool.run, _run_here, lost=lambda job: failure(KILLED))
        return
    distributed = require("distributed", "sweep", "--scheduler")
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}.",
            "Start one with `dask scheduler` and give the address that it prints, "
            "or leave out --scheduler.",
        ) from error
    with closing(client):
        yield lambda jobs: _run_on(client, jobs, inputs, say, measure)


def _run_here(job: Job, inputs: Inputs, release: str, measure: Measure) -> Result:
    return run_job(job, inputs[job.inputs], release, measure)


def _run_on(
    client: Any, jobs: Sequence[Job], inputs: Inputs, say: Callable[[str], None], measure: Measure
) -> Iterator[tuple[int, Result]]:
    """Dask runs again what a lost worker held."""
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
            summary = failure(KILLED)
        except Exception as error:  # such as a worker that has no Shoal
            summary = failure(f"{type(error).__name__}: {error}")
        yield running.pop(future.key), summary
        future.release()
        if time.monotonic() > counted + RECOUNT_PERIOD:
            threads, counted = sum(client.nthreads().values()), time.monotonic()
        top_up(threads)
