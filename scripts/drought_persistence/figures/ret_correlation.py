"""Figure 4: the correlation between the monthly RET of each pair of methods."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

from matplotlib.figure import Figure

from drought_persistence.evaluation.series import correlation
from drought_persistence.figures import style
from drought_persistence.figures.maps import Maps, spanning
from drought_persistence.figures.ret_fields import NEEDS_TWO, read_by_label, row_of_maps


def draw(inputs: Any, params: Mapping[str, Any]) -> Figure:
    maps = Maps(inputs)
    ret = read_by_label(inputs, maps.layout)
    fields = {f"{a} and\n{b}": correlation(ret[a].data, ret[b].data) for a, b in combinations(ret, 2)}
    if not fields:
        return style.notice(NEEDS_TWO)
    return row_of_maps(maps, fields, "viridis", spanning(*fields.values()), "Correlation of monthly RET")
