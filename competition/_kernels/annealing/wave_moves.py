"""The moves of a whole wave: its departures, and the arrivals that feed them."""

from airlines.network.clock import DAY
from competition._kernels.annealing.state import Annealer, below, either_way, uniform
from competition._kernels.annealing.trips import Trip, flight_at, flights_on, nearest_listed
from competition._kernels.constraints.pending import add_flight, drop_flight, is_allowed, next_allowed, ready_minute
from competition._kernels.constraints.rules import ON_STEP, OPEN
from competition._kernels.constraints.spoke_checks import clock_distance
from competition._kernels.numba_ext.compiling import inlined, int64, internal
from competition._kernels.numbering import is_outbound, opposite_route, outbound_route


@internal
def shift_wave(annealer: Annealer, trip: Trip) -> None:
    """Shift what leaves about when this trip does. Where the carrier places its waves, the wave goes too."""
    pending, member = annealer.pending, int64(annealer.pending.network.routes[outbound_route(trip.spoke)].member)
    step, way = pending.rules.members[member].time_step, either_way(annealer)
    shift = way * step * (1 + int(uniform(annealer) ** 3 * max(60 / step, 2)))
    width = 10 + below(annealer, 110)
    start = trip.out - below(annealer, width)
    wave = _wave_of(annealer, member, trip.out)
    if wave >= 0:
        start, width = annealer.free_waves[member, wave], pending.rules.members[member].wave_width
        annealer.state.moved_member, annealer.state.moved_wave, annealer.state.moved_from = member, wave, start
        place_wave(annealer, member, wave, (start + shift) % DAY)
    # Arrivals that feed the departures may go too. Their own returns mostly do, or only earlier shifts would pass.
    feeding, sliding = below(annealer, 2) * (30 + below(annealer, 90)), wave >= 0 and uniform(annealer) < 0.4
    fed_by = start + width - pending.network.members[member].min_connection
    returning = width + max(shift, 0) if uniform(annealer) < 0.9 and not sliding else -1
    for route in range(outbound_route(annealer.first_spoke[member]), outbound_route(annealer.first_spoke[member + 1])):
        for position in range(flights_on(pending, route)):
            minute, fleet_type = flight_at(pending, route, position)
            if not is_outbound(route):
                if (minute - ready_minute(pending, opposite_route(route), start, fleet_type)) % DAY <= returning:
                    drop_flight(pending, route, minute, fleet_type)
                    add_flight(pending, route, (minute + shift) % DAY, fleet_type)  # `repair_returns` makes it legal
                    continue
                moves = (fed_by - minute - pending.network.block[route, fleet_type]) % DAY < feeding and not sliding
            else:
                moves = (minute - start) % DAY <= width and not (
                    sliding and is_allowed(pending, route, minute, fleet_type)
                )
            if moves:
                drop_flight(pending, route, minute, fleet_type)
                add_flight(
                    pending,
                    route,
                    next_allowed(pending, route, minute + (way if sliding else shift), fleet_type, way),
                    fleet_type,
                )


@inlined
def _wave_of(annealer: Annealer, member: int, minute: int) -> int:
    for wave in range(annealer.free_waves.shape[1]):
        start = annealer.free_waves[member, wave]
        if start >= 0 and (minute - start) % DAY <= annealer.pending.rules.members[member].wave_width:
            return wave
    return -1


@internal
def place_wave(annealer: Annealer, member: int, wave: int, start: int) -> None:
    """Move the start of a wave that its carrier places freely, and redraw the carrier's mask of allowed minutes."""
    mask, rules = annealer.pending.wave_mask, annealer.pending.rules.members[member]
    annealer.free_waves[member, wave] = start
    for minute in range(DAY):
        mask[member, minute] = 0
    for each in range(annealer.free_waves.shape[1]):
        if annealer.free_waves[member, each] < 0:
            continue
        for since in range(rules.wave_width + 1):
            flags = OPEN | ON_STEP if since % rules.time_step == 0 else OPEN
            mask[member, (annealer.free_waves[member, each] + since) % DAY] |= flags


@internal
def slide_wave(annealer: Annealer, trip: Trip) -> None:
    """Slide what leaves about when this trip does, with the arrivals that feed it, so that they still connect.

    Unlike `shift_wave`, it leaves behind a flight that may not go so far, which would else spoil the whole move.
    """
    pending, member = annealer.pending, int64(annealer.pending.network.routes[outbound_route(trip.spoke)].member)
    step, max_shift = pending.rules.members[member].time_step, pending.rules.members[member].max_shift
    way, width = either_way(annealer), 20 + below(annealer, 70)
    distance, start = step * (1 + int(uniform(annealer) ** 2 * max(40 / step, 2))), trip.out - below(annealer, width)
    fed_by, feeding = start + width - pending.network.members[member].min_connection, width + below(annealer, 30)
    for route in range(outbound_route(annealer.first_spoke[member]), outbound_route(annealer.first_spoke[member + 1])):
        for position in range(flights_on(pending, route)):
            minute, fleet_type = flight_at(pending, route, position)
            if is_outbound(route):
                in_wave = (minute - start) % DAY <= width
            else:
                in_wave = (fed_by - minute - pending.network.block[route, fleet_type]) % DAY <= feeding
            if in_wave:
                to = next_allowed(pending, route, minute + way * distance, fleet_type, -way)
                if max_shift < 0 or clock_distance(to, nearest_listed(pending.rules.given, route, to)) <= max_shift:
                    drop_flight(pending, route, minute, fleet_type)
                    add_flight(pending, route, to, fleet_type)
