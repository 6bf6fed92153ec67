"""The normal quantile, in half the time of SciPy's and without that import, which costs more than a fit."""

from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

# As in Giles (2011): with w = -log(4 p (1 - p)), the quantile over 2p - 1 is a very smooth function of w.
_REACH, _DEGREE = 6.25, 20


def _exact(tail: np.ndarray) -> np.ndarray:
    return np.array([NormalDist().inv_cdf(p) if p else -np.inf for p in tail.tolist()])


def _ratio(position: Any) -> Any:
    product = np.exp(-_REACH * (position + 1) / 2)
    distance = np.sqrt(1 - product)
    return -_exact(product / (1 + distance) / 2) / distance


_POWERS = chebyshev.cheb2poly(chebyshev.chebinterpolate(_ratio, _DEGREE))


def normal_quantile(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """From the probabilities of both tails, so that neither loses precision."""
    position = np.log(below * above)
    position *= -2 / _REACH
    position -= 1 + 2 * np.log(4) / _REACH
    quantile = _POWERS[-1] * position + _POWERS[-2]
    for coefficient in _POWERS[-3::-1]:
        quantile *= position
        quantile += coefficient
    quantile *= below - above
    far = np.flatnonzero(position > 1)  # indices, because one mask would be scanned five times
    below, above = below.flat[far], above.flat[far]
    quantile.flat[far] = np.copysign(_exact(np.minimum(below, above)), below - above)
    return quantile
