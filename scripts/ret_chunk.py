from drought_persistence import chunks
from drought_persistence.job import running
from drought_persistence.layout import Layout
from drought_persistence.ret.stage import compute_chunk

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        compute_chunk(
            job.input.weather,
            Layout.load(job.input.layout),
            job.wildcards.ret,
            chunks.parse(job.wildcards.chunk),
            job.params,
            job.input.earlier,
            job.output.part,
        )
