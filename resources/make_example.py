"""Rebuild colorado_monthly.nc and natural_earth.geojson.zip from Debian's R packages.

Needs r-cran-fields, r-cran-rnaturalearthdata and r-cran-sp. Run: python resources/make_example.py
"""

import subprocess
import tempfile
import zipfile
from pathlib import Path

import geopandas
import pandas as pd
import shapely

HERE = Path(__file__).parent
CREDIT = (
    "US cooperative weather stations (NOAA), as compiled at the National Center for Atmospheric Research and "
    "published as COmonthlyMet in the R package fields (Nychka, Furrer, Paige and Sain), GPL-2 or later"
)


def write_weather(folder: Path) -> None:
    table = pd.read_csv(folder / "weather.csv", parse_dates=["time"], dtype={"station": str})
    complete = table[["pr", "tmin", "tmax"]].notna().all(axis=1).groupby(table.station).transform("mean")
    table = table[complete >= 0.9]
    weather = table.set_index(["time", "station"])[["pr", "tmin", "tmax"]].to_xarray()
    weather["pr"] *= 10  # The package's help says millimetres, but Boulder sums to 47 a year: centimetres.
    weather = weather.assign_coords(
        table.groupby("station")[["name", "lat", "lon", "elevation"]].first().to_xarray()
    )
    units = {"pr": "mm/month", "tmin": "degC", "tmax": "degC", "elevation": "m"}
    for name, unit in (units | {"lat": "degrees_north", "lon": "degrees_east"}).items():
        weather[name].attrs["units"] = unit
    weather.attrs = {"title": "Monthly weather at Colorado stations, 1956-1997", "source": CREDIT}
    packed = {"dtype": "i2", "scale_factor": 0.1, "_FillValue": -32768, "zlib": True, "complevel": 9}
    weather.to_netcdf(HERE / "colorado_monthly.nc", encoding=dict.fromkeys(weather.data_vars, packed))


def write_outlines(folder: Path) -> None:
    points = pd.read_csv(folder / "outlines.csv")
    rings = shapely.linestrings(points[["lon", "lat"]].round(3), indices=points.ring - 1)
    # Merging draws a border that two countries share once.
    lines = shapely.line_merge(shapely.union_all(rings)).simplify(0.005)
    with zipfile.ZipFile(HERE / "natural_earth.geojson.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        text = geopandas.GeoSeries(shapely.get_parts(lines)).to_json(show_bbox=False, separators=(",", ":"))
        archive.writestr("natural_earth.geojson", text)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["Rscript", HERE / "export.R", scratch], check=True)
        write_weather(Path(scratch))
        write_outlines(Path(scratch))
