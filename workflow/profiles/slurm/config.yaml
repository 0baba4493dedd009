# snakemake --profile workflow/profiles/slurm
# Add your site's slurm_account and slurm_partition to default-resources. docs/cluster.md has the measurements.
executor: slurm
jobs: 200
local-cores: 2  # collection, figures and the report take seconds, so they run on the submitting host
retries: 2
latency-wait: 60
rerun-incomplete: true
keep-going: true

# On a node, Snakemake's own two processes take 330 MB of each job's memory.
default-resources:
  mem_mb: 1000 * attempt
  runtime: 10 * attempt

set-threads:
  simulate: 1

# A realisation takes at most 0.1 s, or 0.4 s with branch and bound. These allow three times that and more.
set-resources:
  simulate:
    mem_mb: 1000 * attempt
    runtime: >-
      attempt * (10 + (int(wildcards.stop) - int(wildcards.start))
      // (25 if wildcards.experiment in ("proven_optimum", "gap_time", "macro_cell", "radio_limits", "compare",
      "equal_rate_optimum") else 200))
