"""What the reports of many runs share."""

import base64
import io
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from shoal.campaign.sweep_grid import as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FOLDERS = Path(__file__).parent, Path(__file__).parents[1] / "results" / "report" / "page"


def render_page(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDERS), autoescape=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template(template).render(**values)


def as_image(figure: "Figure") -> str:
    """An SVG address."""
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()


def replay_command(path: str, changes: Mapping[str, Any]) -> str:
    words = (w for key, value in changes.items() for w in ("--set", f"{key}={as_text(value)}"))
    return shlex.join(["shoal", "run", path, *words])
