from drought_persistence.calibration.sensitivity_stage import write_sensitivity
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_sensitivity(job.input, job.params, job.output.table)
