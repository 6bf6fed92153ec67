"""Drought classes, and how long a drought has lasted."""

import numpy as np

# McKee et al. (1993). A value on an edge belongs to the milder class.
CLASSES = ("none", "moderate", "severe", "extreme")
EDGES = (-1.0, -1.5, -2.0)


def drought_class(spei: np.ndarray) -> np.ndarray:
    """The position in CLASSES, and -1 where SPEI is missing."""
    classes = np.zeros(spei.shape, "i1")
    for edge in EDGES:
        classes += spei < edge
    classes[np.isnan(spei)] = -1
    return classes


def months_in_drought(spei: np.ndarray, threshold: float) -> np.ndarray:
    """`(month, cell)` length of the spell so far, that month included: 0 outside drought, -1 if missing."""
    lengths = (spei < threshold).astype("i4")
    for row in range(1, len(lengths)):
        lengths[row] *= lengths[row - 1] + 1
    lengths[np.isnan(spei)] = -1
    return lengths


def onset_hidden(lengths: np.ndarray) -> np.ndarray:
    """Per cell, whether the spell in the last row of `months_in_drought` may have begun before it is seen."""
    before = len(lengths) - 1 - np.maximum(lengths[-1], 0)
    unseen = (before < 0) | (lengths[before, np.arange(lengths.shape[1])] < 0)
    return (lengths[-1] > 0) & unseen
