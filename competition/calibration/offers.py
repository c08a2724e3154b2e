"""Demand and the fares' first-order conditions on the given timetables, in closed form.

An offer is one carrier's itineraries in one market direction: they share an appeal, a cost and their fares.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammainc, gammaln

from airlines.arrays import Array
from airlines.demand.choice import log_pulls
from airlines.demand.itineraries import itineraries
from airlines.demand.seats import EMPTY_LOAD, accepted_share
from airlines.network.world import World
from airlines.operations.delays import expected_miss_cost

TINY = 1e-300


class Terms(NamedTuple):
    """By offer."""

    appeal: Array
    cost: Array
    fares: Array  # [offer, segment]


class Pulls(NamedTuple):
    """One segment's pulls with no appeal and no fare, over each offer's largest."""

    level: Array  # by offer: the logarithm of that largest pull
    of_itinerary: Array  # [itinerary, ideal time]
    of_offer: Array  # [offer, ideal time]


class Sales(NamedTuple):
    """[offer, segment], but for `load`."""

    askers: Array
    carried: Array
    fickle: Array  # carried passengers lost for each unit of penalty, were no seat freed
    leavers: Array  # askers lost to staying home for each unit of penalty on every offer in the market
    best_markup: Array  # the fare less the market's cost at which the first-order condition holds
    stiffness: Array  # how far that markup rises, through seat prices, with the logarithm of the load
    load: Array  # askers, by flight


def summing(group: Array, groups: int) -> csr_array:
    """The matrix that sums rows by their group."""
    return csr_array((np.ones(len(group)), (group, np.arange(len(group)))), shape=(groups, len(group)))


@dataclass(frozen=True, eq=False)
class Offers:
    world: World
    carrier: Array
    market: Array
    offer_of: Array  # by itinerary
    leg_costs: Array  # by itinerary: a passenger's costs other than the market's
    uses: csr_array  # [flight, itinerary], every carrier's flights in turn
    seats: Array  # by flight
    route: Array  # by flight: a number for each carrier and direction
    pulls: tuple[Pulls, ...]

    def __len__(self) -> int:
        return len(self.market)

    @cached_property
    def by_offer(self) -> csr_array:
        return summing(self.offer_of, len(self))

    @cached_property
    def by_market(self) -> csr_array:
        return summing(self.market, len(self.world.markets))

    @cached_property
    def fare_weight(self) -> Array:
        return self.world.fare_weight[self.market]

    @property
    def given(self) -> Terms:
        tables = zip(*((c.appeal, c.market_cost, c.given.fares) for c in self.world.carriers))
        return Terms(*(np.stack(table)[self.carrier, self.market] for table in tables))

    def askers(self, terms: Terms) -> Array:
        """By itinerary."""
        return np.sum([self._askers(terms, segment)[0] for segment in range(len(self.pulls))], axis=0)

    def sales(self, terms: Terms) -> Sales:
        by_segment = (self._askers(terms, segment) for segment in range(len(self.pulls)))
        askers, fickle, leavers = (np.column_stack(each) for each in zip(*by_segment))
        load = self.uses @ askers.sum(axis=1)
        accepted = accepted_share(load, self.seats, self.world.demand_cv)
        seated = np.exp(self.uses.T @ np.log(accepted))[:, None]
        margin = (terms.fares - terms.cost[:, None])[self.offer_of] - self.leg_costs[:, None]
        margin_an_asker = self.uses @ (askers * seated * margin).sum(axis=1) / np.maximum(load, EMPTY_LOAD)
        spill, spill_slope = self._spill(load, accepted)
        seat_prices = self.uses.T @ (spill * margin_an_asker)
        price_slopes = self.uses.T @ (spill_slope * np.abs(margin_an_asker))
        carried, lost = self.by_offer @ (askers * seated), self.by_offer @ (fickle * seated)
        cost_of_asker = seated * self.leg_costs[:, None] + seat_prices[:, None]
        markup = (carried / self.fare_weight + self.by_offer @ (fickle * cost_of_asker)) / np.maximum(lost, TINY)
        stiffness = self.by_offer @ (fickle * price_slopes[:, None]) / np.maximum(lost, TINY)
        return Sales(self.by_offer @ askers, carried, lost, leavers, markup, stiffness, load)

    def _askers(self, terms: Terms, segment: int) -> tuple[Array, Array, Array]:
        """By itinerary, its askers and those whom a unit of penalty would send elsewhere; by offer, its leavers."""
        pulls = self.pulls[segment]
        level = pulls.level + terms.appeal - self.fare_weight[:, segment] * terms.fares[:, segment]
        top = np.zeros(len(self.world.markets))
        np.maximum.at(top, self.market, level)
        scale, outside = np.exp(level - top[self.market])[:, None], np.exp(-top[self.market])[:, None]
        own = scale * pulls.of_offer
        rivals = np.maximum((self.by_market @ own)[self.market] - own, 0)
        total = np.maximum(own + rivals + outside, TINY)
        people = self.world.markets.demand[self.market, None] * self.world.segments[segment].ideal_shares
        a_pull = people * scale / total * max(self.world.segments[segment].share, 1e-12)
        askers, fickle = (
            np.einsum("it,it->i", pulls.of_itinerary, each[self.offer_of])
            for each in (a_pull, a_pull * (rivals + outside) / total)
        )
        return askers, fickle, (a_pull * pulls.of_offer * outside / total).sum(axis=1)

    def _spill(self, load: Array, accepted: Array) -> tuple[Array, Array]:
        """By flight: minus the elasticity of `accepted` to the load, and its slope in the load's logarithm."""
        shape = 1 / self.world.demand_cv**2
        room = shape * self.seats / np.maximum(load, EMPTY_LOAD)
        below = gammainc(shape + 1, room)
        spill = np.maximum(1 - below / accepted, 0)
        density = np.exp((shape + 1) * np.log(room) - room - gammaln(shape + 1))
        return spill, np.maximum(density - spill * below, 0) / accepted


def offers_of(world: World) -> Offers:
    """Those in markets that have any demand."""
    sold = [itineraries(world, carrier, carrier.given.timetable) for carrier in world.carriers]
    key = np.concatenate([c * len(world.markets) + each.market for c, each in enumerate(sold)])
    wanted = world.markets.demand[key % len(world.markets)] > 0
    keys, offer_of = np.unique(key[wanted], return_inverse=True)
    starts = np.cumsum([0, *(len(carrier.given.timetable) for carrier in world.carriers)])
    first = np.concatenate([start + each.first for start, each in zip(starts, sold)])[wanted]
    second = np.concatenate(
        [np.where(each.stops, start + each.second, starts[-1]) for start, each in zip(starts, sold)]
    )
    leg_costs = [
        carrier.passenger_cost * (1 + each.stops) + each.stops * expected_miss_cost(world, carrier, each.wait_minutes)
        for carrier, each in zip(world.carriers, sold)
    ]
    routes = [(c, *flight[:2]) for c, carrier in enumerate(world.carriers) for flight in carrier.given.timetable]
    free = np.zeros((len(world.markets), len(world.segments)))
    log_pull = (
        [log_pulls(world, c, each, free, s) - c.appeal[each.market, None] for c, each in zip(world.carriers, sold)]
        for s in range(len(world.segments))
    )
    return Offers(
        world,
        *np.divmod(keys, len(world.markets)),
        offer_of=offer_of,
        leg_costs=np.concatenate(leg_costs)[wanted],
        uses=summing(first, starts[-1]) + summing(second[wanted], starts[-1] + 1)[:-1],
        seats=np.concatenate([world.aircraft.seats[c.given.timetable.aircraft] for c in world.carriers]),
        route=np.unique(routes, axis=0, return_inverse=True)[1].ravel(),
        pulls=tuple(_pulls(np.concatenate(each)[wanted], offer_of, len(keys)) for each in log_pull),
    )


def _pulls(log_pull: Array, offer_of: Array, offers: int) -> Pulls:
    level = np.full(offers, -np.inf)
    np.maximum.at(level, offer_of, log_pull.max(axis=1))
    of_itinerary = np.exp(log_pull - level[offer_of, None])
    return Pulls(level, of_itinerary, summing(offer_of, offers) @ of_itinerary)
