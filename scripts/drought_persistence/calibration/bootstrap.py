"""Uncertainty from resampling blocks of years, for all cells together.

Years are weighted rather than pasted end to end, which would cut spells at the joins and make up new ones.
A spell belongs to the year in which it starts.
"""

import logging
from dataclasses import dataclass

import numpy as np

from drought_persistence.calibration import years
from drought_persistence.calibration.baseline import Replicates
from drought_persistence.calibration.estimator import Estimator, lag_correlation
from drought_persistence.calibration.shuffling import detrended
from drought_persistence.calibration.significance import mean_and_sd
from drought_persistence.geometry import area_mean
from drought_persistence.persistence.spells import count_spells, find_spells

RESAMPLE_STREAM = 42

log = logging.getLogger(__name__)


def run_bootstrap(
    balance: np.ndarray, estimator: Estimator, resamples: int, block_years: int, seed: int
) -> Replicates:
    """Resample 0 is the record itself. Hurst and DFA need runs longer than any block, and are left out."""
    spei = estimator.standardiser.spei(balance)
    spells, has_spei = find_spells(spei, estimator.threshold), np.isfinite(spei).any(axis=0)
    year = years.year_numbers(len(spei), estimator.standardiser.first_month)
    n_years = int(year[-1]) + 1
    lagged = {
        "lag_correlation": (spei, estimator.standardiser.timescale),
        "lag_correlation_detrended": (detrended(spei), estimator.standardiser.timescale),
        "monthly_correlation": (estimator.standardiser.anomalies(balance), 1),
    }
    rows = []
    for number in range(1 + resamples * years.can_resample(n_years, block_years)):
        rng = np.random.default_rng([seed, RESAMPLE_STREAM, number])
        repeats = years.block_weights(n_years, block_years, rng)[year] if number else np.ones_like(year)
        domain, cells = estimator.spell_statistics(count_spells(spells, repeats[spells.start]), has_spei)
        for name, (values, lag) in lagged.items():
            domain[name] = float(area_mean(lag_correlation(values, lag, repeats), estimator.area))
        rows.append((domain, {name: cells[name] for name in ("alpha_total", "beta_total")}))
        if number % 20 == 0:
            log.info("%d of %d resamples done", number, resamples)
    return Replicates.stack(rows)


@dataclass(frozen=True)
class Intervals:
    """Standard errors and 95% intervals from `(resample, ...)` values, the estimate being the first."""

    n_years: int
    block_years: int

    def se(self, values: np.ndarray) -> np.ndarray:
        # Resampled blocks vary about the record's own mean, which takes one block's worth of variance away.
        return mean_and_sd(values[1:])[1] * np.sqrt(self.n_years / max(self.n_years - self.block_years, 1))

    def around(self, values: np.ndarray) -> np.ndarray:
        """`(3, ...)`: estimate, lower, upper."""
        reach = years.interval_factor(self.n_years, self.block_years) * self.se(values)
        return np.array([values[0], values[0] - reach, values[0] + reach])
