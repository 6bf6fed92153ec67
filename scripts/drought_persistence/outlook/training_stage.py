"""The work of the rules that learn from the record up to the outlook's month: the hazard and the backtest."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_persistence import netcdf, tables
from drought_persistence.files import PathLike, read_arrays
from drought_persistence.layout import Layout
from drought_persistence.outlook import backtest, duration, record, scores
from drought_persistence.outlook.series import Series, month_label
from drought_persistence.persistence.spells import count_spells, find_spells
from drought_persistence.ret.stage import compute_chunk


def write_hazard(inputs: Any, settings: Any, output: PathLike, provenance: Mapping[str, str]) -> None:
    monitored, layout = record.load(inputs, settings["bound"])
    month = monitored.month(settings["month"])
    spells = find_spells(monitored.spei[: month + 1 - monitored.weather.first], settings["threshold"])
    alpha, beta = duration.fit_hazard(count_spells(spells), layout.lon, layout.lat, settings)
    attributes = netcdf.inherit(inputs.spei, provenance)
    attributes |= {"threshold": np.float64(settings["threshold"]), "fitted_until": month_label(month)}
    with netcdf.create(output, layout, "Recovery hazard at its posterior mode", attributes) as result:
        result.add("alpha_total", alpha, long_name="intercept of the logit of the hazard", units="1")
        result.add("beta_total", beta, long_name="slope of that logit on log(duration + 1)", units="1")


def make_hindcast(inputs: Any, settings: Any) -> tuple[backtest.Hindcast | None, tuple[int, int] | None]:
    """The forecasts and the years they cover; None for a record that is too short."""
    monitored, layout = record.load(inputs, settings["bound"], settings["bats_fit"])
    weather, timescale = monitored.weather, monitored.timescale
    stop = monitored.month(settings["month"]) + 1
    split = backtest.choose_split(
        weather.first, stop, timescale, monitored.reference_years, settings["backtest_years"]
    )
    if split is None:
        return None, None
    if monitored.known["ret_method"] == "thornthwaite":
        ret = _thornthwaite(inputs.weather, layout, split.reference, settings["reading"])
        weather = Series(weather.first, weather.precipitation, ret)
    weather, horizon = weather.between(weather.first, stop), max(settings["leads"])
    hindcast = backtest.hindcast(weather, split, layout, monitored.distribution, timescale, horizon, settings)
    return hindcast, (split.first_tested, (stop - 1) // 12)


def _thornthwaite(weather: PathLike, layout: Layout, years: tuple[int, int], reading: Mapping) -> np.ndarray:
    """RET with the heat index of these years: the run's own has seen the temperatures that are held out."""
    settings = {**reading, "reference_period": years}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ret.npz")
        compute_chunk(weather, layout, "thornthwaite", slice(0, layout.n_cells), settings, None, path)
        return read_arrays(path)["ret"]


def write_backtest(inputs: Any, settings: Any, outputs: Any) -> None:
    """With stored parameters, the tables are those of the earlier run."""
    if inputs.get("skill"):
        skill, reliability = pd.read_csv(inputs.skill), pd.read_csv(inputs.reliability)
    else:
        hindcast, years = make_hindcast(inputs, settings)
        skill, reliability = scores.score(hindcast, settings["leads"], years, settings["seed"])
    tables.write_csv(outputs.skill, skill)
    tables.write_csv(outputs.reliability, reliability)
