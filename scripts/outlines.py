from drought_persistence.job import running
from drought_persistence.layout import Layout
from drought_persistence.outlines import write_outlines

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_outlines(job.input.boundaries, Layout.load(job.input.layout), job.output.outlines)
