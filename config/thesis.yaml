# The thesis's settings, and the default of every key. Other files override only what they name.
# docs/configuration.md explains each key.
seed: 2011
realizations: 1000
block_size: 1000
results_dir: results
figures_dir: figures

rho: 0.01
skip_rule: loser

channel:
  profile: exponential
  mean_cnr_db: 5
  subcarriers_per_tap: 8
  decay_db: 20
  decay_db_per_tap: null
  spacing_hz: 15000
  delay_spread_ns: 100

geometry:
  user_radius: 1.5
  path_loss_exponent: 2
  min_distance: 0.05

wimax:
  symbol_us: 102.9
  carrier_ghz: 2.4
  rate_bits: 6

correlation: thesis

# The cell of `macro_cell`.
macro:
  distances_m: [35, 500]
  shadowing_db: 8
  noise_figure_db: 9
  block_hz: 180000

# Each experiment starts from this scenario and may override parts of it.
scenario:
  ra_users: 3
  ma_users: 3
  subcarriers: 128
  stations: 1
  power_dbw: 20
  min_rates: [10, 20]
  weights: [1, 10]
  normalize_weights: true
  taps: null

# The computing times of the sweeps in Chapters 3 and 5.
timing:
  batch: 32
  repeats: 4

experiments:
  # Chapters 2 and 3
  channel_example:
    subcarriers: 128
  rate_region:
    steps: 400
    scenario: {ra_users: 2, ma_users: 0, subcarriers: 8, power_dbw: 15, taps: 8,
               weights: [1, 1], normalize_weights: false}
  duality_gap:
    grid: [8, 10, 12, 14, 16]
    scenario: &two_users {ra_users: 2, ma_users: 0, power_dbw: 15, taps: 8, weights: [1, 1]}
  cell_users:
    grid: [1, 2, 3, 4, 5, 6]
    iterations: [1, 2, 3, 4, 5]
    settled_iterations: 10
  cell_subcarriers:
    grid: [48, 64, 80, 96, 112, 128]
    iterations: [1, 2, 3, 4, 5]
  feasibility:
    grid: [6, 7, 8, 10, 12, 14]

  # Chapter 4
  equal_rate_example:
    cnr: [8, 7, 6, 5, 4, 3, 2, 1]
    rate: 8
    power_dbw: 2.55
  equal_rate_single:
    subcarriers: 128
    powers_dbw: [0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60]
    rate: 200
  energy:
    grid: [4, 6, 8, 10, 12]
    frame_lengths: [24, 48, 96]
    iterations: 4
    scenario: &ma_users {ra_users: 0, min_rates: [50, 100], power_dbw: null}
  energy_time:
    grid: [4, 6, 8, 10, 12]
    frame_length: 48
    iterations: 4
    batch: 20
    repeats: 4
    scenario: *ma_users
  equal_rate_users:
    grid: [1, 2, 3, 4, 5, 6]
    iterations: [1, 2, 3, 4, 5]
  break_even:
    grid: [1, 2, 3, 4, 5, 6]
    iterations: 5
    frame_length: 96
    scenario: {weights: [1, 1], normalize_weights: false}

  # Chapter 5
  cluster_users:
    grid: [1, 2, 3, 4, 5, 6]
    iterations: [1, 3, 5, 7, 9]
    scenario: {stations: 3}
  cluster_subcarriers:
    grid: [48, 64, 80, 96, 112, 128]
    iterations: [1, 3, 5, 7, 9]
    scenario: {ra_users: 4, ma_users: 4, stations: 3}
  cluster_stations:
    grid: [2, 3, 4, 5]
    iterations: [1, 3, 5, 7, 9]
    scenario: {ra_users: 4, ma_users: 4}
  station_selection:
    grid: [48, 64, 80, 96, 112, 128]
    max_realizations: 200
    scenario: {stations: 2}
    text_users: {ra_users: 3, ma_users: 0}  # the caption of Figure 5.11 has K = Q = 3, its text three users

  # Tables 3.1 and 5.1
  complexity:
    # The smallest size gives the fixed cost, so the others must stand well above it.
    users: [4, 14, 28]
    subcarriers: [32, 128, 512]
    stations: [2, 10, 20]
    ellipsoid_users: [1, 2, 4]
    ellipsoid_subcarriers: [128, 512, 2048]
    ellipsoid_stations: [2, 4, 8]
    newton_subcarriers: [512, 2048, 8192]
    exhaustive_limit: 20000
    batch: 64
    repeats: 4
    scenario: {ra_users: 2, ma_users: 2, stations: 2, min_rates: [1, 2]}

  # Chapter 6
  estimation:
    subcarriers: 128
    frame_lengths: [1, 10, 100]
    snrs_db: [0, 5, 10, 15, 20, 25, 30]
  csi_noise:
    <<: &csi
      subcarriers: 128
      powers_dbw: [0, 2.5, 5, 7.5, 10, 12.5, 15, 17.5, 20, 22.5, 25]
      rates: [25, 50, 100, 200, 300]
    noisy: true
    frame_lengths: [1, 10, 48]
    speeds_kmh: [0]
    delays: [1]
  csi_delay:
    <<: *csi
    noisy: false
    frame_lengths: [48]
    speeds_kmh: [3, 5, 10, 15]
    delays: [1, 2]
  csi_both:
    <<: *csi
    noisy: true
    frame_lengths: [1, 10, 48]
    speeds_kmh: [30]
    delays: [2]
  quantization:
    subcarriers: 128
    rate: 200
    power_dbw: 20
    step: 1

  # Beyond the thesis
  true_gap:
    grid: [8, 16, 32, 64, 128]
    gap: 1.0e-8
    max_nodes: 2000
    max_realizations: 400
    scenario: *two_users
  proven_optimum:
    grid: [1, 2, 3, 4, 5, 6]
    gap: 1.0e-4
    max_nodes: 3000
    max_realizations: 40
  gap_time:
    iterations: [1, 2, 3, 5]
    gap: 1.0e-4
    max_nodes: 600
    max_realizations: 40
    scenario: {stations: 2}
  macro_cell:
    grid: [2, 5, 10, 20]
    gap: 1.0e-4
    max_nodes: 200
    max_realizations: 30
    scenario: {subcarriers: 100, taps: 8, power_dbw: 16, min_rates: [2, 12], weights: [1, 1], normalize_weights: false}
  radio_limits:
    grid: [20, 25, 30, 35, 40]
    mask_factor: 1
    table: nr-cqi-1
    max_realizations: 12
    scenario: {ra_users: 2, ma_users: 2}
  equal_rate_optimum:
    grid: [1, 2, 3, 4, 5, 6]
    iterations: 5
    swap_iterations: 4
    swap_min_rates: [50, 100]
    gap: 1.0e-3
    max_nodes: 2
    max_realizations: 20

# `snakemake compare`: your algorithms beside the library's.
compare:
  algorithms: {}
  methods: null
  synchronized: true
  max_realizations: 200
  file: null
  radio:
    max_power: null
    max_bits: null
    snr_gap_db: 0
    table: null
    user_power: null
    max_rates: null
    equal_rates: false
    max_users: null
    fairness: null
    bandwidth: null
    circuit_power: null

# `snakemake sensitivity`: the claims again, under each of these variants.
# A default run tries only those that a claim names as its possible cause, and `skip-any`.
sensitivity:
  realizations: 200
  claims: null  # all that need no clock
  variants:
    # What the thesis leaves open
    flat-profile: {channel: {decay_db: 0, decay_db_per_tap: null}}
    steep-profile: {channel: {decay_db: 60, decay_db_per_tap: null}}
    steeper-profile:
      channel: &steeper {decay_db_per_tap: 8.686}  # each tap has exp(-2) times the power of the one before
      realizations: 1000  # some of its effects are slight; only the slow sweeps keep to 200
      experiments:
        energy: &fewer {max_realizations: 200}
        cluster_users: *fewer
        cluster_subcarriers: *fewer
        cluster_stations: *fewer
    three-users: {experiments: &three {station_selection: {scenario: {ra_users: 3, ma_users: 0}}}}
    walking: {experiments: {csi_delay: {speeds_kmh: [3, 5]}}}
    inferred: {realizations: 1000, channel: *steeper, experiments: *three}  # as config/inferred.yaml
    # What it states
    skip-any: {skip_rule: any}
    skip-never: {skip_rule: never}
    near-users: {geometry: {user_radius: 0.75}}
    steep-path-loss: {geometry: {path_loss_exponent: 3.5}}
    clarke: {correlation: clarke}
    weak-channel: {channel: {mean_cnr_db: 2}}
    fine-stop: {rho: 0.001}
    normalized-weights: {experiments: {break_even: {scenario: {normalize_weights: true}}}}
