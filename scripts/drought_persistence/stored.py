"""Checks before an earlier run's parameters are applied to new data."""

from collections.abc import Mapping
from typing import Any

import netCDF4
import numpy as np

from drought_persistence import netcdf
from drought_persistence.errors import UserError
from drought_persistence.files import PathLike
from drought_persistence.layout import Layout

SAME_PLACE = 1e-4  # degrees; allows for coordinates stored in single precision


def require_same_cells(path: PathLike, layout: Layout) -> None:
    with netCDF4.Dataset(path) as dataset:
        before = {"latitude": dataset["lat"][:], "longitude": dataset["lon"][:]}
        was_list = "cell" in dataset.dimensions
    now = (layout.grid_lat, layout.grid_lon) if layout.grid_shape else (layout.lat, layout.lon)
    for (name, old), new in zip(before.items(), now, strict=True):
        alike = was_list != bool(layout.grid_shape) and old.shape == new.shape
        if not alike or np.any(np.abs((old - new + 180) % 360 - 180) > SAME_PLACE):
            raise UserError(
                f"The grid of the input is not that of {path}: it has {new.size} {name}s from {new.min():g} to "
                f"{new.max():g}, against {old.size} from {old.min():g} to {old.max():g}. Give the same cells in "
                "the same order (see input.bbox and input.mask), or remove spei.parameters_from."
            )


def require_same_variant(path: PathLike, wanted: Mapping[str, Any]) -> None:
    found = netcdf.read_attributes(path)
    for name, value in wanted.items():
        if found.get(name) != value:
            raise UserError(
                f"{path} was fitted for the {name} {found.get(name)}, not {value}. "
                "Point spei.parameters_from at a run with the same settings."
            )
