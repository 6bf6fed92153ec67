"""Hargreaves RET, FAO-56 equation 52."""

import numpy as np

from drought_persistence.ret.weather import Evapotranspiration, Weather

MM_PER_MJ = 0.408


def monthly(weather: Weather) -> Evapotranspiration:
    """`0.0023 * 0.408 Ra (T + 17.8) sqrt(Tmax - Tmin)` mm a day, at least 0."""
    warmth = (weather.mid_temperature + 17.8) * np.sqrt(weather.temperature_range)
    per_day = 0.0023 * MM_PER_MJ * weather.top_radiation * warmth
    return Evapotranspiration(weather.monthly_total(np.maximum(per_day, 0)))
