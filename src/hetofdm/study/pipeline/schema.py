"""The config's keys and types. Their defaults are in config/thesis.yaml alone."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from hetofdm.channel.profiles import PROFILE_NAMES
from hetofdm.io.values import GAIN_UNITS
from hetofdm.methods import METHODS
from hetofdm.model.problem import FAIRNESS
from hetofdm.model.tables import TABLE_NAMES
from hetofdm.thesis.mover import SKIP_RULES


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _rising(values: list[Any]) -> list[Any]:
    if len(set(values)) < len(values):
        raise ValueError("must not name a value twice")
    return sorted(values)


def _ordered(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("must be [lowest, highest]")
    return pair


def _no_braces(path: str) -> str:
    if "{" in path or "}" in path:
        raise ValueError("must not contain braces, which Snakemake reads as wildcards")
    return path


Number = TypeVar("Number")
Count = Annotated[int, BeforeValidator(_no_boolean), Field(ge=1)]
Whole = Annotated[int, BeforeValidator(_no_boolean), Field(ge=0)]
Positive = Annotated[float, BeforeValidator(_no_boolean), Field(gt=0)]
Amount = Annotated[float, BeforeValidator(_no_boolean), Field(ge=0)]
Decibels = Annotated[float, BeforeValidator(_no_boolean), Field(ge=-200, le=200)]
Grid = Annotated[list[Number], Field(min_length=1), AfterValidator(_rising)]
Folder = Annotated[str, Field(min_length=1), AfterValidator(_no_braces)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]+$")]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Channel(Section):
    profile: Literal[PROFILE_NAMES]  # type: ignore[valid-type]
    mean_cnr_db: Decibels
    subcarriers_per_tap: Count
    decay_db: Amount
    decay_db_per_tap: Amount | None = None
    spacing_hz: Positive
    delay_spread_ns: Amount


class Geometry(Section):
    user_radius: Amount
    path_loss_exponent: Amount
    min_distance: Positive


class Wimax(Section):
    symbol_us: Positive
    carrier_ghz: Positive
    rate_bits: Amount


class Macro(Section):
    distances_m: Annotated[tuple[Positive, Positive], AfterValidator(_ordered)]
    shadowing_db: Amount
    noise_figure_db: Decibels
    block_hz: Positive


class Scenario(Section):
    ra_users: Whole
    ma_users: Whole
    subcarriers: Count
    stations: Count
    power_dbw: Decibels | None
    min_rates: Annotated[tuple[Amount, Amount], AfterValidator(_ordered)]
    weights: Annotated[tuple[Positive, Positive], AfterValidator(_ordered)]
    normalize_weights: bool
    taps: Count | None


class Drawn(Section):
    scenario: Scenario


class MonteCarlo(Section):
    max_realizations: Count | None = None


class Sweep(Drawn, MonteCarlo):
    grid: Grid[Count]


class Iterated(Sweep):
    iterations: Grid[Count]


class Settling(Iterated):
    settled_iterations: Count


class Users(Section):
    ra_users: Count
    ma_users: Whole


class StationSelection(Sweep):
    text_users: Users | None = None


class Timing(Section):
    batch: Count
    repeats: Count


class Frames(Section):
    frame_lengths: Grid[Count]


class Energy(Sweep, Frames):
    iterations: Count


class BreakEven(Sweep):
    frame_length: Count
    iterations: Count


class EnergyTime(Drawn, Timing):
    frame_length: Count
    grid: Grid[Count]
    iterations: Count


class Complexity(Drawn, Timing):
    users: Annotated[Grid[Count], Field(min_length=2)]
    subcarriers: Annotated[Grid[Count], Field(min_length=2)]
    stations: Annotated[Grid[Annotated[Count, Field(ge=2)]], Field(min_length=2)]
    ellipsoid_users: Annotated[Grid[Count], Field(min_length=2)]
    ellipsoid_subcarriers: Annotated[Grid[Count], Field(min_length=2)]
    ellipsoid_stations: Annotated[Grid[Annotated[Count, Field(ge=2)]], Field(min_length=2)]
    newton_subcarriers: Annotated[Grid[Count], Field(min_length=2)]
    exhaustive_limit: Annotated[int, Field(ge=1000, le=2**22)]


class Proof(Section):
    gap: Amount
    max_nodes: Whole


class ProvenSweep(Sweep, Proof):
    pass


class EqualRateOptimum(ProvenSweep):
    iterations: Count
    swap_iterations: Count
    swap_min_rates: Annotated[tuple[Positive, Positive], AfterValidator(_ordered)]


class GapTime(Drawn, MonteCarlo, Proof):
    iterations: Grid[Count]


class RadioLimits(Sweep):
    mask_factor: Positive
    table: Literal[TABLE_NAMES]  # type: ignore[valid-type]


class RateRegion(Drawn):
    steps: Annotated[int, Field(ge=10)]


class OneLink(Section):
    subcarriers: Count


class EqualRateExample(Section):
    cnr: Annotated[list[Positive], Field(min_length=1)]
    rate: Positive
    power_dbw: Decibels


class EqualRateSingle(OneLink, MonteCarlo):
    powers_dbw: Grid[Decibels]
    rate: Positive


class Estimation(OneLink, MonteCarlo, Frames):
    snrs_db: Grid[Decibels]


class Csi(OneLink, MonteCarlo, Frames):
    noisy: bool
    speeds_kmh: Grid[Amount]
    delays: Grid[Count]
    powers_dbw: Grid[Decibels]
    rates: Grid[Positive]


class Quantization(OneLink, MonteCarlo):
    rate: Positive
    power_dbw: Decibels
    step: Positive


class Experiments(Section):
    channel_example: OneLink
    rate_region: RateRegion
    duality_gap: Sweep
    cell_users: Settling
    cell_subcarriers: Iterated
    feasibility: Sweep
    equal_rate_example: EqualRateExample
    equal_rate_single: EqualRateSingle
    energy: Energy
    energy_time: EnergyTime
    equal_rate_users: Iterated
    break_even: BreakEven
    cluster_users: Iterated
    cluster_subcarriers: Iterated
    cluster_stations: Iterated
    station_selection: StationSelection
    complexity: Complexity
    estimation: Estimation
    csi_noise: Csi
    csi_delay: Csi
    csi_both: Csi
    quantization: Quantization
    true_gap: ProvenSweep
    proven_optimum: ProvenSweep
    gap_time: GapTime
    macro_cell: ProvenSweep
    radio_limits: RadioLimits
    equal_rate_optimum: EqualRateOptimum


class ChannelFile(Section):
    path: Folder
    power_dbw: Decibels | list[Decibels] | None = None
    weights: Amount | list[Amount] = 1.0
    min_rates: Amount | list[Amount] = 0.0
    variable: str | None = None
    axes: str | None = None
    gain_unit: Literal[GAIN_UNITS] = "linear"  # type: ignore[valid-type]
    noise: Positive = 1.0
    transpose: bool = False
    mask: str | None = None
    header_rows: Whole | None = None
    footer_rows: Whole | None = None
    label_columns: Whole | None = None
    remark_columns: Whole | None = None
    layout: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None


class Levels(Section):
    snr_db: list[Decibels]
    bits: list[Amount]


class Radio(Section):
    max_power: Amount | list[Amount] | list[list[Amount]] | None
    max_bits: Positive | None
    snr_gap_db: Amount
    table: str | Levels | None
    bandwidth: Positive | None
    circuit_power: Positive | None
    user_power: Amount | list[Amount] | None
    max_rates: Amount | list[Amount] | None
    equal_rates: bool
    max_users: Count | None
    fairness: Literal[FAIRNESS] | None  # type: ignore[valid-type]


class Compare(Drawn, MonteCarlo):
    algorithms: dict[str, str | None]
    methods: list[Literal[tuple(METHODS)]] | None  # type: ignore[valid-type]
    synchronized: bool
    file: ChannelFile | None
    radio: Radio


class Sensitivity(Section):
    realizations: Count
    claims: list[str] | None
    variants: dict[Name, dict[str, Any] | None]


class Config(Section):
    seed: Annotated[Whole, Field(lt=2**63)]
    realizations: Count
    block_size: Count
    results_dir: Folder
    figures_dir: Folder
    rho: Amount
    skip_rule: Literal[SKIP_RULES]  # type: ignore[valid-type]
    channel: Channel
    geometry: Geometry
    wimax: Wimax
    macro: Macro
    correlation: Literal["thesis", "clarke"]
    scenario: Scenario
    timing: Timing
    experiments: Experiments
    compare: Compare
    sensitivity: Sensitivity
