"""The work of the rule that compares the two hazard models."""

from typing import Any

import numpy as np

from drought_persistence import netcdf
from drought_persistence.calibration.held_out import compare_models
from drought_persistence.calibration.years import year_numbers
from drought_persistence.layout import Layout
from drought_persistence.persistence.fit import basis_for
from drought_persistence.persistence.spells import count_spells, find_spells
from drought_persistence.tables import write_csv


def write_comparison(inputs: Any, params: Any, outputs: Any) -> None:
    layout = Layout.load(inputs.layout)
    spells = find_spells(netcdf.read(inputs.spei, "spei", layout), params.model["threshold"])
    basis = basis_for(count_spells(spells), layout.lon, layout.lat, params.model)
    year = year_numbers(len(layout.year), int(layout.month[0]))
    totals, by_year = compare_models(spells, year, basis, params.folds, params.block_years, params.seed)
    by_year.insert(0, "year", np.unique(layout.year))
    write_csv(outputs.totals, totals)
    write_csv(outputs.by_year, by_year)
