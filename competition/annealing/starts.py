"""Plans to start a search from that owe nothing to where the side stands."""

from typing import Any

import numpy as np

from airlines.network.carrier import Carrier
from airlines.network.clock import DAY
from airlines.network.timetable import Plan, Timetable
from airlines.network.world import World
from airlines.operations.rules import immediate_returns, round_trip_minutes
from competition.pricing.network import flyable
from competition.sides import Plans, Side

BUSY_MINUTES = 600  # of each aircraft's day, in a random timetable


def fresh_plans(side: Side, random: np.random.Generator) -> Plans:
    """The given plans; a carrier that is given no flights gets random ones, since none may pay alone."""
    return tuple(
        Plan(random_timetable(side.world, carrier, random), carrier.given.fares)
        if carrier.chooses_flights and not len(carrier.given.timetable)
        else carrier.given
        for carrier in side.carriers
    )


def random_timetable(world: World, carrier: Carrier, random: np.random.Generator) -> Timetable:
    """Round trips, more to the larger local markets. They balance, and need obey no other rule."""
    spokes = np.array(carrier.spokes, int)
    rows: list[tuple[Any, ...]] = []
    local = np.append(world.markets.demand, 0)[world.market_of[carrier.hub, spokes]]
    for kind in np.flatnonzero(carrier.fleet):
        weights = flyable(world, carrier, spokes)[:, kind] * (local + local.sum() / (4 * len(local) + 1) + 1e-9)
        if weights.any():
            weights /= weights.sum()
            minutes = weights @ round_trip_minutes(world, carrier, spokes, kind)
            trips = random.multinomial(int(np.ceil(carrier.fleet[kind] * BUSY_MINUTES / minutes)), weights)
            trips = np.minimum(trips, carrier.fleet[kind] * DAY // round_trip_minutes(world, carrier, spokes, kind))
            rows += [
                (carrier.hub, spoke, random.integers(DAY), kind) for spoke in np.repeat(spokes, np.minimum(trips, 8))
            ]
    out = Timetable(rows)
    return Timetable([*out, *immediate_returns(world, carrier, out)])
