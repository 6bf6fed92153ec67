"""The normal distribution, by L-moments."""

import numpy as np

from drought_persistence.spei.lmoments import sample_lmoments
from drought_persistence.spei.status import Status

PARAMETERS = ("location", "scale")


def fit(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mean, spread, _ = sample_lmoments(samples)
    return np.array([mean, spread * np.sqrt(np.pi)]), np.full(len(mean), Status.FINE)


def normal_score(values: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    return (values - parameters[0]) / parameters[1]
