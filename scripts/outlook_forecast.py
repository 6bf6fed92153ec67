from drought_persistence.job import provenance, running
from drought_persistence.outlook.forecast_stage import write_outlook

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_outlook(job.input, job.params, job.output, provenance(job))
