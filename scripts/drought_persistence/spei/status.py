"""How a fit ended, and what happened to a value. The numbers are stored in results and never change."""

from enum import IntEnum


class Status(IntEnum):
    FINE = 0
    TOO_FEW_VALUES = 1
    CONSTANT = 2
    NO_SOLUTION = 3
    NOT_CONVERGED = 4  # the best parameters found are used


class Flag(IntEnum):
    WITHIN_BOUNDS = 0
    BOUNDED = 1
    OUTSIDE_SUPPORT = 2
