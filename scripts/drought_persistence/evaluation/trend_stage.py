"""The trend rule's work: trend and long-memory fields of one SPEI file."""

import logging
from collections.abc import Mapping

import numpy as np

from drought_persistence import chunks, netcdf
from drought_persistence.evaluation import memory, trends
from drought_persistence.files import PathLike
from drought_persistence.layout import Layout

log = logging.getLogger(__name__)
MONTHS_PER_DECADE = 120
MEANINGS = {
    "sen_slope": "Sen's slope, SPEI per decade",
    "z": "Mann-Kendall Z with the Hamed-Rao variance",
    "p_value": "two-sided Mann-Kendall p-value",
    "significant": "1 where the p-value is below 0.05",
    "variance_factor": "Hamed-Rao factor on the variance",
    "plain_variance": "1 where that factor is not positive, so that the plain variance is used",
    "hurst": "Hurst exponent by rescaled range",
    "dfa": "first-order DFA exponent",
}


def describe(spei: np.ndarray) -> dict[str, np.ndarray]:
    """The fields of a monthly `(time, cell)` array, by name."""
    found = trends.mann_kendall(spei)
    return {
        "sen_slope": found.slope * MONTHS_PER_DECADE,
        "z": found.z,
        "p_value": found.p,
        "significant": np.where(np.isnan(found.p), -1, found.p < 0.05).astype("i1"),
        "variance_factor": found.variance_factor,
        "plain_variance": np.where(np.isnan(found.p), -1, found.variance_factor <= 0).astype("i1"),
        "hurst": memory.hurst(spei),
        "dfa": memory.dfa(spei),
    }


def write_trends(
    spei_path: PathLike, layout: Layout, output: PathLike, provenance: Mapping[str, str]
) -> None:
    spei = netcdf.read(spei_path, "spei", layout)
    blocks = []
    for cells in chunks.split(layout.n_cells, 1000):
        blocks.append(describe(spei[:, cells]))
        log.info("%d of %d cells done", cells.stop, layout.n_cells)
    attributes = netcdf.inherit(spei_path, provenance)
    with netcdf.create(output, layout, "Trends and long memory of SPEI", attributes) as result:
        for name, meaning in MEANINGS.items():
            result.add(name, np.concatenate([block[name] for block in blocks]), long_name=meaning, units="1")
