from drought_persistence.evaluation.summary import write_tables
from drought_persistence.job import running
from drought_persistence.layout import Layout

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_tables(job.input.tests, Layout.load(job.input.layout), job.output.normality, job.output.fits)
