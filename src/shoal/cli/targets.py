"""Guards on the file that `--out` names: it replaces only one of its own kind."""

import filecmp
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NoReturn

from shoal.errors import InputError

_OPENING = 2**16  # bytes that tell a file's kind


def refuse_existing(paths: list[Path], overwrite: bool) -> None:
    for path in paths:
        if path.exists() and not overwrite:
            raise InputError(
                f"{path} is there already.", "Choose another --out, or add --overwrite."
            )


def make_folder(folder: Path) -> None:
    for each in (folder, *folder.parents):
        if each.exists() and not each.is_dir():
            raise InputError(
                f"{each} is a file, and a folder is needed there.", "Choose another --out."
            )
    folder.mkdir(parents=True, exist_ok=True)


def refuse_unless_report(path: Path) -> None:
    if (opening := _opening(path)) and "· Shoal</title>".encode() not in opening:
        _refuse(path, "is not a report of Shoal's")


def refuse_unless_chart(path: Path) -> None:
    if (opening := _opening(path)) and b'"shoal:caveat"' not in opening:
        _refuse(path, "is not a map that Shoal made")


def refuse_unless_figure(path: Path) -> None:
    # Matplotlib signs a PNG or an SVG at its start, and a PDF near its end.
    if _opening(path) and b"Matplotlib" not in path.read_bytes():
        _refuse(path, "is not a picture that Shoal drew")


def picture(path: Path, name: str) -> Path:
    """Where to draw. In a folder, the picture takes this name."""
    if not path.suffix or path.is_dir():
        path /= name
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"Shoal cannot draw a {path.suffix} file.", "Use .png, .svg or .pdf.")
    refuse_unless_figure(path)
    return path


def refuse_unless_mission(path: Path) -> None:
    if not (text := _opening(path).decode(errors="replace")):
        return
    if path.name == "mission.yaml" and (path.parent / "events.jsonl").exists():
        _refuse(path, "belongs to a run")
    keys = set(re.findall(r"""(?:^\ufeff?|[{,] *)["']?(\w+)["']? *:""", text, re.MULTILINE))
    is_yaml = path.suffix.lower() in (".yaml", ".yml")
    if "shoal" not in keys and not (is_yaml and (not keys or keys & {"team", "route"})):
        _refuse(path, "is not a mission")


def refuse_inputs(path: Path, inputs: Iterable[Path]) -> None:
    """A run holds copies of its inputs, so their originals are known by their contents."""
    if path.is_file() and any(filecmp.cmp(path, each, shallow=False) for each in inputs):
        _refuse(path, "is a map or a route that the mission reads")


def _opening(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(_OPENING)


def _refuse(path: Path, cause: str) -> NoReturn:
    raise InputError(f"{path} {cause}, so it is not replaced.", "Choose another --out.")
