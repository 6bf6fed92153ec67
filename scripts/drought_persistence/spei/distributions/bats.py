"""Stein's (2021) bulk-and-tails distribution: `F(x) = T_nu(H(x))`, with softplus U and

    H(x) = [1 + g2 U((x - a2) / b2)]^(1 / g2) - [1 + g1 U((a1 - x) / b1)]^(1 / g1).

Side 1 is the lower tail. A negative g bounds its tail, and g = 0 is the exponential limit.
"""

from functools import partial
from types import SimpleNamespace

import numpy as np
from scipy.special import betaln, expit, ndtri, stdtr, stdtrit

from drought_persistence.spei.distributions import bats_kernel
from drought_persistence.spei.status import Status
from drought_persistence.spei.surrogate import Surrogate

PARAMETERS = ("a1", "b1", "g1", "a2", "b2", "g2", "nu")

# All for data standardised by median and sd, in the kernel's order: a, log b, g for each side, then log nu.
PENALTY_MEAN = np.array([0, 0.2, 0.3, 0, 0.2, 0.3, np.log(15)])
PENALTY_SD = np.array([1.4, 1, 0.5, 1.4, 1, 0.5, 1])
_PLAIN_START = np.array([-1, 0, 0.1, 1, 0, 0.1, np.log(3)])
_PLAIN_LOWER = np.array([-np.inf, np.log(1e-6), -5, -np.inf, np.log(1e-6), -5, np.log(1.01)])
_PLAIN_UPPER = np.array([np.inf, np.inf, 5, np.inf, np.inf, 5, np.log(1000)])
_PENALISED_START = np.array([-0.35, 0.1, 0.3, 0.35, 0.2, 0.3, np.log(15)])
_NO_LIMIT = np.full(7, np.inf)


def fit(samples: np.ndarray, penalised: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """Penalised maximum likelihood, or plain maximum likelihood within bounds and 100 iterations."""
    ordered = np.sort(np.ascontiguousarray(samples.T, dtype=float), axis=1)
    if penalised:
        problem = (_PENALISED_START, PENALTY_MEAN, PENALTY_SD**-2, -_NO_LIMIT, _NO_LIMIT, 300)
    else:
        problem = (_PLAIN_START, PENALTY_MEAN, np.zeros(7), _PLAIN_LOWER, _PLAIN_UPPER, 100)
    parameters, converged = bats_kernel.fit_all(ordered, *problem)
    return parameters, np.where(converged, Status.FINE, Status.NOT_CONVERGED)


def _side(u: np.ndarray, g: np.ndarray) -> np.ndarray:
    """log [1 + g U(u)]^(1/g); infinite past the end of a bounded tail."""
    g = np.where(g == 0, 1e-100, g)
    softplus = np.maximum(u, 0) + np.log1p(np.exp(-np.abs(u)))
    return np.log1p(np.maximum(g * softplus, -1)) / g


def transform(x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """H(x)."""
    a1, b1, g1, a2, b2, g2, _ = parameters
    with np.errstate(all="ignore"):
        return np.exp(_side((x - a2) / b2, g2)) - np.exp(_side((a1 - x) / b1, g1))


def cdf(x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    return stdtr(parameters[6], transform(x, parameters))


def pdf(x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    a1, b1, g1, a2, b2, g2, nu = parameters
    h = transform(x, parameters)
    with np.errstate(all="ignore"):
        sides = (((a1 - x) / b1, b1, g1), ((x - a2) / b2, b2, g2))
        slope = sum(np.exp((1 - g) * _side(u, g)) * expit(u) / b for u, b, g in sides)
        student = np.exp(-(nu + 1) / 2 * np.log1p(h**2 / nu) - betaln(0.5, nu / 2)) / np.sqrt(nu)
        return np.where(student == 0, 0, student * slope)


def ppf(probability: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """By bisection on asinh(x), which spans every scale in a fixed number of steps."""
    a1, b1, g1, a2, b2, g2, nu = parameters
    target = stdtrit(nu, probability)
    centre, scale = (a1 + a2) / 2, (b1 + b2) / 2
    position = np.zeros(np.broadcast(target, *parameters).shape)
    for step in 350 * 0.5 ** np.arange(64):
        position += np.where(transform(centre + scale * np.sinh(position), parameters) < target, step, -step)
    with np.errstate(all="ignore"):
        reach1, reach2 = (np.where(g < 0, np.log(-np.expm1(1 / g)) - 1 / g, np.inf) for g in (g1, g2))
    inside = np.where(np.isnan(target), np.nan, centre + scale * np.sinh(position))
    return np.select([probability == 0, probability == 1], [a1 - b1 * reach1, a2 + b2 * reach2], inside)


def _exact_score(t: np.ndarray, nu: np.ndarray) -> np.ndarray:
    return np.copysign(ndtri(stdtr(nu, -np.abs(t))), t)


_SCORE = Surrogate(
    lambda w, v: _exact_score(np.copysign(np.sqrt(np.expm1(w**2 * v) / v), w), 1 / v), v_max=0.2
)


def normal_score(values: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    t, nu = transform(values, parameters), parameters[6]
    scores, beyond = _SCORE(np.copysign(np.sqrt(nu * np.log1p(t**2 / nu)), t), 1 / nu)
    rows, columns = np.nonzero(beyond)
    scores[rows, columns] = _exact_score(t[rows, columns], nu[columns])
    return scores


PLAIN = SimpleNamespace(PARAMETERS=PARAMETERS, fit=partial(fit, penalised=False), normal_score=normal_score)
