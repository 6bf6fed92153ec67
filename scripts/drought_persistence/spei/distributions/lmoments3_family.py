"""Any other family of lmoments3, fitted by that library one sample at a time."""

from contextlib import suppress

import numpy as np
from lmoments3 import distr
from scipy.special import exprel, ndtri, ndtri_exp

from drought_persistence.spei.status import Status


class Family:
    def __init__(self, name: str) -> None:
        self._family = getattr(distr, name)
        self._keywords = [*(self._family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        self._score = _wakeby_score if name == "wak" else self._library_score
        self.PARAMETERS = (*self._keywords[:-2], "location", "scale")

    def fit(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        parameters = np.full((len(self.PARAMETERS), samples.shape[1]), np.nan)
        for column, sample in enumerate(samples.T):
            # The library raises a bare Exception when its iteration fails; NaN marks the fit as unsolved.
            with suppress(Exception):
                found = self._family.lmom_fit(sample[np.isfinite(sample)])
                ordered = np.array([found[keyword] for keyword in self._keywords])
                if np.isfinite(self._score(np.nanmedian(sample), ordered)):
                    parameters[:, column] = ordered
        return parameters, np.full(samples.shape[1], Status.FINE)

    def normal_score(self, values: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        scores = np.full(values.shape, np.nan)
        for column in np.flatnonzero(np.isfinite(parameters).all(axis=0)):
            known = np.isfinite(values[:, column])
            scores[known, column] = self._score(values[known, column], parameters[:, column])
        return scores

    def _library_score(self, values: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        below, above = self._family.cdf(values, *parameters), self._family.sf(values, *parameters)
        scores = np.where(below < 0.5, ndtri(below.clip(0)), -ndtri(above.clip(0)))
        # Some families have no CDF outside their support.
        return np.where(np.isnan(scores), np.inf * (values - self._family.ppf(0.5, *parameters)), scores)


def _wakeby_score(values: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """By bisection on `z = -log(1 - F)`. The library's own Wakeby CDF does not belong to its fit."""
    beta, gamma, delta, location, scale = parameters
    log_z = np.zeros(np.shape(values))
    for step in 25 * 0.5 ** np.arange(50):
        z = np.exp(np.minimum(log_z, 6))
        quantile = location + z * (scale * exprel(-beta * z) + gamma * exprel(delta * z))
        log_z += np.where(quantile < values, step, -step)
    return np.select([values <= location, log_z > 6], [-np.inf, np.inf], -ndtri_exp(-np.exp(log_z)))
