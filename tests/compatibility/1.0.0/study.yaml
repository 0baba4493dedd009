seed: 7
realizations: 4
block_size: 4
results_dir: results
figures_dir: figures
skip_rule: any
channel: {mean_cnr_db: 6}
experiments:
  cell_users: {grid: [1, 2], iterations: [1, 2, 3, 4, 5]}
compare:
  algorithms: {mine: "mine.py:allocate"}
  methods: [dual-rounding, issa-sic]
  file: {path: batch.npy, axes: "realizations,users,subcarriers", power_dbw: 20, weights: [1, 1, 0], min_rates: 5}
