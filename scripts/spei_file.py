from drought_persistence.job import provenance, running
from drought_persistence.layout import Layout
from drought_persistence.spei.stage import Variant, write_results

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        variant = Variant(
            job.wildcards.ret, job.wildcards.distribution, int(job.wildcards.timescale), **job.params.spei
        )
        write_results(variant, job.input, Layout.load(job.input.layout), job.output, provenance(job))
