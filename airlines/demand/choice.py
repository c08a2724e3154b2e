"""Logit choice by the Dobson–Lederer penalty.

Pulls are kept as logarithms relative to the outside pull, so that no penalty is too large.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from airlines.arrays import Array
from airlines.demand.itineraries import Itineraries
from airlines.network.carrier import Carrier
from airlines.network.clock import minutes_apart
from airlines.network.world import World


class Choice(NamedTuple):
    """One segment's choices."""

    askers: list[Array]  # for each carrier, by itinerary
    surplus: Array  # by market direction, before seats run out


def outside_penalty(world: World, segment: int) -> Array:
    """Minus the logarithm of the outside pull, by market direction."""
    weights, km = world.segments[segment].weights, world.direct_km
    fare = world.fare_weight[:, segment] * world.markets.fare
    return weights.distance * km + weights.elapsed * (0.5 + km / 800) + fare - np.log(world.markets.others)


def log_pulls(world: World, carrier: Carrier, sold: Itineraries, fares: Array, segment: int) -> Array:
    """[itinerary, ideal time]: the logarithm of the pull over the outside pull."""
    weights = world.segments[segment].weights
    penalty = (
        weights.distance * sold.km
        + world.fare_weight[sold.market, segment] * fares[sold.market, segment]
        + weights.elapsed * sold.elapsed_minutes / 60
        + weights.stop * sold.stops
    )
    level = carrier.appeal[sold.market] - penalty + outside_penalty(world, segment)[sold.market]
    deviation_hours = minutes_apart(sold.departure[:, None], world.segments[segment].ideal_times) / 60
    return level[:, None] - weights.deviation * deviation_hours


def log_total_pull(markets: int, market: Array, log_pull: Array) -> Array:
    """[market direction, ideal time]: ln(1 + the itineraries' pulls over the outside pull)."""
    total = np.zeros((markets, log_pull.shape[1]))
    if len(market):
        order = np.argsort(market, kind="stable")
        served, starts, group = np.unique(market[order], return_index=True, return_inverse=True)
        ranked = log_pull[order]
        largest = np.maximum.reduceat(ranked, starts)
        summed = np.add.reduceat(np.exp(ranked - largest[group]), starts)
        total[served] = np.logaddexp(0.0, largest + np.log(summed))
    return total


def choose(world: World, sold: Sequence[Itineraries], fares: Sequence[Array], segment: int) -> Choice:
    pulls = [log_pulls(world, *offer, segment) for offer in zip(world.carriers, sold, fares)]
    market = np.concatenate([each.market for each in sold])
    total = log_total_pull(len(world.markets), market, np.concatenate(pulls))
    people = world.markets.demand * world.segments[segment].share
    ideal_shares = world.segments[segment].ideal_shares
    askers = [
        people[each.market] * (np.exp(pull - total[each.market]) * ideal_shares).sum(axis=1)
        for each, pull in zip(sold, pulls)
    ]
    return Choice(askers, people * (total * ideal_shares).sum(axis=1) / world.fare_weight[:, segment])
