"""Every tuned number of our solvers. None of them can make a bound wrong: they trade time against tightness.

`python -m benchmarks beside <commit>` shows what a change does on all cells.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Newton:
    """Newton's method on the smoothed time-sharing bound. The fill shares its step control."""

    tolerance: float = 1e-6  # relative
    max_evaluations: int = 400
    first_smoothing: float = 0.3  # tau, relative to the highest rate price
    warm_smoothing: float = 0.03  # the same, from a good start
    shrink: float = 0.2  # of tau, from one stage to the next
    mildest_shrink: float = 0.5
    outgrown: float = 20  # prices may rise this many times before tau follows
    longest_step: float = 3.0  # in the logarithm of a price
    radius_per_smoothing: float = 10  # the first trust radius; a good start, which takes little smoothing, stays close
    growth: float = 2.0  # of the trust radius, after a good step
    cut_short: float = 0.3  # a step beyond this part of the radius was set by the radius, not by the curvature
    sufficient_decrease: float = 1e-4  # Armijo's: the part of its promise that a step must keep
    unmet_at_end: float = 0.02  # the part of a constraint that the shares may miss at the optimum
    unmet_at_stage: float = 0.5  # and at the end of a stage
    slack_matters: float = 0.7  # tau shrinks only while the smoothing costs more than this part of the allowed error
    slack_aim: float = 0.5  # the last stage aims at a cost of this part
    noise: float = 1e-14  # the rounding error of D, relative to its terms
    exhausted: float = 1e-15  # a smoothing or a radius below this is lost in rounding error
    highest_price: float = 1e140  # its square must not overflow
    widest_beam: int = 1024  # partial station selections kept at each depth, for each realisation
    unsplit: float = 1e-4  # a user with fewer subcarriers than this away from its main station has only that one


@dataclass(frozen=True)
class Path:
    """The interior-point method on the count-split bound."""

    most_steps: int = 70
    first_slack: float = 10.0  # amounts times prices add up to this many open gaps at first; with less, steps are short
    widest_gap: float = 100.0  # times the bound; without an allocation the cutoff can be infinitely far
    first_margin: float = 0.003  # of the gap, spent on lifting prices off their lowest values
    least_share: float = 1e-4  # of a mode, at first
    least_shrink: float = 0.3  # of the slack that a step aims at, after a short step
    most_shrink: float = 0.05  # and after a full one
    to_boundary: float = 0.95  # of the longest step that keeps the values positive
    overshoot: float = 3.0  # entries are many, and the first to reach zero would hold all back; they are caught instead
    caught_at: float = 0.05  # of the value before the step
    deepest_fall: float = 0.7  # of a price whose logarithm a rate follows
    ridge: float = 1e-13  # relative weight on a diagonal, against cancellation
    wide: float = 2.0  # with this many limits for each term, it pays to eliminate the subcarriers instead
    sparse: float = 12.0  # with this many places for each number in the terms, it pays to store them sparsely
    neighbours: int = 2  # levels of a table on each side of the best that an option may mix
    few_pieces: int = 3000  # or more of them, up to this many in all


@dataclass(frozen=True)
class Modes:
    """When and how a user's modes are divided."""

    in_use: float = 0.02  # a smaller share counts as none
    whole: float = 0.02  # a count this close to a whole number is not worth splitting
    binding: float = 1.001  # a rate price above this times the weight shows that the minimum rate binds
    noticeable: float = 0.1  # of the gap asked for: a split that can gain less is not made
    largest_jump: float = 30.0  # of the logarithm of a rate price, in a guess
    settling: tuple[float, ...] = (81.0, 9.0, 3.0, 1.7, 1.3)  # factors by which a poor rate price is tried
    narrowings: int = 6  # passes over the constraints, at most
    levels: int = 4  # under equal rates: levels on each side of a user's mean rate that get a mode of their own
    ranges: int = 4  # or ranges of rates around it
    first_range: float = 0.12  # nats
    narrowest_range: float = 1e-3  # relative; a narrower one is left to branching on subcarriers


@dataclass(frozen=True)
class Root:
    """How much work each stage before the branching gets."""

    first_tolerance: float = 0.06  # of time sharing, times (users / subcarriers)^2; it is off by about that anyway
    tolerance_range: tuple[float, float] = (5e-6, 1e-3)
    crowded: int = 150  # with more users, and few subcarriers for each, time sharing is slow and says little
    within_reach: float = 3.0  # the first rounding is polished if its gap is at most this many times the one asked for
    far: float = 0.01  # a wider first gap comes from users who need less than a subcarrier
    near: float = 4e-3  # a narrower one comes from users with several each, and one rough round closes most of it
    rough: float = 0.3  # accuracy of a round's bound, relative to the gap that it leaves
    fine: float = 2e-3
    fine_under_table: float = 0.05
    rough_steps: int = 5  # a rough round takes at most that many steps, and one more for each so many options:
    options_a_step: int = 600
    worth_polish: float = 1e-3  # the gap above which a rough round's allocation is polished
    most_rounds: int = 6
    smooth_gap: float = 0.03  # of the search under Shannon's rate that a table starts from
    any_gap: float = 0.5  # of a search that only has to find an allocation
    rough_if_large: float = 0.1  # accuracy of a round on a shortlist, relative to the gap before it
    enough_if_large: float = 1e-3  # the gap at which the rounds on shortlists end
    shortlist: int = 16  # options that a mode of a large core keeps beyond its count


@dataclass(frozen=True)
class Polish:
    """The local search."""

    pool: int = 32  # moves considered at all, for each user and station
    shortlist: tuple[int, int] = (12, 40)  # the least and the most moves of each of the two kinds that are paired up
    verified: int = 4  # candidates that are filled in each round
    most_rounds: int = 100


@dataclass(frozen=True)
class Tree:
    """Branching, by our tree and by HiGHS."""

    smallest_gap: float = 1e-9  # below this, rounding error decides
    loose_gap: float = 4e-3  # dual rounding branches a little where its gap is larger
    loose_gap_of_selections: float = 1e-3  # where users choose stations, a few nodes close much of the gap
    few_gains: int = 100  # under a table, dual rounding tries to prove the optimum of a problem with no more
    few_nodes: int = 200  # at most, in dual rounding
    few_options: int = 300_000  # in all those nodes together
    few_candidates: int = 1000  # that dual rounding gives to HiGHS
    tiny: int = 200  # with no more choices of a link and a level, HiGHS is quicker than the knapsacks
    last_resort: int = 5000  # of the candidates, which it tries whatever their number while its gap is above:
    wide_gap: float = 0.02
    fill_gap: float = 1e-8  # of a search for the best powers of a given assignment
    fill_work: int = 200_000  # its nodes times the square of the subcarriers
    nodes_a_round: int = 64
    accuracy: float = 0.1  # of a node's bound, relative to its distance from the cutoff
    undecided: float = 0.03  # a user's modes are divided if each side has at least this share
    first_candidates: int = 4  # for each subcarrier, that HiGHS gets at first; each further try gets four times as many


@dataclass(frozen=True)
class Sets:
    """The knapsack bound, and the allocations made of its sets."""

    bisections: int = 14  # of a knapsack's rate price
    departures: tuple[int, ...] = (16, 32, 64, 10**9)  # from a mode's best items, that each attempt is wide enough for
    most_pairs: int = 5000  # that a mode's knapsack forms in one merge
    many: float = 24.0  # a user with more subcarriers overshoots its rate by little, and takes them one by one
    slight: float = 0.01  # unless one of them costs more than this part of the whole value
    several: float = 4.0  # so does one with more than these that is above its minimum rate
    deepenings: int = 6  # of a user's search, each to four times the regret
    widths: tuple[float, float] = (1e-3, 0.04)  # of the first box, relative to the prices; it is the gap, within these
    growth: float = 2.0  # of the box, when it is all that holds the prices back
    accuracy: float = 0.2  # of the bound, relative to the gap that it leaves
    finest: float = 4.0  # or to so many times the gap asked for, if that is less
    few_rounds: int = 40  # of pricing, in dual rounding
    most_rounds: int = 400
    listings: int = 3  # of a large core's shortlist, each at the prices that were best on the last
    power_factors: tuple[float, ...] = (2.5, 8.0)  # of its price, for sets that need less of it
    few_nodes: int = 50  # of the integer programme over the sets, in dual rounding


@dataclass(frozen=True)
class Fill:
    """Water-filling."""

    most_steps: int = 80
    most_reliefs: int = 12  # subcarriers that a station over its limit gives to its users, one by one
    balancing_steps: int = 8
    margins: tuple[float, ...] = (1e-8, 1e-6, 1e-4)  # below a power limit, where rounding error keeps exceeding it
    left_over: float = 1e9  # power that nobody can use costs this many times less than any that somebody could
    highest_total: float = 1e7  # nats: no user's rate is higher


@dataclass(frozen=True)
class Loading:
    """Choosing the levels of a table for an assignment."""

    bisections: int = 18
    first_budget: float = 4.0  # of regret: so many steps between levels, over the subcarriers that can make up for them
    growth: float = 3.0  # of a budget, at most
    most_attempts: int = 30
    most_moved: int = 32  # subcarriers of one user, in each direction
    exact_up_to: int = 24  # subcarriers; with more, a merge forms at most so many pairs for a user or a station:
    most_pairs: int = 150_000
    work_at_once: int = 300_000  # rows times levels times the square of the subcarriers
    repricings: int = 4  # of overloaded stations
    step_repricings: int = 40  # the same in Algorithm 15, whose passes are cheap
    most_levels: int = 512  # that a step is solved with; with more, rounding loses less than the usual gap
    reserves: tuple[float, ...] = (0.1, 0.3)  # of the power, held back where steps overload a heuristic's assignment


@dataclass(frozen=True)
class Outer:
    """The loops of energy efficiency and max-min fairness."""

    most_steps: int = 50
    patience: float = 0.7  # the part of the time left that one search may take
    sections: int = 8  # targets that the max-min fill tries at a time
    growth: float = 4.0  # of a target's margin, when it can be neither met nor ruled out


@dataclass(frozen=True)
class Memory:
    """Sizes that keep the work arrays in the cache, and the whole within a few hundred megabytes."""

    tile: int = 24_000  # numbers in each work array of the time-sharing bound
    narrowest_tile: int = 256  # subcarriers; each tile adds to a whole Hessian
    pairs_at_once: int = 16_000  # of moves, in the polish
    group_options: int = 16_000  # that the interior-point method solves together
    round_options: int = 24_000  # in the nodes of one round of the tree
    grove_options: int = 3000  # in the roots of the small trees that grow together
    listed_gains: int = 80_000  # of one realisation; with more still open, only a shortlist of options is kept
    options_at_once: int = 200_000  # that are priced for a shortlist
    gains_at_once: int = 2_000_000  # that the station selection copies
    stored_options: int = 2_000_000  # in the open nodes; beyond that the newest go first, which ends their growth
    most_candidates: int = 500_000  # that HiGHS gets
    largest_assignment: int = 5_000_000  # slots times subcarriers


NEWTON, PATH, MODES, ROOT, POLISH, TREE = Newton(), Path(), Modes(), Root(), Polish(), Tree()
SETS, FILL, LOADING, OUTER, MEMORY = Sets(), Fill(), Loading(), Outer(), Memory()
