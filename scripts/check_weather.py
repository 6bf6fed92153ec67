from drought_persistence.inputs.report import check_and_report
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        check_and_report(job.input.reading, job.input.layout, job.params, job.output)
