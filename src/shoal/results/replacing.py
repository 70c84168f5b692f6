"""Replace a file, or a folder's results, so that a kill or a full disk leaves the old or the new.

New results grow in a folder beside the old. Its name tells how far the exchange has come, so that
whoever finds it after a kill can finish it.
"""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

PARTIAL, _WHOLE, _MOVING = "new.partial", ".new.whole", ".new.moving"


class Results(NamedTuple):
    """What one command keeps in a folder."""

    seal: str  # the file that vouches for the rest: the first to go, and the last to come
    others: Callable[[Path], Iterable[Path]]  # the rest, in a given folder


class CutShort(Exception):
    """Raise it in `superseding` to keep the old results, with the draft beside them."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the file's place only once it is whole."""
    if path.exists() and not path.is_file():  # a pipe or a device has nothing to lose
        yield path
        return
    path = path.resolve()
    draft = path.with_name(f".{path.stem}.draft{path.suffix}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def superseding(folder: Path, results: Results, keep_draft: bool = False) -> Iterator[Path]:
    """Where to write the results: the folder itself, unless it holds earlier ones.

    After an error the draft is removed, unless it cannot be made again and so is to be kept.
    """
    finish_exchange(folder, results)
    draft = folder / PARTIAL
    if draft.exists():
        shutil.rmtree(draft)
    if not any(path.exists() for path in (folder / results.seal, *results.others(folder))):
        yield folder
        return
    draft.mkdir()
    try:
        yield draft
        for path in _files_in(draft):
            with path.open("rb+") as file:  # a full disk may show only now
                os.fsync(file.fileno())
    except CutShort:
        return
    except BaseException:
        if not (keep_draft and any(draft.iterdir())):
            shutil.rmtree(draft, ignore_errors=True)
        raise
    draft.rename(folder / _WHOLE)
    finish_exchange(folder, results)


def finish_exchange(folder: Path, results: Results) -> None:
    """Put whole new results, if any wait here, in the place of the old."""
    whole, moving = folder / _WHOLE, folder / _MOVING
    if _is_own(whole, folder) and (whole / results.seal).exists():
        for path in (folder / results.seal, *results.others(folder)):
            if _is_own(path.parent, folder):
                path.unlink(missing_ok=True)
                _prune(path.parent, folder)
        whole.rename(moving)
    if not _is_own(moving, folder):
        return
    for path in sorted(_files_in(moving), key=lambda path: path == moving / results.seal):
        target = folder / path.relative_to(moving)
        for inner in target.relative_to(folder).parents[:-1][::-1]:
            if (folder / inner).is_symlink():  # what it leads to is not ours to replace
                (folder / inner).unlink()
        target.parent.mkdir(parents=True, exist_ok=True)
        path.replace(target)
    shutil.rmtree(moving)


def _files_in(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file()]


def _is_own(inner: Path, folder: Path) -> bool:
    """Whether it is a folder within the other. A link in someone's run may lead anywhere."""
    return inner.is_dir() and inner.resolve().is_relative_to(folder.resolve())


def _prune(inner: Path, folder: Path) -> None:
    with suppress(OSError):  # it holds something else
        while inner != folder:
            inner.rmdir()
            inner = inner.parent
