from drought_persistence.job import provenance, running
from drought_persistence.outlook.training_stage import write_hazard

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_hazard(job.input, job.params, job.output.hazard, provenance(job))
