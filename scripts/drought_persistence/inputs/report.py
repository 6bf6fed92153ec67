"""The tables that say what was read: the check table, and the paper's Table 1 for the data at hand."""

import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd

from drought_persistence.files import PathLike, read_json, write_text
from drought_persistence.inputs.check import check
from drought_persistence.inputs.roles import ROLES
from drought_persistence.layout import Layout
from drought_persistence.tables import write_csv, write_latex

log = logging.getLogger(__name__)


def variable_table(sources: Mapping[str, str]) -> pd.DataFrame:
    """One row per role in `sources`, which gives each role's name in the input files."""
    rows = [
        (role, about.long_name, about.unit, sources[role]) for role, about in ROLES.items() if role in sources
    ]
    return pd.DataFrame(rows, columns=["variable", "description", "unit", "source"])


def check_and_report(reading_file: PathLike, layout_file: PathLike, settings: Any, outputs: Any) -> None:
    """`settings` holds the last arguments of `check`; `outputs` has table, variables, latex and checked."""
    reading, layout = read_json(reading_file), Layout.load(layout_file)
    rows = check(reading, layout, **settings)
    for row in rows:
        level = logging.WARNING if row["level"] == "warning" else logging.INFO
        log.log(level, "%s, %s: %s", row["topic"], row["item"], row["value"])
    write_csv(outputs.table, pd.DataFrame(rows))
    variables = variable_table(reading["sources"])
    write_csv(outputs.variables, variables)
    kind = "synthetic weather" if layout.synthetic else "weather"
    write_latex(outputs.latex, variables, f"The {reading['step']} {kind} variables that were read.")
    write_text(outputs.checked, "")
