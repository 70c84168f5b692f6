"""XML without namespaces or entities."""

import re
from pathlib import Path
from typing import TypeAlias

from lxml import etree

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.text import decode

Element: TypeAlias = etree._Element


def parse_xml(raw: bytes, path: Path, notes: list[str]) -> Element:
    """A tree whose tags are in lower case, with no prefix."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", raw[:200])
    text = decode(raw, path, notes, declared[1].decode() if declared else "")
    if "<!DOCTYPE" in text and "<!ENTITY" in text:  # before the parser can expand it
        line = text.count("\n", 0, text.index("<!ENTITY")) + 1
        cause = "it declares an XML entity, and the limit is none."
        raise InputError(cause, "Remove its DOCTYPE.", place=f"{path}:{line}")
    text = re.sub(r"^(\s*)(<\?xml\s[^>]*>)", r"\2\1", text, count=1)  # nothing may come before it
    # `recover` lets an undeclared prefix pass. `huge_tree` lets a coastline be over 10 MB.
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, recover=True, huge_tree=True,
        remove_comments=True, remove_pis=True,
    )  # fmt: skip
    root = etree.fromstring(text.encode() or b" ", parser)
    for deep in root.xpath("/*" * (limits.NESTING + 1)) if root is not None else ():
        cause = f"the nesting passes the limit of {limits.NESTING}."
        raise InputError(cause, "Flatten its folders.", place=f"{path}:{deep.sourceline}")
    for error in parser.error_log.filter_from_fatals():
        cause = f"this is not valid XML: {error.message.strip()[:200]}."
        remedy = "Export it again from the tool that made it."
        raise InputError(cause, remedy, place=f"{path}:{error.line}")
    for element in root.iter("*"):
        element.tag = element.tag.rpartition("}")[2].rpartition(":")[2].lower()
    return root
