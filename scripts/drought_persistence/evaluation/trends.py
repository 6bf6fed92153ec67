"""The Mann-Kendall test with Hamed and Rao's (1998) variance, and Sen's slope, for `(time, cell)` arrays."""

from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import fft, special, stats

from drought_persistence.evaluation.series import centred

SHORTEST = 10
_CRITICAL = special.ndtri(0.975)


class Trends(NamedTuple):
    slope: np.ndarray  # per time step
    z: np.ndarray
    p: np.ndarray
    variance_factor: np.ndarray  # Hamed and Rao's; where it is not positive, z uses the plain variance


@njit(cache=True, error_model="numpy")
def _fill_pair_slopes(time: np.ndarray, values: np.ndarray, slopes: np.ndarray) -> int:
    """Returns the Mann-Kendall score."""
    score, done, n = 0, 0, len(values)
    for lag in range(1, n):
        late_time, late_values, out = time[lag:], values[lag:], slopes[done:]
        for i in range(n - lag):
            rise = late_values[i] - values[i]
            out[i] = rise / (late_time[i] - time[i])
            score += (rise > 0) - (rise < 0)
        done += n - lag
    return score


def _median_in_place(values: np.ndarray) -> float:
    half = len(values) // 2
    values.partition(half)
    return values[half] if len(values) % 2 else (values[:half].max() + values[half]) / 2


def mann_kendall(values: np.ndarray) -> Trends:
    """Gaps keep their true length, in the slope and in the lags."""
    rows = np.ascontiguousarray(values.T, dtype=float)
    slope, score, variance = np.full((3, len(rows)), np.nan)
    detrended = np.full(rows.shape, np.nan)
    buffer = np.empty(len(values) * (len(values) - 1) // 2)
    for cell, row in enumerate(rows):
        time = np.flatnonzero(np.isfinite(row))
        if (n := len(time)) < SHORTEST:
            continue
        series, slopes = row[time], buffer[: n * (n - 1) // 2]
        score[cell] = _fill_pair_slopes(time.astype(float), series, slopes)
        slope[cell] = _median_in_place(slopes)
        detrended[cell, time] = series - (time - time[0] + 1) * slope[cell]
        ties = np.unique(series, return_counts=True)[1]
        variance[cell] = (n * (n - 1) * (2 * n + 5) - (ties * (ties - 1) * (2 * ties + 5)).sum()) / 18
    with np.errstate(all="ignore"):
        factor = np.where(np.isfinite(slope), _variance_factor(detrended), np.nan)
        z = np.where(
            score == 0, 0, (score - np.sign(score)) / np.sqrt(variance * np.where(factor > 0, factor, 1))
        )
    return Trends(slope, z, 2 * special.ndtr(-np.abs(z)), factor)


def _variance_factor(detrended: np.ndarray) -> np.ndarray:
    present = np.isfinite(detrended)
    n, length = present.sum(axis=1, keepdims=True), detrended.shape[1]
    ranks = centred(np.where(present, stats.rankdata(np.where(present, detrended, np.inf), axis=1), np.nan))
    size = fft.next_fast_len(2 * length, real=True)
    covariance = fft.irfft(np.abs(fft.rfft(ranks, size)) ** 2, size)[:, :length]
    correlation = covariance[:, 1:] / covariance[:, :1]
    left = (n - np.arange(1, length)).clip(0)
    terms = np.where(
        np.abs(correlation) > _CRITICAL / np.sqrt(n), left * (left - 1) * (left - 2) * correlation, 0
    )
    return 1 + 2 * terms.sum(axis=1) / (n * (n - 1) * (n - 2))[:, 0]
