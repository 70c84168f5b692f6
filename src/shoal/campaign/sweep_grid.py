"""A sweep's runs: each setting, with each seed."""

import itertools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from shoal.campaign.packing import Inputs, Job, digest_of, pack
from shoal.checks import prepare
from shoal.errors import InputError
from shoal.mission.loading import parse_mission
from shoal.mission.schema import Mission

MOST_RUNS, MOST_SETTINGS = 1_000_000, 10_000


@dataclass(frozen=True)
class Setting:
    values: dict[str, Any]  # of the varied keys
    mission: str  # as YAML, with every default filled in
    inputs: str  # a key of `Grid.inputs`
    refusal: str | None = None  # why these values do not go together


@dataclass(frozen=True)
class Case:
    id: str  # follows from all that decides the run's result
    setting: Setting
    seed: int

    @property
    def job(self) -> Job:
        return Job(self.setting.mission, self.setting.inputs, {"seed": self.seed})


@dataclass(frozen=True)
class Heading:
    """What a sweep's report needs beside its rows. It is stored with them, as JSON."""

    name: str
    path: str  # of the mission, as it was typed
    fixed: dict[str, str]  # as `--set` takes them
    keys: list[str]  # that are varied
    runs: int  # in the whole grid


@dataclass(frozen=True)
class Grid:
    heading: Heading
    cases: list[Case]
    inputs: Inputs


def as_text(value: Any) -> str:
    """A value as `--set` takes it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _pack(mission: Mission, values: dict[str, Any], inputs: Inputs) -> Setting:
    try:
        scenario = prepare(mission)
    except InputError as error:
        return Setting(
            values, mission.model_dump_json(), "", f"{error.cause} {error.remedy}".strip()
        )
    job = pack(scenario, inputs)
    return Setting(values, job.mission, job.inputs)


def _check_size(varied: Mapping[str, Sequence[Any]], seeds: int) -> None:
    if "seed" in varied:
        raise InputError("--vary cannot take the seed.", "Use --seeds N, and --set seed=FIRST.")
    settings = math.prod(len(values) for values in varied.values())
    if not 0 < settings <= MOST_SETTINGS or settings * seeds > MOST_RUNS:
        raise InputError(
            f"This sweep has {settings:,} settings and {settings * seeds:,} runs. "
            f"The limits are {MOST_SETTINGS:,} and {MOST_RUNS:,}.",
            "Give fewer values or seeds.",
        )


def build_grid(
    path: Path, fixed: Mapping[str, Any], varied: Mapping[str, Sequence[Any]], seeds: int
) -> Grid:
    """Every combination of the varied values, for `seeds` seeds from the mission's own.

    A value that its key cannot take is bad input. Values that only do not go together, such as a
    row under the affine law, become rows with that error, unless no setting is left to run.
    """
    _check_size(varied, seeds)
    distinct = [{as_text(value): value for value in values}.values() for values in varied.values()]
    choices = [dict(zip(varied, values, strict=True)) for values in itertools.product(*distinct)]
    try:
        missions = [parse_mission(path, {**fixed, **values}) for values in choices]
        inputs: Inputs = {}
        settings = [_pack(*pair, inputs) for pair in zip(missions, choices, strict=True)]
        if all(setting.refusal for setting in settings):
            prepare(missions[0])
    except InputError as error:
        if error.place.removeprefix("--set ") in varied:
            error.place = error.place.replace("--set", "--vary")
        raise
    cases, release = [], version("shoal")
    for setting in settings:
        values = json.dumps(setting.values, sort_keys=True)
        name = digest_of(release, setting.mission, setting.inputs, values)
        first = missions[0].seed
        cases += [Case(f"{name}-{seed}", setting, seed) for seed in range(first, first + seeds)]
    changes = {key: as_text(value) for key, value in fixed.items()}
    heading = Heading(missions[0].name, str(path), changes, list(varied), len(cases))
    return Grid(heading, cases, inputs)
