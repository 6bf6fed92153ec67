"""Run by `make test-slurm`, which provides the cluster. The file's name keeps it out of `make test`."""

import re
import subprocess
import threading
import time

from conftest import ROOT
from running import SMALL, assert_same_results, snakemake

SETTINGS = SMALL | {
    "distributions": ["gev", "bats"],
    "timescales": [3, 6],
    "chunk_cells": 16,
    "persistence": {"engine": "brms"},
    "calibration": {"shuffles": 19, "resamples": 19, "score_timescales": [6]},
}
# The test cluster keeps no accounts, and answers at once.
ON_CLUSTER = (
    f"--profile={ROOT / 'profiles/slurm'}",
    "--slurm-no-account",
    "--slurm-status-command=squeue",
    "--slurm-init-seconds-before-status-checks=1",
    "--seconds-between-status-checks=2",
)


def queue(*options):
    return subprocess.check_output(["squeue", "--noheader", *options], text=True).splitlines()


def test_a_cluster_run_equals_a_local_run(tmp_path):
    snakemake(tmp_path, SETTINGS, *ON_CLUSTER, cores=4)
    cluster = (tmp_path / "results/small").rename(tmp_path / "cluster")
    assert set(queue("--states=all", "--format=%T")) == {"COMPLETED"}
    assert 5 < len(queue("--states=all")) < len(list(cluster.glob("benchmarks/**/*.tsv"))) / 2
    snakemake(tmp_path, SETTINGS, cores=2)
    assert_same_results(cluster, tmp_path / "results/small")


def test_a_lost_job_is_retried_with_more_memory(tmp_path):
    snakemake(tmp_path, SETTINGS, "ret")
    snakemake(tmp_path, SETTINGS, "results/small/spei/hargreaves/gev/spei_6.nc")
    before = len(queue("--states=all"))

    def kill_the_first_job():
        while not (running := queue("--states=RUNNING", "--format=%i")):
            time.sleep(0.1)
        subprocess.run(["scancel", "--full", "--signal=KILL", running[0]], check=True)

    threading.Thread(target=kill_the_first_job, daemon=True).start()
    snakemake(tmp_path, SETTINGS, "results/small/trends/spei_6.nc", *ON_CLUSTER, cores=4)
    jobs = queue("--states=all", "--sort=i", "--format=%T %m")[before:]
    first, second = (int(re.search(r"\d+", job)[0]) for job in jobs)
    assert jobs[1].startswith("COMPLETED") and second >= 1.9 * first
