"""The map's one renderer, as text for a page: the report, the studio and the console all use it."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from shoal.results.palette import ROBOT_COLOURS
from shoal.results.report import figures

PAGE = Path(__file__).with_name("page")
_SCRIPTS = (
    *("unpack", "view", "scene", "coordinates", "chart", "ships", "team", "overlays"),
    *("gestures", "map", "replay"),
)


def _script_data(data: Any) -> Markup:
    """JSON in which no name can close the script or open a comment."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False, ensure_ascii=False)
    return Markup(text.replace("<", "\\u003c"))


def _inline(*names: str) -> Markup:
    return Markup("\n".join((PAGE / name).read_text(encoding="utf-8") for name in names))


def map_script() -> Markup:
    return Markup('"use strict";\n') + _inline(*(f"map/{name}.js" for name in _SCRIPTS))


def map_style() -> Markup:
    return _inline("map/map.css", "style.css")


@cache
def templates(*folders: Path) -> jinja2.Environment:
    """The report's, and those in the folders."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([PAGE, *folders]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        inline=_inline, map_script=map_script, map_style=map_style, colours=ROBOT_COLOURS
    )
    environment.filters.update(
        script_data=_script_data,
        metres=figures.metres,
        energy=figures.energy,
        share=figures.share,
        clock=figures.clock,
        on_the_clock=figures.on_the_clock,
    )
    return environment
