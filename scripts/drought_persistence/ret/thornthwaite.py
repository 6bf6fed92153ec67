"""Thornthwaite (1948) RET."""

import numpy as np

from drought_persistence.ret.weather import Evapotranspiration, Weather


def monthly(weather: Weather) -> Evapotranspiration:
    """`16 (N/12) (days/30) (10 T / I)^m` mm a month; 0 where T <= 0 or the heat index I is 0."""
    temperature = weather.monthly_mean(_mean_temperature(weather))
    index = _heat_index(temperature, weather) if weather.heat_index is None else weather.heat_index
    exponent = 6.75e-7 * index**3 - 7.71e-5 * index**2 + 1.792e-2 * index + 0.49239
    warmth = (10 * np.maximum(temperature, 0) / np.where(index == 0, np.inf, index)) ** exponent
    ret = 16 * weather.monthly_total(weather.daylight) / (12 * 30) * warmth
    return Evapotranspiration(ret, heat_index=index)


def _mean_temperature(weather: Weather) -> np.ndarray:
    measured = weather.variables.get("tmean")
    if measured is None:
        return weather.mid_temperature
    if {"tmin", "tmax"} <= weather.variables.keys():
        return np.where(np.isnan(measured), weather.mid_temperature, measured)
    return measured


def _heat_index(temperature: np.ndarray, weather: Weather) -> np.ndarray:
    """From the twelve long-term means of the reference period; missing if one of them is."""
    reference = True if weather.reference is None else weather.reference
    index = np.zeros(temperature.shape[1])
    for month in range(1, 13):
        values = np.ascontiguousarray(temperature[(weather.month == month) & reference].T)
        with np.errstate(invalid="ignore"):
            normal = np.nansum(values, axis=1) / np.isfinite(values).sum(axis=1)
        index += (np.maximum(normal, 0) / 5) ** 1.514
    return index
