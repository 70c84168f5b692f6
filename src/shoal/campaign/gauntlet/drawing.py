"""Draw a random mission from a seed. Nothing here looks at how Shoal fares on it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.random import Generator

from shoal.arrays import Floats
from shoal.campaign.gauntlet.blackouts import draw_blackouts
from shoal.campaign.gauntlet.feasibility import can_be_dodged, eroded, is_feasible, open_water
from shoal.campaign.gauntlet.grounds import GROUNDS, Ground, Sizes, rounded
from shoal.campaign.gauntlet.maps import on_map
from shoal.campaign.gauntlet.ships import draw_ship
from shoal.campaign.gauntlet.weather import Forecast, draw_autopilot, draw_rudder, draw_weather
from shoal.formation.shapes import NAMED, shape_offsets
from shoal.mission.defaults import ROUTINE_SHARE, STATUS_BITS, Settings, derive_settings
from shoal.mission.hulls import MODELS, VehicleSpec, is_boat, under_ardupilot
from shoal.mission.keys.formation import FormationChange
from shoal.mission.schema import Mission
from shoal.mission.weather import SIGMAS

LAWS = ("structure", "consensus", "affine", "leader-follower")
VEHICLES = ("point", "wamv", "wamv-linear", "ssr", "sur", "xk1")
TEAMS = (*([name] for name in VEHICLES), ["wamv", "wamv-linear"], ["ssr", "sur"], ["xk1", "point"])
WEATHER_TEAMS = (*TEAMS, ["blueboat"], ["otter"])
TURNING_ROOM = 1.3  # turning radii to each side, for a boat that cannot pivot
PASSING = 8.0  # hull radii, from a ship
ATTEMPTS = 300
Entry = dict[str, Any]


def draw_mission(seed: int, maps: Sequence[Path] = (), weather: bool = False) -> Entry:
    """A mission as a dict. A draw that fails the geometric check is drawn again.

    If a map keeps failing it, the mission is drawn on other ground.
    """
    rng = np.random.default_rng([seed, *b"gauntlet"])
    grounds: list[str | Path] = [*GROUNDS, *maps]
    while True:
        kind = grounds.pop(rng.integers(len(grounds)))
        for _ in range(ATTEMPTS):
            if mission := Draw(seed, rng, kind, weather).mission():
                return mission


class Draw:
    """A team, its links and its weather, for one kind of ground."""

    def __init__(self, seed: int, rng: Generator, kind: str | Path, weather: bool) -> None:
        self.seed, self.rng, self.kind = seed, rng, kind
        teams = [
            team
            for team in (WEATHER_TEAMS if weather else TEAMS)
            if kind != "3-d" or not any(MODELS[name].planar for name in team)
        ]
        self.count = round(math.exp(rng.uniform(math.log(1.6), math.log(30.4))))
        models = self._pick(teams)
        self.specs: list[VehicleSpec] = [MODELS[models[k % len(models)]] for k in range(self.count)]
        self.rudder = draw_rudder(rng, self.specs) if weather else {}
        self.specs = [replace(spec, **self.rudder) for spec in self.specs]
        self.autopilot = draw_autopilot(seed, models) if weather else {}
        if self.autopilot:
            self.specs = [under_ardupilot(spec) for spec in self.specs]
        self.radius = max(spec.radius for spec in self.specs)
        self.top_speed = min(spec.max_speed for spec in self.specs)
        self.law = self._pick(LAWS)
        shapes = [name for name in NAMED if name != "tetrahedron" or kind == "3-d"]
        first = [name for name in shapes if self.law != "affine" or name not in ("row", "column")]
        self.shapes = [
            self._pick(first),
            *(self._pick(shapes) for _ in range(self._pick([0, 0, 1, 2]))),
        ]
        self.current = self.top_speed * rng.uniform(0.03, 0.2) * self._chance(0.3)
        self.noise = rounded(self.radius * rng.uniform(0.1, 0.4) * self._chance(0.2))
        self.jam = self._chance(0.1)  # of the leader
        failures, luck = self._pick([1, 1, 2]) * (self.count > 2), rng.random()
        self.weather = Forecast({}, {}, {})
        self.blind = self._chance(0.15)  # then all is charted, and there is no traffic
        self.radio_only_boats = self.blind and all(map(is_boat, self.specs))
        self.failures = failures * (luck < (0.5 if self.radio_only_boats else 0.2))
        self.sensing = {"position_noise": self.noise} | ({"range": 0} if self.blind else {})
        self.comms = self._lossy_link() if self._chance(0.25) else {}
        self.comms |= self._slow_link() if self._chance(0.15) else {}
        self.weather = draw_weather(rng, self.specs) if weather else self.weather
        self.sensing |= self.weather.sensing
        self.settings = self._settings(self.comms)
        self.sizes = self._sizes()

    def mission(self) -> Entry | None:
        """None if the ground that is drawn has no way through."""
        seed, rng, sizes, kind = self.seed, self.rng, self.sizes, self.kind
        ground = GROUNDS[kind](rng, sizes) if isinstance(kind, str) else on_map(rng, sizes, kind)
        if ground is None:
            return None
        planner = self._pick(["dstar-lite", "dstar-lite", "rrt-star", *["none"] * bool(ground.via)])
        ground.obstacles += self._traffic(ground) if self._chance(0.3) and not self.blind else []
        starts = self._scattered(ground) if self._chance(0.35) else None
        if not is_feasible(ground, sizes, self.count, starts):
            return None
        if ground.hideable and self._chance(0.35) and not self.blind:
            for obstacle in ground.obstacles:
                if "velocity" not in obstacle and self._chance(0.6):
                    obstacle["known"] = False
        route = {"start": rounded(ground.start), "goal": rounded(ground.goal), "planner": planner}
        bearing = rng.uniform(0, math.tau)
        current = {
            "current": rounded([self.current * math.cos(bearing), self.current * math.sin(bearing)])
        }
        ships = self._ships(ground, starts, seed) if self.weather.actual else []
        return {
            "shoal": 1,
            "name": f"Gauntlet {seed}: {kind if isinstance(kind, str) else kind.name}",
            "seed": seed,
            "world": {
                **ground.world,
                **(current if self.current else {}),
                **self.weather.world,
                "obstacles": ground.obstacles,
                **({"ships": ships} if ships else {}),
            },
            **({"safety": {"passing": rounded(PASSING * self.radius)}} if ships else {}),
            **({"actual": self._actual(current["current"])} if self.weather.actual else {}),
            "team": self._team(starts),
            "formation": {"shape": self.shapes[0], "law": self.law},
            "route": route | ({"via": ground.via} if planner == "none" else {}),
            "sensing": self.sensing,
            "comms": self.comms,
            "events": self._events(),
        }

    def _pick(self, options: Sequence[Any]) -> Any:
        return options[int(self.rng.integers(len(options)))]

    def _chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def _settings(self, comms: Entry) -> Settings:
        bare = {"shoal": 1, "team": {}, "route": {}, "sensing": self.sensing, "comms": comms}
        bare["world"] = self.weather.world
        return derive_settings(Mission.model_validate(bare), self.specs, self.current)

    def _sizes(self) -> Sizes:
        """A passage is a hull, its clearance and one more hull's width. With failures, it is wide
        enough to pass a wreck that lies in the middle of it."""
        settings = self.settings
        half = 2 * self.radius + settings.clearance + self.noise
        half += TURNING_ROOM * self.rudder.get("turn_radius", 0.0)
        half += SIGMAS * (settings.weather.fix + settings.weather.sway)
        half += (2 * self.radius + settings.separation) * (self.failures + self.jam)
        shapes = (
            shape_offsets(FormationChange(shape=name), self.count, settings.spacing, False)
            for name in self.shapes
        )
        reach = max(float(np.linalg.norm(shape, axis=1).max()) for shape in shapes) + 1.01 * half
        length = settings.spacing * self.rng.uniform(15, 35) + 4 * reach
        return Sizes(settings.spacing, reach, 2 * half, length)

    def _actual(self, forecast: list[float]) -> Entry:
        """The untold current comes on top of the forecast one."""
        actual = self.weather.actual
        return actual | {"current": rounded(np.add(actual["current"], forecast))}

    def _vehicle(self, spec: VehicleSpec) -> str | Entry:
        keys = self.rudder | self.autopilot
        return {"model": spec.model, **keys} if keys else spec.model

    def _team(self, starts: Floats | None) -> Entry:
        robots: list[Entry] = [{"vehicle": self._vehicle(spec)} for spec in self.specs]
        if starts is not None:
            for robot, place in zip(robots, starts, strict=True):
                robot |= {"at": rounded(place), "heading_deg": round(self.rng.uniform(0, 360))}
        elif len(set(self.specs)) == 1:
            return {"vehicle": self._vehicle(self.specs[0]), "count": self.count}
        return {"robots": robots}

    def _scattered(self, ground: Ground) -> Floats | None:
        """Random places near the start; None where there is no room for so many."""
        sizes = self.sizes
        water = eroded(open_water(ground, sizes), 0.52 * sizes.passage)
        spread = sizes.spacing * math.sqrt(self.count) * self.rng.uniform(0.8, 1.5)
        offsets = self.rng.uniform(-spread, spread, (100 * self.count, len(ground.start)))
        offsets[:, 2:] = offsets[:, 2:].clip(-0.5 * sizes.reach, 0.5 * sizes.reach)
        trials = ground.start + offsets
        places: list[Floats] = []
        for trial in trials[shapely.contains_xy(water, trials[:, 0], trials[:, 1])]:
            if all(np.linalg.norm(trial - other) > 0.8 * sizes.spacing for other in places):
                places.append(trial)
            if len(places) == self.count:
                return np.array(places)
        return None

    def _traffic(self, ground: Ground) -> list[Entry]:
        """Ships timed to meet the team. Loose obstacles leave open water in which to wait."""
        rng, sizes, ships = self.rng, self.sizes, []
        way = ground.goal - ground.start
        for _ in range(rng.integers(1, 4)):
            share, radius = rng.uniform(0.35, 0.8), self.radius * rng.uniform(1, 3)
            meeting = ground.start + share * way
            when = share * float(np.linalg.norm(way)) / self.settings.speed
            bearing = math.atan2(way[1], way[0]) + self._pick([math.pi, rng.uniform(0, math.tau)])
            velocity = np.zeros_like(way)
            velocity[:2] = (
                self.top_speed
                * rng.uniform(0.15, 0.8)
                * np.array([math.cos(bearing), math.sin(bearing)])
            )
            launch = meeting - when * velocity
            lane = shapely.LineString([launch[:2], (meeting + 8 * when * velocity)[:2]]).buffer(
                radius
            )
            distance = float(np.linalg.norm(launch - ground.start))
            if distance < radius + 2 * sizes.reach + 3 * sizes.spacing * math.sqrt(self.count):
                continue
            if self.kind in ("clutter", "3-d") or can_be_dodged(lane, ground, sizes):
                ships.append(
                    {
                        "at": rounded(launch),
                        "radius": rounded(radius),
                        "velocity": rounded(velocity),
                    }
                )
        return ships

    def _ships(self, ground: Ground, starts: Floats | None, seed: int) -> list[Entry]:
        """For a team of boats. No lane runs over the launch or the goal, where it lies at rest."""
        rng, sizes, ships = np.random.default_rng([seed, *b"ships"]), self.sizes, []
        if any(spec.steering != "hull" for spec in self.specs):
            return []
        ends = np.vstack([ground.start, ground.goal, *([] if starts is None else starts)])
        for _ in range(rng.integers(1, 5)):
            ship, lane = draw_ship(
                rng, ground, sizes, self.radius, (self.settings.speed, self.top_speed)
            )
            clear = lane.distance(shapely.multipoints(ends)) > sizes.reach + PASSING * self.radius
            if clear and (self.kind == "clutter" or can_be_dodged(lane, ground, sizes)):
                ships.append(ship)
        return ships[:2]

    def _lossy_link(self) -> Entry:
        lag, step = max(spec.lag for spec in self.specs), self._settings({}).step
        return {
            "loss": rounded(self.rng.uniform(0, 0.4)),
            "delay": rounded(self.rng.uniform(0, 1.0)),
            "period": rounded(step * math.ceil(self.rng.uniform(0.5, 2) * lag / step)),
        }

    def _slow_link(self) -> Entry:
        """Each robot speaks once in 2 to 90 lags, the last as five `sur` do at 80 bit/s."""
        lags = math.exp(self.rng.uniform(math.log(2), math.log(10 if self.blind else 90)))
        turn = lags * max(spec.lag for spec in self.specs)
        return {"rate": rounded(self.count * STATUS_BITS / (ROUTINE_SHARE * turn))}

    def _events(self) -> list[Entry]:
        duration = self.sizes.length / self.settings.speed
        events: list[Entry] = [{"formation": {"shape": shape}} for shape in self.shapes[1:]]
        events += [{"jam": "r1"}] * self.jam
        for robot in self.rng.permutation(self.count)[: min(self.failures, self.count - 2)]:
            leader = self._chance(0.3) and not any("fail" in event for event in events)
            name = "r1" if leader else f"r{robot + 1}"
            if self.blind and not self.radio_only_boats:
                events.append({"jam": name})
            elif not any(event.get("fail") == name for event in events):
                then = "drift" if self.blind else self._pick(["drift", "stop"])
                events.append({"fail": name, "then": then})
        timed = [
            {"at": round(duration * self.rng.uniform(0.05, 0.85), 1), **each} for each in events
        ]
        return timed + draw_blackouts(self.seed, self.count, duration, self.blind)
