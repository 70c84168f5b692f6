"""A mission written out whole, with the files that it names."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from shoal.errors import InputError
from shoal.formats.maps import ROS_SUFFIXES, map_files
from shoal.formats.maps.ros import read_ros_header
from shoal.formats.text import beside
from shoal.formats.yaml_file import Key
from shoal.mission.defaults import Settings
from shoal.mission.schema import Mission

_LEAD_TO_FILES = (
    *("world", "route", "map", "depth", "tide", "current", "ships", "file"),
    *("survey", "area", "done"),
)
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def write_mission(mission: Mission, settings: Settings, folder: Path) -> None:
    """Write `mission.yaml`, with every default filled in, and `inputs/`."""
    data = mission.model_dump(mode="json", exclude_none=True)
    _fill_in(data, settings)
    folder.mkdir(parents=True, exist_ok=True)
    taken: dict[str, Path] = {}
    for number, (section, (*_, key)) in enumerate(_file_keys(data)):
        path = mission.source.path(section[key])
        path = path.resolve() if key == "done" else path  # a folder may be named as `.`
        clash = taken.setdefault(path.name.lower(), path) != path
        inputs = Path("inputs", str(number) if clash else "")
        _copy(path, folder / inputs, files_of(path, key))
        section[key] = (inputs / path.name).as_posix()
    _write_yaml(data, folder / "mission.yaml")


def _file_keys(data: Any, above: Key = ()) -> Iterator[tuple[Any, Key]]:
    """Each dict or list in a mission's data that names a file, with the name's whole key."""
    if isinstance(data, dict | list):
        keys: Any = (
            [key for key in _LEAD_TO_FILES if key in data]
            if isinstance(data, dict)
            else range(len(data))
        )
        for key in keys:
            whole = (*above, key)
            yield from (
                [(data, whole)] if isinstance(data[key], str) else _file_keys(data[key], whole)
            )


def named_files(data: Any, folder: Path) -> list[tuple[Key, Path]]:
    """The files that a mission's data names from `folder`, whether or not they are there."""
    return [(key, beside(folder, section[key[-1]])) for section, key in _file_keys(data)]


def files_of(path: Path, key: Any) -> list[Path]:
    """The file and those that belong with it; of an earlier run, what tells where it swept."""
    if key != "done":
        return map_files(path)
    found = [path / "mission.yaml", *path.glob("trajectory.*"), *path.glob("inputs/**/*")]
    return [each for each in found if each.is_file()]


def input_files(data: Any, folder: Path) -> list[Path]:
    """The files that a mission's data names from `folder`, with those that belong to them."""
    files = []
    for (*_, key), path in named_files(data, folder):
        if path.exists():
            try:
                files += files_of(path, key)
            except InputError:
                files.append(path)
    return files


def inputs_of(mission: Mission) -> list[Path]:
    data = mission.model_dump(mode="json", exclude_none=True, include={"world", "route"})
    return input_files(data, mission.source.folder)


def _fill_in(data: dict[str, Any], settings: Settings) -> None:
    data["route"]["speed"] = settings.speed
    data["safety"].update(separation=settings.separation, clearance=settings.clearance)
    data["sensing"].update(range=settings.sensing_range, range_noise=settings.range_noise)
    data["time"].update(step=settings.step, log_period=settings.log_period)
    links = settings.links
    data["comms"].update(loss=links.loss, delay=links.delay, period=links.period)
    if links.range < float("inf"):
        data["comms"]["range"] = links.range
    # A shape given in metres has its own spacing, which a number here would override.
    if isinstance(data["formation"].get("shape"), str):
        data["formation"]["spacing"] = settings.spacing


def _copy(path: Path, inputs: Path, files: list[Path]) -> None:
    inputs.mkdir(parents=True, exist_ok=True)
    for file in files:
        copy = inputs / (file.relative_to(path.parent) if path.is_dir() else file.name)
        if file.resolve() != copy.resolve():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    if path.suffix.lower() in ROS_SUFFIXES:
        header, _ = read_ros_header(path, [])
        if header["image"] != files[1].name:
            _write_yaml(header | {"image": files[1].name}, inputs / path.name)


def _write_yaml(data: dict[str, Any], path: Path) -> None:
    text = yaml.dump(
        data,
        Dumper=_DUMPER,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )
    path.write_text(text, encoding="utf-8")
