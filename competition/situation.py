"""What one side faces while the others keep their plans, or mix among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Limit
from airlines.network.timetable import Profile
from airlines.operations.costs import timetable_costs
from airlines.operations.rules import Breach, breaches, limit_breaches
from airlines.operations.slots import runways_left
from competition.pricing.book import Background, Book
from competition.pricing.fares import improve_fares
from competition.pricing.takings import face_rivals, takings
from competition.sides import Plans, Side

MOST_FARE_STEPS = 1000


class Lottery(NamedTuple):
    """A side's mixed strategy."""

    plans: tuple[Plans, ...]
    probabilities: tuple[float, ...]


def surely(plans: Plans) -> Lottery:
    return Lottery((plans,), (1.0,))


class Priced(NamedTuple):
    plans: Plans
    profit: float
    revenue: float


@dataclass(frozen=True, eq=False)
class Situation:
    side: Side
    book: Book  # for the main thread; it holds the background
    profile: Profile  # gives the side's standing plans, and the rivals' flights on the runways

    @property
    def background(self) -> Background:
        return self.book.background

    @property
    def standing(self) -> Plans:
        return self.side.plans_in(self.profile)

    @property
    def _movers(self) -> list[int]:
        return [c for c, carrier in zip(self.side.members, self.side.carriers) if carrier.chooses_times]

    @property
    def _runways(self) -> tuple[Limit, ...]:
        movers = self._movers
        return runways_left(self.side.world, [p.timetable for c, p in enumerate(self.profile) if c not in movers])

    @property
    def caps(self) -> Array:
        caps, first = self.side.rules.cap.copy(), self.side.rules.first_runway
        caps[first : first + len(self.side.world.runways)] = [limit.cap for limit in self._runways]
        return caps

    def breaches(self, plans: Plans) -> list[tuple[str, Breach]]:
        """By the plain rules, for the members that choose their times."""
        world = self.side.world
        own = [(c, plan.timetable) for c, plan in zip(self.side.carriers, plans) if c.chooses_times]
        found = [(carrier.name, breach) for carrier, flights in own for breach in breaches(world, carrier, flights)]
        return found + [(own[0][0].name, b) for b in limit_breaches(world, self._runways, [t for _, t in own])]

    def price(self, plans: Plans) -> Priced:
        self.side.write(self.book, plans)
        return Priced(plans, takings(self.book) - self.costs(plans), float(self.book.size.revenue))

    def with_best_fares(self, plans: Plans) -> Priced:
        """By the gradient, from the plans' own fares."""
        self.side.write(self.book, plans)
        taken = improve_fares(self.book, MOST_FARE_STEPS, 1e-14 * self.book.size.revenue, -np.inf)[0]
        plans = self.side.with_fares([plan.timetable for plan in plans], self.book.fares)
        return Priced(plans, taken - self.costs(plans), float(self.book.size.revenue))

    def costs(self, plans: Plans) -> float:
        return sum(
            self.side.timetable_cost(carrier, plan.timetable) for carrier, plan in zip(self.side.carriers, plans)
        )

    def fixed_profit(self) -> float:
        """The part of profit that the kernels' rules leave out, since no choice changes it."""
        world, fixed = self.side.world, 0.0
        routes, switch_from = self.side.network.routes, self.side.rules.switch_from
        for m, (carrier, plan) in enumerate(zip(self.side.carriers, self.standing)):
            if carrier.chooses_times:
                unflyable = len(carrier.switch_from) - np.diff(switch_from.start)[routes.member == m].sum()
                fixed -= carrier.switching_cost * unflyable
            else:
                fixed -= sum(timetable_costs(world, carrier, plan.timetable))
        return float(fixed)


def facing(sides: Sequence[Side], side: Side, profile: Profile) -> Situation:
    """It lasts until the side's next one, whose background takes its place."""
    face_rivals(side.book, [rival.showing(rival.plans_in(profile)) for rival in sides if rival is not side])
    return Situation(side, side.book, profile)


def facing_mixtures(sides: Sequence[Side], side: Side, lotteries: Sequence[Lottery]) -> Situation:
    """The side's standing plans are its likeliest."""
    rivals = [(rival, lottery) for rival, lottery in zip(sides, lotteries) if rival is not side]
    cases = list(product(*(range(len(lottery.plans)) for _, lottery in rivals)))
    book = side.new_book(side.new_background(len(cases)))
    for case, picks in enumerate(cases):
        book.background.probability[case] = prod(lottery.probabilities[n] for (_, lottery), n in zip(rivals, picks))
        face_rivals(book, [rival.showing(lottery.plans[n]) for (rival, lottery), n in zip(rivals, picks)], case)
    profile = side.world.given
    for each, lottery in zip(sides, lotteries):
        profile = each.placed_in(profile, lottery.plans[int(np.argmax(lottery.probabilities))])
    return Situation(side, book, profile)
