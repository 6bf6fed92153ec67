from drought_persistence.job import running
from drought_persistence.outlook.training_stage import write_backtest

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_backtest(job.input, job.params, job.output)
