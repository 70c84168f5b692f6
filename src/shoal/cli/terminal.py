"""Results go to standard output; progress, notes and errors to standard error."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

FAILED, BAD_INPUT = 1, 2

_KEPT = "Compiling the parts that are new to this machine: under a minute, and kept."
_NOT_KEPT = (
    "Compiling: under a minute, and again on every run, since no cache can be written.\n"
    "  To keep the result, set NUMBA_CACHE_DIR to a folder that you can write to."
)
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _plain(text: str) -> str:
    """A name in a file must not be able to drive the terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def say(text: str) -> None:
    print(_plain(text), file=sys.stderr, flush=True)


def show(text: str) -> None:
    print(_plain(text), flush=True)


def open_in_browser(address: str) -> None:
    """Only where there is a screen: a text browser would take over the terminal."""
    import webbrowser

    screens = os.environ.get("DISPLAY"), os.environ.get("WAYLAND_DISPLAY")
    if sys.platform in ("darwin", "win32") or any(screens):
        webbrowser.open(address)


@cache
def announce_compiling() -> None:
    """Say so once: now if nothing was ever compiled here, or else when it starts."""
    from numba.core import event

    from shoal.compiled import cache_folder

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: object = None) -> None:
            if not self.said:
                self.said = True
                say(_KEPT if folder else _NOT_KEPT)

        def on_end(self, _: object) -> None:
            pass

    announcer, folder = Announcer(), cache_folder()
    event.register("numba:compile", announcer)
    if not (folder and any(folder.rglob("*.nbi"))):  # workers' compiling is not heard here
        announcer.on_start()


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the share done. Off a terminal it prints a line every 10 s."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def print_line(share: float) -> None:
            nonlocal last
            if time.monotonic() - last > 10:
                last = time.monotonic()
                say(f"{title}: {share:.0%}")

        yield print_line
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(_plain(title)), total=None)
        yield lambda share: bar.update(task, completed=share, total=1)
