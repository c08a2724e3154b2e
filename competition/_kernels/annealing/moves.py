"""The moves that the annealer tries. Each only proposes flights; the rules are checked afterwards."""

from competition._kernels.annealing.frequency_moves import add, change_type, merge, redirect, split, trade_spokes
from competition._kernels.annealing.rotations import push
from competition._kernels.annealing.state import KINDS_OF_MOVE, Annealer, below, either_way, some_minutes
from competition._kernels.annealing.timing_moves import (
    join,
    join_trip,
    reorder,
    restore,
    retime_flight,
    retime_trip,
    swap_flights,
    swap_trips,
    swap_types,
)
from competition._kernels.annealing.trips import (
    any_pair,
    any_trip,
    drop_trip,
    flights_on,
    other_spoke,
)
from competition._kernels.annealing.wave_moves import shift_wave, slide_wave
from competition._kernels.numba_ext.compiling import spliced
from competition._kernels.numbering import outbound_route, route_of

RETIME_FLIGHT, RETIME_TRIP, SWAP_FLIGHTS, SWAP_TRIPS, REORDER, SHIFT_DAY, SWAP_TYPES, SHIFT_WAVE = range(8)
ADD, DROP, REDIRECT, CHANGE_TYPE, SLIDE_WAVE, RESTORE, JOIN, MERGE, SPLIT = range(8, 17)
TRADE_SPOKES, JOIN_TRIP = range(17, KINDS_OF_MOVE)


@spliced
def propose(annealer: Annealer, move: int, spoke: int) -> None:
    """Propose a random move of one sort, starting from this spoke."""
    if move == ADD:
        add(annealer, spoke)
    elif move == REDIRECT:
        redirect(annealer, spoke)
    elif flights_on(annealer.pending, outbound_route(spoke)) == 0:
        return
    elif move == RETIME_FLIGHT:
        retime_flight(annealer, route_of(spoke, below(annealer, 2)))
    elif move == RETIME_TRIP:
        retime_trip(annealer, any_trip(annealer, spoke))
    elif move == SWAP_FLIGHTS:
        swap_flights(annealer, route_of(spoke, below(annealer, 2)))
    elif move == SWAP_TRIPS:
        swap_trips(annealer, any_trip(annealer, spoke))
    elif move == REORDER:
        reorder(annealer, any_trip(annealer, spoke))
    elif move == SHIFT_DAY:
        push(annealer, any_trip(annealer, spoke), either_way(annealer), some_minutes(annealer))
    elif move == SWAP_TYPES:
        swap_types(annealer, spoke)
    elif move == SHIFT_WAVE:
        shift_wave(annealer, any_trip(annealer, spoke))
    elif move == SLIDE_WAVE:
        slide_wave(annealer, any_trip(annealer, spoke))
    elif move == RESTORE:
        restore(annealer, route_of(spoke, below(annealer, 2)))
    elif move == JOIN:
        join(annealer, any_pair(annealer, spoke))
    elif move == JOIN_TRIP:
        join_trip(annealer, any_trip(annealer, spoke))
    elif move == MERGE:
        merge(annealer, any_trip(annealer, spoke))
    elif move == SPLIT:
        split(annealer, any_trip(annealer, spoke))
    elif move == TRADE_SPOKES:
        trade_spokes(annealer, spoke, other_spoke(annealer, spoke))
    elif move == DROP:
        drop_trip(annealer.pending, any_pair(annealer, spoke))
    else:
        change_type(annealer, any_pair(annealer, spoke))
