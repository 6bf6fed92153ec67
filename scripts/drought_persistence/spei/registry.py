"""The distributions by name. They are imported only when used: BATs alone costs a second to load."""

from importlib import import_module
from typing import Any

LABELS = {
    "bats": "BATs",
    "gev": "GEV",
    "genlog": "Generalized logistic",
    "pearson3": "Pearson III",
    "normal": "Normal",
}
LMOMENTS3_FAMILIES = ("exp", "gam", "glo", "gno", "gpa", "gum", "kap", "nor", "pe3", "wak", "wei")
NAMES = (*LABELS, *LMOMENTS3_FAMILIES)


def label(name: str) -> str:
    return LABELS.get(name, f"{name} (lmoments3)")


def module_name(name: str) -> str:
    return f"spei.distributions.{name if name in LABELS else 'lmoments3_family'}"


def load(name: str, bats_fit: str = "penalised") -> Any:
    """An object with the interface that `spei.distributions` describes."""
    module = import_module(f"drought_persistence.{module_name(name)}")
    if name in LMOMENTS3_FAMILIES:
        return module.Family(name)
    return module.PLAIN if name == "bats" and bats_fit == "plain" else module
