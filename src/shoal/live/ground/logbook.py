"""The recorder, flushed by a thread of its own so that a killed process loses under a second."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from shoal.live.clocks import repeating
from shoal.live.console.orders import OrderDesk
from shoal.live.station import Station
from shoal.planning.source import SourceEstimator
from shoal.planning.team.margins import FIX_SHARE
from shoal.results.recorder import Recorder
from shoal.results.run import Run
from shoal.results.sample import Ending, Sample
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import Ship

# s. A kill loses at most their sum, which leaves room in a second for a busy machine.
SAMPLE_PERIOD, FLUSH_PERIOD = 0.4, 0.2


def logged_often(scenario: Scenario) -> Scenario:
    settings = scenario.settings
    often = min(settings.log_period, settings.step * max(int(SAMPLE_PERIOD / settings.step), 1))
    return replace(scenario, settings=replace(settings, log_period=often))


class Logbook:
    def __init__(
        self,
        scenario: Scenario,
        sample: Sample,
        station: Station,
        desk: OrderDesk,
        ships: list[Ship] | None = None,
    ) -> None:
        assert station.claim_folder
        self._recorder = Recorder(scenario, sample, station.claim_folder(), ships=ships)
        self._scenario, self._sample, self._station = scenario, sample, station
        self._sources = SourceEstimator() if scenario.mission.route.seek else None
        self._desk = desk
        self._lock = threading.Lock()

    def record(self, t: float) -> None:
        with self._lock:
            self._recorder.record(t)
        if self._sources and (working := self._sample.working).any():
            sample, step = self._sample, self._scenario.settings.step
            self._sources.add(sample.position[working], sample.counts[working], step)

    def event(self, t: float, kind: str, **details: Any) -> None:
        with self._lock:
            self._recorder.event(t, kind, **details)
        self._desk.hear(t, kind, **details)
        self._station.tell(t, kind, **details)

    def jump(self, row: int) -> None:
        with self._lock:
            self._recorder.jump(row)

    def judge_arrival_on(self, sample: Sample, t: float) -> None:
        self._recorder.judge_arrival_on(sample, t)

    def flushing(self, on_error: Callable[[Exception], None]) -> AbstractContextManager[None]:
        def flush() -> None:
            try:
                with self._lock:
                    self._recorder.flush()
            except Exception as error:  # a full disk, say
                on_error(error)

        return repeating(flush, FLUSH_PERIOD, "logbook")

    def finish(self, ending: Ending) -> Run:
        ending.extras["live"] = True
        ending.notes += self._desk.notes
        if self._sources:
            noise = self._scenario.mission.sensing.position_noise
            found = self._sources.estimate(FIX_SHARE * noise)
            nothing = {"at": None, "strength": None, "status": "none found"}
            ending.extras["source_estimate"] = found.as_summary() if found else nothing
        return self._recorder.finish(ending)
