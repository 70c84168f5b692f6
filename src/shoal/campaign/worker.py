"""What a worker does with a job."""

import tempfile
import threading
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shoal.campaign.packing import Files, Job
from shoal.errors import InputError
from shoal.mission.loading import parse_mission

if TYPE_CHECKING:
    from shoal.results.run import Run

Result = dict[str, Any]  # with a `verdict`
Measure = Callable[["Run"], Result]  # what is sent back of a run

_unpacking = threading.Lock()


def summary_of(run: "Run") -> Result:
    return run.summary


def failure(error: str) -> Result:
    """What stands for the summary of a run that has none."""
    return {"verdict": "error", "error": error}


@cache
def _scratch(digest: str) -> tempfile.TemporaryDirectory[str]:
    """One folder for each set of inputs, so that the worker reads a map only once."""
    return tempfile.TemporaryDirectory(prefix="shoal-worker-")


def run_job(job: Job, files: Files, release: str, measure: Measure = summary_of) -> Result:
    """One run's measures, or its error."""
    from shoal.sim import simulate

    if release != version("shoal"):
        return failure(f"The worker has Shoal {version('shoal')}, and the client {release}.")
    try:
        with _unpacking:
            folder = Path(_scratch(job.inputs).name)
            for name, content in files.items():
                if not (folder / name).exists():
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    (folder / name).write_bytes(content)
            (folder / "mission.yaml").write_text(job.mission, encoding="utf-8")
            mission = parse_mission(folder / "mission.yaml", job.changes)
        return measure(simulate(mission))
    except InputError as error:
        return failure(f"{error.cause} {error.remedy}".strip())
    except Exception as error:  # one run's crash must not end the others
        return failure(f"{type(error).__name__}: {error}")
