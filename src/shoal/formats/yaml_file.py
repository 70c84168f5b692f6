"""YAML as plain data with line numbers.

The data is built from the parser's events, so no tag can construct an object, and the limits
hold before anything large is made. Scalars follow YAML 1.2: `1e3` is a number, `no` is a word.
"""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any, NoReturn, TypeAlias

import yaml

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.notes import Unchecked
from shoal.formats.text import shorten

Key: TypeAlias = tuple[str | int, ...]

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_WORDS = {
    "": None, "~": None, "null": None, "true": True, "false": False,
    ".nan": float("nan"), ".inf": float("inf"), "+.inf": float("inf"), "-.inf": float("-inf"),
}  # fmt: skip
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_PLAIN_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")
}


def parse_yaml(
    text: str, name: str, text_keys: Collection[str] = (), notes: list[str] | None = None
) -> tuple[Any, dict[Key, int]]:
    """The data, and each key's line. Values under `text_keys` stay text, as in `name: 007`."""
    builder = _Builder(yaml.parse(text, _PARSER), name, text_keys, [] if notes is None else notes)
    try:
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, name) from None
    except (yaml.YAMLError, UnicodeError):
        odd = re.search(r"[^\t\n -~\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else 1
        cause = "this line holds a control character, which YAML does not allow."
        raise InputError(cause, "Delete it.", place=f"{name}:{line}") from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str, name: str) -> InputError:
    unclosed = "flow" in (error.context or "") or "quoted" in (error.context or "")
    lacks_colon = "simple key" in (error.context or "")
    mark = error.context_mark if unclosed or lacks_colon else error.problem_mark
    rows = text.split("\n")
    line = min(mark.line if mark else 0, len(rows) - 1)
    if "\t" in rows[line]:
        remedy = "Indent with spaces, not tabs."
    elif "\xa0" in rows[line] or ":\xa0" in rows[line - 1]:
        line -= "\xa0" not in rows[line]
        remedy = "The line holds a no-break space. Type a plain space in its place."
    elif unclosed:
        remedy = "Close the bracket or quote that opens here, and put commas between its items."
    else:
        remedy = "Check the indentation, write `key: value`, and quote text that holds ': '."
    return InputError(
        f"this is not valid YAML: {error.problem}.", remedy, place=f"{name}:{line + 1}"
    )


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    def __init__(
        self, events: Iterator[Any], name: str, text_keys: Collection[str], notes: list[str]
    ) -> None:
        self.events, self.name, self.text_keys, self.notes = events, name, text_keys, notes
        self.lines: dict[Key, int] = {}
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, size and height
        self.count = 0
        self.deepest = 0

    def document(self) -> Any:
        data = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                found = self.value(next(self.events), ())
                if data is not None and found is not None:
                    self.refuse(event, "a second document starts here.", "Keep one in each file.")
                data = data if found is None else found
        return data

    def refuse(self, event: Any, cause: str, remedy: str) -> NoReturn:
        raise InputError(cause, remedy, place=f"{self.name}:{_line(event)}")

    def grow(self, event: Any, values: int, depth: int) -> None:
        self.count += values
        self.deepest = max(self.deepest, depth)
        if depth > limits.NESTING:
            self.refuse(event, f"the nesting passes the limit of {limits.NESTING}.", "Flatten it.")
        if self.count > limits.YAML_VALUES:
            cause = f"with aliases expanded, it passes the limit of {limits.YAML_VALUES:,} values."
            self.refuse(event, cause, "Put large geometry in a map file.")

    def value(self, event: Any, key: Key) -> Any:
        self.lines.setdefault(key, _line(event))
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                cause = f"*{event.anchor} names no anchor that ends above it."
                self.refuse(event, cause, "Define it first, or quote text that starts with *.")
            value, size, height = self.anchors[event.anchor]
            self.grow(event, size, len(key) + height)
            return value
        if event.tag is not None and event.tag not in _PLAIN_TAGS:
            self.refuse(
                event, f"the tag {shorten(event.tag)} is not allowed.", "Write plain values."
            )
        before, deepest, self.deepest = self.count, self.deepest, 0
        self.grow(event, 1, len(key))
        if isinstance(event, yaml.ScalarEvent):
            value = self.scalar(event, key)
        elif isinstance(event, yaml.SequenceStartEvent):
            value, items = [], []
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                value.append(self.value(item, (*key, len(value))))
                items.append(item)
            self.question_commas(items, value)
        else:
            value = self.mapping(key)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.count - before, self.deepest - len(key))
        self.deepest = max(self.deepest, deepest)
        return value

    def question_commas(self, items: list[Any], values: list[Any]) -> None:
        """`[150,5, 50]` is three numbers to YAML, but its spaces say that two were meant."""
        if len(items) != 3 or not all(type(value) in (int, float) for value in values):
            return
        tight = [a.end_mark.index + 1 == b.start_mark.index for a, b in pairwise(items)]
        k = tight.index(True) if tight.count(True) == 1 else None
        if (
            k is not None
            and type(values[k]) is int
            and getattr(items[k + 1], "value", "").isdigit()
        ):
            self.notes.append(
                Unchecked(
                    f"Line {_line(items[k])} has {values[k]},{items[k + 1].value}, which was read "
                    "as two numbers. If it is one, write it with no comma."
                )
            )

    def scalar(self, event: Any, key: Key) -> Any:
        word = event.value
        if event.style or (event.tag or "").endswith("str"):
            return word
        if key and key[-1] in self.text_keys and word not in ("", "~", "null"):
            return word
        if _INTEGER.fullmatch(word):
            return int(word)
        return float(word) if _FLOAT.fullmatch(word) else _WORDS.get(word.lower(), word)

    def mapping(self, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self.refuse(event, "a key must be a word.", "Check the brackets on this line.")
            inner = (*key, event.value)
            if event.value in own:
                cause = (
                    f"{shorten(event.value)} is a duplicate key: line {self.lines[inner]} has it."
                )
                self.refuse(event, cause, "Keep one of the two.")
            self.lines[inner] = _line(event)
            value = self.value(next(self.events), inner)
            if event.value != "<<":
                own[event.value] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    self.refuse(event, "only keys can be merged with <<.", "Name a section.")
                merged = source | merged
        return merged | own
