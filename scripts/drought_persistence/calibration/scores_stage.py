"""The work of the rule that scores the distributions."""

from typing import Any

import pandas as pd

from drought_persistence.calibration.record import read_balance
from drought_persistence.calibration.scores import score_distributions
from drought_persistence.files import PathLike
from drought_persistence.layout import Layout
from drought_persistence.spei import registry
from drought_persistence.tables import write_csv


def write_scores(inputs: Any, params: Any, output: PathLike) -> None:
    layout = Layout.load(inputs.layout)
    distributions = {name: registry.load(name, params.bats_fit) for name in params.distributions}
    first_month, reference = int(layout.month[0]), layout.in_years(params.reference_period)
    parts = []
    for method, path in zip(params.ret_methods, inputs.ret, strict=True):
        balance = read_balance(path, layout)
        for timescale in params.timescales:
            part = score_distributions(
                balance, first_month, reference, timescale, distributions, params.folds, params.block_years
            )
            part.insert(0, "ret_method", method)
            parts.append(part)
    write_csv(output, pd.concat(parts))
