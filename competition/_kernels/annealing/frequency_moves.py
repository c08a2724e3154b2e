"""The moves that change how often a spoke is flown, or with which fleet type."""

from airlines.network.clock import DAY
from competition._kernels.annealing.rotations import in_place_of, replace_trip
from competition._kernels.annealing.state import Annealer, below, either_way, some_minutes, uniform
from competition._kernels.annealing.trips import (
    LATER,
    NO_TIME,
    Trip,
    add_trip,
    any_fleet_type,
    any_spoke,
    any_trip,
    drop_trip,
    flights_on,
    neighbour,
    other_spoke,
    ready_again,
    trip_at,
    trip_ending,
    trip_leaving,
)
from competition._kernels.constraints.pending import (
    ready_minute,
)
from competition._kernels.numba_ext.compiling import bool_, inlined, int64, internal
from competition._kernels.numbering import inbound_route, outbound_route


@internal
def add(annealer: Annealer, spoke: int) -> None:
    """A spoke gains a round trip."""
    pending, fleet_type, choice = annealer.pending, any_fleet_type(annealer, spoke), uniform(annealer)
    ground = NO_TIME if choice < 0.6 else some_minutes(annealer) if choice < 0.8 else below(annealer, DAY)
    minute, way, other = below(annealer, DAY), either_way(annealer), other_spoke(annealer, spoke)
    if uniform(annealer) < 0.4 and flights_on(pending, outbound_route(other)):  # straight after another trip
        minute, way = ready_again(pending, any_trip(annealer, other)), LATER
    add_trip(pending, trip_leaving(pending, spoke, fleet_type, minute, way, ground))


@inlined
def redirect(annealer: Annealer, spoke: int) -> None:
    """Another spoke's trip gives its aircraft to this one."""
    pending, other = annealer.pending, other_spoke(annealer, spoke)
    if flights_on(pending, outbound_route(other)):
        old = any_trip(annealer, other)
        fleet_type = (
            old.fleet_type
            if pending.rules.can_fly[outbound_route(spoke), old.fleet_type]
            else any_fleet_type(annealer, spoke)
        )
        drop_trip(pending, old)
        replace_trip(annealer, old, in_place_of(annealer, old, spoke, fleet_type))


@inlined
def merge(annealer: Annealer, trip: Trip) -> None:
    """Two trips in a row of one aircraft give way to one, or to two others."""
    pending, following = annealer.pending, neighbour(annealer, trip, LATER)[0]
    drop_trip(pending, trip)
    drop_trip(pending, following)
    both = Trip(following.spoke, trip.fleet_type, trip.out, following.back)
    if uniform(annealer) < 0.4:
        replace_trip(annealer, both, in_place_of(annealer, both, _any_own_spoke(annealer, trip), trip.fleet_type))
    else:
        _fill_with_two(annealer, both, trip.spoke if uniform(annealer) < 0.3 else _any_own_spoke(annealer, trip))


@inlined
def split(annealer: Annealer, trip: Trip) -> None:
    """One trip gives way to two."""
    drop_trip(annealer.pending, trip)
    _fill_with_two(annealer, trip, trip.spoke if uniform(annealer) < 0.5 else _any_own_spoke(annealer, trip))


@internal
def trade_spokes(annealer: Annealer, first: int, second: int) -> None:
    """Two spokes trade all their trips. A spoke pays best with one size of aircraft, so one trip cannot go alone."""
    pending = annealer.pending
    if first == second:
        return
    for spoke in (first, second):
        for position in range(flights_on(pending, outbound_route(spoke))):
            drop_trip(pending, trip_at(pending, spoke, position))
    for spoke, other in ((first, second), (second, first)):
        for position in range(flights_on(pending, outbound_route(spoke))):
            old = trip_at(pending, spoke, position)
            add_trip(pending, in_place_of(annealer, old, other, old.fleet_type))


@inlined
def change_type(annealer: Annealer, trip: Trip) -> None:
    """A round trip takes any fleet type that can fly it."""
    drop_trip(annealer.pending, trip)
    add_trip(annealer.pending, Trip(trip.spoke, any_fleet_type(annealer, trip.spoke), trip.out, trip.back))


@inlined
def _any_own_spoke(annealer: Annealer, trip: Trip) -> int:
    member = annealer.pending.network.routes[outbound_route(trip.spoke)].member
    return any_spoke(annealer, int64(member), bool_(uniform(annealer) < 0.5))


@internal
def _fill_with_two(annealer: Annealer, old: Trip, spoke: int) -> None:
    """Fill the time of an old trip with one to this spoke and one to any, in either order."""
    pending, other = annealer.pending, _any_own_spoke(annealer, old)
    first_spoke, second_spoke = (spoke, other) if uniform(annealer) < 0.5 else (other, spoke)
    if uniform(annealer) < 0.5:
        first = trip_leaving(pending, first_spoke, old.fleet_type, old.out, LATER, NO_TIME)
        rest = Trip(old.spoke, old.fleet_type, ready_again(pending, first), old.back)
        add_trip(pending, first)
        if uniform(annealer) < 0.8:
            replace_trip(annealer, rest, trip_leaving(pending, second_spoke, old.fleet_type, rest.out, LATER, NO_TIME))
        else:
            replace_trip(annealer, rest, in_place_of(annealer, rest, second_spoke, old.fleet_type))
    else:
        second = trip_ending(pending, second_spoke, old.fleet_type, ready_again(pending, old))
        back = second.out - ready_minute(pending, inbound_route(old.spoke), NO_TIME, old.fleet_type)
        add_trip(pending, second)
        rest = Trip(old.spoke, old.fleet_type, old.out, back % DAY)
        if uniform(annealer) < 0.8:
            replace_trip(annealer, rest, trip_ending(pending, first_spoke, old.fleet_type, second.out))
        else:
            replace_trip(annealer, rest, in_place_of(annealer, rest, first_spoke, old.fleet_type))
