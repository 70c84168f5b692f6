import os
import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import options
from shoal.cli.terminal import announce_compiling, open_in_browser, say, show


def studio(
    mission: Annotated[
        Path,
        typer.Argument(
            metavar="[MISSION]",
            show_default=False,
            help="A mission's YAML file, which may be new; or a folder, by default this one.",
        ),
    ] = Path(),
    no_open: options.NoOpen = False,
) -> None:
    """Draw a mission on its chart, and rehearse it there."""
    from shoal.formats.maps.of_a_place import OVERPASS
    from shoal.studio.routes import serving

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    overpass = os.environ.get("SHOAL_OVERPASS") or OVERPASS
    with suppress(KeyboardInterrupt), serving(mission, overpass) as address:
        show(f"Studio: {address}")
        say("Ctrl-C ends it. Save first: the page holds what is not saved.")
        announce_compiling()
        if not no_open:
            open_in_browser(address)
        while True:
            time.sleep(3600)
