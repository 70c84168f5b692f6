import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import options
from shoal.cli.new import TEMPLATES
from shoal.cli.run import rehearse
from shoal.cli.verdict import exit_with, tell


def demo(
    out: options.RunFolder = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")] = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Take five boats up a river, and open the report."""
    import webbrowser

    from shoal.checks import load
    from shoal.cli.river import write_river

    folder = options.choose_folder(out, "demo", overwrite)
    with tempfile.TemporaryDirectory() as scratch:
        write_river(Path(scratch, "river.geojson"))
        mission = load(shutil.copy(TEMPLATES / "demo.yaml", scratch))
        result, folder = rehearse(mission, folder, overwrite)
    tell(result, folder)
    if not no_open and _has_display():
        webbrowser.open((folder / "report.html").absolute().as_uri())
    exit_with(result)


def _has_display() -> bool:
    return sys.platform in ("darwin", "win32") or bool(
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    )
