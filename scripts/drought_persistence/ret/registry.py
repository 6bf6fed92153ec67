"""The RET methods and what each needs. A method is the module of its name, with a function `monthly`."""

from collections.abc import Collection
from typing import NamedTuple


class Method(NamedTuple):
    label: str
    needs: tuple[tuple[str, ...], ...]  # any one of these sets of roles


METHODS = {
    "penman_monteith": Method("Penman-Monteith", (("tmin", "tmax"), ("ret",))),
    "thornthwaite": Method("Thornthwaite", (("tmean",), ("tmin", "tmax"))),
    "hargreaves": Method("Hargreaves", (("tmin", "tmax"),)),
}

# Penman-Monteith's inputs, and their sources from best to worst with the roles that each needs.
SOURCES: dict[str, dict[str, tuple[str, ...]]] = {
    "vapour pressure": {
        "measured": ("vapour_pressure",),
        "dew point": ("dewpoint",),
        "minimum and maximum humidity": ("rh_min", "rh_max"),
        "mean humidity": ("rh_mean",),
        "saturation at Tmin": (),
    },
    "radiation": {"measured": ("radiation",), "sunshine hours": ("sunshine",), "temperature range": ()},
    "wind": {"measured": ("wind",), "2 m/s": ()},
    "elevation": {"measured": ("elevation",), "0 m": ()},
}


def can_run(method: str, roles: Collection[str]) -> bool:
    return any(set(needed) <= set(roles) for needed in METHODS[method].needs)
