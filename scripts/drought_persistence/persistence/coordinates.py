"""The data of hazard.stan, and coordinates in which its posterior is close to a standard normal.

The weights start non-centred, as `prior_sd * raw`, which suits the directions that the data say nothing
about. The eigenvectors of the Laplace fit's information give the few directions that the data do inform,
each with a strength (data precision over prior precision) and an estimate. Along these the weights are
shrunk and moved as a normal prior and a normal observation would have it, at the current hyperparameters.
alpha0 and beta0 then follow their regression on the weights. The map is invertible and Stan adds its
Jacobian, so a poor Laplace fit can slow the sampler but cannot change the posterior.
"""

from typing import Any

import numpy as np

from drought_persistence.persistence.basis import FIXED_PRIOR_SD, Basis, spectral_sd
from drought_persistence.persistence.mode import fit_hyperparameters, fit_nonspatial, hyper_root
from drought_persistence.persistence.quadrature import sufficient_rule
from drought_persistence.persistence.spells import Counts

_MIN_STRENGTH = 0.7
_KNOTS = 12
# Beyond this many lattice points per cell, one product with the whole basis is cheaper.
_MAX_LATTICE_POINTS = 20

_NO_FIELDS = {
    **dict.fromkeys(["n_hyper", "n_informed", "n_knots", "extent"], 0),
    **dict.fromkeys(["frequency_squared", "log_hyper_centre", "estimate", "knots"], np.empty(0)),
    **dict.fromkeys(
        ["log_hyper_root", "to_informed", "from_informed", "knot_strength", "knot_centre"], np.empty((0, 0))
    ),
}


def stan_inputs(
    counts: Counts, basis: Basis | None, chains: int, rng: np.random.Generator
) -> tuple[dict[str, Any], list[dict[str, np.ndarray]]]:
    """The program's data and each chain's start. Without a basis, for the non-spatial model."""
    if basis is None:
        counts, design, mode = counts.pooled(), np.ones((1, 1)), fit_nonspatial(counts)
    else:
        design = basis.design
        hyper, mode = fit_hyperparameters(counts, basis)
    is_fixed = np.arange(mode.coefficients.size) % design.shape[1] == 0
    fixed_covariance = np.linalg.inv(mode.information[is_fixed][:, is_fixed] + np.diag(FIXED_PRIOR_SD**-2))
    coupling = mode.information[is_fixed][:, ~is_fixed]
    fixed_slopes = -fixed_covariance @ coupling
    weights = mode.coefficients[:, 1:].ravel()
    nodes, node_weights = sufficient_rule(counts, mode.sample(30, rng) @ design.T)
    inputs = {
        "recoveries": counts.recovered.sum(axis=1),
        "recovery_log_duration": counts.recovered @ counts.log_duration,
        "n_nodes": nodes.shape[1],
        "nodes": nodes,
        "node_weights": node_weights,
        "fixed_centre": mode.coefficients[:, 0] - fixed_slopes @ weights,
        "fixed_root": np.linalg.cholesky(fixed_covariance),
        "fixed_slopes": fixed_slopes,
        **_field_inputs(design[:, 1:], basis),
        **_NO_FIELDS,
    }
    if basis is not None:
        marginal_information = mode.information[~is_fixed][:, ~is_fixed] + coupling.T @ fixed_slopes
        inputs |= {
            "extent": basis.extent,
            "frequency_squared": basis.frequency_squared,
            "n_hyper": len(hyper),
            "log_hyper_centre": np.log(hyper),
            "log_hyper_root": hyper_root(hyper, basis, mode),
            **_informed_directions(marginal_information, weights, basis.frequency_squared, hyper),
        }
    centres = {
        "raw_fixed": np.zeros(2),
        "raw_hyper": np.zeros(inputs["n_hyper"]),
        "raw": weights / mode.prior_sd[:, 1:].ravel(),
    }
    return inputs, [{name: rng.normal(centre) for name, centre in centres.items()} for _ in range(chains)]


def _field_inputs(functions: np.ndarray, basis: Basis | None) -> dict[str, Any]:
    """On a grid the basis separates into two small products, over the distinct longitudes and latitudes."""
    lon_sines = lat_sines = np.empty((0, 0))
    place = np.zeros(len(functions), int)
    if basis is not None:
        (east, column), (north, row) = (np.unique(s, axis=0, return_inverse=True) for s in basis.sines)
        if len(east) * len(north) <= _MAX_LATTICE_POINTS * len(functions):
            lon_sines, lat_sines, functions = east.T, north, functions[:0]
            place = column.ravel() * len(north) + row.ravel()
    sizes = zip(("size_lon", "n_lon", "n_lat", "size_lat"), lon_sines.shape + lat_sines.shape, strict=True)
    return {
        "n_functions": functions.shape[1],
        "place": place + 1,
        "basis": functions,
        "lon_sines": lon_sines,
        "lat_sines": lat_sines,
        **dict(sizes),
    }


def _informed_directions(
    information: np.ndarray, weights: np.ndarray, frequency_squared: np.ndarray, hyper: np.ndarray
) -> dict[str, Any]:
    scale = spectral_sd(frequency_squared, hyper).ravel()
    strength, directions = np.linalg.eigh(information * scale * scale[:, None])
    informed = strength >= min(_MIN_STRENGTH, strength[-1])
    strength, directions = strength[informed], directions[:, informed].T
    raw = weights / scale
    # Other hyperparameters rescale the prior smoothly in frequency, so a few knots can stand for all weights.
    knots = np.geomspace(frequency_squared.min(), frequency_squared.max(), _KNOTS)
    hats = [np.interp(np.log(frequency_squared), np.log(knots), unit) for unit in np.eye(_KNOTS)]
    from_knots = np.kron(np.eye(2), np.transpose(hats))
    knot_sd = spectral_sd(knots, hyper).ravel()
    return {
        "n_informed": len(strength),
        "to_informed": directions / scale,
        "from_informed": (directions * scale).T,
        "estimate": directions @ raw * (1 + 1 / np.maximum(strength, _MIN_STRENGTH)),
        "n_knots": _KNOTS,
        "knots": knots,
        "knot_strength": strength[:, None] * directions**2 @ from_knots / knot_sd**2,
        "knot_centre": directions * raw @ from_knots / knot_sd,
    }
