"""The generalized extreme value distribution, with Hosking's sign of the shape: `F = exp(-exp(-y))`."""

import math

import numpy as np

from drought_persistence.spei.lmoments import reduced_variate, sample_lmoments, skewness_status
from drought_persistence.spei.normal_quantile import normal_quantile

PARAMETERS = ("location", "scale", "shape")
_LOG2, _LOG3 = np.log(2), np.log(3)


def fit(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mean, spread, skewness = sample_lmoments(samples)
    shape = _solve_shape(skewness)
    gamma = np.array([math.gamma(1 + k) if -1 < k < 100 else np.nan for k in shape.tolist()])
    scale = spread * shape / (-np.expm1(-shape * _LOG2) * gamma)
    location = mean - scale * (1 - gamma) / shape
    return np.array([location, scale, shape]), skewness_status(skewness)


def _solve_shape(skewness: np.ndarray) -> np.ndarray:
    """Newton's method on `(1 - 3^-k) / (1 - 2^-k) = (3 + t3) / 2`, from Hosking's approximation."""
    target = (3 + skewness) / 2
    c = 1 / target - _LOG2 / _LOG3
    shape = 7.859 * c + 2.9554 * c**2
    for _ in range(30):  # a fixed count keeps each fit independent of its neighbours
        shape = np.where(np.abs(shape) < 1e-7, 1e-7, shape)
        top, bottom = -np.expm1(-shape * _LOG3), -np.expm1(-shape * _LOG2)
        slope = ((1 - top) * _LOG3 * bottom - (1 - bottom) * _LOG2 * top) / bottom**2
        shape = shape - (top / bottom - target) / slope
    return np.where(np.abs(shape) < 1e-7, 1e-7, shape)


def normal_score(values: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    log_cdf = -np.exp(-reduced_variate(values, parameters))
    return normal_quantile(np.exp(log_cdf), -np.expm1(log_cdf))
