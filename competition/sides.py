"""The sides of a game, and their plans as books that the kernels can price."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Carrier
from airlines.network.timetable import Plan, Profile, Timetable
from airlines.network.world import World
from airlines.operations.costs import timetable_costs
from competition.annealing.estimate_tables import EstimateTables, build_estimate_tables
from competition.pricing.book import Background, Book, empty_background, empty_book, list_itineraries
from competition.pricing.network import Network, build_network, demand_tables
from competition.pricing.schedule import read_timetables, route_flights, write_flights
from competition.rules.tables import Rules, build_rules

Plans = tuple[Plan, ...]  # one for each member of a side


@dataclass(frozen=True, eq=False)
class Side:
    """One carrier, or the members of a cartel."""

    world: World
    members: tuple[int, ...]
    network: Network

    @cached_property
    def carriers(self) -> tuple[Carrier, ...]:
        return tuple(self.world.carriers[c] for c in self.members)

    @property
    def name(self) -> str:
        return " + ".join(carrier.name for carrier in self.carriers)

    @property
    def chooses(self) -> bool:
        return any(carrier.chooses for carrier in self.carriers)

    @property
    def chooses_fares(self) -> bool:
        return any(carrier.chooses_fares for carrier in self.carriers)

    @property
    def chooses_times(self) -> bool:
        return any(carrier.chooses_times for carrier in self.carriers)

    @cached_property
    def rules(self) -> Rules:
        return build_rules(self.world, self.network, self.members)

    @cached_property
    def estimate_tables(self) -> EstimateTables:
        return build_estimate_tables(self.world, self.network)

    @cached_property
    def book(self) -> Book:
        """For pricing plans one at a time, on the main thread."""
        return self.new_book(self.new_background())

    def new_background(self, cases: int = 1) -> Background:
        return empty_background(self.network, cases)

    @cached_property
    def _shop_window(self) -> Book:
        return self.new_book(self.book.background)

    def showing(self, plans: Plans) -> Book:
        """The plans, listed for a rival to face."""
        self.write(self._shop_window, plans)
        return self._shop_window

    @cached_property
    def timetable_cost(self) -> Callable[[Carrier, Timetable], float]:
        return lru_cache(256)(lambda carrier, flights: sum(timetable_costs(self.world, carrier, flights)))

    def new_book(self, background: Background) -> Book:
        return empty_book(self.network, background, self._ties)

    @cached_property
    def _ties(self) -> int:
        given = (carrier.given.timetable.rows[:, :3] for carrier in self.carriers)
        return max(int(np.unique(rows, axis=0, return_counts=True)[1].max(initial=1)) for rows in given)

    @cached_property
    def _offer_places(self) -> list[tuple[Array, Array]]:
        """By member: its offers, and their markets in the world."""
        offers = self.network.offers
        own = (np.flatnonzero(offers.member == m) for m in range(len(self.members)))
        return [(each, self.network.world_market[offers.market[each]]) for each in own]

    def plans_in(self, profile: Profile) -> Plans:
        return tuple(profile[c] for c in self.members)

    def placed_in(self, profile: Profile, plans: Plans) -> Profile:
        own = dict(zip(self.members, plans))
        return tuple(own.get(c, plan) for c, plan in enumerate(profile))

    def write(self, book: Book, plans: Plans) -> None:
        """Put plans in a book and list their itineraries."""
        self.write_timetables(book, [plan.timetable for plan in plans])
        self.write_fares(book, plans)
        list_itineraries(book)

    def write_timetables(self, book: Book, timetables: Sequence[Timetable]) -> None:
        write_flights(self.network, book.schedule, *route_flights(self.network, timetables))

    def write_fares(self, book: Book, plans: Plans) -> None:
        for plan, (offers, markets) in zip(plans, self._offer_places):
            book.fares[offers] = plan.fares[markets]

    def read(self, book: Book) -> Plans:
        return self.with_fares(read_timetables(self.network, book.schedule), book.fares)

    def with_fares(self, timetables: Sequence[Timetable], offer_fares: Array) -> Plans:
        plans = []
        for carrier, timetable, (offers, markets) in zip(self.carriers, timetables, self._offer_places):
            fares = carrier.given.fares.copy()
            fares[markets] = offer_fares[offers]
            plans.append(Plan(timetable, fares))
        return tuple(plans)


def sides_of(world: World, cartel: tuple[int, ...] = ()) -> tuple[Side, ...]:
    demand = demand_tables(world)
    groups = dict.fromkeys(cartel if c in cartel else (c,) for c in range(len(world.carriers)))
    return tuple(Side(world, members, build_network(world, demand, members)) for members in groups)
