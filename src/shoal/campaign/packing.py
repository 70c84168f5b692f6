"""A mission packed so that a worker needs none of the client's files."""

import hashlib
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from shoal.mission.saving import write_mission
from shoal.world.scenario import Scenario

Files = dict[str, bytes]  # by their paths from the mission's folder
Inputs = dict[str, Files]  # by their digest


class Job(NamedTuple):
    """One run."""

    mission: str  # as YAML, with every default filled in
    inputs: str  # a key of `Inputs`
    changes: dict[str, Any]  # as `shoal.load` takes them


def digest_of(*parts: str | bytes) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return digest.hexdigest()[:24]


def pack(scenario: Scenario, inputs: Inputs) -> Job:
    """The mission as it stands. Its files are added to `inputs`."""
    with tempfile.TemporaryDirectory() as name:
        write_mission(scenario.mission, scenario.settings, Path(name))
        paths = sorted(path for path in Path(name).rglob("*") if path.is_file())
        files = {path.relative_to(name).as_posix(): path.read_bytes() for path in paths}
    text, digest = files.pop("mission.yaml").decode(), digest_of(*files, *files.values())
    inputs.setdefault(digest, files)
    return Job(text, digest, {})
