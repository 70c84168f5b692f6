"""The seabed from grids and soundings, read by their extension."""

from pathlib import Path

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.depths.content import DepthOptions, HeightGrid
from shoal.formats.depths.geotiff import read_geotiff
from shoal.formats.depths.netcdf import read_netcdf_depths
from shoal.formats.depths.soundings import read_soundings
from shoal.formats.text import check_file

READERS = {
    **dict.fromkeys((".tif", ".tiff"), read_geotiff),
    **dict.fromkeys((".nc", ".nc4", ".grd"), read_netcdf_depths),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".xyz"), read_soundings),
}


def read_depths(path: Path, options: DepthOptions) -> HeightGrid:
    check_file(path, limits.BINARY_BYTES)
    if path.suffix.lower() not in READERS:
        remedy = f"Depths end in one of {' '.join(READERS)}. An S-57 chart is a world.map."
        raise InputError(f"{path.name} is not a kind of depth file that Shoal reads.", remedy)
    return READERS[path.suffix.lower()](path, options)
