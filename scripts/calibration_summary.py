from drought_persistence.calibration.summary_stage import write_summary
from drought_persistence.job import provenance, running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_summary(job.input, job.params, job.output, provenance(job))
