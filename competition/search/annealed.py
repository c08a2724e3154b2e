"""The searches made of chains: from the incumbent plans, from scratch, and all players together."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from airlines.network.carrier import Carrier
from airlines.network.clock import DAY
from airlines.network.timetable import Plan, Profile, Timetable
from airlines.network.world import World
from airlines.operations.rules import immediate_returns, round_trip_minutes
from competition._kernels.profit.contribution import set_rivals
from competition._kernels.profit.fare_step import improve_fares
from competition._kernels.profit.network import flyable
from competition.player import Plans, Player
from competition.problem import ResponseProblem, facing
from competition.search.chain import Chain, Cooling, stages
from competition.search.wave_structures import WaveStructure, structure_flown, trial_structures
from competition.session import Session


def _size(player: Player, session: Session) -> float:
    """Guess how many flights the player ends with."""
    flights = 0.0
    for carrier in player.carriers:
        given = len(carrier.given.timetable)
        if carrier.chooses_flights:
            could_fly = 2 * session.tuning.effort.trips_a_day * carrier.fleet.sum()
            flights += max(given, could_fly * (0.65 if given else 1))
        elif carrier.chooses_times:
            flights += given
    return flights


def moves_for(player: Player, session: Session) -> int:
    """Return the moves of one cooling. Small timetables get more for each flight, since each weighs more."""
    params, size = session.tuning.effort, _size(player, session)
    return int(session.settings.effort * (params.moves_a_flight * (size + 5) + params.moves_a_root_flight * size**0.5))


def coolings(player: Player, session: Session) -> int:
    """Return how many coolings from scratch a final search starts with. It does not depend on the effort."""
    params = session.tuning.effort
    moves = moves_for(player, session) / session.settings.effort * (2 if _picks_waves(player) else 1)
    allowed = params.final_moves * (1 if player.chooses_flights else 2)
    least = 2 if _size(player, session) < params.many_flights else 1
    return int(np.clip(round(allowed / moves), least, params.most_coolings))


def _picks_waves(player: Player) -> bool:
    return any(c.waves and c.chooses_times and len(c.waves.menu) != 1 for c in player.carriers)


def _is_worth_racing(chain: Chain) -> bool:
    """Say whether a chain's timetable is small enough for its coolings to end on peaks of very different heights."""
    player, params = chain.player, chain.session.tuning.effort
    is_supple = player.chooses_flights and not _picks_waves(player)
    return _size(player, chain.session) < (params.raced_flights if is_supple else params.many_flights)


def is_small(chain: Chain) -> bool:
    """Say whether a chain's timetable has only a few flights."""
    return _size(chain.player, chain.session) < chain.session.tuning.effort.few_flights


def new_chain(problem: ResponseProblem, session: Session) -> Chain:
    """Make a chain for a problem, with the session's next seed. Call it on the main thread."""
    return Chain(problem.player, problem.rivals, problem.caps, session.new_seed(), session)


def structures_flown(player: Player, plans: Plans) -> list[WaveStructure]:
    """Return the wave structure that fits each member's timetable best."""
    return [structure_flown(player.world, carrier, plan.timetable) for carrier, plan in zip(player.carriers, plans)]


def _melting(chain: Chain, number: int = 0) -> Cooling:
    """Return the cooling of a search from scratch. The entrants of a race differ by their `number`."""
    params = chain.session.tuning.temperature
    hot = min(params.melting + params.melting_by_connections * chain.connecting_share**2, params.hottest_melting)
    if _size(chain.player, chain.session) < chain.session.tuning.effort.many_flights:
        hot += params.extra_heats[number % len(params.extra_heats)]
    return Cooling(hot, relaxation=1.0, cold=params.cold)


def _reheating(chain: Chain, hot: float) -> Cooling:
    params = chain.session.tuning.temperature
    return Cooling(hot, params.warm_relaxation, params.cold)


def finish(chain: Chain, moves: int) -> Chain:
    """Bring a cooled chain within its caps, and polish its plans."""
    cold = chain.session.tuning.temperature.cold
    chain.enforce(cold)
    chain.quench(moves // 15, cold)
    if chain.best and (chain.violations or chain.best_profit > chain.profit + 0.01 * chain.unit):
        chain.start(chain.best, structures_flown(chain.player, chain.best))
    if is_small(chain):  # its estimate is rougher, so it is annealed a little on exact profits
        chain.confirm(moves // 350, nearness=0.04, hot=0.02)
    else:
        # An exact trial costs in proportion to the flows, and on a larger network each can also gain less.
        affordable = 20 * (60_000_000 // (chain.workspace.size.flows + 100) ** 2)
        chain.confirm(min(moves // 1000, affordable), nearness=0.003)
    return chain


def from_incumbent(chain: Chain, plans: Plans, moves: int) -> Chain:
    """Search near some plans: first cold, for the small gains that warming would lose sight of, and then warm."""
    params = chain.session.tuning.temperature
    chain.start(plans, structures_flown(chain.player, plans))
    chain.quench(moves // 6, params.cold / 2)
    chain.start(chain.best or plans, structures_flown(chain.player, chain.best or plans))
    chain.cool(moves - moves // 6, _reheating(chain, params.warm))
    return finish(chain, moves)


def from_scratch(chain: Chain, moves: int) -> Chain:
    """Search from the given plans or random ones, hot enough to forget them."""
    cooling, share = _start_afresh(chain, moves, races_starts=_is_worth_racing(chain))
    chain.cool(int(share * moves), cooling)
    return finish(chain, moves)


def reheated(chain: Chain, plans: Plans, moves: int, hot: float) -> Chain:
    """Search from some plans, hot enough to rebuild parts of them and not to forget their waves."""
    chain.start(plans, structures_flown(chain.player, plans))
    chain.cool(moves, _reheating(chain, hot))
    return finish(chain, moves)


class _Entrant(NamedTuple):
    """This is where a short search in a race starts, or has ended."""

    plans: Plans
    structures: Sequence[WaveStructure]
    rank: tuple[float, float] = (0.0, 0.0)  # violations, then loss; the lowest is best


def _start_afresh(chain: Chain, moves: int, races_starts: bool) -> tuple[Cooling, float]:
    """Start the chain anew, and return the cooling that is left to do, with its share of the moves.

    Where the waves lie and which spokes get which aircraft is settled while a chain is hot, and by chance; a slower
    cooling hardly helps. So short searches race, from each wave structure and, with `races_starts`, from several
    starts. The best third go on each time.
    """
    player, effort, heat = chain.player, chain.session.tuning.effort, chain.session.tuning.temperature
    least = effort.race_entrants if races_starts else 1
    structures = trial_structures(player, chain.random, effort, least)
    entrants = [_Entrant(fresh_plans(player, chain.random), each) for each in structures]
    if len(entrants) == 1:
        chain.start(*entrants[0][:2])
        return _melting(chain), 1.0
    moves = int(moves * (effort.wave_race_share if _picks_waves(player) else effort.race_share))
    is_first = True
    while len(entrants) > 1:
        ended = []
        for number, entrant in enumerate(entrants[:1] if chain.session.stopped else entrants):
            chain.start(entrant.plans, entrant.structures)
            cooling = _melting(chain, number) if is_first else _reheating(chain, heat.race)
            ended.append(_sprint(chain, entrant.structures, moves // len(entrants), cooling))
        entrants, is_first = sorted(ended, key=lambda each: each.rank)[: -(-len(ended) // 3)], False
    chain.start(*entrants[0][:2])
    return _reheating(chain, heat.after_race), 1.0 if _picks_waves(player) else effort.after_race_share


def _sprint(chain: Chain, structures: Sequence[WaveStructure], moves: int, cooling: Cooling) -> _Entrant:
    """Cool briefly, and return where that ended."""
    chain.cool(moves, cooling)
    chain.enforce(cooling.cold)
    chain.quench(moves // 15, cooling.cold)
    plans = chain.player.read(chain.workspace)
    left = [moved if own.free else own for own, moved in zip(structures, structures_flown(chain.player, plans))]
    return _Entrant(plans, left, (chain.violations, -chain.profit))


def together(players: Sequence[Player], annealed: Sequence[Player], profile: Profile, session: Session) -> Profile:
    """Cool some players from scratch at once, each against the others as they go; the rest only re-price."""
    chains = [new_chain(facing(players, player, profile), session) for player in annealed]
    moves = {chain: moves_for(chain.player, session) for chain in chains}
    has_rivals = all(len(plan.timetable) for plan in profile)  # or a race would pick a monopolist's timetable

    def begin(chain: Chain) -> Cooling:
        cooling, _ = _start_afresh(chain, moves[chain], races_starts=has_rivals and _is_worth_racing(chain))
        return cooling if has_rivals else _melting(chain)

    first_coolings = session.map(begin, chains)
    count = max(chain.stage_count(moves[chain]) for chain in chains)
    schedules = {chain: stages(cooling, count, session) for chain, cooling in zip(chains, first_coolings)}
    for player in players:
        player.write(player.workspace, player.plans_in(profile))

    def advance(chain: Chain) -> bool:
        chain.look()
        chain.reprice()
        coming = list(islice(schedules[chain], session.tuning.effort.stages_between_looks))
        for stage in coming:
            chain.advance(moves[chain], stage)
        return bool(coming)

    for _ in range(count + 1):
        _show_each_other(players, chains)
        if not any(session.map(advance, chains)):
            break
    for chain in session.map(lambda chain: finish(chain, moves[chain]), chains):
        profile = chain.player.placed_in(profile, chain.best or chain.player.read(chain.workspace))
    return profile


def _show_each_other(players: Sequence[Player], chains: Sequence[Chain]) -> None:
    workspaces = {player: player.workspace for player in players} | {chain.player: chain.workspace for chain in chains}
    for player, workspace in workspaces.items():
        if player.chooses:
            set_rivals(workspace, [other for other in workspaces.values() if other is not workspace])
            if workspace is player.workspace:
                improve_fares(workspace, 1, 0.0, -np.inf)


BUSY_MINUTES = 600  # of each aircraft's day, in a random timetable


def fresh_plans(player: Player, random: np.random.Generator) -> Plans:
    """Return the given plans. A carrier that is given no flights gets random ones, since none may pay alone."""
    return tuple(
        Plan(random_timetable(player.world, carrier, random), carrier.given.fares)
        if carrier.chooses_flights and not len(carrier.given.timetable)
        else carrier.given
        for carrier in player.carriers
    )


def random_timetable(world: World, carrier: Carrier, random: np.random.Generator) -> Timetable:
    """Draw round trips, more to the larger local markets. They balance, and need obey no other rule."""
    spokes = np.array(carrier.spokes, int)
    rows: list[tuple[Any, ...]] = []
    local = np.append(world.markets.demand, 0)[world.market_of[carrier.hub, spokes]]
    for fleet_type in np.flatnonzero(carrier.fleet):
        weights = flyable(world, carrier, spokes)[:, fleet_type] * (local + local.sum() / (4 * len(local) + 1) + 1e-9)
        if weights.any():
            weights /= weights.sum()
            minutes = weights @ round_trip_minutes(world, carrier, spokes, fleet_type)
            trips = random.multinomial(int(np.ceil(carrier.fleet[fleet_type] * BUSY_MINUTES / minutes)), weights)
            trips = np.minimum(
                trips, carrier.fleet[fleet_type] * DAY // round_trip_minutes(world, carrier, spokes, fleet_type)
            )
            rows += [
                (carrier.hub, spoke, random.integers(DAY), fleet_type)
                for spoke in np.repeat(spokes, np.minimum(trips, 8))
            ]
    out = Timetable(rows)
    return Timetable([*out, *immediate_returns(world, carrier, out)])
