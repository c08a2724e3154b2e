"""A side's rules and costs as tables.

Rules that tie lines together are counters, each with a cap: one for each movement limit, and for each
member and type the aircraft away from the hub at each tick, a minute at which one may leave it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Carrier, Limit
from airlines.network.clock import DAY, MINUTES
from airlines.network.timetable import Timetable
from airlines.network.waves import LONG_HAUL_MINUTES, WaveTimes
from airlines.network.world import World
from airlines.operations.costs import flight_costs
from airlines.operations.rules import round_trip_minutes
from airlines.operations.slots import slot_charges
from competition.compiling.bundles import Bundle, aligned, records
from competition.compiling.lanes import SINGLES
from competition.pricing.network import Network, flyable
from competition.pricing.schedule import route_flights

OPEN, ON_STEP, GIVEN = 1, 2, 4  # what a minute is to a route; in a wave mask, OPEN means within a wave


@dataclass(frozen=True, eq=False)
class Listed(Bundle):
    """Some flights, sorted by route and minute."""

    start: Array  # by route
    minute: Array
    kind: Array


@dataclass(frozen=True, eq=False)
class Rules(Bundle):
    minutes: Array  # [route, minute]: flags
    banked: Array  # [route, type]: whether waves bind it
    flight_cost: Array  # [route, type]; infinite where the type cannot fly it
    locked: Listed
    given: Listed
    switch_from: Listed
    members: Any  # records
    station: Array  # by route: its origin's row in the two tables below; row 0 is free and unlimited
    slot_price: Array  # [station, departure or arrival, minute]
    counters: Array  # [station, departure or arrival, minute, n]: those that a movement adds to, then -1
    tick: Array  # [member, minute]: the first tick that is not before it
    fleets: Any  # records, [member, type]: where its counters start, how many there are, and its daily cost
    cap: Array  # by counter, with the runways empty
    minutes_held: Array  # by counter: the minutes that a tick stands for, or 0 for a movement limit
    first_runway: int


def build_rules(world: World, network: Network, members: tuple[int, ...]) -> Rules:
    carriers, routes = [world.carriers[c] for c in members], network.routes
    given = _listed(network, [carrier.given.timetable for carrier in carriers])
    minutes = _minute_flags(world, routes, given)
    limits = [(m, limit) for m, carrier in enumerate(carriers) for limit in carrier.limits]
    first_runway = len(limits)
    limits += [(-1, limit) for limit in world.runways]
    station, slot_price, counters = _stations(world, routes, limits)
    banked, flight_cost = _by_type(world, carriers, routes)
    unbanked = np.count_nonzero(np.isfinite(flight_cost) & ~banked, axis=1)
    leaving = [2 * np.flatnonzero(routes.member[::2] == m) for m in range(len(carriers))]
    ticks = [_ticks(world, carrier, minutes[out], unbanked[out].any()) for carrier, out in zip(carriers, leaving)]
    fleets, cap, minutes_held = _fleets(world, carriers, ticks, [limit.cap for _, limit in limits])
    return Rules(
        minutes=minutes,
        banked=banked,
        flight_cost=flight_cost,
        locked=_listed(network, [carrier.locked for carrier in carriers]),
        given=given,
        switch_from=_listed(network, [carrier.switch_from for carrier in carriers]),
        members=_members(world, carriers),
        station=station,
        slot_price=slot_price,
        counters=counters,
        tick=np.array([np.searchsorted(own, MINUTES) for own in ticks], np.int32),
        fleets=fleets,
        cap=cap,
        minutes_held=minutes_held,
        first_runway=first_runway,
    )


def wave_mask(world: World, carrier: Carrier, times: WaveTimes | None, width: int = 0) -> Array:
    """By UTC minute, where medium-haul flights may leave the hub; `None` is a rolling hub."""
    local = (MINUTES + world.airports.utc_offset_minutes[carrier.hub]) % DAY
    if times is None:
        return (OPEN + ON_STEP * (local % world.time_step == 0)).astype(np.uint8)
    since = (local[:, None] - np.array(times, int)) % DAY
    within = since <= width
    on_step = within & (since % world.time_step == 0)
    return np.asarray(OPEN * within.any(axis=1) + ON_STEP * on_step.any(axis=1), np.uint8)


def _listed(network: Network, timetables: Sequence[Timetable]) -> Listed:
    route, minute, kind = route_flights(network, timetables)
    return Listed(np.searchsorted(route, np.arange(len(network.routes) + 1)), minute, kind)


def _members(world: World, carriers: list[Carrier]) -> Any:
    return records(
        len(carriers),
        max_shift=np.array([-1 if carrier.max_shift is None else carrier.max_shift for carrier in carriers], np.int32),
        switching_cost=np.array([carrier.switching_cost for carrier in carriers], float),
        wave_width=np.array([carrier.waves.width if carrier.waves else 0 for carrier in carriers], np.int32),
        time_step=np.full(len(carriers), world.time_step, np.int32),
    )


def _minute_flags(world: World, routes: Any, given: Listed) -> Array:
    flags = np.zeros((len(routes), DAY), np.uint8)
    for r, (origin, offset) in enumerate(zip(routes.origin, routes.utc_offset)):
        local = (MINUTES + offset) % DAY
        flags[r] = OPEN * world.airports.hours[origin].includes(local) + ON_STEP * (local % world.time_step == 0)
        flags[r, given.minute[given.start[r] : given.start[r + 1]]] |= GIVEN
    return flags


def _by_type(world: World, carriers: list[Carrier], routes: Any) -> tuple[Array, Array]:
    types = np.arange(len(world.aircraft.names))
    cost = flight_costs(world, routes.origin[:, None], routes.destination[:, None], types)
    banked = np.zeros(cost.shape, bool)
    for m, carrier in enumerate(carriers):
        out = 2 * np.flatnonzero(routes.member[::2] == m)
        spokes = routes.destination[out]
        banked[out] = round_trip_minutes(world, carrier, spokes[:, None], types) <= LONG_HAUL_MINUTES
        for direction in (out, out + 1) if carrier.chooses_times else ():
            cost[direction] = np.where(flyable(world, carrier, spokes), cost[direction], np.inf)
    return banked, cost


def _stations(world: World, routes: Any, limits: list[tuple[int, Limit]]) -> tuple[Array, Array, Array]:
    special = {limit.airport for _, limit in limits} | {price.airport for price in world.slot_prices}
    origins = list(zip(routes.member.tolist(), routes.origin.tolist()))
    stations = {place: n for n, place in enumerate(sorted({p for p in origins if p[1] in special}), 1)}
    prices, found = np.zeros((len(stations) + 1, 2, DAY)), []
    depth = np.zeros(prices.shape, int)
    for (member, airport), n in stations.items():
        local, here, nowhere = (
            (MINUTES + world.airports.utc_offset_minutes[airport]) % DAY,
            np.array(airport),
            np.array(-1),
        )
        prices[n] = slot_charges(world, here, local, nowhere, local), slot_charges(world, nowhere, local, here, local)
        for counter, (owner, limit) in enumerate(limits):
            for landing, other in enumerate(("arrivals", "departures")):
                if limit.airport == airport and owner in (member, -1) and limit.counts != other:
                    held = np.flatnonzero(limit.window.holds(local))
                    found.append((counter, (n, landing, held, depth[n, landing, held])))
                    depth[n, landing, held] += 1
    counters = np.full((*prices.shape, depth.max()), -1, np.int32)
    for counter, where in found:
        counters[where] = counter
    return np.array([stations.get(place, 0) for place in origins], np.int32), prices, counters


def _ticks(world: World, carrier: Carrier, hub_flags: Array, flies_long_haul: bool) -> Array:
    flags = np.bitwise_or.reduce(hub_flags, axis=0, initial=0)
    if carrier.waves and carrier.waves.menu:
        masks = np.bitwise_or.reduce(
            [wave_mask(world, carrier, times, carrier.waves.width) for times in carrier.waves.menu]
        )
        flags = (flags if flies_long_haul else flags & (OPEN + GIVEN)) | (masks & ON_STEP)
    return np.flatnonzero((flags & OPEN > 0) & (flags > OPEN) & carrier.chooses_times)


def _fleets(world: World, carriers: list[Carrier], ticks: list[Array], caps: list[int]) -> tuple[Any, Array, Array]:
    """Each fleet's counters start on a whole set of lanes; those that only pad can never be over their cap."""
    fleets = records((len(carriers), len(world.aircraft.names)), start=np.int32, ticks=np.int32, daily_cost=np.float64)
    cap, held = [_padded(np.array(caps), 1e9)], [_padded(np.zeros(len(caps)), 0)]
    for m, (carrier, own) in enumerate(zip(carriers, ticks)):
        for kind in np.flatnonzero(carrier.fleet * len(own)):
            fleets[m, kind] = sum(map(len, cap)), len(own), world.aircraft.cost_per_day[kind]
            cap.append(_padded(np.full(len(own), carrier.fleet[kind]), 1e9))
            held.append(_padded(np.minimum(np.diff(own, append=own[0] + DAY), 120), 0))
    return fleets, aligned(np.concatenate(cap), np.float32), np.concatenate(held)


def _padded(values: Array, filler: float) -> Array:
    return np.append(values, np.full(-len(values) % SINGLES, float(filler)))
