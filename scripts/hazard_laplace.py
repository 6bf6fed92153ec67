from functools import partial

from drought_persistence.job import running
from drought_persistence.layout import Layout
from drought_persistence.persistence.fit_stage import write_fit
from drought_persistence.persistence.laplace_engine import N_DRAWS, sample_laplace

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        engine = partial(sample_laplace, n_draws=N_DRAWS, seed=job.params.seed)
        write_fit(job.input.spei, Layout.load(job.input.layout), job.params.model, engine, job.output.fit)
