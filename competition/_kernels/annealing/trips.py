"""Finding and placing flights and round trips, for the moves."""

from typing import NamedTuple

import numpy as np

from airlines.network.clock import DAY
from competition._kernels.annealing.state import Annealer, below, uniform
from competition._kernels.constraints.pending import PendingMove, add_flight, drop_flight, next_allowed, ready_minute
from competition._kernels.constraints.rules import OPEN, Listed
from competition._kernels.constraints.spoke_checks import clock_distance
from competition._kernels.numba_ext.compiling import bool_, inlined, int64, internal
from competition._kernels.numbering import inbound_route, outbound_route

LATER, EARLIER = int64(1), int64(-1)
NO_TIME = int64(0)


class Trip(NamedTuple):
    """This is a flight from the hub and a flight back."""

    spoke: int
    fleet_type: int
    out: int  # minute
    back: int


@inlined
def flights_on(pending: PendingMove, route: int) -> int:
    """Return how many flights a route has now."""
    return int64(pending.schedule.count[pending.schedule.row[route]])


@inlined
def flight_at(pending: PendingMove, route: int, position: int) -> tuple[int, int]:
    """Return the minute and fleet type of one of a route's current flights."""
    flight = pending.schedule.flights[pending.schedule.row[route], position]
    return int64(flight.minute), int64(flight.fleet_type)


@internal
def first_from(pending: PendingMove, route: int, minute: int, fleet_type: int, way: int) -> int:
    """Return the minute of the route's first flight of a fleet type, going later or earlier from this one."""
    nearest, found = DAY, minute % DAY
    for position in range(flights_on(pending, route)):
        leaves, its_type = flight_at(pending, route, position)
        if its_type == fleet_type and (leaves - minute) * way % DAY < nearest:
            nearest, found = (leaves - minute) * way % DAY, leaves
    return found


@internal
def nearest_listed(listed: Listed, route: int, minute: int) -> int:
    """Return the route's listed departure that is nearest to a minute; the minute itself where it has none."""
    nearest, found = DAY, minute
    for n in range(listed.start[route], listed.start[route + 1]):
        if clock_distance(listed.minute[n], minute) < nearest:
            nearest, found = clock_distance(listed.minute[n], minute), listed.minute[n]
    return found


@internal
def trip_at(pending: PendingMove, spoke: int, position: int) -> Trip:
    """Return an outbound flight with the first return that its aircraft can fly."""
    out, fleet_type = flight_at(pending, outbound_route(spoke), position)
    return Trip(
        spoke,
        fleet_type,
        out,
        first_from(
            pending,
            inbound_route(spoke),
            ready_minute(pending, outbound_route(spoke), out, fleet_type),
            fleet_type,
            LATER,
        ),
    )


@inlined
def any_trip(annealer: Annealer, spoke: int) -> Trip:
    """Draw one of a spoke's round trips."""
    return trip_at(annealer.pending, spoke, below(annealer, flights_on(annealer.pending, outbound_route(spoke))))


@internal
def any_spoke(annealer: Annealer, member: int, flown: bool) -> int:
    """Draw one of the member's spokes: evenly, or if `flown`, favouring those with more flights."""
    first, count = annealer.first_spoke[member], annealer.first_spoke[member + 1] - annealer.first_spoke[member]
    spoke = first + below(annealer, count)
    if not flown:
        return spoke
    for _ in range(50):
        if uniform(annealer) * 6 < flights_on(annealer.pending, outbound_route(spoke)):
            break
        spoke = first + below(annealer, count)
    return spoke


@inlined
def other_spoke(annealer: Annealer, spoke: int) -> int:
    """Draw a spoke of the same member as this one, favouring those with more flights."""
    return any_spoke(annealer, int64(annealer.pending.network.routes[outbound_route(spoke)].member), bool_(True))


@internal
def any_pair(annealer: Annealer, spoke: int) -> Trip:
    """Draw two flights: mostly a round trip; else an outbound flight with the return before it, or with any."""
    trip, choice = any_trip(annealer, spoke), uniform(annealer)
    if choice < 0.7:
        return trip
    until = trip.out if choice < 0.85 else below(annealer, DAY)
    return Trip(
        spoke,
        trip.fleet_type,
        trip.out,
        first_from(annealer.pending, inbound_route(spoke), until, trip.fleet_type, EARLIER),
    )


@internal
def any_fleet_type(annealer: Annealer, spoke: int) -> int:
    """Draw a fleet type that can fly to the spoke."""
    can_fly, chosen, seen = annealer.pending.rules.can_fly, 0, 0
    for fleet_type in range(can_fly.shape[1]):
        if can_fly[outbound_route(spoke), fleet_type]:
            seen += 1
            if uniform(annealer) * seen < 1:
                chosen = fleet_type
    return chosen


@internal
def trip_leaving(pending: PendingMove, spoke: int, fleet_type: int, minute: int, way: int, ground: int) -> Trip:
    """Return the trip that leaves about then, and comes back about `ground` minutes after its turn."""
    out = next_allowed(pending, outbound_route(spoke), minute, fleet_type, way)
    back = (ready_minute(pending, outbound_route(spoke), out, fleet_type) + ground) % DAY
    if ground or not pending.rules.minutes[inbound_route(spoke), back] & OPEN:
        back = next_allowed(pending, inbound_route(spoke), back, fleet_type, LATER)
    return Trip(spoke, fleet_type, out, back)


@inlined
def trip_ending(pending: PendingMove, spoke: int, fleet_type: int, ready: int) -> Trip:
    """Return the last trip, with no time to spare at the spoke, whose aircraft is ready at the hub by then."""
    return trip_leaving(pending, spoke, fleet_type, ready - trip_minutes(pending, spoke, fleet_type), EARLIER, NO_TIME)


@inlined
def trip_minutes(pending: PendingMove, spoke: int, fleet_type: int) -> int:
    """Return the least time that a round trip takes, with both its turns."""
    turned = ready_minute(pending, outbound_route(spoke), int64(0), fleet_type)
    return ready_minute(pending, inbound_route(spoke), turned, fleet_type)


@inlined
def ground_minutes(pending: PendingMove, trip: Trip) -> int:
    """Return how long a trip's aircraft waits at the spoke beyond its turn."""
    return (trip.back - ready_minute(pending, outbound_route(trip.spoke), trip.out, trip.fleet_type)) % DAY


@inlined
def ready_again(pending: PendingMove, trip: Trip) -> int:
    """Return the minute at which a trip's aircraft can leave the hub again."""
    return ready_minute(pending, inbound_route(trip.spoke), trip.back, trip.fleet_type) % DAY


@internal
def add_trip(pending: PendingMove, trip: Trip) -> None:
    """Propose both flights of a trip."""
    add_flight(pending, outbound_route(trip.spoke), trip.out, trip.fleet_type)
    add_flight(pending, inbound_route(trip.spoke), trip.back, trip.fleet_type)


@internal
def drop_trip(pending: PendingMove, trip: Trip) -> None:
    """Propose to drop both flights of a trip."""
    drop_flight(pending, outbound_route(trip.spoke), trip.out, trip.fleet_type)
    drop_flight(pending, inbound_route(trip.spoke), trip.back, trip.fleet_type)


@internal
def neighbour(annealer: Annealer, trip: Trip, way: int) -> tuple[Trip, int]:
    """Draw a trip that the same aircraft could fly just after or before this one, with the minutes between them."""
    pending, member = annealer.pending, annealer.pending.network.routes[outbound_route(trip.spoke)].member
    found, between, best = trip, int64(DAY), np.inf
    for spoke in range(annealer.first_spoke[member], annealer.first_spoke[member + 1]):
        route = outbound_route(spoke) if way > 0 else inbound_route(spoke)
        for position in range(flights_on(pending, route)):
            minute, fleet_type = flight_at(pending, route, position)
            gap = (
                minute - ready_again(pending, trip)
                if way > 0
                else trip.out - ready_minute(pending, route, minute, fleet_type)
            )
            if fleet_type == trip.fleet_type and gap % DAY < best:
                jittered = gap % DAY + 30 * uniform(annealer)  # so that any of several aircraft may be taken
                if jittered < best:
                    found, between, best = Trip(spoke, fleet_type, minute, minute), gap % DAY, jittered
    out_route, fleet_type = outbound_route(found.spoke), found.fleet_type
    if way > 0:
        back = first_from(
            pending,
            inbound_route(found.spoke),
            ready_minute(pending, out_route, found.out, fleet_type),
            fleet_type,
            LATER,
        )
        return Trip(found.spoke, fleet_type, found.out, back), between
    out = first_from(
        pending, out_route, found.back - ready_minute(pending, out_route, int64(0), fleet_type), fleet_type, EARLIER
    )
    return Trip(found.spoke, fleet_type, out, found.back), between
