"""Which library files a piece of code depends on, so that an edit reruns just the rules that use it."""

import re
from functools import cache
from pathlib import Path

from drought_persistence.paths import PACKAGE

_IMPORT = re.compile(r"^\s*from drought_persistence((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)


def module_file(name: str) -> Path:
    return PACKAGE.joinpath(*name.strip(".").split(".")).with_suffix(".py")


@cache
def _imported_by(source: Path) -> list[Path]:
    candidates = []
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        candidates += [module] if module else []
        candidates += [f"{module}.{name}" for name in re.findall(r"\w+", names)]
    return [path for path in map(module_file, candidates) if path.is_file()]


def closure(sources: list[Path]) -> list[Path]:
    """The sources, and all that they reach through `from drought_persistence... import ...`."""
    found, waiting = set(), list(sources)
    while waiting:
        source = waiting.pop()
        if source not in found:
            found.add(source)
            waiting += _imported_by(source)
    return sorted(found)
