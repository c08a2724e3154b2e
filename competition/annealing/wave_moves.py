"""Moving a whole wave: its departures, and the arrivals that feed them."""

from airlines.network.clock import DAY
from competition.annealing.trips import Trip, flight_at, flights_on
from competition.annealing.walk import Walk, below, either_way, uniform
from competition.compiling.kernels import inlined, inner, whole
from competition.rules.draft import add_flight, drop_flight, is_allowed, next_allowed
from competition.rules.tables import ON_STEP, OPEN


@inner
def shift_wave(walk: Walk, trip: Trip) -> None:
    """Shift what leaves about when this trip does. Where the carrier places its waves, the wave goes too."""
    draft, member = walk.draft, whole(walk.draft.network.routes[2 * trip.line].member)
    step, way = draft.rules.members[member].time_step, either_way(walk)
    shift = way * step * (1 + int(uniform(walk) ** 3 * max(30 / step, 2)))
    width = 10 + below(walk, 110)
    start = trip.out - below(walk, width)
    wave = _wave_of(walk, member, trip.out)
    if wave >= 0:
        start, width = walk.free_waves[member, wave], draft.rules.members[member].wave_width
        walk.state.moved_member, walk.state.moved_wave, walk.state.moved_from = member, wave, start
        place_wave(walk, member, wave, (start + shift) % DAY)
    # What goes with the departures: nothing, the arrivals that feed them, or their own returns.
    feeding, sliding = below(walk, 2) * (30 + below(walk, 90)), wave >= 0 and uniform(walk) < 0.4
    fed_by = start + width - draft.network.members[member].min_connection
    for route in range(2 * walk.first_line[member], 2 * walk.first_line[member + 1]):
        for position in range(flights_on(draft, route)):
            minute, kind = flight_at(draft, route, position)
            if route % 2:
                moves = (fed_by - minute - draft.network.block[route, kind]) % DAY < feeding and not sliding
            else:
                moves = (minute - start) % DAY <= width and not (sliding and is_allowed(draft, route, minute, kind))
            if moves:
                drop_flight(draft, route, minute, kind)
                add_flight(
                    draft, route, next_allowed(draft, route, minute + (way if sliding else shift), kind, way), kind
                )


@inlined
def _wave_of(walk: Walk, member: int, minute: int) -> int:
    for wave in range(walk.free_waves.shape[1]):
        start = walk.free_waves[member, wave]
        if start >= 0 and (minute - start) % DAY <= walk.draft.rules.members[member].wave_width:
            return wave
    return -1


@inner
def place_wave(walk: Walk, member: int, wave: int, start: int) -> None:
    mask, rules = walk.draft.wave_mask, walk.draft.rules.members[member]
    walk.free_waves[member, wave] = start
    for minute in range(DAY):
        mask[member, minute] = 0
    for each in range(walk.free_waves.shape[1]):
        for since in range((rules.wave_width + 1) * (walk.free_waves[member, each] >= 0)):
            flags = OPEN + ON_STEP * (since % rules.time_step == 0)
            mask[member, (walk.free_waves[member, each] + since) % DAY] |= flags
