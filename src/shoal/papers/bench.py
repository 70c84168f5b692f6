"""One draw of what a paper leaves unsaid, and the missions that are run on it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from shoal.arrays import Floats
from shoal.mission.loading import parse_mission
from shoal.mission.schema import Mission
from shoal.results import columns
from shoal.results.run import Run
from shoal.sim import simulate

Keys = dict[str, Any]

# Slots as the papers have them: robot i takes slot i, which jumps and never narrows.
AS_LISTED: Keys = {"assignment": "listed", "form_up": "direct", "narrows": "hold"}


class Flight:
    """A run, with its columns as [sample, robot] arrays."""

    def __init__(self, run: Run) -> None:
        self.run, self.summary = run, run.summary
        self.t, self.position = columns.times(run), columns.positions(run)
        self.error = columns.slot_errors(run)
        self.passed: bool = run.summary["verdict"] == "pass"

    @property
    def velocity(self) -> Floats:
        return columns.positions(self.run, "v")

    @property
    def distances(self) -> Floats:
        """[sample, pair] in metres, centre to centre: 1 to 2, 1 to 3, and so on."""
        first, second = np.triu_indices(self.position.shape[1], 1)
        gaps = self.position[:, first] - self.position[:, second]
        return np.asarray(np.linalg.norm(gaps, axis=2))

    @property
    def touched(self) -> bool:
        return bool(self.summary["contact"])

    def column(self, name: str) -> Floats:
        return columns.column(self.run, name)

    def events(self, kind: str) -> list[Keys]:
        return [event for event in self.run.events if event["kind"] == kind]

    def before(self, times: Floats | list[float]) -> Any:
        """The last sample before each of these times."""
        return np.maximum(np.searchsorted(self.t, times) - 1, 0)


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


class Bench:
    def __init__(self, draw: int, experiment: str, folder: Path | None = None) -> None:
        """With a `folder`, each mission is written there and run from its file."""
        self.draw, self.folder = draw, folder
        self.rng = np.random.default_rng([draw, *experiment.encode()])
        self.written: list[Path] = []

    def between(self, low: float, high: float) -> float:
        return float(f"{self.rng.uniform(low, high):.3g}")

    def load(self, name: str, mission: Mapping[str, Any]) -> Mission:
        """The mission, with the draw as its seed. With no `name`, it gets no file."""
        whole = {"shoal": 1, "name": name or None, "seed": self.draw, **mission}
        if not (self.folder and name):
            return parse_mission(whole)
        path = self.folder / f"{name}.yaml"
        text = yaml.dump(whole, Dumper=_Dumper, sort_keys=False, default_flow_style=None)
        path.write_text(text, encoding="utf-8")
        self.written.append(path)
        return parse_mission(path)

    def fly(self, name: str, mission: Mapping[str, Any], **sections: Keys) -> Flight:
        """`sections` add to the mission's own, as in `safety={"filter": "none"}`."""
        changed = {key: {**mission.get(key, {}), **keys} for key, keys in sections.items()}
        return Flight(simulate(self.load(name, {**mission, **changed})))


def rms(values: Any, axis: int | None = None) -> Any:
    return np.sqrt(np.mean(np.square(values), axis=axis))


def rounded(numbers: Any) -> Any:
    """Plain lists, to the millimetre, for a mission's file."""
    return (np.round(numbers, 3) + 0.0).tolist()


def team_at(vehicle: str, places: Any) -> Keys:
    return {"vehicle": vehicle, "robots": [{"at": at} for at in rounded(places)]}


def box(west: float, south: float, east: float, north: float) -> Keys:
    return {"polygon": rounded([[west, south], [east, south], [east, north], [west, north]])}
