"""Cells to polygons, and pictures to cells."""

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from shoal.arrays import Flags, Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.maps.content import LOCAL, MapContent, MapOptions, polygons_of
from shoal.formats.notes import Unchecked
from shoal.formats.text import check_file

_SAMPLE_FORMAT = 339  # the TIFF tag: 1 is unsigned


def _edges(blocked: Flags) -> Floats:
    """The longest straight pieces of outline between rows: (k, 2, 2) as column, row."""
    side = np.diff(np.pad(blocked, 1).view(np.int8), axis=0)
    turns = side[:, 1:] != side[:, :-1]
    if np.count_nonzero(turns) > limits.GRID_CORNERS:
        cause = f"the map's outline passes the limit of {limits.GRID_CORNERS:,} corners."
        raise InputError(cause, "Remove its speckle, or crop it.")
    rows, columns = np.nonzero(turns)
    corners = np.column_stack([columns, rows]).astype(float)
    begins = np.flatnonzero(side[rows, columns + 1])
    return np.stack([corners[begins], corners[begins + 1]], axis=1)


def outline_cells(blocked: Flags) -> shapely.MultiPolygon:
    """Exactly the blocked cells, with a vertex only at each corner. `blocked[y, x]` is 1 × 1."""
    edges = np.concatenate([_edges(blocked), _edges(blocked.T)[:, :, ::-1]])
    if not len(edges):
        return shapely.MultiPolygon()
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(edges)))
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(int).T
    return polygons_of(faces[blocked[y, x]])


def grid_content(
    blocked: Flags, resolution: float, pose: tuple[float, float, float], notes: list[str]
) -> MapContent:
    """`pose` is the x, y and yaw of the outer corner of `blocked[0, 0]`."""
    x, y, yaw = pose
    turn = resolution * np.array([[np.cos(yaw), np.sin(yaw)], [-np.sin(yaw), np.cos(yaw)]])
    in_cells = [outline_cells(blocked), shapely.box(0, 0, blocked.shape[1], blocked.shape[0])]
    land, extent = shapely.transform(in_cells, lambda points: points @ turn + (x, y))
    return MapContent(land, LOCAL, extent, grid=True, notes=tuple(notes))


def read_pixels(path: Path) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """Grey and opacity, each from 0 to 255; the bottom row comes first."""
    from PIL import Image

    check_file(path, limits.BINARY_BYTES)
    too_large = InputError(
        f"it passes the limit of {limits.GRID_CELLS:,} pixels.", "Crop it.", place=str(path)
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(path, formats=("PNG", "PPM", "BMP", "JPEG", "TIFF", "GIF"))
        with image:
            if image.width * image.height > limits.GRID_CELLS:
                raise too_large
            opacity = np.full((image.height, image.width), 255, np.uint8)
            if image.mode.startswith("I"):
                grey = np.asarray(image) >> 8
            elif image.mode in ("L", "1") and not image.has_transparency_data:
                grey = np.asarray(image.convert("L"))
            else:
                colours = np.asarray(image.convert("RGBA"))
                grey = colours[..., :3].sum(axis=2, dtype=np.uint16) // 3
                opacity = colours[..., 3]
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError) as error:
        cause = f"it cannot be read as an image ({error})."
        raise InputError(cause, "Save it as PNG or PGM.", place=str(path)) from None
    return grey[::-1].astype(np.uint8), opacity[::-1]


def read_image(path: Path, options: MapOptions) -> MapContent:
    """A plain picture, in which dark is land."""
    measured = _holds_measurements(path)
    if options.resolution is None:
        if measured:
            raise measurements_error(path.name)
        remedy = f"Give the metres for each pixel: map: {{file: {path.name}, resolution: 0.5}}."
        raise InputError("an image has no scale of its own.", remedy)
    grey, opacity = read_pixels(path)
    blocked = (grey < 128) & (opacity >= 128)
    notes = [f"{path.name}: pixels darker than mid-grey are solid ({blocked.mean():.0%} of them)."]
    # Smoothed edges are faint too, but have fewer pixels than what they surround.
    if (faint := ((grey < 128) & (opacity > 0) & ~blocked).sum()) > blocked.sum():
        notes.append(Unchecked(f"{path.name}: left out {faint:,} dark pixels under half opaque."))
    elif not blocked.any():
        notes.append(Unchecked(f"{path.name} has no dark pixel, so nothing in it is solid."))
    content = grid_content(blocked, options.resolution, (*options.corner, 0.0), notes)
    return replace(content, measured=measured)


def _holds_measurements(path: Path) -> bool:
    """Whether it is a TIFF of fractions or signed numbers, as a grid of heights is."""
    from PIL import Image

    if path.suffix.lower() not in (".tif", ".tiff"):
        return False
    with suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(path, formats=("TIFF",))
        with image:
            signed = set(np.ravel(image.getexif().get(_SAMPLE_FORMAT, 1)).tolist()) != {1}
            if not signed or image.width * image.height > limits.GRID_CELLS:
                return signed
            return not np.isin(np.asarray(image), (0, 255, 65535)).all()  # black and white
    return True  # Pillow knows every TIFF that is a picture


def measurements_error(name: str) -> InputError:
    return InputError(
        f"{name} holds measurements, such as depths, and is no picture of land.",
        f"Give it as world.depth: {name}, in place of world.map.",
        key=("world", "map"),
    )
