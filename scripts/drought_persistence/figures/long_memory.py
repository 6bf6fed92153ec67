"""Figure 9: the Hurst and DFA exponents."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from drought_persistence import netcdf
from drought_persistence.figures import style
from drought_persistence.figures.maps import Maps, colour_bar

_EXPONENTS = {"hurst": "Hurst exponent", "dfa": "DFA exponent"}


def draw(inputs: Any, params: Mapping[str, Any]) -> Figure:
    maps = Maps(inputs)
    figure, axes = maps.panels(1, 2, 0.8)
    for panel, (name, label) in zip(axes.flat, _EXPONENTS.items(), strict=True):
        colour_bar(maps.draw(panel, netcdf.read(inputs.trends, name, maps.layout)), panel, label)
    style.title_panels(axes.flat, ["Rescaled range", "Detrended fluctuation analysis"])
    known = netcdf.read_attributes(inputs.trends)
    label = style.variant_label(known["ret_method"], known["distribution"], known["timescale"])
    figure.suptitle(f"Long memory of {label}")
    return figure
