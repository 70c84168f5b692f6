"""What a log does not show, and so what its verdict cannot cover."""

from collections.abc import Iterator

import numpy as np

from shoal.arrays import Flags
from shoal.formats.logs.track import Track
from shoal.formats.notes import Unchecked
from shoal.results.judge.passage import allowances
from shoal.results.judge.wording import listed, metres
from shoal.results.logs.aligning import AlignedLog, patience_with
from shoal.results.logs.arrival import Arrival, from_start
from shoal.world.scenario import Scenario


def blind_spots(
    scenario: Scenario, tracks: list[Track], motion: AlignedLog, working: Flags, arrival: Arrival
) -> list[str]:
    """`working` ends where the verdict does."""
    settings, sentences = scenario.settings, [*_gaps(scenario, motion), *_sparse(scenario, tracks)]
    late = from_start(scenario, motion)[: len(working)].min()
    if allowances(scenario)[0, 0] < late < np.inf:
        sentences.append(
            f"The log comes no nearer than {metres(late)} to the start, so the way from there was "
            "not judged."
        )
    if failed := [scenario.names[i] for i in np.flatnonzero(~working.all(axis=0))]:
        source = "log" if "working" in motion.extras else "mission"
        sentences.append(
            f"{listed(failed)} failed, as the {source} says, and was judged no further."
        )
    if arrival.arrived and arrival.speed >= settings.rest_speed:
        sentences.append(
            f"The fixes never show the team at rest in its slots. It was taken to arrive at t = "
            f"{motion.times[arrival.step]:.1f} s, moving at {arrival.speed:.2g} m/s."
        )
    if scenario.holds.any():
        sentences.append("Whether the team rested for route.hold is not judged in a log.")
    return [Unchecked(sentence) for sentence in sentences]


def _gaps(scenario: Scenario, motion: AlignedLog) -> Iterator[str]:
    spans: dict[int, list[tuple[float, float]]] = {}
    for start, span, robot in motion.gaps:
        spans.setdefault(robot, []).append((span, start))
    for robot, gaps in sorted(spans.items()):
        yield (
            f"{scenario.names[robot]}'s log has {len(gaps)} gap(s), "
            f"{sum(span for span, _ in gaps):.1f} s in all of {motion.times[-1]:.1f} s; "
            f"the longest starts at t = {max(gaps)[1]:.1f} s. It was not judged there."
        )


def _sparse(scenario: Scenario, tracks: list[Track]) -> Iterator[str]:
    """Silences too usual to be gaps, yet long enough to reach a neighbour and come back."""
    room = scenario.settings.spacing - 2 * scenario.radii.max()
    enough = max(2 * room / scenario.top_speed, 2.0)
    longest = {}
    for track in tracks:
        silences = np.diff(track.times)
        if (silence := silences[silences <= patience_with(track)].max(initial=0)) > enough:
            longest[track.name] = silence
    if longest:
        yield (
            f"The fixes of {listed(list(longest))} are up to {max(longest.values()):.0f} s apart. "
            "The way between two was taken as straight."
        )
