"""Layers of features, through GDAL."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import shapely

from shoal.errors import InputError
from shoal.formats.extras import require


@contextmanager
def gdal(path: Path) -> Iterator[Any]:
    """Pyogrio. Whatever goes wrong inside is the file's fault."""
    pyogrio = require("pyogrio", "gis", f"reading {path.name}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield pyogrio
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        cause = f"it cannot be read ({error})."
        raise InputError(cause, "Download or export it again.", place=str(path)) from None


def read_layer(
    pyogrio: Any, source: Path, layer: str, **options: Any
) -> list[tuple[shapely.Geometry | None, dict[str, Any]]]:
    """Each feature's outline, if it has one, and its fields."""
    meta, _, encoded, columns = pyogrio.raw.read(source.absolute(), layer=layer, **options)
    if encoded is None:
        outlines = [None] * len(columns[0])
    else:
        outlines = shapely.force_2d(shapely.from_wkb(encoded, on_invalid="fix")).tolist()
    fields = dict(zip(meta["fields"], columns, strict=True))
    return [
        (outline, {name: column[row] for name, column in fields.items()})
        for row, outline in enumerate(outlines)
    ]
