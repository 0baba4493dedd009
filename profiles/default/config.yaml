# Snakemake reads this for every run. Our jobs each take one core, so there is nothing for a solver to schedule,
# and a sample of the ready jobs keeps a round short however large the study is.
scheduler: greedy
scheduler-subsample: 64
