from drought_persistence.job import running
from drought_persistence.outlook.events_stage import write_events

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_events(job.input, job.params, job.output)
