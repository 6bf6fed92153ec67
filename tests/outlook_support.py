"""The stages from weather to outlook in one process, which is far quicker than a job for each."""

from pathlib import Path

import pandas as pd
import xarray as xr

from drought_persistence import netcdf
from drought_persistence.files import read_json
from drought_persistence.inputs.piece import Options
from drought_persistence.inputs.weather import read_weather
from drought_persistence.outlook import events_stage, forecast_stage, training_stage
from drought_persistence.ret import stage as ret_stage
from drought_persistence.spei import stage as spei_stage

SETTINGS = {
    **{"ret_method": "hargreaves", "distribution": "gev", "timescale": 6, "reference_period": None},
    **{"threshold": -1, "bound": 3.09, "bats_fit": "penalised", "basis_size": 6, "boundary": None, "seed": 1},
    **{"month": None, "leads": [1, 3, 6], "backtest_years": None, "period": None, "boundaries": None},
    "reading": {"wind_height": 10, "max_missing_days": 3},
}
PROVENANCE = {"settings": "{}", "history": "test"}
FILES = (
    *("weather.nc", "layout.npz", "balance.npz", "ret.nc", "spei.nc", "parameters.nc", "hazard.nc"),
    *("outlook.nc", "events.csv", "shares.csv", "skill.csv", "reliability.csv", "summary.json"),
)


class Named(dict):
    """Like Snakemake's inputs and outputs."""

    def __getattr__(self, name):
        return self[name]

    def __iter__(self):
        return iter(path for path in self.values() if path)


class Run:
    """Makes SPEI at once, with the parameters of the Run `earlier` if one is given."""

    def __init__(self, folder, weather, earlier=None, **changes):
        self.settings = settings = SETTINGS | changes
        self.earlier = earlier and earlier.files
        self.files = files = Named({Path(name).stem: str(folder / name) for name in FILES})
        folder.mkdir(parents=True, exist_ok=True)
        if isinstance(weather, xr.Dataset):
            weather.to_netcdf(folder / "input.nc")
            weather = folder / "input.nc"
        self.layout = layout = read_weather(
            [str(weather)], Options(period=settings["period"]), files.weather
        )[0]
        layout.save(files.layout)
        method, years = settings["ret_method"], settings["reference_period"]
        heat = self.earlier.ret if earlier and method == "thornthwaite" else None
        reading = settings["reading"] | {"reference_period": years}
        ret_stage.compute_chunk(
            files.weather, layout, method, slice(0, layout.n_cells), reading, heat, files.balance
        )
        ret_stage.gather([files.balance], layout, method, files.ret, PROVENANCE)
        variant = spei_stage.Variant(
            method, settings["distribution"], settings["timescale"], years, settings["bound"]
        )
        inputs = Named(balance=files.balance, ret=files.ret, earlier=earlier and self.earlier.parameters)
        spei_stage.write_results(variant, inputs, layout, files, PROVENANCE)
        self.inputs = Named(
            {name: files[name] for name in ("layout", "spei", "parameters", "ret", "weather")}
        )
        self.inputs.update(earlier_ret=earlier and self.earlier.ret, boundaries=settings["boundaries"])

    def monitor(self):
        files, settings = self.files, self.settings
        events_stage.write_events(self.inputs, settings, files)
        if not self.earlier:
            training_stage.write_hazard(self.inputs, settings, files.hazard, PROVENANCE)
        training_stage.write_backtest(self.earlier or self.inputs, settings, files)
        inputs = Named(
            self.inputs, hazard=(self.earlier or files).hazard, skill=files.skill, shares=files.shares
        )
        forecast_stage.write_outlook(inputs, settings, files, PROVENANCE)
        return self

    def read(self, name, file="outlook"):
        return netcdf.read(self.files[file], name, self.layout)

    def table(self, name):
        return pd.read_csv(self.files[name])

    def said(self, kind):
        return " ".join(read_json(self.files.summary)[kind])

    @property
    def spei(self):
        return self.read("spei", "spei")
