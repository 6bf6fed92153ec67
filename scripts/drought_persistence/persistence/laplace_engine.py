"""The hazard models by nested Laplace approximation, without R.

The weights are Gaussian about their mode for given hyperparameters. The four hyperparameters are integrated
out by importance sampling, at quasi-random points of a Student t about their own mode.
"""

import logging

import numpy as np
from scipy import stats

from drought_persistence.persistence.basis import Basis
from drought_persistence.persistence.mode import fit_hyperparameters, fit_nonspatial, fit_spatial, hyper_root
from drought_persistence.persistence.posterior import Posterior
from drought_persistence.persistence.spells import Counts

N_DRAWS = 4000
N_POINTS = 128
_DEGREES_OF_FREEDOM = 8
# Each point prepares this many times an equal share of the draws, before its weight is known.
_RESERVE = 4

log = logging.getLogger(__name__)


def sample_laplace(counts: Counts, basis: Basis | None, n_draws: int, seed: int) -> Posterior:
    """The spatial model's posterior or, without a basis, the non-spatial model's."""
    rng = np.random.default_rng(seed)
    no_chains = np.empty(0)
    if basis is None:
        draws = fit_nonspatial(counts).sample(n_draws, rng)
        return Posterior(draws, np.empty((n_draws, 0)), no_chains, no_chains)
    centre, central_mode = fit_hyperparameters(counts, basis)
    offsets = stats.t.ppf(stats.qmc.Sobol(4, rng=rng).random(N_POINTS), _DEGREES_OF_FREEDOM)
    points = centre * np.exp(offsets @ hyper_root(centre, basis, central_mode).T)
    log_weights = -stats.t.logpdf(offsets, _DEGREES_OF_FREEDOM).sum(axis=1)
    reserve = np.empty((N_POINTS, _RESERVE * n_draws // N_POINTS + 1, *central_mode.coefficients.shape))
    for index, hyper in enumerate(points):
        mode = fit_spatial(counts, basis, hyper, central_mode)
        log_weights[index] += mode.log_evidence + basis.log_hyperprior(hyper)[0]
        reserve[index] = mode.sample(reserve.shape[1], rng)
        if (index + 1) % 32 == 0:
            log.info("Integrated over %d of %d points", index + 1, N_POINTS)
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    chosen = np.searchsorted(np.cumsum(weights), (np.arange(n_draws) + 0.5) / n_draws)
    draws = reserve[chosen, np.arange(n_draws) % reserve.shape[1]]
    order = rng.permutation(n_draws)
    return Posterior(draws[order], points[chosen[order]], no_chains, no_chains, 0, 1 / np.sum(weights**2))
