from drought_persistence.job import running
from drought_persistence.report.comparison import write_comparison

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_comparison(job.input, job.output)
