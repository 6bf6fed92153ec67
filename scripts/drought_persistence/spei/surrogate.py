"""Polynomials in place of the incomplete gamma and beta functions, which would be most of SPEI's time."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

DEGREE = 16
REACH = 4.5


class Surrogate:
    """Chebyshev interpolant of a smooth `exact(w, v)`, for |w| <= REACH and 0 <= v <= `v_max`.

    `w` is a first guess of the normal score and `v` a shape, one per column. The error is under 1e-7.
    """

    def __init__(self, exact: Callable[[np.ndarray, np.ndarray], np.ndarray], v_max: float) -> None:
        self._v_max = v_max
        nodes = chebyshev.chebpts1(DEGREE + 1)
        table = exact(REACH * nodes[:, None], v_max * (nodes + 1) / 2)
        to_powers = np.linalg.inv(np.vander(nodes, increasing=True))
        self._coefficients = chebyshev.chebfit(nodes, (to_powers @ table).T, DEGREE)

    def __call__(self, w: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Values for `(row, column)` w and `(column,)` v, and the mask of those that need `exact` instead."""
        powers = chebyshev.chebval(2 * v / self._v_max - 1, self._coefficients)
        result, scaled = np.zeros_like(w), w / REACH
        for coefficient in powers[::-1]:
            result *= scaled
            result += coefficient
        return result, (np.abs(w) > REACH) | (v > self._v_max)
