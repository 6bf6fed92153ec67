from drought_persistence.calibration.held_out_stage import write_comparison
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_comparison(job.input, job.params, job.output)
