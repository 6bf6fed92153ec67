from drought_persistence.inputs.download import download
from drought_persistence.job import running

if __name__ == "__main__":
    job = globals()["snakemake"]
    with running(job):
        download(job.params.entry["url"], job.params.entry["checksum"], job.output.file)
