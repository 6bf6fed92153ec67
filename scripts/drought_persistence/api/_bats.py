"""The bulk-and-tails distribution as an object."""

import math
import warnings
from dataclasses import astuple, dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from drought_persistence.errors import UserError
from drought_persistence.spei import index
from drought_persistence.spei.distributions import bats
from drought_persistence.spei.status import Status


@dataclass(frozen=True)
class BATs:
    """Stein's (2021) bulk-and-tails distribution: `F(x) = T_nu(H(x))`, with Student's t, softplus U and

        H(x) = [1 + g2 U((x - a2) / b2)]^(1 / g2) - [1 + g1 U((a1 - x) / b1)]^(1 / g1).

    `a`, `b` and `g` are the location, scale and shape of the lower (1) and upper (2) tail. A negative shape
    bounds its tail. `pdf`, `cdf` and `ppf` keep the labels of xarray and pandas objects.
    """

    a1: float
    b1: float
    g1: float
    a2: float
    b2: float
    g2: float
    nu: float

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, astuple(self))) or min(self.b1, self.b2, self.nu) <= 0:
            raise UserError(f"BATs needs finite parameters, with b1, b2 and nu above 0, not {self}.")
        if self.ppf(0.0) >= self.ppf(1.0):
            raise UserError(f"The lower tail of {self} ends above its upper tail. Lower a1, or raise a2.")

    @classmethod
    def fit(cls, sample: ArrayLike, *, penalised: bool = True) -> Self:
        """Penalised or plain maximum likelihood, as for SPEI, on a 1-D sample. NaN is left out."""
        values = np.asarray(sample, float)
        finite = values[np.isfinite(values)]
        if values.ndim != 1 or np.isinf(values).any() or len(finite) < index.MIN_VALUES or not np.ptp(finite):
            raise UserError(
                f"BATs is fitted to one dimension of at least {index.MIN_VALUES} numbers that are finite and "
                "not all equal."
            )
        parameters, status = bats.fit(finite[:, None], penalised)
        if status[0] != Status.FINE:
            warnings.warn("The BATs fit did not converge; the best parameters found are used.", stacklevel=2)
        return cls(*parameters[:, 0].tolist())

    def pdf(self, x: ArrayLike) -> Any:
        """The density."""
        return self._evaluate(bats.pdf, x)

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value up to `x`."""
        return self._evaluate(bats.cdf, x)

    def ppf(self, probability: ArrayLike) -> Any:
        """The inverse of `cdf`; NaN outside 0 to 1."""
        return self._evaluate(bats.ppf, probability)

    def rvs(self, size: int | tuple[int, ...], *, rng: int | np.random.Generator | None = None) -> np.ndarray:
        """Random values. `rng` is a seed or a generator."""
        return self.ppf(np.random.default_rng(rng).random(size))

    def _evaluate(self, function: Any, values: Any) -> Any:
        parameters = np.array(astuple(self), float)

        def on_array(array: Any) -> Any:
            return function(np.asarray(array, float), parameters)[()]

        if isinstance(values, xr.DataArray):
            result = xr.apply_ufunc(
                on_array, values, dask="parallelized", output_dtypes=[float], keep_attrs=True
            )
            return result.drop_attrs(deep=False)
        if isinstance(values, pd.Series):
            return pd.Series(on_array(values), values.index)
        if isinstance(values, pd.DataFrame):
            return pd.DataFrame(on_array(values), values.index, values.columns)
        return on_array(values)
