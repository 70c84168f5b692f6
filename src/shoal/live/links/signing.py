"""The team's key, with which its MAVLink and its pilots' messages are signed."""

import hashlib
import re
from pathlib import Path

from shoal.errors import InputError
from shoal.formats.text import read_text

SHORTEST = 12  # characters of a passphrase


def read_key(path: Path) -> bytes:
    """64 hexadecimal digits, or a passphrase, which is hashed as MAVProxy hashes it."""
    text = read_text(path, [], limit=4096).strip()
    if re.fullmatch(r"[0-9a-fA-F]{64}", text):
        return bytes.fromhex(text)
    remedy = f"Write 64 hexadecimal digits, or a passphrase of at least {SHORTEST} characters."
    if (lines := len(text.splitlines())) > 1:
        raise InputError(f"a key is one line, and this has {lines}.", remedy, place=str(path))
    if re.fullmatch(r"(0x)?[0-9a-fA-F]{56,72}", text):
        raise InputError(f"this has {len(text)} digits, and a key has 64.", remedy, place=str(path))
    if len(text) < SHORTEST:
        raise InputError("this is too short for a key.", remedy, place=str(path))
    if not (text.isascii() and text.isprintable()):  # computers differ in how they spell the rest
        raise InputError("a passphrase must be plain ASCII.", remedy, place=str(path))
    return hashlib.sha256(text.encode()).digest()
