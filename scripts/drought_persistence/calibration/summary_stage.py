"""The summary rule's work: the tables, the fields and the verdict of one timescale."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from drought_persistence import netcdf
from drought_persistence.calibration import summary
from drought_persistence.calibration.baseline import Replicates
from drought_persistence.calibration.bootstrap import Intervals
from drought_persistence.calibration.verdict import Findings, verdict
from drought_persistence.files import PathLike, write_json, write_text
from drought_persistence.layout import Layout
from drought_persistence.persistence.curves import LONGEST
from drought_persistence.tables import write_csv

_CURVES = {
    "recovery": "probability that a drought ends with this month",
    "survival": "probability that a drought goes on after this month",
}
_ENDS = {"": "", "_lower": ": lower end of the 95% interval", "_upper": ": upper end of the 95% interval"}

log = logging.getLogger(__name__)


def write_summary(inputs: Any, params: Any, outputs: Any, provenance: Mapping[str, str]) -> None:
    layout = Layout.load(inputs.layout)
    baseline, resamples = Replicates.load(*inputs.baseline), Replicates.load(inputs.resamples)
    intervals = Intervals(len(np.unique(layout.year)), params.block_years)
    statistics = summary.summary_table(baseline, resamples, intervals).assign(detrended=params.detrend)
    parameters = summary.interval_table(resamples, intervals)
    write_csv(outputs.summary, statistics)
    write_csv(outputs.intervals, parameters)
    write_csv(outputs.shuffles, summary.shuffle_table(baseline))
    write_csv(outputs.curves, summary.curve_table(baseline, resamples, intervals))
    attributes = {**netcdf.inherit(inputs.spei, provenance), "detrended": str(params.detrend).lower()}
    with netcdf.create(
        outputs.fields, layout, "Persistence against a no-memory baseline", attributes
    ) as result:
        cells = _add_tests(result, baseline)
        _add_intervals(result, resamples, intervals)
    found = Findings(
        int(attributes["timescale"]),
        intervals.n_years,
        statistics.set_index("statistic"),
        parameters.set_index("parameter"),
        cells,
        pd.read_csv(inputs.models),
        _lowest_tail(inputs.scores, attributes),
        params.shuffles,
        params.block_years,
        params.detrend,
        layout.synthetic,
        "parameters_from" in netcdf.read_attributes(inputs.spei),
    )
    words = verdict(found)
    for text in words["warnings"]:
        log.warning(text)
    write_json(outputs.verdict, words)
    lines = [*words["verdict"], *(f"Warning: {text}" for text in words["warnings"])]
    write_text(outputs.text, "\n".join(lines) + "\n")


def _add_tests(result: netcdf.ResultFile, baseline: Replicates) -> dict[str, np.ndarray]:
    """Returns what it adds, by name."""
    fields = {}
    for name, values, meaning in summary.cell_tests(baseline):
        # P-values stay in double precision: in single, 0.05 would be a little over 0.05.
        result.add(name, values.astype("f8" if "_p_" in name else "f4"), long_name=meaning, units="1")
        fields[name] = values
    result.add(
        "beyond_null",
        summary.beyond_null(fields["beta_total_p_adjusted"]),
        long_name="beta_total against the baseline, at the 5% level for all cells together",
        **netcdf.flags(["within_baseline", "beyond_baseline"]),
    )
    return fields


def _add_intervals(result: netcdf.ResultFile, resamples: Replicates, intervals: Intervals) -> None:
    beta = resamples.cells["beta_total"]
    meaning = "standard error of beta_total from resampled years"
    result.add("beta_total_se", intervals.se(beta).astype("f4"), long_name=meaning, units="1")
    for end, values in zip(("_lower", "_upper"), intervals.around(beta)[1:], strict=True):
        result.add(f"beta_total{end}", values.astype("f4"), long_name=f"beta_total{_ENDS[end]}", units="1")
    result.add_axis("duration", np.arange(1, LONGEST + 1), long_name="months in drought", units="1")
    for curve, found in summary.cell_curves(resamples, intervals).items():
        for (end, words), values in zip(_ENDS.items(), found, strict=True):
            result.add(curve + end, values, ["duration"], long_name=_CURVES[curve] + words, units="1")


def _lowest_tail(scores: PathLike | None, variant: Mapping[str, Any]) -> pd.Series | None:
    if not scores:
        return None
    table = pd.read_csv(scores).dropna(subset="value")
    table = table[table.measure == "below_2_percent"]
    for name in ("ret_method", "distribution", "timescale"):
        table = table[table[name] == variant[name]]
    return table.iloc[0] if len(table) else None
