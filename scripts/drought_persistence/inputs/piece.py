"""What every reader hands over, whatever the format: one variable of one file, not yet loaded."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from drought_persistence.inputs.stamps import Stamps

# Positions in a piece's stamps, positions in its places, and values. The positions broadcast to the
# values: a column and a row for a block of an array, or one of each per value for the rows of a table.
Block = tuple[np.ndarray, np.ndarray, np.ndarray]
TIMELESS = ("elevation", "mask")


@dataclass(frozen=True)
class Options:
    """The settings that change what is read: keys of `input`, and `period`."""

    variables: Mapping[str, str | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    max_missing_days: int = 3
    bbox: Sequence[float] | None = None
    mask: str | None = None
    missing_values: Sequence[float | str] = ()
    date_format: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    location: Mapping[str, float] | None = None
    period: Sequence[int] | None = None

    @property
    def missing_numbers(self) -> list[float]:
        return [value for value in self.missing_values if not isinstance(value, str)]


@dataclass(frozen=True, eq=False)
class Places:
    lat: np.ndarray
    lon: np.ndarray
    kind: str  # grid, curvilinear, list, or table (a list that may turn out to be a grid)
    shape: tuple[int, ...] = ()
    names: np.ndarray | None = None
    unlocated: int = 0  # further stations, which the file gives no position


@dataclass(frozen=True)
class Piece:
    role: str
    file: str
    name: str
    attributes: Mapping[str, Any]
    places: Places
    stamps: Stamps | None  # None for the timeless roles
    # Given which stamps and which places are wanted, yields blocks that hold at least those.
    blocks: Callable[[np.ndarray, np.ndarray], Iterator[Block]]

    @property
    def source(self) -> str:
        return f"'{self.name}' in {self.file}"


@dataclass
class Findings:
    """What reading has learnt beside the values. `rows` become the check table."""

    rows: list[dict[str, str]] = field(default_factory=list)
    unused: dict[str, None] = field(default_factory=dict)  # variable names, in order
    synthetic: bool = False

    def add(self, topic: str, item: str, value: str, *, warn: bool = False) -> None:
        row = {"topic": topic, "item": item, "value": value, "level": "warning" if warn else "info"}
        if row not in self.rows:
            self.rows.append(row)


def listing(names: Sequence[str], most: int = 3) -> str:
    """The first few of some names, for a message."""
    names = list(dict.fromkeys(names))
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
