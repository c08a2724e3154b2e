"""The solver's tuning constants, which were set by trials on the benchmark cases.

They change how well and how fast the solver searches, and never what a plan earns. The few that are compiled into
kernels stand beside those kernels, in objects of the same style.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class EffortParams:
    """This says how many moves a search makes at an effort of 1.

    Attributes
    ----------
    moves_a_flight, moves_a_root_flight
        One cooling of f flights makes `moves_a_flight` × (f + 5) + `moves_a_root_flight` × √f moves.
    trips_a_day
        The round trips expected of an aircraft, which size a search that starts with no flights.
    final_moves, most_coolings
        A smaller timetable has more distant peaks. So a final search cools it from scratch as often as about
        `final_moves` allow, and at most `most_coolings` times. A player that only re-times gets twice the moves.
    few_flights, many_flights
        With under `few_flights` the estimate is rough, so a chain ends by annealing on exact profits. With
        fewer than `many_flights`, it starts hotter and with a race, and is cooled at least twice.
    raced_flights
        A player that chooses its flights, and not its waves, races only with fewer flights than this.
    stage_moves_a_flight
        The moves between two exact evaluations, for each flight.
    stages_between_looks
        Players that cool together look at each other again after this many stages.
    menu_trials, free_trials
        The most wave structures that are raced: from a menu, and placed freely.
    race_entrants
        The fewest short searches that start a race where the flights are not many.
    race_share, wave_race_share, after_race_share
        As shares of a cooling's moves: each round of a race; the same for a player that picks its waves; and the
        winner's own cooling, for a player that does not.
    """

    moves_a_flight: int = 1200
    moves_a_root_flight: int = 25_000
    trips_a_day: float = 3.5
    final_moves: int = 750_000
    most_coolings: int = 4
    few_flights: int = 48
    many_flights: int = 300
    raced_flights: int = 64
    stage_moves_a_flight: int = 60
    stages_between_looks: int = 3
    menu_trials: int = 27
    free_trials: int = 6
    race_entrants: int = 12
    race_share: float = 0.18
    wave_race_share: float = 0.45
    after_race_share: float = 0.6


@dataclass(frozen=True)
class TemperatureParams:
    """This holds the annealer's temperatures, as shares of what a typical flight contributes.

    Attributes
    ----------
    cold
        Where every cooling ends.
    warm, warm_relaxation
        Where a search from the incumbent starts, and how far it relaxes the caps there, from 0 to 1.
    melting, melting_by_connections, hottest_melting
        A search from scratch starts at `melting` + `melting_by_connections` × the square of the share of passengers
        who connect, and at most at `hottest_melting`: waves take shape earlier where more connect.
    extra_heats
        What is added to that, for each entrant of a race in turn, where the flights are not many.
    race, after_race
        Where the later rounds of a race start, and where its winner's own cooling does.
    reheats
        Where the searches start that go on from the best of several coolings.
    """

    cold: float = 0.0025
    warm: float = 0.02
    warm_relaxation: float = 0.7
    melting: float = 0.03
    melting_by_connections: float = 0.5
    hottest_melting: float = 0.1
    extra_heats: tuple[float, ...] = (0.08, 0.05, 0.12, 0.2)
    race: float = 0.045
    after_race: float = 0.03
    reheats: tuple[float, ...] = (0.015, 0.035)


@dataclass(frozen=True)
class PenaltyParams:
    """This says how fleets and capacities are kept by penalties while a chain cools.

    Amounts of money are in units of what a typical flight contributes.

    Attributes
    ----------
    rise, rise_retiming
        The share by which the weight of a counter over its cap grows at each adaptation; and the same for a player
        that can drop no flight.
    short_search_moves
        A search of fewer moves than this raises weights faster.
    fall, ease
        How fast a weight shrinks under its cap and at its cap, as shares of the rise.
    slack_reward
        What a unit left free under a cap earns, as a share of its weight above the least.
    peak_smoothing
        The share of a fleet's busiest ticks over which its cost is averaged, so that narrowing a peak pays.
    least_weight, most_weight
        The range of a weight. The least is that for two hours of an aircraft.
    pruning_threshold, trip_worth
        The most that changing a spoke, and adding a trip, is thought to gain. A move whose penalty is above that is
        rejected with no estimate.
    enforcing_attempts, enforcing_moves_a_flight
        The stages in which a cooled chain may get back under its caps, and their length.
    """

    rise: float = 0.007
    rise_retiming: float = 0.014
    short_search_moves: int = 250_000
    fall: float = 0.9
    ease: float = 0.07
    slack_reward: float = 0.7
    peak_smoothing: float = 0.6
    least_weight: float = 0.07
    most_weight: float = 100.0
    pruning_threshold: float = 0.25
    trip_worth: float = 1.2
    enforcing_attempts: int = 40
    enforcing_moves_a_flight: int = 15


@dataclass(frozen=True)
class AnchorParams:
    """This says how an anchored carrier's answer is searched for.

    Attributes
    ----------
    probes, unit_in_signals
        The signal is the root mean square, over so many random moves, of a move's gain now less its gain before.
        Temperatures and penalties are measured in a unit of so many signals.
    hot, warm, cold
        Where a search from today's timetable starts, where one from the incumbent does, and where both end.
    extra_heats
        The factors on `hot` for each of a small timetable's coolings.
    share_of_moves
        The moves of a cooling, as a share of a free carrier's. Few flights move far, so it needs fewer.
    stage_moves_a_flight
        The moves between two exact evaluations, for each flight.
    least_leeway
        The least weight of profit before in the search's objective, which starts at 1.
    most_leeway_for_waves
        The estimate of a whole wave's move is rough, and its error counts with that weight. So above this, no wave
        is moved as a whole.
    width_in_errors
        The corner of the hidden cost is rounded over so many times the estimate's error in a stage.
    repairs
        How often spokes whose change of frequency does not pay are put back, before all are.
    most_timetables
        With more timetables than this, an anchored carrier gets no bound.
    """

    probes: int = 3000
    unit_in_signals: float = 5.0
    hot: float = 0.1
    warm: float = 0.025
    cold: float = 0.004
    extra_heats: tuple[float, ...] = (1.0, 5.0)
    share_of_moves: float = 0.25
    stage_moves_a_flight: int = 15
    most_leeway_for_waves: float = 0.05
    least_leeway: float = 1e-5
    width_in_errors: float = 3.0
    repairs: int = 3
    most_timetables: int = 200_000


@dataclass(frozen=True)
class EnumerationParams:
    """This says when timetables are enumerated.

    Attributes
    ----------
    few_timetables
        With at most this many, every best response tries them all.
    most_structures
        A player with more wave structures to pick from gets no bound.
    tests_an_evaluation
        The options that may be tested against the caps, for each timetable that may be evaluated.
    most_paired_options
        With more options, the table of upper bounds for their pairs costs more than it saves.
    finalists
        The best timetables whose fares are then solved finely.
    most_profiles
        The most combinations of timetables that are scanned for a pure equilibrium, at an effort of 1.
    """

    few_timetables: int = 20_000
    most_structures: int = 32
    tests_an_evaluation: int = 60
    most_paired_options: int = 4000
    finalists: int = 6
    most_profiles: int = 250_000


@dataclass(frozen=True)
class NoiseParams:
    """This says how the disagreement of searches becomes a tolerance. Gains are shares of revenue.

    Attributes
    ----------
    agreement
        Searches that are this near each other have found the same peak.
    worth_more
        A final search whose coolings disagree by more than this goes on.
    wide, further_batches
        It makes two more coolings, up to so many times, while the margin is over this share of the tolerance.
    samples
        Up to this many coolings, the gain that all have missed is taken to be as large as their disagreement.
        Beyond, it falls as the root of their number.
    shared_shortfall
        Coolings may agree well, and still fall short of a longer one together. This is that shortfall for a single
        cooling at an effort of 1. It falls as the root of the effort, and as the fourth root of the coolings.
    most_of_tolerance
        A tolerance cannot be resolved if the gain that may have been missed takes more than this share of it.
    aims
        Where no tolerance is given, what iteration aims for: the first, then the next after each round.
    ladder
        The tolerances that a run may choose.
    """

    agreement: float = 2e-6
    worth_more: float = 5e-4
    wide: float = 0.6
    further_batches: int = 5
    samples: float = 4.0
    shared_shortfall: float = 0.0023
    most_of_tolerance: float = 0.75
    aims: tuple[float, ...] = (0.001, 0.002, 0.003, 0.003, 0.004, 0.004, 0.005)
    ladder: tuple[float, ...] = (
        0.001,
        0.0015,
        0.002,
        0.0025,
        0.003,
        0.004,
        0.005,
        0.0075,
        0.01,
        0.015,
        0.02,
        0.03,
        0.05,
        0.1,
        0.2,
        0.5,
        1.0,
    )


@dataclass(frozen=True)
class IterationParams:
    """This says when best-response iteration and double oracle go on, and when they give up.

    Attributes
    ----------
    worth_moving
        A quick search that finds less than this share of the gap allowed leads to the final search. Stopping short
        of the tolerance leaves room for a harder search.
    comfortable
        With an anchored carrier, a final search that passes, but finds more than this share of the gap allowed,
        is followed by one more round.
    comfortable_cooled_once
        The same share, for a player so large that a final search cools it from scratch only once.
    patience, fare_patience
        The rounds of annealed responses with no smaller gap, and of rounds in which only fares move, that end it.
    other_starts
        The random starts that are tried after exact responses have cycled.
    exact_oracle_rounds, annealed_oracle_rounds, most_cells
        Double oracle's caps: on rounds, and on the combinations of plans in its restricted game.
    idle_rounds
        After this many rounds unplayed, a timetable's older fares are forgotten.
    refining_share, refining_patience
        At first a timetable's new fares replace its old ones. That lasts for this share of the rounds, or until
        so many rounds bring no progress.
    """

    worth_moving: float = 0.6
    comfortable: float = 0.6
    comfortable_cooled_once: float = 0.4
    patience: int = 12
    fare_patience: int = 3
    other_starts: int = 12
    exact_oracle_rounds: int = 120
    annealed_oracle_rounds: int = 10
    most_cells: int = 4000
    idle_rounds: int = 6
    refining_share: float = 0.4
    refining_patience: int = 5


@dataclass(frozen=True)
class FareSearchParams:
    """This says how far fares are searched.

    Attributes
    ----------
    most_steps
        The cap on Newton steps for one timetable.
    most_rounds, settled_step
        A fare equilibrium stops after so many rounds, or once no fare moves by more than this, in units of 1 / α.
    starts
        A final search also climbs from the opening fares plus each of these, in units of 1 / α.
    scan_points, most_scans, single_tries
        It then scans each market's range of fares at so many points, and tries the likeliest jumps one by one.
    """

    most_steps: int = 1000
    most_rounds: int = 400
    settled_step: float = 1e-8
    starts: tuple[float, ...] = (0.0, -1.0, 3.0)
    scan_points: int = 32
    most_scans: int = 4
    single_tries: int = 6


FARE_SEARCH = FareSearchParams()


@dataclass(frozen=True)
class Tuning:
    """This holds all the tuning constants of one solve's searches for timetables."""

    effort: EffortParams = EffortParams()
    temperature: TemperatureParams = TemperatureParams()
    penalty: PenaltyParams = PenaltyParams()
    anchor: AnchorParams = AnchorParams()
    enumeration: EnumerationParams = EnumerationParams()
    noise: NoiseParams = NoiseParams()
    iteration: IterationParams = IterationParams()
