"""Permutation tests on `(record, ...)` values, of which record 0 is the observed one.

Every step treats all records alike, so that a p-value is exact when they are exchangeable.
"""

from dataclasses import dataclass

import numpy as np

LEVEL = 0.05
_TIE = 1e-9  # in standard deviations: closer than this is rounding


@dataclass(frozen=True)
class Comparison:
    """Each has the shape of one record, and is NaN where there is nothing to compare."""

    observed: np.ndarray
    null_mean: np.ndarray
    null_sd: np.ndarray
    shuffles: np.ndarray  # in which the statistic exists
    p_value: np.ndarray

    @property
    def excess(self) -> np.ndarray:
        return self.observed - self.null_mean


def mean_and_sd(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Over the first axis, leaving out NaN."""
    present = np.isfinite(values)
    n = present.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.where(present, values, 0).sum(axis=0, dtype=float) / n
        squares = (np.where(present, values - mean, 0) ** 2).sum(axis=0)
        return mean, np.sqrt(squares / (n - 1).clip(0))


def _extremeness(values: np.ndarray, two_sided: bool) -> np.ndarray:
    mean, sd = mean_and_sd(values)
    scores = (values - mean) / np.where(sd > 0, sd, np.inf)
    return np.abs(scores) if two_sided else scores


def compare(values: np.ndarray, two_sided: bool) -> Comparison:
    """One-sided tests ask whether the observed value is unusually large."""
    scores = _extremeness(values, two_sided)
    shuffles = np.isfinite(values[1:]).sum(axis=0)
    p_value = (scores >= scores[0] - _TIE).sum(axis=0) / (1 + shuffles)
    defined = np.isfinite(values[0]) & (shuffles > 0)
    return Comparison(values[0], *mean_and_sd(values[1:]), shuffles, np.where(defined, p_value, np.nan))


def adjusted_p_values(values: np.ndarray, two_sided: bool) -> np.ndarray:
    """Per cell of `(record, cell)`, by Westfall and Young's step-down maximum of studentised values.

    Without memory, the chance that any cell falls at or below a level is at most that level. Unlike a
    correction of the cells' own p-values, it can reach 1 / records however many cells there are.
    """
    scores = np.nan_to_num(_extremeness(values, two_sided), nan=-np.inf)
    mildest_first = np.argsort(scores[0], kind="stable")
    scores = scores[:, mildest_first]
    exceeded = (np.maximum.accumulate(scores, axis=1) >= scores[0] - _TIE).mean(axis=0)
    adjusted = np.empty(len(exceeded))
    adjusted[mildest_first] = np.maximum.accumulate(exceeded[::-1])[::-1]
    return np.where(np.isfinite(values[0]) & np.isfinite(values[1:]).any(axis=0), adjusted, np.nan)
