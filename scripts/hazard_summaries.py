from drought_persistence.job import provenance, running
from drought_persistence.persistence.field_stage import write_summaries

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_summaries(job.input, job.params, job.output, provenance(job))
