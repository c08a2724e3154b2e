"""What moves share to keep an aircraft's day flyable: fitting a trip into a gap, and pushing others aside."""

from airlines.network.clock import DAY
from competition._kernels.annealing.state import Annealer, uniform
from competition._kernels.annealing.trips import (
    EARLIER,
    LATER,
    NO_TIME,
    Trip,
    add_trip,
    drop_trip,
    ground_minutes,
    neighbour,
    ready_again,
    trip_ending,
    trip_leaving,
    trip_minutes,
)
from competition._kernels.constraints.pending import (
    next_allowed,
    ready_minute,
)
from competition._kernels.numba_ext.compiling import internal
from competition._kernels.numbering import inbound_route, outbound_route

LONGEST_PUSH = 120  # minutes


@internal
def in_place_of(annealer: Annealer, old: Trip, spoke: int, fleet_type: int) -> Trip:
    """Draw a trip to a spoke that leaves, or ends, or both, when the old one did."""
    pending = annealer.pending
    to_spare = (ready_again(pending, old) - old.out) % DAY - trip_minutes(pending, spoke, fleet_type)
    if to_spare < 0 or uniform(annealer) > (0.25 if to_spare < 240 else 0.85):
        if uniform(annealer) < 0.55:
            return trip_leaving(pending, spoke, fleet_type, old.out, LATER, NO_TIME)
        return trip_ending(pending, spoke, fleet_type, ready_again(pending, old))
    back = ready_again(pending, old) - ready_minute(pending, inbound_route(spoke), NO_TIME, fleet_type)
    out = next_allowed(pending, outbound_route(spoke), old.out, fleet_type, LATER)
    return Trip(spoke, fleet_type, out, next_allowed(pending, inbound_route(spoke), back, fleet_type, EARLIER))


@internal
def replace_trip(annealer: Annealer, old: Trip, new: Trip) -> None:
    """Propose a trip in the place of a dropped one. Where it takes longer, its aircraft's other trips may make room."""
    pending = annealer.pending
    add_trip(pending, new)
    if new.fleet_type != old.fleet_type or uniform(annealer) >= 0.45:
        return
    for way in (LATER, EARLIER):
        overrun = (ready_again(pending, new) - ready_again(pending, old) if way > 0 else old.out - new.out) % DAY
        if 0 < overrun < LONGEST_PUSH:
            beside, slack = neighbour(annealer, old, way)
            if slack < overrun:
                push(annealer, beside, way, overrun - slack)


@internal
def push(annealer: Annealer, trip: Trip, way: int, minutes: int) -> None:
    """Move a trip, and push along those that its aircraft flies next, as far as slack does not absorb it."""
    pending = annealer.pending
    for _ in range(5):
        ground = ground_minutes(pending, trip)
        moved = trip_leaving(pending, trip.spoke, trip.fleet_type, trip.out + way * minutes, way, ground)
        if ground > 240:  # a night at the spoke absorbs the push
            moved = Trip(
                trip.spoke, trip.fleet_type, moved.out if way > 0 else trip.out, trip.back if way > 0 else moved.back
            )
        drop_trip(pending, trip)
        add_trip(pending, moved)
        pushed = (moved.back - trip.back) % DAY if way > 0 else (trip.out - moved.out) % DAY
        trip, slack = neighbour(annealer, trip, way)
        minutes = pushed - slack
        if minutes <= 0 or pushed > DAY // 2:
            break
