"""Records without memory: a `(month, cell)` balance with the years of each calendar month shuffled."""

import numpy as np

from drought_persistence.evaluation.series import centred


class Shuffler:
    """All cells share one permutation per calendar month, so the spatial pattern survives.

    Gaps stay where they are. If they moved, a missing year would turn into twelve gaps, and cut far more
    spells than in the observed record. A value that lands in a gap goes instead to a place that drew a
    missing value, paired in order of the domain's wetness. Each cell thus gets a uniform permutation of its
    own values, and cells with the same gaps get the same one.
    """

    def __init__(self, balance: np.ndarray) -> None:
        self._balance = balance
        self._driest_first = [_driest_first(balance[month::12]) for month in range(12)]

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        shuffled = np.empty_like(self._balance)
        for month, driest_first in enumerate(self._driest_first):
            years = self._balance[month::12]
            places = rng.permutation(len(years))
            values, gaps = years[driest_first].T, np.isnan(years[places]).T
            missing = np.isnan(values)
            values[missing & ~gaps] = values[gaps & ~missing]
            values[gaps] = np.nan
            shuffled[month::12][places] = values.T
        return shuffled


def _driest_first(years: np.ndarray) -> np.ndarray:
    anomalies, present = centred(years.T), np.isfinite(years.T)
    sd = np.sqrt((anomalies**2).sum(axis=1) / present.sum(axis=1).clip(1))
    wetness = (anomalies / np.where(sd > 0, sd, 1)[:, None]).sum(axis=0) / present.sum(axis=0).clip(1)
    return np.argsort(wetness, kind="stable")


def detrended(values: np.ndarray) -> np.ndarray:
    """Less the least-squares slope of each cell and calendar month; means and gaps stay."""
    result = np.empty(values.shape)
    for month in range(12):
        years = values[month::12].T
        time = centred(np.arange(years.shape[1]) + 0 * years)
        slope = (time * centred(years)).sum(axis=1) / (time**2).sum(axis=1).clip(1e-9)
        result[month::12] = (years - slope[:, None] * time).T
    return result
