"""The searches made of chains: from where a side stands, from scratch, and all sides together."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from airlines.network.timetable import Profile
from competition.annealing.chain import Chain
from competition.annealing.cooling import Cooling, stretch_count, stretches
from competition.annealing.starts import fresh_plans
from competition.banks import Banks, banks_flown, trial_structures
from competition.pricing.fares import improve_fares
from competition.pricing.takings import face_rivals
from competition.session import Session
from competition.sides import Plans, Side
from competition.situation import Situation, facing

WARM = Cooling(hot=0.02, leniency=0.7)
COLD = WARM.cold
TRIPS_A_DAY = 3.5  # of an aircraft, to size a search that starts with no flights
STRETCHES_BETWEEN_LOOKS = 3
# A small timetable has a few distant peaks and a rougher estimate. It is cooled several times, from several
# temperatures, and then annealed a little on exact profits.
FLIGHTS_OVER_COOLINGS = 95
EXTRA_HEATS = (0.17, 0.05, 0.35, 0.1)


def _size(side: Side) -> float:
    """About how many flights it may end with."""
    could_fly = (2 * TRIPS_A_DAY * c.fleet.sum() * c.chooses_flights for c in side.carriers)
    return sum(
        max(len(c.given.timetable), most * (0.65 if len(c.given.timetable) else 1)) * c.chooses_times
        for c, most in zip(side.carriers, could_fly)
    )


def moves_for(side: Side, session: Session) -> int:
    """The moves of one cooling. Small timetables get more for each flight, since each weighs more."""
    return int(session.settings.effort * (1200 * (_size(side) + 5) + 25_000 * _size(side) ** 0.5))


def _coolings(side: Side) -> int:
    return int(np.clip(FLIGHTS_OVER_COOLINGS // max(_size(side), 1), 1, len(EXTRA_HEATS)))


def new_chain(situation: Situation, session: Session) -> Chain:
    return Chain(situation.side, situation.background, situation.caps, session.new_seed(), session)


def _flown(side: Side, plans: Plans) -> list[Banks]:
    return [banks_flown(side.world, carrier, plan.timetable) for carrier, plan in zip(side.carriers, plans)]


def _melting(chain: Chain, extra_heat: float = 0.0) -> Cooling:
    """Waves take shape at a higher temperature where more passengers connect."""
    return Cooling(hot=min(0.03 + 0.5 * chain.connecting_share**2, 0.1) + extra_heat, leniency=1.0)


def _finish(chain: Chain, moves: int) -> Chain:
    chain.enforce(COLD)
    chain.quench(moves // 15, COLD)
    if chain.best and (chain.wrong or chain.best_profit > chain.profit + 0.01 * chain.scale):
        chain.start(chain.best, _flown(chain.side, chain.best))
    if _coolings(chain.side) > 1:
        chain.confirm(moves // 200, nearness=0.04, hot=0.02)
    else:
        chain.confirm(min(moves // 1000, 60_000_000 // (chain.book.size.flows + 100) ** 2 * 20), nearness=0.003)
    return chain


def from_standing(chain: Chain, plans: Plans, moves: int) -> Chain:
    """First the small gains, which warming would lose sight of."""
    chain.start(plans, _flown(chain.side, plans))
    chain.quench(moves // 6, COLD / 2)
    chain.start(chain.best or plans, _flown(chain.side, chain.best or plans))
    chain.cool(moves - moves // 6, WARM)
    return _finish(chain, moves)


def from_scratch(chain: Chain, moves: int) -> Chain:
    count = _coolings(chain.side)
    for heat in EXTRA_HEATS[:count] if count > 1 else (0.0,):
        _start_afresh(chain, moves)
        chain.cool(moves, _melting(chain, heat))
        _finish(chain, moves)
    return chain


def _start_afresh(chain: Chain, moves: int) -> None:
    """Where a side has a choice of wave structures, short searches race them, and a third go on each time."""
    entrants = trial_structures(chain.side, chain.random)
    while len(entrants) > 1 and not chain.session.stopped:
        tried = sorted((_try(chain, banks, moves // len(entrants)) for banks in entrants), key=lambda each: each[0])
        entrants = [banks for _, banks in tried[: -(-len(tried) // 3)]]
    chain.start(fresh_plans(chain.side, chain.random), entrants[0])


def _try(chain: Chain, banks: Sequence[Banks], moves: int) -> tuple[tuple[float, float], Sequence[Banks]]:
    """A rank, lowest first, and the structure as the search left it."""
    chain.start(fresh_plans(chain.side, chain.random), banks)
    chain.cool(moves, _melting(chain, EXTRA_HEATS[-1] * (_coolings(chain.side) > 1)))
    chain.enforce(COLD)
    left = _flown(chain.side, chain.side.read(chain.book))
    return (chain.wrong, -chain.profit), [moved if own.free else own for own, moved in zip(banks, left)]


def together(sides: Sequence[Side], annealed: Sequence[Side], profile: Profile, session: Session) -> Profile:
    """Cool some sides from scratch at once, each against the others as they go; the rest only re-price."""
    chains = [new_chain(facing(sides, side, profile), session) for side in annealed]
    moves = {chain: moves_for(chain.side, session) for chain in chains}
    session.map(lambda chain: _start_afresh(chain, moves[chain]), chains)
    count = max(stretch_count(moves[chain], chain.flights) for chain in chains)
    schedules = {chain: stretches(_melting(chain), count, session) for chain in chains}
    for side in sides:
        side.write(side.book, side.plans_in(profile))

    def advance(chain: Chain) -> bool:
        chain.look()
        chain.reprice()
        coming = list(islice(schedules[chain], STRETCHES_BETWEEN_LOOKS))
        for stretch in coming:
            chain.advance(moves[chain], stretch)
        return bool(coming)

    for _ in range(count + 1):
        _show_each_other(sides, chains)
        if not any(session.map(advance, chains)):
            break
    for chain in session.map(lambda chain: _finish(chain, moves[chain]), chains):
        profile = chain.side.placed_in(profile, chain.best or chain.side.read(chain.book))
    return profile


def _show_each_other(sides: Sequence[Side], chains: Sequence[Chain]) -> None:
    books = {side: side.book for side in sides} | {chain.side: chain.book for chain in chains}
    for side, book in books.items():
        if side.chooses:
            face_rivals(book, [other for other in books.values() if other is not book])
            if book is side.book:
                improve_fares(book, 1, 0.0, -np.inf)
