"""Figures 6 and S4-S7: where Shapiro-Wilk accepts one distribution's SPEI, per timescale."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from drought_persistence import netcdf
from drought_persistence.evaluation.summary import LEVEL
from drought_persistence.figures import style
from drought_persistence.figures.maps import Maps

_OUTCOMES = {f"Rejected (adjusted p ≤ {LEVEL})": style.VERMILION, "Accepted": style.SKY}


def draw(inputs: Any, params: Mapping[str, Any]) -> Figure:
    maps = Maps(inputs)
    timescales = netcdf.read(inputs.tests, "timescale", maps.layout)
    adjusted = netcdf.read(inputs.tests, "shapiro_wilk_adjusted_p", maps.layout)
    columns = min(len(timescales), 3 if maps.aspect < 0.7 else 4)
    figure, axes = maps.panels(-(-len(timescales) // columns), columns, 0.5)
    handles = []
    for panel, timescale, p in zip(axes.flat, timescales, adjusted, strict=False):
        handles.append(maps.draw_classes(panel, np.where(np.isnan(p), -1, p > LEVEL), _OUTCOMES))
        panel.set_title(f"SPEI-{timescale}: {(p > LEVEL).sum() / max(np.isfinite(p).sum(), 1):.1%} accepted")
    for panel in axes.flat[len(timescales) :]:
        panel.remove()
    known = netcdf.read_attributes(inputs.tests)
    figure.suptitle(f"Shapiro-Wilk test of {style.variant_label(known['ret_method'], known['distribution'])}")
    figure.legend(handles=max(handles, key=len), loc="outside lower center", ncols=3)
    return figure
