# A large study for a cluster: 100,000 realisations a point, in under a thousand jobs.
realizations: 100000
block_size: 10000
results_dir: results/large
figures_dir: figures/large

experiments:
  station_selection: {max_realizations: null}
  true_gap: {max_realizations: 10000}
  proven_optimum: {max_realizations: 2000}
  gap_time: {max_realizations: 2000}
  macro_cell: {max_realizations: 2000}
  radio_limits: {max_realizations: 2000}
  equal_rate_optimum: {max_realizations: 2000}
