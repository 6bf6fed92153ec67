"""Hosking's generalized logistic (the log-logistic of R's SPEI): `F = 1 / (1 + exp(-y))`."""

import numpy as np

from drought_persistence.spei.lmoments import reduced_variate, sample_lmoments, skewness_status
from drought_persistence.spei.normal_quantile import normal_quantile

PARAMETERS = ("location", "scale", "shape")


def fit(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mean, spread, skewness = sample_lmoments(samples)
    shape = np.where(np.abs(skewness) > 1e-6, -skewness, 0)
    scale = spread * np.sinc(shape)
    location = mean - np.where(shape == 0, 0, (scale - spread) / shape)
    return np.array([location, scale, shape]), skewness_status(skewness)


def normal_score(values: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    odds = np.exp(reduced_variate(values, parameters))
    return normal_quantile(1 / (1 + 1 / odds), 1 / (1 + odds))
