"""The RET rules' work: from the checked weather to one chunk's RET, and from chunks to the result."""

import json
import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

import netCDF4
import numpy as np

from drought_persistence import chunks, netcdf, stored
from drought_persistence.files import PathLike, read_arrays, write_arrays
from drought_persistence.layout import Layout
from drought_persistence.ret.registry import METHODS
from drought_persistence.ret.weather import Weather

log = logging.getLogger(__name__)
VALUES_AT_ONCE = 1_000_000


def read_variables(path: PathLike, cells: slice) -> tuple[dict[str, np.ndarray], bool]:
    """The checked weather of some cells by role, and whether it is daily."""
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_mask(False)
        variables = {
            role: variable[..., cells].astype(float)
            for role, variable in dataset.variables.items()
            if variable.dimensions == ("time", "cell") or role == "elevation"
        }
        return variables, dataset.step == "daily"


def compute_chunk(
    weather_path: PathLike,
    layout: Layout,
    method: str,
    cells: slice,
    settings: Mapping[str, Any],
    earlier: PathLike | None,
    output: PathLike,
) -> None:
    monthly = import_module(f"drought_persistence.ret.{method}").monthly
    heat_index = stored.read(earlier, "heat_index", layout) if earlier else None
    results, rain = [], []
    for block in chunks.split(cells.stop - cells.start, max(1, VALUES_AT_ONCE // int(layout.days.sum()))):
        part = slice(cells.start + block.start, cells.start + block.stop)
        variables, daily = read_variables(weather_path, part)
        weather = Weather(
            variables,
            layout.lat[part],
            layout.year,
            layout.month,
            layout.days,
            daily,
            layout.calendar,
            settings["wind_height"],
            settings["max_missing_days"],
            layout.in_years(settings["reference_period"]),
            None if heat_index is None else heat_index[part],
        )
        results.append(monthly(weather))
        rain.append(weather.monthly_total(variables["precipitation"]))
        log.info("%d of %d cells done", block.stop, cells.stop - cells.start)
    arrays = {"ret": np.hstack([result.ret for result in results]), "precipitation": np.hstack(rain)}
    if results[0].heat_index is not None:
        arrays["heat_index"] = np.hstack([result.heat_index for result in results])
    sources: Counter[str] = sum((Counter(result.sources) for result in results), Counter())
    write_arrays(output, sources=json.dumps(sources), **arrays)


def describe_substitutes(sources: Mapping[str, int]) -> str:
    """For example `radiation: sunshine hours (97%); wind: 2 m/s`. Empty when all was measured."""
    totals: Counter[str] = Counter()
    for source, count in sources.items():
        totals[source.split(":")[0]] += count
    notes = []
    for source, count in sorted(sources.items()):
        share = count / totals[source.split(":")[0]]
        percent = "<0.1%" if share < 0.001 else f"{min(share, 0.999):.1%}"
        if not source.endswith("measured"):
            notes.append(source if share == 1 else f"{source} ({percent})")
    return "; ".join(notes)


def gather(
    parts: Sequence[PathLike], layout: Layout, method: str, output: PathLike, provenance: Mapping[str, str]
) -> None:
    pieces = [read_arrays(path) for path in parts]
    substitutes = describe_substitutes(
        sum((Counter(json.loads(p["sources"].item())) for p in pieces), Counter())
    )
    if "elevation: 0 m" in substitutes:
        log.warning(
            "Penman-Monteith takes a missing elevation as 0 m. Add an `elevation` variable if you can."
        )
    label = f"{METHODS[method].label} reference evapotranspiration"
    described = {
        "ret": {"long_name": label, "units": "mm", "cell_methods": "time: sum"},
        "precipitation": {"long_name": "precipitation", "units": "mm", "cell_methods": "time: sum"},
        "heat_index": {"long_name": "Thornthwaite heat index", "units": "1"},
    }
    attributes = {**provenance, "ret_method": method, "substitutes": substitutes or "none"}
    with netcdf.create(output, layout, label, attributes) as result:
        result.add_time()
        for name in (name for name in described if name in pieces[0]):
            values = np.hstack([piece.pop(name) for piece in pieces])
            result.add(name, values, ["time"] if values.ndim == 2 else [], **described[name])
