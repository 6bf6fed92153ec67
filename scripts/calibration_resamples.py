from drought_persistence.calibration import record
from drought_persistence.calibration.bootstrap import run_bootstrap
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        balance, estimator = record.load(job.input, job.params, int(job.wildcards.timescale))
        found = run_bootstrap(
            balance, estimator, job.params.resamples, job.params.block_years, job.params.seed
        )
        found.save(job.output.resamples)
