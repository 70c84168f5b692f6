"""The pool of workers on this machine's cores."""

import multiprocessing
import os
import signal
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from shoal.errors import InputError

Done = TypeVar("Done")
KILLED = "The run ended every worker that tried it; it may need more memory."

_shared: tuple[Any, ...] = ()  # in a worker, which is sent them once


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(results: Iterable[tuple[int, Done]]) -> Iterator[Done]:
    early, due = {}, 0
    for index, result in results:
        early[index] = result
        while due in early:
            yield early.pop(due)
            due += 1


def _refuse(job: object) -> Any:
    raise InputError(KILLED, "Try again with fewer --workers.")


class Pool(AbstractContextManager["Pool"]):
    """Each worker has an executor of its own, so that its death breaks no other's job."""

    def __init__(self, workers: int, *shared: Any, apart: bool = False) -> None:
        """`shared` follows the job in each call. One worker is this process, unless `apart`."""
        self._size, self._shared = workers if workers > 1 or apart else 0, shared
        self._lifeline, self._held = multiprocessing.Pipe(duplex=False)
        self._scratch = tempfile.TemporaryDirectory(prefix="shoal-", ignore_cleanup_errors=True)
        self._workers: dict[int, ProcessPoolExecutor] = {}

    def __exit__(self, *_: object) -> None:
        with self._scratch, self._lifeline:
            self._held.close()
            for worker in self._workers.values():
                worker.shutdown()

    def run(
        self, work: Callable[..., Done], jobs: Sequence[Any], lost: Callable[[Any], Done] = _refuse
    ) -> Iterator[tuple[int, Done]]:
        """Each job's index and result, as it ends. `lost` stands in if it kills two workers."""
        if not self._size:
            yield from enumerate(work(job, *self._shared) for job in jobs)
            return
        waiting, retried = iter(range(len(jobs))), set()
        running: dict[Future[Done], tuple[int, int]] = {}  # its worker and its job

        def start(worker: int, index: int | None) -> None:
            if index is not None:
                running[self._submit(worker, work, jobs[index])] = worker, index

        for worker in range(self._size):
            start(worker, next(waiting, None))
        while running:
            for future in wait(running, return_when="FIRST_COMPLETED").done:
                worker, index = running.pop(future)
                died = isinstance(future.exception(), BrokenProcessPool)
                if died and index not in retried:
                    retried.add(index)
                    start(worker, index)
                else:
                    start(worker, next(waiting, None))
                    yield index, lost(jobs[index]) if died else future.result()

    def _submit(self, worker: int, work: Callable[..., Done], job: Any) -> Future[Done]:
        with suppress(KeyError, BrokenProcessPool):
            return self._workers[worker].submit(_call, work, job)
        setup = self._shared, self._lifeline, self._scratch.name
        context = multiprocessing.get_context("spawn")
        self._workers[worker] = ProcessPoolExecutor(1, context, _start, setup)
        # The worker starts here and inherits this, so that Ctrl-C cannot break into its imports.
        before = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            return self._workers[worker].submit(_call, work, job)
        finally:
            signal.signal(signal.SIGINT, before)


def _start(shared: tuple[Any, ...], lifeline: Connection, scratch: str) -> None:
    def end_with_pool() -> None:
        """At once, and also if the client was killed."""
        with suppress(OSError):
            lifeline.poll(None)
        os._exit(0)

    global _shared
    _shared, tempfile.tempdir = shared, scratch
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_pool, daemon=True).start()


def _call(work: Callable[..., Done], job: Any) -> Done:
    """On the main thread, a run would take Ctrl-C for itself and pass for a finished one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work, job, *_shared).result()
