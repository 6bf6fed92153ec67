"""The work of the rule that makes the outlook and its summary."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from drought_persistence import geometry, netcdf, stored
from drought_persistence.files import write_json
from drought_persistence.outlook import record, scores, state, summary
from drought_persistence.outlook.forecast import Outlook, forecast
from drought_persistence.outlook.series import month_label, month_number
from drought_persistence.outlook.shares import read_shares

log = logging.getLogger(__name__)


def write_outlook(inputs: Any, settings: Any, outputs: Any, provenance: Mapping[str, str]) -> None:
    monitored, layout = record.load(inputs, settings["bound"])
    threshold, leads = settings["threshold"], settings["leads"]
    identity = {name: monitored.known[name] for name in ("ret_method", "distribution", "timescale")}
    stored.require_same_variant(inputs.hazard, identity | {"threshold": threshold})
    hazard = np.array([stored.read(inputs.hazard, name, layout) for name in ("alpha_total", "beta_total")])
    outlook = forecast(monitored, monitored.month(settings["month"]), hazard, threshold, leads)
    skill = pd.read_csv(inputs.skill)
    method = scores.better_method(skill[skill.lead.isin(leads)])
    shown = skill[skill.method == method].set_index("lead").reindex(leads)

    attributes = netcdf.inherit(inputs.spei, provenance)
    attributes |= {"month": month_label(outlook.month), "method": method, "threshold": np.float64(threshold)}
    title = f"Drought state and recovery outlook, {attributes['month']}"
    with netcdf.create(outputs.outlook, layout, title, attributes) as result:
        _add_state(result, outlook)
        _add_forecasts(result, outlook, method, shown.skill.to_numpy(float))
    weights, stations = geometry.area_weights(layout), geometry.corners(layout) is None
    findings = [
        *summary.present(outlook, monitored.timescale, threshold, stations, read_shares(inputs.shares)),
        *summary.prospects(outlook, method, weights),
        *summary.performance(skill, method, leads),
    ]
    hazard_until = month_number(netcdf.read_attributes(inputs.hazard)["fitted_until"])
    warnings = [
        *summary.about_record(outlook, monitored, hazard_until),
        *summary.about_method(outlook, method, shown),
    ]
    for warning in warnings:
        log.warning("Outlook for SPEI-%d: %s", monitored.timescale, warning)
    write_json(outputs.summary, {"findings": findings, "warnings": warnings})


def _add_state(result: netcdf.ResultFile, outlook: Outlook) -> None:
    result.add("spei", outlook.spei, long_name="SPEI of the month", units="1")
    classes = state.drought_class(outlook.spei)
    result.add("drought_class", classes, long_name="drought class", **netcdf.flags(state.CLASSES))
    label = "months in drought, this one included"
    result.add("months_in_drought", outlook.months_in_drought, long_name=label, units="1")
    hidden = np.where(classes < 0, -1, outlook.onset_hidden).astype("i1")
    label = "a gap or the start of the record hides the onset"
    result.add("onset_hidden", hidden, long_name=label, **netcdf.flags(["no", "yes"]))


def _add_forecasts(result: netcdf.ResultFile, outlook: Outlook, method: str, skill: np.ndarray) -> None:
    result.add_axis("lead", outlook.leads, long_name="months ahead", units="1")
    for name, source in {
        "prob_recovery": method,
        **{f"prob_recovery_{m}": m for m in scores.METHODS},
    }.items():
        label = f"probability that the drought has ended within the lead, by the {source} method"
        result.add(name, outlook.probability[source], ["lead"], long_name=label, units="1")
    label = f"Brier skill of the {method} method over a constant hazard"
    result.add_domain("skill", skill, ["lead"], long_name=label, units="1")
    label = "precipitation that ends the drought next month, given average evapotranspiration"
    result.add("precipitation_needed", outlook.precipitation_needed, long_name=label, units="mm")
    label = "share of reference years with at least that precipitation in that calendar month"
    result.add("precipitation_frequency", outlook.frequency, long_name=label, units="1")
