"""The figures of a vehicle's entry, each with the manoeuvres that it rests on."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from shoal.errors import InputError
from shoal.identification import manoeuvres, replay
from shoal.identification.manoeuvres import Leg, Manoeuvre
from shoal.identification.recordings import Recording
from shoal.mission.hulls import MODELS, VehicleSpec, is_built_in, vehicle_spec
from shoal.mission.keys.team import VehicleEntry

BEST = 3  # manoeuvres of each kind that count: the rest were gentler than the vehicle can be
FLAT_OUT = 0.9  # of full throttle
UNDER_WAY = 0.1  # of the model's top speed: anything slower may be a drift
SPARSE = 0.5  # s between samples, beyond which quick manoeuvres look slower than they were
MOST_SLIP = 0.35  # sway over surge, RMS: a drift angle of 20°
SHORTFALL = 0.8  # of the logged turn rate, below which the model's is worth a note


class Match(NamedTuple):
    logged: Manoeuvre
    model: Manoeuvre

    @property
    def error(self) -> float:
        """RMS, over the logged stretch."""
        model = np.interp(self.logged.times, self.model.times, self.model.values)
        return math.sqrt(np.mean((model - self.logged.values) ** 2))


@dataclass
class Fit:
    model: str
    legs: list[Leg]
    figures: dict[str, float] = field(default_factory=dict)  # by the entry's keys
    shown: dict[str, str] = field(default_factory=dict)  # the evidence for each
    not_shown: dict[str, str] = field(default_factory=dict)  # why not, and what stands in
    starts: list[Match] = field(default_factory=list)
    stops: list[Match] = field(default_factory=list)
    turns: list[Match] = field(default_factory=list)

    @property
    def spec(self) -> VehicleSpec:
        return vehicle_spec(VehicleEntry.model_validate({"model": self.model, **self.figures}))

    def give(self, key: str, value: float) -> None:
        """To the digits that are printed, so that the plot is of the entry as it is pasted."""
        self.figures[key] = float(f"{value:.3g}")


def fit_vehicle(recordings: list[Recording], model: str | None, notes: list[str]) -> Fit:
    """The recordings are of one kind of vehicle. `model` is the one to rescale."""
    described = _described(recordings)
    model = model or (described.model if described else "blueboat")
    if not is_built_in(model):
        raise InputError(
            f"Shoal has no model {model!r} of its own to fit.",
            f"Give --model with one of {', '.join(filter(is_built_in, MODELS))}.",
        )
    hull = MODELS[model].steering == "hull"
    fit = Fit(model, [leg for each in recordings for leg in manoeuvres.legs_of(each, hull)])
    if not fit.legs:
        raise InputError(
            f"The log has no {2 * manoeuvres.HELD:g} s in which the velocity and the heading came "
            f"at least every {manoeuvres.LONGEST_GAP:g} s.",
            "Use the vehicle's own .bin, or have it send its position five times a second.",
        )
    notes += _doubts(recordings, fit.legs)
    speed = _fit_speed(fit, described)
    fit.give("radius", (described or MODELS[model]).radius)
    changes = _fit_acceleration(fit, speed, described)
    if hull:
        _fit_turn_rate(fit, described, notes)
    fit.starts, fit.stops = (
        [Match(each, replay.change_speed(fit.spec, each)) for each in kind] for kind in changes
    )
    if described:
        fit.not_shown["its limits"] = (
            "a mission asks for gentle changes, so it may be far brisker. Fit the .bin of a trial."
        )
    source = "mission" if described else model
    fit.not_shown |= {
        "radius": f"this is the {source}'s. Check it against half the diagonal of your hull.",
        "lag": f"the commands are not read. It is {fit.spec.lag:.2g} s in the rescaled model.",
        "mass, thrust and power": "the energy of a run is the rescaled model's.",
    }
    return fit


def _described(recordings: list[Recording]) -> VehicleSpec | None:
    kinds = {each.described: each.name for each in recordings if each.described}
    if len(kinds) > 1:
        raise InputError(
            f"{' and '.join(list(kinds.values())[:2])} are vehicles of different kinds.",
            "Choose one with --robot.",
        )
    return next(iter(kinds), None)


def _doubts(recordings: list[Recording], legs: list[Leg]) -> list[str]:
    doubts = []
    if len(names := {each.name for each in recordings}) > 1:
        doubts.append(
            f"The entry is the best that these {len(names)} did. For one alone, use --robot."
        )
    period = np.median(np.concatenate([np.diff(np.unique(each.times)) for each in recordings]))
    if period > SPARSE:
        doubts.append(f"The samples are {period:.2g} s apart, so quick manoeuvres look slower.")
    sway, surge = (sum(np.sum(getattr(leg, way) ** 2) for leg in legs) for way in ("sway", "speed"))
    if sway > MOST_SLIP**2 * surge:
        doubts.append(
            "It often moved across its heading. Suspect the compass or a current; or, if it can "
            "thrust sideways, use --model point."
        )
    return doubts


def _fit_speed(fit: Fit, described: VehicleSpec | None) -> float:
    speed, throttle = max(map(manoeuvres.fastest, fit.legs))
    if speed < UNDER_WAY * (described or MODELS[fit.model]).max_speed:
        raise InputError(
            f"The vehicle never got under way: it kept up {max(speed, 0):.2f} m/s ahead at most.",
            "Give a log with starts, stops and turns; or, for so slow a vehicle, another --model.",
        )
    fit.give("max_speed", max(speed, described.max_speed) if described else speed)
    kept = f"it kept up {speed:.3g} m/s"
    if throttle >= FLAT_OUT:
        fit.shown["max_speed"] = f"{kept} at {throttle:.0%} throttle."
    elif described and described.max_speed > speed:
        fit.not_shown["max_speed"] = f"this is the mission's, and {kept} at most."
    else:
        effort = "an unknown" if math.isnan(throttle) else f"only {throttle:.0%}"
        fit.not_shown["max_speed"] = f"{kept} at {effort} throttle, so it may be faster."
    return speed


def _fit_acceleration(
    fit: Fit, speed: float, described: VehicleSpec | None
) -> tuple[list[Manoeuvre], list[Manoeuvre]]:
    """The lesser of starting and braking. Returns the starts and the stops that it rests on."""
    spec = fit.spec

    def needed(change: Manoeuvre) -> float:
        """A model's every time goes as 1 / acceleration, so one trial gives the answer."""
        model = replay.change_speed(spec, change)
        return spec.acceleration * manoeuvres.rise_time(model) / manoeuvres.rise_time(change)

    def briskness(change: Manoeuvre) -> float:
        return abs(change.after - change.before) / manoeuvres.rise_time(change)

    changes = [each for leg in fit.legs for each in manoeuvres.speed_changes(leg, speed)]
    changes.sort(key=briskness, reverse=True)
    starts = [each for each in changes if each.after > each.before][:BEST]
    stops = [each for each in changes if each.after < each.before][:BEST]
    rates = {
        way: float(np.median([needed(each) for each in kind]))
        for way, kind in (("speeding up", starts), ("slowing down", stops))
        if kind
    }
    if rates:
        fit.give("acceleration", min(rates.values()))
        evidence = " and ".join(f"{rate:.3g} m/s² {way}" for way, rate in rates.items())
        fit.shown["acceleration"] = f"{evidence}."
        if len(rates) == 1:
            missing = "braking" if starts else "speeding up"
            fit.not_shown[missing] = "there is none on a straight course, and it may be slower."
    else:
        fit.give("acceleration", (described or spec).acceleration)
        fit.not_shown["acceleration"] = (
            f"this is the {'mission' if described else 'model'}'s. The speed never changed by "
            f"{manoeuvres.LEAST_CHANGE * speed:.2g} m/s on a straight course."
        )
    return starts, stops


def _fit_turn_rate(fit: Fit, described: VehicleSpec | None, notes: list[str]) -> None:
    turns = [each for leg in fit.legs for each in manoeuvres.turns(leg)]
    turns = sorted(turns, key=manoeuvres.turn_rate, reverse=True)[:BEST]
    if not turns:
        fit.give("turn_rate_deg", math.degrees((described or MODELS[fit.model]).turn_rate))
        fit.not_shown["turn_rate_deg"] = (
            f"this is the {'mission' if described else 'model'}'s. It made no turn of "
            f"{math.degrees(manoeuvres.LEAST_TURN):.0f}°."
        )
        return
    best, rate = turns[0], manoeuvres.turn_rate(turns[0])
    fit.give("turn_rate_deg", math.degrees(rate))
    angle = math.degrees(abs(best.after - best.before))
    fit.shown["turn_rate_deg"] = f"in a turn of {angle:.0f}° at {best.speed:.2g} m/s."
    fit.turns = [Match(each, replay.make_turn(fit.spec, each)) for each in turns]
    if (reached := manoeuvres.turn_rate(fit.turns[0].model)) < SHORTFALL * rate:
        notes.append(
            f"In that turn the model reaches only {math.degrees(reached):.0f}°/s: its steering "
            "is as slow as its acceleration. A log with brisker starts and stops may mend that."
        )
