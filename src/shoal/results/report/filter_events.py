"""The safety filter's events in words, with the repeats of each gathered into one spell."""

from typing import Any, NamedTuple

from shoal.results.report.figures import duration

PAUSE = 30.0  # s without a repeat that end a spell
_ACTIONS = {
    "limits": "{robot} had its command changed, to keep clear of {cause}",
    "backs up": "{robot} followed its backup manoeuvre, to keep clear of {cause}",
    "no backup": "{robot} had no clear backup near {cause}, and took the one with the most room",
}
_UNKNOWN_ACTION = "The safety filter acted on {robot}, because of {cause}"


class Spell(NamedTuple):
    t: float
    words: str
    no_backup: bool


def filter_spells(events: list[dict[str, Any]]) -> list[Spell]:
    """In order of time, as the events are."""
    spells: list[list[dict[str, Any]]] = []
    latest: dict[str, list[dict[str, Any]]] = {}
    for event in events:
        words = _words(event)
        if words not in latest or event["t"] - latest[words][-1]["t"] > PAUSE:
            latest[words] = []
            spells.append(latest[words])
        latest[words].append(event)
    return [_spell(repeats) for repeats in spells]


def _spell(repeats: list[dict[str, Any]]) -> Spell:
    first, words = repeats[0], _words(repeats[0])
    if len(repeats) > 1:
        words += f" ({len(repeats)} times in {duration(repeats[-1]['t'] - first['t'])})"
    return Spell(float(first["t"]), words, first["action"] == "no backup")


def _words(event: dict[str, Any]) -> str:
    cause = event["cause"]
    if event.get("other"):
        cause = f"{cause} {event['other']}"
    elif cause != "traffic":
        cause = f"a {cause}"
    return _ACTIONS.get(event["action"], _UNKNOWN_ACTION).format(robot=event["robot"], cause=cause)
