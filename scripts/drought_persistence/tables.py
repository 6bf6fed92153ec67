"""Writing tables as CSV and LaTeX, with users' text kept as text."""

import re
from typing import Any

import pandas as pd

from drought_persistence.files import PathLike, atomic, write_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "°": r"\textdegree{}",
    }
)


def _inert(value: Any) -> Any:
    """A leading apostrophe stops spreadsheets from running text as a formula."""
    formula = isinstance(value, str) and value.startswith(_FORMULA_STARTS)
    return "'" + value if formula and not re.fullmatch(r"-\d+(\.\d+)?", value) else value


def write_csv(path: PathLike, table: pd.DataFrame) -> None:
    text_columns = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(**{name: table[name].map(_inert) for name in text_columns})
    with atomic(path) as scratch:
        safe.to_csv(scratch, index=False, float_format="%.8g")


def write_latex(path: PathLike, table: pd.DataFrame, caption: str) -> None:
    """A table that needs no LaTeX package; floats get one decimal."""

    def row(cells: Any) -> str:
        texts = ("" if pd.isna(c) else f"{c:.1f}" if isinstance(c, float) else str(c) for c in cells)
        return " & ".join(text.translate(_LATEX) for text in texts) + r" \\"

    alignment = "".join("r" if pd.api.types.is_numeric_dtype(table[name]) else "l" for name in table)
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{caption.translate(_LATEX)}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        row(table.columns),
        r"\hline",
        *map(row, table.itertuples(index=False)),
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    write_text(path, "\n".join(lines) + "\n")
