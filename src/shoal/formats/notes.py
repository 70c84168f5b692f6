"""Readers, checks and runs each add sentences to a list of notes."""

from collections.abc import Iterable


class Unchecked(str):
    """A note of something that the verdict does not cover. It is shown beside the verdict."""


def unchecked_among(notes: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(str(note) for note in notes if isinstance(note, Unchecked)))
