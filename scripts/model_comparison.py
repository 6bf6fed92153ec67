from drought_persistence.job import running
from drought_persistence.persistence.comparison import write_comparison

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_comparison(job.input.diagnostics, job.output.csv, job.output.tex)
