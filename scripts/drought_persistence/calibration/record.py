"""From a rule's files and settings to the balance and the estimator that calibration works with."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from drought_persistence import geometry, netcdf
from drought_persistence.calibration.estimator import Estimator, Standardiser, basis_for_record
from drought_persistence.files import PathLike
from drought_persistence.layout import Layout
from drought_persistence.spei import registry


def read_balance(ret_path: PathLike, layout: Layout) -> np.ndarray:
    return netcdf.read(ret_path, "precipitation", layout) - netcdf.read(ret_path, "ret", layout)


def standardiser_for(
    layout: Layout, timescale: int, spei: Mapping[str, Any], parameters: PathLike | None = None
) -> Standardiser:
    """`parameters` is a file of them, to be applied as they are."""
    distribution = registry.load(spei["distribution"], spei.get("bats_fit", "penalised"))
    stored = None
    if parameters:
        stored = np.array([netcdf.read(parameters, name, layout) for name in distribution.PARAMETERS])
    reference = layout.in_years(spei["reference_period"])
    return Standardiser(
        timescale, distribution, int(layout.month[0]), reference, spei["bound"], spei["detrend"], stored
    )


def load(inputs: Any, params: Any, timescale: int) -> tuple[np.ndarray, Estimator]:
    layout, model = Layout.load(inputs.layout), params.model
    balance = read_balance(inputs.ret, layout)
    basis = basis_for_record(balance, layout.lon, layout.lat, model["basis_size"], model["boundary"])
    standardiser = standardiser_for(layout, timescale, params.spei, inputs.stored)
    return balance, Estimator(standardiser, model["threshold"], geometry.area_weights(layout), basis)
