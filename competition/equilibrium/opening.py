"""The profile that iteration starts from, and the order in which sides move."""

from collections import Counter

from airlines.network.carrier import Carrier
from airlines.network.timetable import Plan, Profile
from airlines.operations.aircraft import imbalances
from competition.annealing.starts import random_timetable
from competition.equilibrium.fares import fare_equilibrium
from competition.equilibrium.game import Game
from competition.equilibrium.iteration import first_moves
from competition.sides import Side


def opening(game: Game, start: Profile | None) -> tuple[Profile, list[Side]]:
    profile = tuple(map(_permitted, game.world.carriers, start)) if start else game.world.given
    return _after_first_moves(game, profile, game.choosing)


def random_opening(game: Game) -> tuple[Profile, list[Side]]:
    random = game.session.random
    profile = tuple(
        Plan(random_timetable(game.world, c, random), c.given.fares) if c.chooses_flights else c.given
        for c in game.world.carriers
    )
    return _after_first_moves(game, profile, [game.choosing[n] for n in random.permutation(len(game.choosing))])


def _after_first_moves(game: Game, profile: Profile, order: list[Side]) -> tuple[Profile, list[Side]]:
    movers = [side for side in order if side.chooses_times]
    return fare_equilibrium(game.sides, first_moves(game, profile, movers)), order


def _permitted(carrier: Carrier, plan: Plan) -> Plan:
    """A start from another game, with whatever this carrier does not choose put back as given."""

    def counts(each: Plan) -> Counter[tuple[int, int, int]]:
        return Counter((flight.origin, flight.destination, flight.aircraft) for flight in each.timetable)

    may_fly = not imbalances(plan.timetable) if carrier.chooses_flights else counts(plan) == counts(carrier.given)
    return Plan(
        plan.timetable if carrier.chooses_times and may_fly else carrier.given.timetable,
        plan.fares if carrier.chooses_fares else carrier.given.fares,
    )
