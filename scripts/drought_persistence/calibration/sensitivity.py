"""How duration dependence and its no-memory baseline change with the choices behind SPEI."""

import numpy as np

from drought_persistence.calibration.baseline import records
from drought_persistence.calibration.estimator import Standardiser, pooled_statistics
from drought_persistence.calibration.significance import compare
from drought_persistence.persistence.spells import count_spells, find_spells

_SAMPLE_STREAM = 43


def sample_cells(usable: np.ndarray, most: int | None, seed: int) -> np.ndarray:
    """One random cell from each of `most` runs of cells: spread out, yet never in step with a grid's rows."""
    cells = np.flatnonzero(usable)
    if most is None or len(cells) <= most:
        return cells
    edges = np.arange(most + 1) * len(cells) // most
    return cells[np.random.default_rng([seed, _SAMPLE_STREAM]).integers(edges[:-1], edges[1:])]


def beta0_against_baseline(
    balance: np.ndarray, standardiser: Standardiser, threshold: float, shuffles: int, seed: int
) -> dict[str, float]:
    beta0 = [
        pooled_statistics(count_spells(find_spells(standardiser.spei(record), threshold)))["beta0"]
        for record in records(balance, range(shuffles + 1), seed, standardiser.detrend)
    ]
    found = compare(np.array(beta0), two_sided=True)
    names = ("null_mean", "null_sd", "p_value", "shuffles")
    return {"beta0": beta0[0], **{name: getattr(found, name).item() for name in names}}
