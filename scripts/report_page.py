from drought_persistence.job import running
from drought_persistence.report.page import write_report

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_report(job.input, job.params, job.output.page)
