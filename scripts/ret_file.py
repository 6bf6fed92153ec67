from drought_persistence.job import provenance, running
from drought_persistence.layout import Layout
from drought_persistence.ret.stage import gather

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        gather(
            job.input.parts, Layout.load(job.input.layout), job.wildcards.ret, job.output.ret, provenance(job)
        )
