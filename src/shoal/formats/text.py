"""The one place where a user's file is opened and decoded."""

import difflib
import json
from collections.abc import Iterable
from pathlib import Path

from shoal.errors import InputError
from shoal.formats import limits


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A question that names the closest choice, or nothing if none is close."""
    folded = {choice.lower(): choice for choice in choices}
    word = word[:100].lower()
    close = difflib.get_close_matches(word, folded, n=1, cutoff=0.65) or [
        choice for choice in folded if len(choice) > 2 and word.startswith(choice)
    ]
    return f"Did you mean {folded[close[0]]!r}?" if close else ""


def shorten(value: object, width: int = 60) -> str:
    """A value as it can be quoted in a message."""
    shown = repr(value)
    return shown if len(shown) <= width else shown[: width - 1] + "…"


def check_file(path: Path, limit: int) -> None:
    """Refuse what is missing, is no plain file, or is larger than `limit` bytes."""
    try:
        if not path.exists():
            beside = [near.name for near in path.parent.glob("*")]
            remedy = did_you_mean(path.name, beside) or "Check its name and its folder."
            raise InputError(f"there is no file {str(path)!r}.", remedy)
        if not path.is_file():
            raise InputError(
                f"{str(path)!r} is not a file.", "Name a file, not a folder or device."
            )
        size = path.stat().st_size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{shorten(str(path))} cannot be opened.", "Check its name.") from error
    if size > limit:
        raise InputError(
            f"the file is {size / limits.MEGABYTE:,.1f} MB; "
            f"the limit is {limit / limits.MEGABYTE:,.0f} MB.",
            "Cut it down to what the mission needs.",
            place=str(path),
        )


def read_bytes(path: Path, limit: int = limits.TEXT_BYTES) -> bytes:
    check_file(path, limit)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.", place=str(path)) from error


def decode(raw: bytes, path: Path, notes: list[str], declared: str = "") -> str:
    """Text with plain line ends. A guess at the encoding goes into `notes`."""
    try:
        text = raw.decode(json.detect_encoding(raw))  # UTF-8, -16 or -32, with a mark or without
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8" or raw.startswith(b"\xef\xbb\xbf"):
            cause = f"it starts as {error.encoding.upper()} text, but is not."
            raise InputError(cause, "Save it again as UTF-8.", place=str(path)) from error
        try:
            text = raw.decode(declared)
        except (LookupError, ValueError):
            text = raw.decode("cp1252", errors="replace")
            notes.append(
                f"{path.name} is not UTF-8, and was read as Windows-1252. "
                "If its names look wrong, save it as UTF-8."
            )
    if "\0" in text:
        raise InputError("it is not a text file.", "Check the file's type.", place=str(path))
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, notes: list[str], limit: int = limits.TEXT_BYTES) -> str:
    text = decode(read_bytes(path, limit), path, notes)
    if not text or text.isspace():
        raise InputError("the file is empty.", "Check that it was saved.", place=str(path))
    return text


def beside(folder: Path, name: str) -> Path:
    """The file that another file names, also when the name was typed on Windows."""
    path = folder / name
    try:
        if "\\" in name and not path.exists():
            return folder / name.replace("\\", "/")
        return Path(name).expanduser() if name.startswith("~/") else path
    except (OSError, ValueError):
        return path
