from drought_persistence.calibration.scores_stage import write_scores
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        write_scores(job.input, job.params, job.output.scores)
