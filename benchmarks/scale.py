"""Whole runs at the paper's size and at ten times that, and `spei` at a hundred times. Writes 15 GB."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import workflow

STAGES = {
    "The paper's analysis": ("paper",),
    "Calibration": ("calibrate",),
    "Outlook and report": ("all",),
}
WIDE = {
    "name": "wide",
    "synthetic": {"enabled": True, "cells": 73_000, "step": "monthly"},
    "ret_methods": ["penman_monteith"],
    "timescales": [6],
}
Row = dict[str, Any]


def _whole_run(folder: Path, cells: int) -> dict[str, workflow.Run]:
    settings = {"name": f"cells_{cells}", "synthetic": {"enabled": True, "cells": cells, "memory_south": 0.6}}
    workflow.run(folder, settings, "generate_weather")
    runs = {stage: workflow.run(folder, settings, *targets) for stage, targets in STAGES.items()}
    shutil.rmtree(folder / "results" / str(settings["name"]))
    return runs


def _row(work: str, peer: str, ours: float, theirs: float, unit: str, target: str) -> Row:
    return dict(work=work, peer=peer, ours=ours, theirs=theirs, unit=unit, ratio=ours / theirs, target=target)


def _resources(label: str, runs: list[workflow.Run]) -> Iterator[Row]:
    """The peak, and the jobs that come nearest to what they declared."""
    yield _row(
        f"{label}: largest process", "the limit", max(r.peak_mb for r in runs), 2000.0, "MB", "at most 1"
    )
    jobs = [job for run in runs for job in run.jobs.fillna(0).to_dict("records")]
    for used, declared, unit in (("used_mb", "mem_mb", "MB"), ("used_minutes", "runtime", "min")):
        job = max(jobs, key=lambda job: job[used] / job[declared])
        work = f"{label}: tightest of {len(jobs)} jobs, {job['rule']}"
        yield _row(work, f"its {declared}", job[used], float(job[declared]), unit, "at most 1")


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        workflow.run(Path(folder), {}, "stan_program")
        small, large = (_whole_run(Path(folder), cells) for cells in (730, 7300))
        wide = workflow.run(Path(folder), WIDE, "spei")
    rows = []
    for clock, unit in (("wall", "min"), ("cpu", "CPU min")):
        for stage in STAGES:
            ours, theirs = (getattr(runs[stage], clock) / 60 for runs in (large, small))
            rows.append(_row(f"{stage}, 7,300 cells", "730 cells", ours, theirs, unit, "at most 12"))
    rows.append(
        {"work": "73,000 monthly cells to SPEI-6, five distributions", "ours": wide.wall / 60, "unit": "min"}
    )
    for label, runs in (("730", small.values()), ("7,300", large.values()), ("73,000", [wide])):
        rows += _resources(f"{label} cells", list(runs))
    return rows
