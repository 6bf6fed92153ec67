"""Borders for the maps, cut out once so that no figure has to load a GIS library."""

import geopandas
import numpy as np
import shapely

from drought_persistence import geometry
from drought_persistence.errors import UserError
from drought_persistence.files import PathLike, write_arrays
from drought_persistence.layout import Layout

SURROUNDINGS = 3  # the locator map's frame reaches this many frames further on each side


def read_polygons(path: PathLike) -> geopandas.GeoDataFrame:
    """In longitude and latitude, from -180 to 180."""
    try:
        shapes = geopandas.read_file(path)
    except (RuntimeError, OSError, ValueError) as error:
        raise UserError(
            f"{path} cannot be read as polygons ({error}). "
            "Give input.boundaries a GeoJSON, GeoPackage or shapefile."
        ) from error
    return shapes.to_crs(4326) if shapes.crs else shapes


def write_outlines(source: PathLike, layout: Layout, output: PathLike) -> None:
    """`lines`: (point, [lon, lat]), with a row of NaN between lines. Synthetic weather gets none."""
    west, south, east, north = geometry.frame(layout)
    reach = SURROUNDINGS * max(east - west, north - south)
    shapes = read_polygons(source).geometry.dropna()
    borders = shapes.boundary.where(shapes.geom_type.str.endswith("Polygon"), shapes)
    lines = [np.empty((0, 2))]
    for turn in () if layout.synthetic else (-360, 0, 360):
        near = borders.translate(turn).clip_by_rect(west - reach, south - reach, east + reach, north + reach)
        for line in shapely.get_parts(near.simplify((east - west) / 2000).to_numpy()):
            lines += [shapely.get_coordinates(line), np.full((1, 2), np.nan)]
    write_arrays(output, lines=np.concatenate(lines))
