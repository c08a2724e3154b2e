"""The profile that iteration starts from, and the order in which sides move."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from airlines.network.carrier import Carrier
from airlines.network.timetable import Plan, Profile
from airlines.operations.aircraft import imbalances
from competition.annealing.chain import Chain
from competition.annealing.searches import together
from competition.annealing.starts import random_timetable
from competition.annealing.stepping import settle, wander
from competition.banks import Banks
from competition.compiling.ahead import compiling_beside, is_cached
from competition.equilibrium.fares import fare_equilibrium
from competition.equilibrium.game import Game
from competition.equilibrium.iteration import first_moves
from competition.pricing.takings import takings
from competition.sides import Side
from competition.situation import Situation


class Opening(NamedTuple):
    profile: Profile
    order: list[Side]
    is_polished: bool = False  # whether it is ready for a final search


def compile_first(game: Game) -> None:
    """On the very first run, use a second core for the annealer's inner loop."""
    movers = [side for side in game.choosing if side.chooses_times]
    if not movers or game.settings.threads < 2 or is_cached(takings) or is_cached(wander):
        return
    side = movers[0]
    chain = Chain(side, side.book.background, side.rules.cap, 0, game.session)
    with compiling_beside(wander, chain.walk, 0, 0, 0.0, False) as wait:
        if not all(map(game.responder.is_exact, movers)):
            chain.start(game.facing(side, game.world.given).standing, [Banks()] * len(side.members))
            settle(chain.walk, False)
            takings(chain.book)
            wait()


def opening(game: Game, start: Profile | None) -> Opening:
    """From a start, those whose plans are still legal stay put until a search shows that moving pays."""
    if not start:
        return _from_scratch(game, game.world.given, game.choosing)
    profile = tuple(map(_permitted, game.world.carriers, start))
    return _from_scratch(
        game, profile, game.choosing, [side for side in game.choosing if _is_legal(game, side, profile)]
    )


def random_opening(game: Game) -> Opening:
    random = game.session.random
    profile = tuple(
        Plan(
            random_timetable(game.world, c, random) if c.chooses_flights else c.given.timetable,
            c.given.fares * (random.uniform(0.3, 2.5) if c.chooses_fares else 1),
        )
        for c in game.world.carriers
    )
    return _from_scratch(game, profile, [game.choosing[n] for n in random.permutation(len(game.choosing))])


def _from_scratch(game: Game, profile: Profile, order: list[Side], staying: Sequence[Side] = ()) -> Opening:
    """Annealed sides cool together, unless they share runways, which must go to whoever moves first."""
    timed = [side for side in order if side.chooses_times]
    annealed = [s for s in timed if s not in staying and not game.responder.is_exact(s) and not game.world.runways]
    if annealed:
        game.settings.progress(f"Building timetables for {', '.join(side.name for side in annealed)}")
        if len(order) == 1:
            profile = order[0].placed_in(profile, game.responder.open_alone(game.facing(order[0], profile)))
        else:
            profile = together(game.sides, annealed, profile, game.session)
    built = [side for side in annealed if _is_legal(game, side, profile)]
    profile = first_moves(game, profile, [side for side in timed if side not in (*staying, *built)])
    return Opening(fare_equilibrium(game.sides, profile), order, is_polished=built == timed)


def _is_legal(game: Game, side: Side, profile: Profile) -> bool:
    return not Situation(side, side.book, profile).breaches(side.plans_in(profile))


def _permitted(carrier: Carrier, plan: Plan) -> Plan:
    """A start from another game, with whatever this carrier does not choose put back as given."""

    def counts(each: Plan) -> Counter[tuple[int, int, int]]:
        return Counter((flight.origin, flight.destination, flight.aircraft) for flight in each.timetable)

    may_fly = not imbalances(plan.timetable) if carrier.chooses_flights else counts(plan) == counts(carrier.given)
    return Plan(
        plan.timetable if carrier.chooses_times and may_fly else carrier.given.timetable,
        plan.fares if carrier.chooses_fares else carrier.given.fares,
    )
