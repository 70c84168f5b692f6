"""Libraries that only some formats need."""

import json
import re
from importlib import import_module, metadata
from typing import Any

from shoal.errors import InputError


def require(module: str, extra: str, purpose: str) -> Any:
    """The module, or an error that names the command which installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.removeprefix("mpl_toolkits.").split(".")[0]
        raise InputError(
            f"{purpose} needs {package}, which is not installed.", _how_to_install(extra)
        ) from error


def _how_to_install(extra: str) -> str:
    """One who installed a wheel or a Git URL has no clone, and Shoal is in no index."""
    shoal = metadata.distribution("shoal")
    if "dir_info" in json.loads(shoal.read_text("direct_url.json") or "{}"):
        return f'In your clone of Shoal, run: pip install ".[{extra}]"'
    needs = [line.partition(";") for line in shoal.requires or ()]
    packages = [f'"{name.strip()}"' for name, _, when in needs if extra in re.findall(r"\w+", when)]
    return f"To add Shoal's extra [{extra}], run: pip install {' '.join(packages)}"
