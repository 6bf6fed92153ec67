"""The record that is monitored: this run's own, or an earlier run's continued by it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from drought_persistence import netcdf, stored
from drought_persistence.errors import UserError
from drought_persistence.files import PathLike
from drought_persistence.layout import Layout
from drought_persistence.outlook.series import Series, continues, join, month_label, month_number
from drought_persistence.spei import index, registry


@dataclass(frozen=True)
class Record:
    weather: Series
    spei: np.ndarray
    fitted_on: Series  # the weather of the run that fitted the parameters
    known: dict[str, Any]  # the SPEI file's attributes
    distribution: Any
    parameters: np.ndarray
    unjoined: bool  # there is an earlier run, and this record does not continue it

    @property
    def timescale(self) -> int:
        return int(self.known["timescale"])

    @property
    def reference_years(self) -> tuple[int, int]:
        first, last = map(int, self.known["reference_period"])
        return first, last

    def month(self, chosen: str | None) -> int:
        """The month that `outlook.month` means."""
        months = self.weather.months[np.isfinite(self.spei).any(axis=1)]
        if chosen is None:
            return int(months[-1]) if len(months) else self.weather.stop - 1
        if month_number(chosen) not in months:
            span = " to ".join(map(month_label, months[[0, -1]])) if len(months) else "no month"
            raise UserError(
                f"outlook.month is {chosen}, but no cell has SPEI-{self.timescale} then; it covers {span}. "
                "Choose a month that has values, or null for the latest."
            )
        return month_number(chosen)


def read_series(path: PathLike, layout: Layout) -> Series:
    precipitation, ret = (stored.read(path, name, layout) for name in ("precipitation", "ret"))
    return Series(stored.first_month(path), precipitation, ret)


def load(inputs: Any, bound: float | None, bats_fit: str = "penalised") -> tuple[Record, Layout]:
    """`inputs` names `layout`, `spei`, `parameters`, `ret`, and with stored parameters `earlier_ret`."""
    layout = Layout.load(inputs.layout)
    known = netcdf.read_attributes(inputs.spei)
    distribution = registry.load(known["distribution"], bats_fit)
    parameters = np.array([netcdf.read(inputs.parameters, name, layout) for name in distribution.PARAMETERS])
    weather = fitted_on = read_series(inputs.ret, layout)
    joined = False
    if inputs.earlier_ret:
        stored.require_same_variant(inputs.earlier_ret, {"ret_method": known["ret_method"]})
        fitted_on = read_series(inputs.earlier_ret, layout)
        joined = continues(fitted_on, weather)
    if joined:
        weather = join(fitted_on, weather)
        sums = index.accumulate(weather.balance, int(known["timescale"]))
        scores = index.normal_scores(sums, weather.first % 12 + 1, distribution, parameters)
        spei = index.bounded(scores, bound).astype("f4")
    else:
        spei = netcdf.read(inputs.spei, "spei", layout)
    unjoined = weather.first > fitted_on.first
    return Record(weather, spei, fitted_on, known, distribution, parameters, unjoined), layout
