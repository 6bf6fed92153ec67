from drought_persistence.evaluation.trend_stage import write_trends
from drought_persistence.job import provenance, running
from drought_persistence.layout import Layout

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_trends(job.input.spei, Layout.load(job.input.layout), job.output.trends, provenance(job))
