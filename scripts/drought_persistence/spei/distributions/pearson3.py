"""Pearson type III by L-moments, with the rational approximations of Hosking and Wallis (1997, A.9)."""

import numpy as np
from scipy.special import gammainc, gammaincc, ndtri, poch

from drought_persistence.spei.lmoments import sample_lmoments, skewness_status
from drought_persistence.spei.surrogate import Surrogate

PARAMETERS = ("location", "scale", "skewness")


def fit(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mean, spread, l_skewness = sample_lmoments(samples)
    size = np.maximum(np.abs(l_skewness), 1e-6)
    z, t = 3 * np.pi * size**2, 1 - size
    alpha = np.where(
        size < 1 / 3,
        (1 + 0.2906 * z) / (z + 0.1882 * z**2 + 0.0442 * z**3),
        (0.36067 * t - 0.59567 * t**2 + 0.25361 * t**3) / (1 - 2.78861 * t + 2.56096 * t**2 - 0.77045 * t**3),
    )
    scale = spread * np.sqrt(np.pi * alpha) / poch(alpha, 0.5)
    skewness = np.where(size > 1e-6, np.sign(l_skewness) * 2 / np.sqrt(alpha), 0)
    return np.array([mean, scale, skewness]), skewness_status(l_skewness)


def _exact_score(ratio: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Normal score of a gamma variate of shape `1 / v^2` at `ratio` times its mean."""
    alpha = 1 / v**2
    below = gammainc(alpha, alpha * ratio)
    return np.where(below < 0.5, ndtri(below), -ndtri(gammaincc(alpha, alpha * ratio)))


def _score_at_root(w: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The same, given the signed root of the deviance: `(w v)^2 / 2 = ratio - 1 - log(ratio)`."""
    root = np.where(np.abs(w * v) < 1e-12, 1e-12, w * v)
    log_ratio = root
    for _ in range(20):
        log_ratio = log_ratio - (np.expm1(log_ratio) - log_ratio - root**2 / 2) / np.expm1(log_ratio)
    return _exact_score(np.exp(log_ratio), v)


_SCORE = Surrogate(_score_at_root, v_max=0.75)


def normal_score(values: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    mean, scale, skewness = parameters
    side, v = np.where(skewness < 0, -1.0, 1.0), np.maximum(np.abs(skewness) / 2, 1e-8)
    excess = np.maximum((values - mean) * (side * v / scale), -1)
    w = np.copysign(np.sqrt(2 * np.abs(excess - np.log1p(excess))), excess) / v
    scores, beyond = _SCORE(w, v)
    rows, columns = np.nonzero(beyond)
    scores[rows, columns] = _exact_score(1 + excess[rows, columns], v[columns])
    return scores * side
