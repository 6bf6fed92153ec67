from drought_persistence.job import running
from drought_persistence.persistence.check_stage import write_checks

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_checks(job.input, job.params, int(job.wildcards.timescale), job.output)
