"""Figure 3: the long-term mean RET of each method."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from drought_persistence.figures.maps import Maps, spanning
from drought_persistence.figures.ret_fields import read_by_label, row_of_maps


def draw(inputs: Any, params: Mapping[str, Any]) -> Figure:
    maps = Maps(inputs)
    means = {
        label: ret.mean(axis=0).filled(np.nan) for label, ret in read_by_label(inputs, maps.layout).items()
    }
    return row_of_maps(maps, means, "YlOrBr", spanning(*means.values()), "Mean RET (mm per month)")
