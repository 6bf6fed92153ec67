from drought_persistence import synthetic
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        synthetic.write(job.output.weather, seed=job.params.seed, **job.params.synthetic)
