"""Sun geometry by FAO-56 (Allen et al. 1998), equations 21-25 and 34. Latitude is in degrees."""

import numpy as np

SOLAR_CONSTANT = 0.0820  # MJ m-2 min-1


def _angles(day_of_year: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    declination = 0.409 * np.sin(2 * np.pi * day_of_year / 365 - 1.39)
    # Clipping gives polar night and polar day.
    sunset = np.arccos(np.clip(-np.tan(np.radians(lat)) * np.tan(declination), -1, 1))
    return declination, sunset


def daylight_hours(day_of_year: np.ndarray, lat: np.ndarray) -> np.ndarray:
    return 24 / np.pi * _angles(day_of_year, lat)[1]


def top_radiation(day_of_year: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Extraterrestrial radiation, MJ m-2 day-1."""
    declination, sunset = _angles(day_of_year, lat)
    nearness = 1 + 0.033 * np.cos(2 * np.pi * day_of_year / 365)
    phi = np.radians(lat)
    height = sunset * np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.sin(sunset)
    return 24 * 60 / np.pi * SOLAR_CONSTANT * nearness * np.maximum(height, 0)
