# A small grid that runs every rule in a few minutes. The regression baselines come from it.
realizations: 12
block_size: 12
results_dir: results/smoke
figures_dir: figures/smoke

scenario: {subcarriers: 48}
timing: {batch: 2, repeats: 2}

experiments:
  rate_region: {steps: 40}
  duality_gap: {grid: [8, 10, 12]}
  cell_users: {grid: [1, 3, 5], settled_iterations: 6, scenario: {subcarriers: 128}}
  cell_subcarriers: {grid: [48, 64]}
  feasibility: {grid: [6, 7]}
  equal_rate_single: {powers_dbw: [0, 30, 60]}
  energy: {grid: [4, 6], scenario: {subcarriers: 128}}
  energy_time: {grid: [4, 6], batch: 2, repeats: 2}
  equal_rate_users: {grid: [1, 3]}
  break_even: {grid: [1, 3]}
  cluster_users: {grid: [1, 3], iterations: [1, 3]}
  cluster_subcarriers: {grid: [32, 48], iterations: [1, 3]}
  cluster_stations: {grid: [2, 3], iterations: [1, 3]}
  station_selection: {grid: [32, 48]}
  complexity: {users: [1, 2], subcarriers: [16, 32], stations: [2, 3], ellipsoid_users: [1, 2],
               ellipsoid_stations: [2, 3], ellipsoid_subcarriers: [16, 32], newton_subcarriers: [16, 32],
               exhaustive_limit: 1000, batch: 2, repeats: 1}
  estimation: {snrs_db: [0, 15, 30]}
  csi_noise: {powers_dbw: [5, 20], rates: [50, 200]}
  csi_delay: {powers_dbw: [5, 20], rates: [50, 200]}
  csi_both: {powers_dbw: [5, 20], rates: [50, 200]}
  true_gap: {grid: [8, 16]}
  proven_optimum: {grid: [1, 2], max_realizations: 6}
  gap_time: {iterations: [1, 3], max_nodes: 600, max_realizations: 4, scenario: {ra_users: 2, ma_users: 1}}
  radio_limits: {grid: [25, 35], max_realizations: 3}
  equal_rate_optimum: {grid: [1, 2], swap_min_rates: [8, 16], gap: 1.0e-4, max_nodes: 100, max_realizations: 3,
    scenario: {subcarriers: 16, min_rates: [3, 6]}}
  macro_cell: {grid: [2, 5], max_realizations: 4}

sensitivity: {realizations: 4}
