"""Change values in a mission's text, and leave every other character as it is.

A round trip through a YAML library would reflow the file. So the parser says where each value
lies, one edit is spliced in at a time, and the text is read back until it says what is wanted.
"""

import copy
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from shoal.errors import InputError
from shoal.formats.yaml_file import Key, parse_yaml
from shoal.mission.explaining import keys_under
from shoal.mission.loading import TEXT_KEYS

Change = tuple[Key, Any]  # None takes the key, or the list's item, away
MOST_EDITS = 200
MOST_ITEMS = 8  # a list with more that differ is written afresh


@dataclass
class Node:
    start: int
    end: int
    head: int = 0  # where its key, or its dash, begins
    kind: type | None = None  # dict or list; None for a scalar or an alias
    flow: bool = False
    anchor: str = ""
    children: dict[Any, "Node"] = field(default_factory=dict)


class Splice(NamedTuple):
    start: int
    end: int
    text: str


def read_data(text: str, name: str = "") -> Any:
    return parse_yaml(text, name, TEXT_KEYS)[0]


def rewritten(text: str, changes: Sequence[Change]) -> str:
    """No comment is lost: one beside a value that goes is left on a line of its own."""
    data = read_data(text)
    wanted = _changed(data, changes)
    with suppress(InputError):
        for _ in range(MOST_EDITS):
            if data == wanted:
                return text
            text = _Text(text).edited(data, wanted)
            data = read_data(text)
    cause = "this change cannot be made without rewriting the file's anchors or merged keys."
    raise InputError(cause, "Make it in the mission's text.", key=changes[0][0])


def _changed(data: Any, changes: Sequence[Change]) -> Any:
    def put(inside: Any, key: Key, value: Any) -> Any:
        if not key:
            return value
        part, rest = key[0], key[1:]
        if isinstance(part, int):
            if not isinstance(inside, list) or not 0 <= part < len(inside):
                raise InputError("that part of the mission is gone.", "Choose it again.")
            item = put(inside[part], rest, value)
            kept = [item] if item is not None else [{}] * bool(rest)
            return [*inside[:part], *kept, *inside[part + 1 :]] or None
        section = copy.copy(inside) if isinstance(inside, dict) else {}
        section[part] = put(section.get(part), rest, value)
        if section[part] is None:
            del section[part]
        return section or None

    for key, value in changes:
        data = put(data, key, value)
    return data or {}


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(k)}: {_flow(each)}" for k, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str):
        with suppress(InputError):
            if parse_yaml(f"a: {value}\nb: [{value}]", "")[0] == {"a": value, "b": [value]}:
                return value
    return json.dumps(value, ensure_ascii=False)


def _entry(name: str, value: Any, indent: int) -> str:
    """In a block. Sections and lists of places take lines of their own."""
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not inner or (indent and not any(isinstance(each, dict | list) for each in inner)):
        return f"{name}: {_flow(value)}"
    if isinstance(value, dict):
        lines = [_entry(key, each, indent + 2) for key, each in value.items()]
    else:
        lines = [f"- {_flow(each)}" for each in value]
    return ("\n" + " " * (indent + 2)).join([f"{name}:", *lines])


class _Text:
    def __init__(self, text: str) -> None:
        self.text, self._scalars = text, list[tuple[int, int]]()
        events = iter(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
        first = next((each for each in events if isinstance(each, yaml.NodeEvent)), None)
        self._root = self._node(first, events) if first else Node(len(text), len(text))

    def edited(self, old: Any, new: Any) -> str:
        """With one of the differences gone."""
        start, end, inserted = self._splice(self._root, old, new, ())
        line, text = self._line_start(start), self.text
        indent = re.split(r"\S", text[line:end], maxsplit=1)[0]
        kept = "".join(f"{indent}{comment}\n" for comment in self._comments(start, end))
        return text[:line] + kept + text[line:start] + inserted + text[end:]

    def _node(self, event: Any, events: Iterator[Any]) -> Node:
        start = event.start_mark.index
        node = Node(start, start + len(self.text[start : event.end_mark.index].rstrip()), start)
        node.anchor = "" if isinstance(event, yaml.AliasEvent) else event.anchor or ""
        if not isinstance(event, yaml.CollectionStartEvent):
            self._scalars.append((node.start, node.end))
            return node
        node.kind = dict if isinstance(event, yaml.MappingStartEvent) else list
        node.flow = bool(event.flow_style)
        inner: Any
        while not isinstance(inner := next(events), yaml.CollectionEndEvent):
            child = self._node(inner, events)
            if node.kind is dict:
                node.children[inner.value] = value = self._node(next(events), events)
                value.head, child = child.start, value
            else:
                child.head = child.start if node.flow else self.text.rfind("-", 0, child.start)
                node.children[len(node.children)] = child
            node.end = child.end
        node.end = inner.end_mark.index if node.flow and inner.end_mark else node.end
        return node

    def _comments(self, start: int, end: int) -> list[str]:
        bare = list(self.text[start:end])
        for first, last in self._scalars:
            if start <= first and last <= end:
                bare[first - start : last - start] = "_" * (last - first)
        found = re.finditer(r"#.*", "".join(bare))
        return [self.text[start + each.start() : start + each.end()] for each in found]

    def _line_start(self, index: int) -> int:
        return self.text.rfind("\n", 0, index) + 1

    def _line_end(self, index: int) -> int:
        return (self.text + "\n").index("\n", index)

    def _column(self, index: int) -> int:
        return index - self._line_start(index)

    def _splice(self, node: Node, old: Any, new: Any, key: Key, block: bool = False) -> Splice:
        """`block`: the node is the value of a key in a block."""
        if node.children and new and node.kind is type(new):
            within = self._in_section if node.kind is dict else self._in_list
            if splice := within(node, old, new, key):
                return splice
        if block and not node.anchor and (node.start == node.end or (node.kind and not node.flow)):
            return Splice(node.head, node.end, _entry(str(key[-1]), new, self._column(node.head)))
        anchor = f"&{node.anchor} " * bool(node.anchor)
        return Splice(node.start, node.end, " " * (node.start == node.end) + anchor + _flow(new))

    def _in_section(self, node: Node, old: Any, new: Any, key: Key) -> Splice | None:
        for name, value in new.items():
            if name in old and (old[name] is value or old[name] == value):
                continue
            if child := node.children.get(name):
                return self._splice(child, old[name], value, (*key, name), not node.flow)
            # A new key follows those that come before it in the manual.
            known = list(keys_under(key))
            later = known[known.index(name) :] if name in known else ()
            before = [k for k, each in enumerate(node.children) if each not in later]
            column = self._column(next(iter(node.children.values())).head)
            entry = _flow({name: value})[1:-1] if node.flow else _entry(name, value, column)
            return self._insert(node, before[-1] + 1 if before else 0, [entry])
        gone = [k for k, name in enumerate(node.children) if name in old and name not in new]
        if not gone:  # it comes by a merge, which is the user's to undo
            raise InputError("a merged key cannot be taken away.")
        return self._remove(node, gone[0])

    def _in_list(self, node: Node, old: Any, new: Any, key: Key) -> Splice | None:
        differing = [k for k, (a, b) in enumerate(zip(old, new, strict=False)) if a != b]
        first, more = min([*differing, len(old), len(new)]), len(new) - len(old)
        if more > 0:
            dash = "" if node.flow else "- "
            return self._insert(node, first, [dash + _flow(each) for each in new[first:][:more]])
        if more < 0:
            return self._remove(node, first) if -more <= MOST_ITEMS else None
        if len(differing) > MOST_ITEMS:
            return None
        return self._splice(node.children[first], old[first], new[first], (*key, first))

    def _insert(self, node: Node, index: int, entries: list[str]) -> Splice:
        children = list(node.children.values())
        joint = ", " if node.flow else "\n" + " " * self._column(children[0].head)
        if not index:
            return Splice(children[0].head, children[0].head, joint.join([*entries, ""]))
        at = children[index - 1].end if node.flow else self._line_end(children[index - 1].end)
        return Splice(at, at, joint.join(["", *entries]))

    def _remove(self, node: Node, index: int) -> Splice:
        children = list(node.children.values())
        child = children[index]
        line = self._line_start(child.head)
        if not node.flow and not self.text[line : child.head].strip():
            return Splice(line, self._line_end(child.end) + 1, "")
        if index + 1 < len(children):
            return Splice(child.head, children[index + 1].head, "")
        return Splice(children[index - 1].end, child.end, "")
