"""The moves that keep a carrier's flights, and change when they leave."""

from airlines.network.clock import DAY
from competition._kernels.annealing.rotations import in_place_of, replace_trip
from competition._kernels.annealing.state import Annealer, below, either_way, some_minutes, uniform
from competition._kernels.annealing.trips import (
    EARLIER,
    LATER,
    NO_TIME,
    Trip,
    add_trip,
    any_trip,
    drop_trip,
    first_from,
    flight_at,
    flights_on,
    ground_minutes,
    nearest_listed,
    neighbour,
    other_spoke,
    ready_again,
    trip_ending,
    trip_leaving,
)
from competition._kernels.constraints.pending import (
    PendingMove,
    add_flight,
    drop_flight,
    next_allowed,
    ready_minute,
)
from competition._kernels.numba_ext.compiling import inlined, internal
from competition._kernels.numbering import direction_of, is_outbound, outbound_route, route_of, spoke_of


@internal
def _move_flight(pending: PendingMove, route: int, minute: int, fleet_type: int, to: int, way: int) -> None:
    drop_flight(pending, route, minute, fleet_type)
    add_flight(pending, route, next_allowed(pending, route, to, fleet_type, way), fleet_type)


@internal
def _new_minute(annealer: Annealer, route: int, minute: int, way: int) -> int:
    """Draw a departure: near the old one, anywhere, or one that the route had before."""
    choice, rules = uniform(annealer), annealer.pending.rules
    before = rules.switch_from if choice < 0.02 else rules.given
    count = before.start[route + 1] - before.start[route]
    if choice < 0.04 and count:
        return before.minute[before.start[route] + below(annealer, count)]
    return below(annealer, DAY) if choice < 0.2 else minute + way * some_minutes(annealer)


@inlined
def retime_flight(annealer: Annealer, route: int) -> None:
    """One flight moves alone."""
    pending, way = annealer.pending, either_way(annealer)
    minute, fleet_type = flight_at(pending, route, below(annealer, flights_on(pending, route)))
    _move_flight(pending, route, minute, fleet_type, _new_minute(annealer, route, minute, way), way)


@inlined
def restore(annealer: Annealer, route: int) -> None:
    """A flight goes back to the nearest time that changes are counted from."""
    pending = annealer.pending
    minute, fleet_type = flight_at(pending, route, below(annealer, flights_on(pending, route)))
    _move_flight(pending, route, minute, fleet_type, nearest_listed(pending.rules.switch_from, route, minute), LATER)


@inlined
def retime_trip(annealer: Annealer, trip: Trip) -> None:
    """A round trip moves, and may lose its wait at the spoke."""
    pending, way, choice = annealer.pending, either_way(annealer), uniform(annealer)
    minute = trip.out if choice < 0.1 else _new_minute(annealer, outbound_route(trip.spoke), trip.out, way)
    ground = NO_TIME if choice < 0.4 else ground_minutes(pending, trip)
    drop_trip(pending, trip)
    add_trip(pending, trip_leaving(pending, trip.spoke, trip.fleet_type, minute, way, ground))


@inlined
def swap_flights(annealer: Annealer, route: int) -> None:
    """Two flights trade their times at the hub, which leaves its counters as they were."""
    pending, other = annealer.pending, route_of(other_spoke(annealer, spoke_of(route)), direction_of(route))
    minute, fleet_type = flight_at(pending, route, below(annealer, flights_on(pending, route)))
    longer = (
        0 if is_outbound(route) else pending.network.block[route, fleet_type] - pending.network.block[other, fleet_type]
    )
    way = either_way(annealer)
    its_minute = first_from(pending, other, minute + longer + way, fleet_type, way)
    _move_flight(pending, route, minute, fleet_type, its_minute - longer, EARLIER)
    _move_flight(pending, other, its_minute, fleet_type, minute + longer, EARLIER)


@inlined
def join(annealer: Annealer, trip: Trip) -> None:
    """Each of two flights goes to the hub beside another flight, and so into a wave, however far off that is."""
    pending, choice = annealer.pending, below(annealer, 3)
    for direction in range(2):
        route, other = route_of(trip.spoke, direction), route_of(other_spoke(annealer, trip.spoke), direction)
        if choice != direction and flights_on(pending, other):
            minute, fleet_type = flight_at(pending, other, below(annealer, flights_on(pending, other)))
            if not is_outbound(route):
                minute += pending.network.block[other, fleet_type] - pending.network.block[route, trip.fleet_type]
            way = either_way(annealer)
            minute += way * below(annealer, 25)
            _move_flight(pending, route, trip.back if direction else trip.out, trip.fleet_type, minute, way)


@inlined
def join_trip(annealer: Annealer, trip: Trip) -> None:
    """A whole trip goes to leave the hub, or to come back to it, beside another flight."""
    pending, other = annealer.pending, route_of(other_spoke(annealer, trip.spoke), below(annealer, 2))
    if flights_on(pending, other):
        minute, fleet_type = flight_at(pending, other, below(annealer, flights_on(pending, other)))
        way = either_way(annealer)
        minute += way * below(annealer, 30)
        drop_trip(pending, trip)
        if is_outbound(other):
            add_trip(pending, trip_leaving(pending, trip.spoke, trip.fleet_type, minute, way, NO_TIME))
        else:
            ready = ready_minute(pending, other, minute, fleet_type)
            add_trip(pending, trip_ending(pending, trip.spoke, trip.fleet_type, ready))


@inlined
def swap_trips(annealer: Annealer, trip: Trip) -> None:
    """Two trips trade their times, and mostly their fleet types too if the carrier chooses those."""
    spoke = other_spoke(annealer, trip.spoke)
    if flights_on(annealer.pending, outbound_route(spoke)):
        other = any_trip(annealer, spoke)
        drop_trip(annealer.pending, trip)
        drop_trip(annealer.pending, other)
        own_type, other_type = trip.fleet_type, other.fleet_type
        member = annealer.pending.network.routes[outbound_route(spoke)].member
        if annealer.pending.network.members[member].chooses_flights and uniform(annealer) < 0.7:
            own_type, other_type = other_type, own_type
        replace_trip(annealer, other, in_place_of(annealer, other, trip.spoke, own_type))
        replace_trip(annealer, trip, in_place_of(annealer, trip, other.spoke, other_type))


@inlined
def reorder(annealer: Annealer, trip: Trip) -> None:
    """An aircraft flies two trips in the other order."""
    pending, following = annealer.pending, neighbour(annealer, trip, LATER)[0]
    first = trip_leaving(pending, following.spoke, trip.fleet_type, trip.out, LATER, NO_TIME)
    ground = ground_minutes(pending, following)
    drop_trip(pending, trip)
    drop_trip(pending, following)
    add_trip(pending, first)
    add_trip(pending, trip_leaving(pending, trip.spoke, trip.fleet_type, ready_again(pending, first), LATER, ground))


@inlined
def swap_types(annealer: Annealer, spoke: int) -> None:
    """Two trips to one spoke trade their fleet types, on one leg or both."""
    pending, first, second, choice = (
        annealer.pending,
        any_trip(annealer, spoke),
        any_trip(annealer, spoke),
        below(annealer, 4),
    )
    if first.fleet_type == second.fleet_type:
        return
    for direction in range(2):
        if choice != direction:
            route = route_of(spoke, direction)
            one, two = (first.back, second.back) if direction else (first.out, second.out)
            drop_flight(pending, route, one, first.fleet_type)
            drop_flight(pending, route, two, second.fleet_type)
            add_flight(pending, route, one, second.fleet_type)
            add_flight(pending, route, two, first.fleet_type)
