"""Figure M1: the drought class of one month, and how long the drought has lasted."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter

from drought_persistence.figures import style
from drought_persistence.figures.maps import colour_bar
from drought_persistence.figures.outlook_maps import CLASS_COLOURS, NO_DROUGHT, OutlookMaps
from drought_persistence.outlook.wording import month_name

EDGES = [1, 2, 3, 4, 7, 10, 13, 19]
LABELS = ["1", "2", "3", "4–6", "7–9", "10–12", "13+"]


def draw(inputs: Any, params: Mapping[str, Any]) -> Figure:
    maps = OutlookMaps(inputs)
    figure, axes = maps.panels(1, 2, 1.1)
    left, right = axes[0]
    handles = maps.draw_classes(left, maps.read("drought_class"), {"No drought": NO_DROUGHT} | CLASS_COLOURS)
    lengths = np.where(maps.lengths < 0, np.nan, maps.lengths)
    drawn = maps.draw_dry(right, lengths, lambda x: colormaps["Purples"](0.3 + 0.7 * x), EDGES)
    centres = np.convolve(EDGES, [0.5, 0.5], "valid")
    colour_bar(drawn, right, "Months in drought", ticks=centres, format=FixedFormatter(LABELS))
    hidden = maps.read("onset_hidden") == 1
    marks = [maps.mark(right, hidden, "Onset not seen: at least this long")] if hidden.any() else []
    dry = (maps.lengths > 0).any()
    below = f"SPEI below {maps.known['threshold']:g}".replace("-", "−")
    style.title_panels(axes.flat, ["Drought class", f"Months in a row with {below}{'' if dry else ': none'}"])
    figure.suptitle(f"{month_name(maps.month)}: {maps.variant}")
    entries = [*handles, *marks]
    figure.legend(handles=entries, loc="outside lower center", ncols=3 if len(entries) > 4 else 4)
    return figure
