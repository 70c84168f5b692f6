"""Tell the journal when the safety filter acts, and because of what."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Flags, Indices
from shoal.compiled import tight_kernel
from shoal.journal import Journal
from shoal.pilot.beliefs import Beliefs
from shoal.safety.base import BACKS_UP, LIMITS, NO_BACKUP, PASSES, SOLID, TRAFFIC
from shoal.stages import Stage, call, when
from shoal.world.own_state import OwnState

QUIET_LAGS = 20.0  # without the filter's acting, after which an episode is over
MOST_EVENTS = 1000  # in a run, or a crowd's log would outgrow its tracks
# The gravest action of a robot's episode, and when the filter last acted.
EPISODE = np.dtype([("action", "i8"), ("time", "f8")])
_ACTIONS = {LIMITS: "limits", BACKS_UP: "backs up", NO_BACKUP: "no backup"}
_CAUSES = {SOLID: "solid", TRAFFIC: "traffic"}


@tight_kernel
def _any_news(
    own: OwnState,
    rows: Indices,
    reasons: NDArray[Any],
    now: float,
    episodes: NDArray[Any],
    news: Flags,
) -> bool:
    """An episode is news when it begins, and each time that it grows graver."""
    found = False
    for i in rows:
        episode, action = episodes[i], reasons[i].action
        if now - episode.time > QUIET_LAGS * own.hulls[i].lag:
            episode.action = PASSES
        news[i] = action > episode.action
        found |= news[i]
        if action != PASSES:
            episode.action, episode.time = max(action, episode.action), now
    return found


class FilterLog:
    def __init__(self, reasons: NDArray[Any], names: Sequence[str], journal: Journal) -> None:
        self._reasons, self._names, self._journal = reasons, names, journal
        self._episodes, self._news = np.zeros(len(names), EPISODE), np.zeros(len(names), bool)
        self._room = MOST_EVENTS

    def stages(self, beliefs: Beliefs, rows: Indices) -> Stage:
        watched = beliefs.own, rows, self._reasons, beliefs.now, self._episodes, self._news
        return when(call(_any_news, *watched), call(self._note, beliefs, rows))

    def _note(self, beliefs: Beliefs, rows: Indices) -> None:
        for robot in rows[self._news[rows]][: self._room].tolist():
            action, cause = self._reasons[robot].item()
            details = {"robot": self._names[robot], "action": _ACTIONS[action]}
            if cause in _CAUSES:
                details["cause"] = _CAUSES[cause]
            else:
                heard = beliefs.heard.table["arrived"][beliefs.heard.view_of[robot], cause]
                silent = beliefs.time - heard > beliefs.timing.timeout
                details |= {
                    "cause": "silent " * bool(silent) + "teammate",
                    "other": self._names[cause],
                }
            self._journal.note(beliefs.time, "filter", **details)
            self._room -= 1
