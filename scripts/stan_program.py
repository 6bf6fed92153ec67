from drought_persistence.job import running
from drought_persistence.persistence.brms_engine import compile_program

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        compile_program(job.output.program)
