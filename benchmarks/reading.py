"""How reading time grows with the data, on synthetic weather. Run with PYTHONPATH=scripts."""

import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from drought_persistence import synthetic
from drought_persistence.files import PathLike, atomic
from drought_persistence.inputs.piece import Options
from drought_persistence.inputs.weather import read_weather

# MADIA's columns between `time` and `expver`, with the synthetic variable and factor behind each.
MADIA_COLUMNS = {
    "tasmin": ("tasmin", 1),
    "tasmax": ("tasmax", 1),
    "tasmean": ("tas", 1),
    "rhmin": ("hursmin", 0.01),
    "rhmax": ("hursmax", 0.01),
    "ws10": ("sfcWind", 1),
    "ssrd": ("rsds", 1),
    "ppn": ("pr", 1),
    "pev": ("pev", 1),
}
_ROW = "%s,%s," + "%.6f," * len(MADIA_COLUMNS) + "1.0,1.0\n"


def write_madia_archive(path: PathLike, years: int = 42, cells: int = 730) -> None:
    """Synthetic weather in the layout of MADIA's daily archive. The zip's comment labels it synthetic."""
    weather = synthetic.generate(cells, years, seed=1)
    places = [f"{lon},{lat}" for lon, lat in zip(weather.lon.values, weather.lat.values, strict=True)]
    header = ",".join(["longitude", "latitude", "time", *MADIA_COLUMNS, "expver", "mask"])
    with (
        atomic(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.comment = b"synthetic weather"
        for year, part in weather.groupby("time.year"):
            dates = pd.DatetimeIndex(part.time).strftime("%Y-%m-%d").tolist()
            values = np.stack(
                [part[name].values.T * factor for name, factor in MADIA_COLUMNS.values()], axis=-1
            )
            lines = [
                _ROW % (place, date, *row)
                for place, rows in zip(places, values, strict=True)
                for date, row in zip(dates, rows.tolist(), strict=True)
            ]
            archive.writestr(
                f"MADIA_daily_dataset_v1.3/csv_data/{year}_e5_d.csv", f"{header}\n{''.join(lines)}"
            )


def _seconds(source: Path) -> float:
    """The lower CPU time of two readings, so that no start-up cost flatters the ratio."""
    times = []
    for _ in range(2):
        start = time.process_time()
        read_weather([str(source)], Options(variables={"ret": "pev"}), source.with_name("weather.nc"))
        times.append(time.process_time() - start)
    return min(times)


def _write_netcdf(path: Path, cells: int) -> None:
    synthetic.generate(cells, 20, seed=1).to_netcdf(path)


def measure() -> list[dict[str, Any]]:
    """`ours` is ten times the data of `theirs`."""
    cases = {
        "daily NetCDF, 1,000 against 100 cells of 20 years": (".nc", lambda p, n: _write_netcdf(p, 100 * n)),
        "zipped CSV, 730,000 against 73,000 rows": (".zip", lambda p, n: write_madia_archive(p, n, 200)),
    }
    results = []
    for work, (suffix, write) in cases.items():
        seconds = []
        for size in (1, 10):
            with tempfile.TemporaryDirectory() as folder:
                source = Path(folder, f"synthetic{suffix}")
                write(source, size)
                seconds.append(_seconds(source))
        results.append(
            {
                "work": f"Reading {work}",
                "peer": "a tenth of the data",
                "ours": seconds[1],
                "theirs": seconds[0],
                "unit": "CPU s",
                "ratio": seconds[1] / seconds[0],
                "target": "at most 12",
            }
        )
    return results


if __name__ == "__main__":
    print(pd.DataFrame(measure()).to_string(index=False))
