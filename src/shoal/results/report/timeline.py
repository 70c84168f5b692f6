"""A run's events, in words."""

from collections import defaultdict
from typing import Any, NamedTuple

from shoal.results.report.figures import on_the_clock
from shoal.results.report.filter_events import filter_spells
from shoal.results.run import Run

_MOST = 300
_MOST_OF_THE_FILTER, _MOST_ALARMS = 200, 5  # besides those, so that they crowd nothing out
_NARROWS = {
    "full": "Back to full size",
    "scaled": "Narrowed to fit",
    "staggered": "Into a staggered column",
    "column": "Into a column",
}
# The words, and the tone that colours the event's marks.
_KINDS = {
    "form_up": ("Forming up", "shape"),
    "shape": ("Changing to {shape}", "shape"),
    "formed": ("In formation", "quiet"),
    "replan": ("New route", "route"),
    "discovery": ("{robot} found an obstacle", "route"),
    "waypoint": ("Left waypoint {index}", "quiet"),
    "failure": ("{robot} failed", "fault"),
    "jam": ("{robot} jammed", "fault"),
    "lost": ("Lost touch with {robot}", "fault"),
    "rejoin": ("{robot} rejoined", "route"),
    "promotion": ("{robot} leads", "route"),
    "push": ("{robot} was pushed", "fault"),
    "blackout": ("Links down for {duration} s", "fault"),
    "gap": ("No log of {robot} for {duration} s", "fault"),
    "arrival": ("Arrived: the verdict ends here", "route"),
    "low_battery": ("Turning for home, for the battery of {robot}", "route"),
    "regroup": ("Regrouping for {robot}", "route"),
    "plan_differs": ("Holding, with another plan than its leader's", "fault"),
    "replan_failed": ("Keeping the last plan", "fault"),
    "give_way": ("Giving way to traffic", "route"),
    "encounter": ("A ship, {duty}: the team chooses to {action}", "route"),
    "stop": ("Stopped", "fault"),
    "hold": ("Holding", "quiet"),
    "resume": ("Resumed", "quiet"),
    "order": ("Ordered to {words}", "route"),
    "refused": ("An order was refused", "fault"),
    "awaiting": ("Waiting for the next order", "quiet"),
    "takeover": ("{robot} is out of Shoal's hands", "fault"),
    "fault": ("{robot} {reason}", "fault"),
    "standby": ("Holding for a fault", "fault"),
    "link_back": ("{robot} is back in touch", "route"),
    "warning": ("{robot} says: {text}", "fault"),
    "source": ("Source placed", "route"),
}
_ROUTINE = ("form_up", "formed", "narrows", "waypoint")
_DRAWN_ONLY = ("route", "links")
FILTER = "filter"  # the kind of event, and the tone of its moments, which have a fold of their own


class Moment(NamedTuple):
    t: float
    words: str
    tone: str
    routine: bool  # a run that goes to plan has many such, so the report folds them away


def _moment(event: dict[str, Any]) -> Moment:
    kind = str(event["kind"])
    if kind == "narrows":
        words, tone = _NARROWS.get(str(event.get("form")), "Narrows"), "shape"
    elif kind == "breach":
        words, tone = _breach(event), "breach"
    else:
        pattern, tone = _KINDS.get(kind, ("{kind}", "quiet"))
        details = {k: f"{v:g}" if isinstance(v, float) else v for k, v in event.items()}
        words = pattern.format_map(defaultdict(str, details))
    reason = f": {event['reason']}" if event.get("reason") else ""
    routine = kind in _ROUTINE or (kind == "promotion" and not event["t"])
    routine |= kind == "replan" and event.get("reason") == "the next leg"
    return Moment(float(event["t"]), on_the_clock(words + reason)[:200], tone, routine)


def breach_robots(event: dict[str, Any]) -> list[str]:
    return [event["robot"], event["other"]] if event["rule"] == "separation" else [event["robot"]]


def _breach(event: dict[str, Any]) -> str:
    return f"{event['robot']} too close to {event['other']}: {event['rule']} breached"


def _filter_moments(run: Run) -> list[Moment]:
    """Only the first few times that a robot had no clear backup are shown unasked."""
    spells = filter_spells([event for event in run.events if event["kind"] == FILTER])
    alarms = [spell for spell in spells if spell.no_backup]
    folded = alarms[_MOST_ALARMS:] + [spell for spell in spells if not spell.no_backup]
    shown = [Moment(spell.t, spell.words[:200], "fault", False) for spell in alarms[:_MOST_ALARMS]]
    return shown + [Moment(spell.t, spell.words[:200], FILTER, True) for spell in folded]


def timeline(run: Run) -> tuple[list[Moment], int]:
    """The moments to show in order of time, and how many more there were."""
    moments = [_moment(each) for each in run.events if each["kind"] not in (*_DRAWN_ONLY, FILTER)]
    by_tone: dict[str, list[Moment]] = defaultdict(list)
    for moment in moments:
        by_tone[moment.tone].append(moment)
    share = _MOST if len(moments) <= _MOST else _MOST // len(by_tone)
    kept = [moment for group in by_tone.values() for moment in group[:share]]
    filtered = _filter_moments(run)
    kept += filtered[:_MOST_OF_THE_FILTER]
    return sorted(kept, key=lambda moment: moment.t), len(moments) + len(filtered) - len(kept)
