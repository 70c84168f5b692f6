"""What a Dask worker does for a sweep."""

import signal
import tempfile
import threading
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from shoal.campaign.sweep_grid import Files
from shoal.errors import InputError
from shoal.mission.loading import parse_mission

_unpacking = threading.Lock()


def failure(error: str) -> dict[str, Any]:
    """What stands for the summary of a run that has none."""
    return {"verdict": "error", "error": error}


def ignore_ctrl_c() -> None:
    """A terminal sends it to every local worker too. The client takes it, and closes them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@cache
def _scratch(digest: str) -> tempfile.TemporaryDirectory[str]:
    """One folder for each set of inputs, so that the worker reads a map only once."""
    return tempfile.TemporaryDirectory(prefix="shoal-sweep-")


def run_case(text: str, seed: int, digest: str, files: Files, release: str) -> dict[str, Any]:
    """One run's summary, or its error."""
    from shoal.sim import simulate

    if release != version("shoal"):
        return failure(f"The worker has Shoal {version('shoal')}, and the client {release}.")
    try:
        with _unpacking:
            folder = Path(_scratch(digest).name)
            for name, content in files.items():
                if not (folder / name).exists():
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    (folder / name).write_bytes(content)
            (folder / "mission.yaml").write_text(text, encoding="utf-8")
            mission = parse_mission(folder / "mission.yaml", {"seed": seed})
        return simulate(mission).summary
    except InputError as error:
        return failure(f"{error.cause} {error.remedy}".strip())
    except Exception as error:  # one run's crash must not end the others
        return failure(f"{type(error).__name__}: {error}")
