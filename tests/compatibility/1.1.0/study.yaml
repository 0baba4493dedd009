seed: 7
realizations: 3
block_size: 3
results_dir: results
figures_dir: figures
timing: {batch: 1, repeats: 1}
macro: {distances_m: [50, 400], shadowing_db: 6, noise_figure_db: 7, block_hz: 360000}
experiments:
  cell_users: {grid: [1, 2], iterations: [1, 2, 3, 4, 5]}
  break_even: {grid: [1, 2], frame_length: 64}
  complexity: {ellipsoid_users: [1, 2], ellipsoid_subcarriers: [16, 32], ellipsoid_stations: [2, 3], newton_subcarriers: [16, 32]}
  macro_cell: {grid: [2], gap: 1.0e-3, max_nodes: 50, max_realizations: 2}
  radio_limits: {grid: [30], mask_factor: 2, table: wifi-6, max_realizations: 2}
compare:
  algorithms: {mine: mine.py, best-user: null}
  methods: [dual-rounding, issa-sic]
  file: {path: survey.txt, header_rows: 1, footer_rows: 1, label_columns: 1, remark_columns: 1, layout: wide, separator: ";",
         decimal: comma, encoding: cp850, power_dbw: 10, weights: [1, 2], min_rates: 10000}
  radio: {max_power: 6, max_bits: 4, snr_gap_db: 1, table: {snr_db: [0, 5, 12], bits: [1, 2, 4]}, bandwidth: 15000, circuit_power: 2}
sensitivity:
  variants: {clarke: null}
