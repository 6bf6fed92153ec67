"""The fitting rule's work. It imports nothing that summarises or draws, so editing those never resamples."""

from collections.abc import Mapping
from typing import Any

from drought_persistence import netcdf
from drought_persistence.errors import UserError
from drought_persistence.files import PathLike
from drought_persistence.layout import Layout
from drought_persistence.persistence.fit import Engine, fit_models


def write_fit(
    spei_path: PathLike, layout: Layout, settings: Mapping[str, Any], engine: Engine, output: PathLike
) -> None:
    spei = netcdf.read(spei_path, "spei", layout)
    try:
        fit = fit_models(spei, layout.lon, layout.lat, settings, engine)
    except UserError as error:
        raise UserError(f"SPEI-{netcdf.read_attributes(spei_path)['timescale']}: {error}") from error
    fit.save(output)
