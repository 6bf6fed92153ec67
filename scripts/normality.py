from drought_persistence.evaluation.normality_stage import evaluate
from drought_persistence.job import provenance, running
from drought_persistence.layout import Layout

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        evaluate(
            job.input.spei,
            job.input.parameters,
            job.params.timescales,
            Layout.load(job.input.layout),
            job.output.tests,
            provenance(job),
        )
