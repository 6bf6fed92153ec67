from drought_persistence import chunks
from drought_persistence.files import write_arrays
from drought_persistence.job import running
from drought_persistence.layout import Layout
from drought_persistence.spei.stage import Variant, compute

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        variant = Variant(
            job.wildcards.ret, job.wildcards.distribution, int(job.wildcards.timescale), **job.params.spei
        )
        layout, cells = Layout.load(job.input.layout), chunks.parse(job.wildcards.chunk)
        write_arrays(job.output.part, **compute(variant, job.input.balance, layout, cells, job.input.earlier))
