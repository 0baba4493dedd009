# FITTED, and so no evidence for the thesis: of the values that we tried for the settings that it leaves open,
# these reproduce the most claims. They break others; docs/reproduction.md lists both kinds.
# The variant `inferred` in thesis.yaml is the same, so that `snakemake sensitivity` judges it.
results_dir: results/inferred
figures_dir: figures/inferred

channel:
  decay_db_per_tap: 8.686  # each tap has exp(-2) times the power of the one before

experiments:
  station_selection:
    scenario: {ra_users: 3, ma_users: 0}  # the three users of Section 5.4.2's text
