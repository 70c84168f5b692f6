"""A rehearsal, or the odds, in a process of its own: so it can be cancelled, and delays no plan."""

import multiprocessing
import os
import shutil
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from shoal.display.answers import refusal_of
from shoal.errors import InputError
from shoal.mission.schema import Mission

GRACE = 5.0  # s for which a cancelled process may tidy up


class Outcome(NamedTuple):
    shown: dict[str, Any]  # on the page
    report: str  # a page of its own


Progress = Callable[[float], None]
Work = Callable[[Mission, Progress], Outcome]


class BackgroundTask:
    def __init__(self, work: Work, mission: Mission, folder: Path | None = None) -> None:
        """`folder` is one that the work fills. It is removed unless that comes to its end."""
        self.state: dict[str, Any] = {"phase": "running", "done": None}
        self.outcome: Outcome | None = None
        context, self._folder = multiprocessing.get_context("spawn"), folder
        self._news, theirs = context.Pipe(duplex=False)
        self._process = context.Process(target=_work, args=(work, mission, theirs))
        self._process.start()
        theirs.close()
        self._listener = threading.Thread(target=self._listen, name="listener", daemon=True)
        self._listener.start()

    def cancel(self) -> None:
        """Returns once it has ended."""
        if self.state["phase"] == "running":
            self.state = {"phase": "cancelled"}
            self._process.terminate()
        self._listener.join(GRACE)
        self._process.kill()
        self._listener.join(GRACE)

    def _listen(self) -> None:
        cause = "The rehearsal's process ended before its time."
        news: Any = InputError(cause, "The terminal may say why.")
        with suppress(EOFError, OSError), self._news:
            while isinstance(heard := self._news.recv(), float):
                self.state["done"] = heard
            news = heard
        if self.state["phase"] == "running" and isinstance(news, Outcome):
            self.outcome, self.state = news, {"phase": "finished"}
        elif self.state["phase"] == "running":
            refusal = news if isinstance(news, dict) else refusal_of(news)
            self.state = {"phase": "refused", "refusal": refusal}
        self._process.join()
        if self._folder and not self.outcome:
            shutil.rmtree(self._folder, ignore_errors=True)


def _work(work: Work, mission: Mission, news: Connection) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # and so close its own workers
    if hasattr(os, "setpgid"):  # Ctrl-C is the studio's, which then cancels this
        os.setpgid(0, 0)
    with suppress(BrokenPipeError):  # the studio has gone
        try:
            news.send(work(mission, lambda share: news.send(float(share))))
        except InputError as error:
            news.send(refusal_of(error))
