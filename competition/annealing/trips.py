"""Finding and placing flights and round trips, for the moves."""

from typing import NamedTuple

import numpy as np

from airlines.network.clock import DAY
from competition.annealing.walk import Walk, below, uniform
from competition.compiling.kernels import inlined, inner, whole
from competition.rules.draft import Draft, add_flight, drop_flight, next_allowed, ready_minute
from competition.rules.tables import OPEN

LATER, EARLIER = whole(1), whole(-1)


class Trip(NamedTuple):
    """A flight from the hub and a flight back."""

    line: int
    kind: int
    out: int  # minute
    back: int


@inlined
def flights_on(draft: Draft, route: int) -> int:
    return whole(draft.schedule.count[draft.schedule.row[route]])


@inlined
def flight_at(draft: Draft, route: int, position: int) -> tuple[int, int]:
    """Its minute and type."""
    flight = draft.schedule.flights[draft.schedule.row[route], position]
    return whole(flight.minute), whole(flight.kind)


@inner
def first_from(draft: Draft, route: int, minute: int, kind: int, way: int) -> int:
    """The minute of the route's first flight of a type, going later or earlier from this one."""
    nearest, found = DAY, minute % DAY
    for position in range(flights_on(draft, route)):
        leaves, its_kind = flight_at(draft, route, position)
        if its_kind == kind and (leaves - minute) * way % DAY < nearest:
            nearest, found = (leaves - minute) * way % DAY, leaves
    return found


@inner
def trip_at(draft: Draft, line: int, position: int) -> Trip:
    """An outbound flight with the first return that its aircraft can fly."""
    out, kind = flight_at(draft, 2 * line, position)
    return Trip(line, kind, out, first_from(draft, 2 * line + 1, ready_minute(draft, 2 * line, out, kind), kind, LATER))


@inlined
def any_trip(walk: Walk, line: int) -> Trip:
    return trip_at(walk.draft, line, below(walk, flights_on(walk.draft, 2 * line)))


@inner
def any_line(walk: Walk, member: int, flown: bool) -> int:
    """One of the member's lines: evenly, or favouring those with more flights."""
    first, count = walk.first_line[member], walk.first_line[member + 1] - walk.first_line[member]
    line = first + below(walk, count)
    for _ in range(50 * flown):
        if uniform(walk) * 6 < flights_on(walk.draft, 2 * line):
            break
        line = first + below(walk, count)
    return line


@inner
def any_kind(walk: Walk, line: int) -> int:
    """A type that can fly the line."""
    costs, chosen, seen = walk.draft.rules.flight_cost, 0, 0
    for kind in range(costs.shape[1]):
        seen += costs[2 * line, kind] < np.inf
        if costs[2 * line, kind] < np.inf and uniform(walk) * seen < 1:
            chosen = kind
    return chosen


@inner
def trip_leaving(draft: Draft, line: int, kind: int, minute: int, way: int, ground: int) -> Trip:
    """The trip that leaves about then, and comes back after about `ground` minutes beyond its turn."""
    out = next_allowed(draft, 2 * line, minute, kind, way)
    back = (ready_minute(draft, 2 * line, out, kind) + ground) % DAY
    if ground or not draft.rules.minutes[2 * line + 1, back] & OPEN:
        back = next_allowed(draft, 2 * line + 1, back, kind, LATER)
    return Trip(line, kind, out, back)


@inlined
def trip_ending(draft: Draft, line: int, kind: int, ready: int) -> Trip:
    """The last trip, with no time to spare at the spoke, whose aircraft is ready at the hub by then."""
    takes = ready_minute(draft, 2 * line + 1, ready_minute(draft, 2 * line, whole(0), kind), kind)
    return trip_leaving(draft, line, kind, ready - takes, EARLIER, whole(0))


@inlined
def ground_minutes(draft: Draft, trip: Trip) -> int:
    return (trip.back - ready_minute(draft, 2 * trip.line, trip.out, trip.kind)) % DAY


@inlined
def ready_again(draft: Draft, trip: Trip) -> int:
    return ready_minute(draft, 2 * trip.line + 1, trip.back, trip.kind) % DAY


@inner
def add_trip(draft: Draft, trip: Trip) -> None:
    add_flight(draft, 2 * trip.line, trip.out, trip.kind)
    add_flight(draft, 2 * trip.line + 1, trip.back, trip.kind)


@inner
def drop_trip(draft: Draft, trip: Trip) -> None:
    drop_flight(draft, 2 * trip.line, trip.out, trip.kind)
    drop_flight(draft, 2 * trip.line + 1, trip.back, trip.kind)


@inner
def neighbour(walk: Walk, trip: Trip, way: int) -> tuple[Trip, int]:
    """A trip that the same aircraft could fly just after or before this one, and the minutes between them."""
    draft, member = walk.draft, walk.draft.network.routes[2 * trip.line].member
    found, between, best = trip, whole(DAY), np.inf
    for line in range(walk.first_line[member], walk.first_line[member + 1]):
        route = 2 * line + (way < 0)
        for position in range(flights_on(draft, route)):
            minute, kind = flight_at(draft, route, position)
            gap = minute - ready_again(draft, trip) if way > 0 else trip.out - ready_minute(draft, route, minute, kind)
            if kind == trip.kind and gap % DAY < best:
                blurred = gap % DAY + 30 * uniform(walk)  # so that any of several aircraft may be taken
                if blurred < best:
                    found, between, best = Trip(line, kind, minute, minute), gap % DAY, blurred
    out_route, kind = 2 * found.line, found.kind
    if way > 0:
        back = first_from(draft, out_route + 1, ready_minute(draft, out_route, found.out, kind), kind, LATER)
        return Trip(found.line, kind, found.out, back), between
    out = first_from(draft, out_route, found.back - ready_minute(draft, out_route, whole(0), kind), kind, EARLIER)
    return Trip(found.line, kind, out, found.back), between
