# Snakemake reads this by itself. With it, the run after a crash needs no extra option.
rerun-incomplete: true
# The workflow holds a lock of its own, which a killed run cannot leave behind.
nolock: true
# The default scheduler starts a solver between jobs, which costs more than most of the jobs.
scheduler: greedy
