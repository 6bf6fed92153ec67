"""The work of the rule that lists past droughts: the catalogue and the area shares."""

import logging
from typing import Any

from scipy import sparse

from drought_persistence import geometry, outlines, tables
from drought_persistence.outlook import record, regions, shares
from drought_persistence.outlook.catalogue import catalogue

log = logging.getLogger(__name__)


def write_events(inputs: Any, settings: Any, outputs: Any) -> None:
    monitored, layout = record.load(inputs, settings["bound"])
    series = monitored.spei, monitored.weather.first, settings["threshold"]
    weights, names = sparse.csr_array(geometry.area_weights(layout)[None]), [shares.DOMAIN]
    if inputs.boundaries:
        shapes = outlines.read_polygons(inputs.boundaries)
        inside = regions.polygon_weights(shapes, layout)
        if not inside.nnz:
            log.warning(
                "No polygon of %s holds a cell; area shares cover only the domain.", inputs.boundaries
            )
        weights, names = sparse.vstack([weights, inside], "csr"), names + regions.polygon_names(shapes)
    tables.write_csv(outputs.shares, shares.area_shares(*series, weights, names))
    tables.write_csv(outputs.events, catalogue(*series, layout))
