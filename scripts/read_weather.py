from drought_persistence.inputs.piece import Options
from drought_persistence.inputs.weather import read_and_store
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        read_and_store(job.params.files, Options(**job.params.options), job.output)
