from functools import partial

from drought_persistence.job import running
from drought_persistence.layout import Layout
from drought_persistence.persistence.brms_engine import Sampling, sample_brms
from drought_persistence.persistence.fit_stage import write_fit

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        sampling = Sampling(**job.params.sampling, seed=job.params.seed, cores=job.threads)
        engine = partial(sample_brms, compiled=job.input.program, sampling=sampling)
        write_fit(job.input.spei, Layout.load(job.input.layout), job.params.model, engine, job.output.fit)
