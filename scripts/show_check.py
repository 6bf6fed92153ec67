from drought_persistence.inputs.check import render
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        print(f"\n{render(job.input.table)}\n")
