"""Acceptance rates and fit statuses of all SPEI variants, as tables."""

import logging
from collections.abc import Sequence

import numpy as np
import pandas as pd

from drought_persistence import netcdf
from drought_persistence.files import PathLike
from drought_persistence.layout import Layout
from drought_persistence.spei.status import Status
from drought_persistence.tables import write_csv

log = logging.getLogger(__name__)
TEST_LABELS = {
    "shapiro_wilk": "Shapiro-Wilk",
    "anderson_darling": "Anderson-Darling",
    "lilliefors": "Lilliefors",
}
LEVEL = 0.05


def write_tables(
    paths: Sequence[PathLike], layout: Layout, normality_path: PathLike, fits_path: PathLike
) -> None:
    tests, fits = zip(*(_rows(path, layout) for path in paths), strict=True)
    write_csv(normality_path, pd.concat(tests))
    statuses = pd.concat(fits)
    write_csv(fits_path, statuses)
    failed = statuses[[status.name.lower() for status in Status if status != Status.FINE]].to_numpy().sum()
    if failed:
        log.warning(
            "%d of %d fits did not end well; %s counts them.", failed, failed + statuses.fine.sum(), fits_path
        )


def _rows(path: PathLike, layout: Layout) -> tuple[pd.DataFrame, pd.DataFrame]:
    def field(name: str) -> pd.DataFrame:
        """Cells by timescales; pandas leaves missing cells out of its means."""
        return pd.DataFrame(netcdf.read(path, name, layout).T)

    def percent_above_level(p: pd.DataFrame) -> pd.Series:
        return 100 * (p > LEVEL).sum() / p.count().replace(0, np.nan)

    attributes = netcdf.read_attributes(path)
    variant = {name: attributes[name] for name in ("ret_method", "distribution")}
    variant["timescale"] = netcdf.read(path, "timescale", layout)
    beside = {
        "lag1_autocorrelation": field("lag1_autocorrelation").median(),
        "autocorrelated_percent": 100 - percent_above_level(field("ljung_box_p")),
        "bounded_percent": 100 * field("bounded_share").mean(),
    }
    tests = []
    for test in TEST_LABELS:
        p = field(f"{test}_adjusted_p")
        rates = {"test": test, "accepted_percent": percent_above_level(p), "cells_tested": p.count()}
        tests.append(pd.DataFrame(variant | rates | beside))
    counts = {status.name.lower(): field(f"fits_{status.name.lower()}").sum() for status in Status}
    return pd.concat(tests), pd.DataFrame(variant | counts)
