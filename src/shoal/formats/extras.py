"""Libraries that only some formats need."""

from importlib import import_module
from typing import Any

from shoal.errors import InputError


def require(module: str, extra: str, purpose: str) -> Any:
    """The module, or an error that names the command which installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.removeprefix("mpl_toolkits.").split(".")[0]
        raise InputError(
            f"{purpose} needs {package}, which is not installed.",
            f'In your clone of Shoal, run: pip install ".[{extra}]"',
        ) from error
