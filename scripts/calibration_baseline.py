from drought_persistence import chunks
from drought_persistence.calibration import record
from drought_persistence.calibration.baseline import run_baseline
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        balance, estimator = record.load(job.input, job.params, int(job.wildcards.timescale))
        batch = chunks.parse(job.wildcards.batch)
        run_baseline(balance, estimator, range(batch.start, batch.stop), job.params.seed).save(
            job.output.part
        )
