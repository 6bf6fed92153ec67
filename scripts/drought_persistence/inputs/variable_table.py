"""The paper's Table 1, for the data at hand."""

from collections.abc import Mapping

import pandas as pd

from drought_persistence.inputs.roles import ROLES


def variable_table(sources: Mapping[str, str]) -> pd.DataFrame:
    """One row per role in `sources`, which gives each role's name in the input files."""
    rows = [
        (role, about.long_name, about.unit, sources[role]) for role, about in ROLES.items() if role in sources
    ]
    return pd.DataFrame(rows, columns=["variable", "description", "unit", "source"])
