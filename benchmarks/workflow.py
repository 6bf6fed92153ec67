"""Timing whole runs of the workflow."""

import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

ROOT = Path(__file__).parent.parent
CORES = 2


@dataclass(frozen=True)
class Run:
    wall: float
    cpu: float  # of Snakemake and all its jobs
    peak_mb: float  # of the largest process, from the kernel; benchmark files only take samples
    jobs: pd.DataFrame  # per job: what it declared, and what its benchmark file says


def run(folder: Path, settings: dict[str, Any], *targets: str) -> Run:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "settings.yaml").write_text(yaml.safe_dump(settings))
    command = [sys.executable, "-m", "snakemake", *targets, "-s", str(ROOT / "Snakefile"), f"--cores={CORES}"]
    log, start = folder / f"{'-'.join(targets)}.log", time.perf_counter()
    with log.open("w") as stream:
        process = subprocess.Popen(
            [*command, "--configfile=settings.yaml"], cwd=folder, stdout=stream, stderr=stream
        )
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The run failed:\n{log.read_text()[-2000:]}")
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return Run(wall, cpu, usage.ru_maxrss / 1024, _jobs(folder, log.read_text()))


def _jobs(folder: Path, log: str) -> pd.DataFrame:
    rows = []
    for block in log.split("\n\n"):
        if found := re.search(
            r"(?:rule|checkpoint) (\w+):.*benchmark: (\S+).*resources: ([^\n]*)", block, re.S
        ):
            declared = {name: int(value) for name, value in re.findall(r"(mem_mb|runtime)=(\d+)", found[3])}
            used = pd.read_csv(folder / found[2], sep="\t").iloc[0]
            rows.append({"rule": found[1], **declared, "used_mb": used.max_rss, "used_minutes": used.s / 60})
    return pd.DataFrame(rows)
