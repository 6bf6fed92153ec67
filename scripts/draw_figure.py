from drought_persistence.figures.save import draw_and_save
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        draw_and_save(job.params.drawer, job.input, job.params.figure, job.params.dpi, job.output)
