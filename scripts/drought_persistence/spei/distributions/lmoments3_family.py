"""Any other family of lmoments3, fitted by that library one sample at a time."""

from contextlib import suppress

import numpy as np
from lmoments3 import distr
from scipy.special import ndtri

from drought_persistence.spei.status import Status


class Family:
    def __init__(self, name: str) -> None:
        self._family = getattr(distr, name)
        self._keywords = [*(self._family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        self.PARAMETERS = (*self._keywords[:-2], "location", "scale")

    def fit(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        parameters = np.full((len(self.PARAMETERS), samples.shape[1]), np.nan)
        for column, sample in enumerate(samples.T):
            # The library raises a bare Exception when its iteration fails; NaN marks the fit as unsolved.
            with suppress(Exception):
                found = self._family.lmom_fit(sample[np.isfinite(sample)])
                if np.isfinite(self._family.cdf(np.nanmedian(sample), **found)):
                    parameters[:, column] = [found[keyword] for keyword in self._keywords]
        return parameters, np.full(samples.shape[1], Status.FINE)

    def normal_score(self, values: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        scores = np.full(values.shape, np.nan)
        for column in np.flatnonzero(np.isfinite(parameters).all(axis=0)):
            known = np.isfinite(values[:, column])
            arguments = (values[known, column], *parameters[:, column])
            below, above = self._family.cdf(*arguments), self._family.sf(*arguments)
            scores[known, column] = np.where(below < 0.5, ndtri(below.clip(0)), -ndtri(above.clip(0)))
        return scores
