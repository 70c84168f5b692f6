"""The mission's folder: all that the studio writes, and nearly all that it reads."""

import codecs
import hashlib
import itertools
import os
import re
import shutil
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.text import decode, read_bytes, read_text, shorten
from shoal.formats.yaml_file import Key
from shoal.mission.saving import files_of, named_files
from shoal.results.replacing import replacing
from shoal.studio.rewriting import read_data

MISSION_SUFFIXES = (".yaml", ".yml")
NEW_MISSION = "shoal: 1\nname: New mission\nteam: {vehicle: blueboat, count: 3}\n"
_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le"}
_MARKS |= {codecs.BOM_UTF16_BE: "utf-16-be"}


def _real(path: Path) -> Path:
    try:
        return Path(os.path.realpath(path))
    except ValueError:
        raise InputError(f"{shorten(str(path))} is no file's name.", "Correct it.") from None


def _version(raw: bytes | None) -> str | None:
    return None if raw is None else hashlib.sha256(raw).hexdigest()


class MissionFolder:
    def __init__(self, path: Path) -> None:
        self.path = _real(path)
        self._named: set[Path] = set()  # outside it, by missions as they were when opened
        self._written: set[Path] = set()  # by the page, which so cannot name more for itself
        self.copies: dict[str, int] = {}  # the files that were dropped, and their times then
        self._saving = threading.Lock()

    def file(self, name: str) -> Path:
        """The place of a file of that name in the folder itself."""
        if not re.fullmatch(r"[^./\\:\0-\x1f][^/\\:\0-\x1f]{0,199}", name):
            raise InputError(f"{shorten(name)} is no plain file name.", "Rename it.")
        if not _real(self.path / name).is_relative_to(self.path):
            cause = f"{name} is a link that leads out of the mission's folder."
            raise InputError(cause, "Open the file that it leads to, or put a copy here.")
        return self.path / name

    def to_write(self, name: str) -> Path:
        self._written.add(_real(path := self.file(name)))
        return path

    def free_name(self, stem: str, suffix: str, within: str = "") -> str:
        names = (f"{stem}{f'-{k}' * (k > 1)}{suffix}" for k in itertools.count(1))
        return next(name for name in names if not os.path.lexists(self.path / within / name))

    def missions(self) -> list[str]:
        return sorted(each.name for each in self.path.iterdir() if self.is_mission(each.name))

    def is_mission(self, name: str) -> bool:
        """Not a ROS map's header, say."""
        with suppress(InputError):
            text = read_text(self._mission_file(name), [], limits.YAML_BYTES)
            return bool(re.search(r"""(^|[{,]\s*)["']?shoal["']?\s*:""", text, re.MULTILINE))
        return False

    def version(self, name: str) -> str | None:
        """It changes with the file's content. None: there is no such file."""
        return _version(self._raw(name))

    def open(self, name: str) -> dict[str, Any]:
        """A mission that is not there yet is a new one."""
        raw, path = self._raw(name), self._mission_file(name)
        text = decode(raw or b"", path, [])
        if _real(path) not in self._written:
            with suppress(InputError):
                self._check(read_data(text), self.path, permit=True)
        text = text if text.strip() else NEW_MISSION
        return {"name": name, "text": text, "version": _version(raw)}

    def save(self, name: str, text: str, version: str | None) -> str | None:
        """Returns the new version; or None, and writes nothing, if the file is not `version`."""
        with self._saving:
            before = self._raw(name)
            path, raw = self.to_write(name), _encoded(text, before or b"")
            with suppress(FileExistsError), replacing(path) as draft:
                draft.write_bytes(raw)
                if before is not None:
                    shutil.copymode(path, draft)
                if self.version(name) != version:  # as late as can be
                    raise FileExistsError
                return _version(raw)
        return None

    def check_reads(self, data: Any) -> list[Path]:
        """The files that a mission's data leads to. Raises `InputError` for one out of bounds."""
        return self._check(data, self.path, permit=False)

    def _check(self, data: Any, folder: Path, permit: bool, depth: int = 0) -> list[Path]:
        files = []
        for key, path in named_files(data, folder):
            self._admit(path, key, permit)
            companions = [path]
            with suppress(InputError, OSError):  # its reader will say what is wrong with it
                companions = files_of(path, key[-1])
            for each in companions:
                self._admit(each, key, permit)
            files += companions
            if key[-1] == "done" and (earlier := path / "mission.yaml").is_file():
                if depth > limits.NESTING:
                    raise InputError("its runs go on from each other.", "Name another.", key=key)
                text = read_text(earlier, [], limits.YAML_BYTES)
                files += self._check(read_data(text), path, permit, depth + 1)
        return files

    def _admit(self, path: Path, key: Key, permit: bool) -> None:
        if (real := _real(path)).is_relative_to(self.path):
            return
        if permit:
            self._named.add(real)
        if real not in self._named:
            cause = f"{shorten(path.name)} is outside the mission's folder, so it was not read."
            remedy = "Drop the file on the chart; or name it in the mission, and start the studio."
            raise InputError(cause, remedy, key=key)

    def _mission_file(self, name: str) -> Path:
        if not name.lower().endswith(MISSION_SUFFIXES):
            raise InputError(f"{shorten(name)} is not a mission.", "Its name ends in .yaml.")
        return self.file(name)

    def _raw(self, name: str) -> bytes | None:
        path = self._mission_file(name)
        return read_bytes(path, limits.YAML_BYTES) if path.exists() else None


def _encoded(text: str, like: bytes) -> bytes:
    """With the byte-order mark and the line ends that the file had."""
    mark = next((mark for mark in _MARKS if like.startswith(mark)), b"")
    encoding = _MARKS.get(mark, "utf-8")
    ends = "\r\n" if "\r\n".encode(encoding) in like else "\n"
    return mark + text.replace("\n", ends).encode(encoding, errors="replace")
