"""The work of the rule that repeats the baseline for every RET method and timescale."""

import logging
from typing import Any

import numpy as np
import pandas as pd

from drought_persistence.calibration.record import read_balance, standardiser_for
from drought_persistence.calibration.sensitivity import beta0_against_baseline, sample_cells
from drought_persistence.files import PathLike
from drought_persistence.layout import Layout
from drought_persistence.tables import write_csv

log = logging.getLogger(__name__)


def write_sensitivity(inputs: Any, params: Any, output: PathLike) -> None:
    layout = Layout.load(inputs.layout)
    usable = np.any([np.isfinite(read_balance(path, layout)).any(axis=0) for path in inputs.ret], axis=0)
    cells = sample_cells(usable, params.cells, params.seed)
    rows = []
    for method, path in zip(params.ret_methods, inputs.ret, strict=True):
        balance = read_balance(path, layout)[:, cells]
        for timescale in params.timescales:
            standardiser = standardiser_for(layout, timescale, params.spei)
            found = beta0_against_baseline(
                balance, standardiser, params.threshold, params.shuffles, params.seed
            )
            variant = {
                "ret_method": method,
                "distribution": params.spei["distribution"],
                "timescale": timescale,
            }
            rows.append(variant | found | {"cells": len(cells), "detrended": standardiser.detrend})
            log.info("%s, SPEI-%d done", method, timescale)
    write_csv(output, pd.DataFrame(rows))
