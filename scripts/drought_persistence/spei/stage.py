"""The SPEI rules' work: from a chunk's water balance to the index and its stored parameters."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from drought_persistence import netcdf, stored
from drought_persistence.errors import UserError
from drought_persistence.files import PathLike, read_arrays
from drought_persistence.layout import Layout
from drought_persistence.spei import index, registry
from drought_persistence.spei.status import Flag, Status

log = logging.getLogger(__name__)
MIN_YEARS = 20
_IN_MM = ("location", "scale", "a1", "b1", "a2", "b2")


@dataclass(frozen=True)
class Variant:
    ret_method: str
    distribution: str
    timescale: int
    reference_period: list[int] | None
    bound: float | None
    bats_fit: str = "penalised"

    @property
    def identity(self) -> dict[str, Any]:
        return {"ret_method": self.ret_method, "distribution": self.distribution, "timescale": self.timescale}


def compute(
    variant: Variant, balance_path: PathLike, layout: Layout, cells: slice, earlier: PathLike | None
) -> dict[str, np.ndarray]:
    """One chunk's arrays. With `earlier`, that file's parameters are applied and nothing is fitted."""
    monthly = read_arrays(balance_path)
    distribution = registry.load(variant.distribution, variant.bats_fit)
    sums = index.accumulate(monthly["precipitation"] - monthly["ret"], variant.timescale)
    first_month = int(layout.month[0])
    if earlier:
        stored.require_same_variant(earlier, variant.identity)
        parameters = np.array([stored.read(earlier, name, layout, cells) for name in distribution.PARAMETERS])
        status = stored.read(earlier, "status", layout, cells)
        fit = index.Fit(parameters, np.where(status < 0, Status.TOO_FEW_VALUES, status).astype("i1"))
    else:
        _require_long_record(layout)
        fit = index.fit(sums, first_month, distribution, layout.in_years(variant.reference_period))
    scores = index.normal_scores(sums, first_month, distribution, fit.parameters)
    log.info("Fits by status: %s", {s.name.lower(): int((fit.status == s).sum()) for s in Status})
    return {
        "spei": index.bounded(scores, variant.bound).astype("f4"),
        "flag": index.flags(scores, variant.bound),
        "status": fit.status,
        **dict(zip(distribution.PARAMETERS, fit.parameters, strict=True)),
    }


def _require_long_record(layout: Layout) -> None:
    if layout.year[-1] - layout.year[0] + 1 < MIN_YEARS:
        raise UserError(
            f"The record ({layout.year[0]}-{layout.year[-1]}) is too short to fit SPEI, which needs "
            f"{MIN_YEARS} years. Give a longer one, apply an earlier fit with spei.parameters_from, or run "
            "the target `ret`."
        )


def write_results(variant: Variant, inputs: Any, layout: Layout, outputs: Any, provenance: Mapping) -> None:
    """`inputs` has either finished `parts`, or the `balance` of a domain that is one chunk."""
    if inputs.get("parts"):
        pieces = [read_arrays(path) for path in inputs.parts]
    else:
        pieces = [compute(variant, inputs.balance, layout, slice(None), inputs.earlier)]

    def joined(name: str) -> np.ndarray:
        return np.hstack([piece.pop(name) for piece in pieces])

    years = variant.reference_period or [layout.year[0], layout.year[-1]]
    attributes = {**provenance, **variant.identity, "reference_period": np.array(years, "i4")}
    attributes["substitutes"] = netcdf.read_attributes(inputs.ret)["substitutes"]
    if inputs.earlier:
        attributes["reference_period"] = netcdf.read_attributes(inputs.earlier)["reference_period"]
        attributes["parameters_from"] = str(inputs.earlier)
    name = f"SPEI-{variant.timescale} ({registry.label(variant.distribution)})"
    with netcdf.create(outputs.spei, layout, name, attributes) as result:
        result.add_time()
        label = f"standardised precipitation evapotranspiration index over {variant.timescale} months"
        result.add("spei", joined("spei"), ["time"], long_name=label, units="1")
        meanings = netcdf.flags([flag.name.lower() for flag in Flag])
        result.add("flag", joined("flag"), ["time"], long_name="why a value sits at the bound", **meanings)
    with netcdf.create(outputs.parameters, layout, f"Fitted parameters of {name}", attributes) as result:
        result.add_axis("month", np.arange(1, 13), **parameter_attributes("month"))
        for parameter in list(pieces[0]):
            result.add(parameter, joined(parameter), ["month"], **parameter_attributes(parameter))


def parameter_attributes(name: str) -> dict[str, Any]:
    """Of a variable in the file of fitted parameters."""
    if name == "month":
        return {"long_name": "calendar month that ends the window", "units": "1"}
    if name == "status":
        return {"long_name": "how the fit ended", **netcdf.flags([status.name.lower() for status in Status])}
    return {"long_name": f"parameter {name}", "units": "mm" if name in _IN_MM else "1"}
