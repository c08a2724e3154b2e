"""The changes that the search tries. Each only edits the draft; the rules are checked afterwards."""

import numpy as np

from airlines.network.clock import DAY
from competition.annealing.trips import (
    EARLIER,
    LATER,
    Trip,
    add_trip,
    any_kind,
    any_line,
    any_trip,
    drop_trip,
    first_from,
    flight_at,
    flights_on,
    ground_minutes,
    neighbour,
    ready_again,
    trip_ending,
    trip_leaving,
)
from competition.annealing.walk import KINDS_OF_MOVE, Walk, below, either_way, some_minutes, uniform
from competition.annealing.wave_moves import shift_wave
from competition.compiling.kernels import inlined, inner, truth, whole
from competition.rules.draft import Draft, add_flight, drop_flight, next_allowed, ready_minute

RETIME_FLIGHT, RETIME_TRIP, SWAP_FLIGHTS, SWAP_TRIPS, REORDER, SHIFT_DAY, SWAP_TYPES, SHIFT_WAVE = range(8)
ADD, DROP, REDIRECT, CHANGE_TYPE = range(8, KINDS_OF_MOVE)
NO_TIME = whole(0)


@inner
def draft_move(walk: Walk, move: int, line: int) -> None:
    if move == ADD:
        _add(walk, line)
    elif move == REDIRECT:
        _redirect(walk, line)
    elif flights_on(walk.draft, 2 * line) == 0:
        return
    elif move == RETIME_FLIGHT:
        _retime_flight(walk, 2 * line + below(walk, 2))
    elif move == RETIME_TRIP:
        _retime_trip(walk, any_trip(walk, line))
    elif move == SWAP_FLIGHTS:
        _swap_flights(walk, 2 * line + below(walk, 2))
    elif move == SWAP_TRIPS:
        _swap_trips(walk, any_trip(walk, line))
    elif move == REORDER:
        _reorder(walk, any_trip(walk, line))
    elif move == SHIFT_DAY:
        _shift_day(walk, any_trip(walk, line))
    elif move == SWAP_TYPES:
        _swap_types(walk, line)
    elif move == SHIFT_WAVE:
        shift_wave(walk, any_trip(walk, line))
    elif move == DROP:
        drop_trip(walk.draft, _any_pair(walk, line))
    else:
        _change_type(walk, _any_pair(walk, line))


@inner
def _move_flight(draft: Draft, route: int, minute: int, kind: int, to: int, way: int) -> None:
    drop_flight(draft, route, minute, kind)
    add_flight(draft, route, next_allowed(draft, route, to, kind, way), kind)


@inner
def _new_minute(walk: Walk, route: int, minute: int, way: int) -> int:
    """Near the old one, anywhere, or one that the route had before."""
    choice, rules = uniform(walk), walk.draft.rules
    before = rules.switch_from if choice < 0.02 else rules.given
    count = before.start[route + 1] - before.start[route]
    if choice < 0.04 and count:
        return before.minute[before.start[route] + below(walk, count)]
    return below(walk, DAY) if choice < 0.25 else minute + way * some_minutes(walk)


@inlined
def _retime_flight(walk: Walk, route: int) -> None:
    draft, way = walk.draft, either_way(walk)
    minute, kind = flight_at(draft, route, below(walk, flights_on(draft, route)))
    _move_flight(draft, route, minute, kind, _new_minute(walk, route, minute, way), way)


@inlined
def _retime_trip(walk: Walk, trip: Trip) -> None:
    draft, way, choice = walk.draft, either_way(walk), uniform(walk)
    minute = trip.out if choice < 0.1 else _new_minute(walk, 2 * trip.line, trip.out, way)
    ground = NO_TIME if choice < 0.4 else ground_minutes(draft, trip)
    drop_trip(draft, trip)
    add_trip(draft, trip_leaving(draft, trip.line, trip.kind, minute, way, ground))


@inlined
def _other_line(walk: Walk, line: int) -> int:
    return any_line(walk, whole(walk.draft.network.routes[2 * line].member), truth(True))


@inlined
def _swap_flights(walk: Walk, route: int) -> None:
    """Two flights trade their times at the hub, which leaves its counters as they were."""
    draft, other = walk.draft, 2 * _other_line(walk, route // 2) + route % 2
    minute, kind = flight_at(draft, route, below(walk, flights_on(draft, route)))
    longer = (draft.network.block[route, kind] - draft.network.block[other, kind]) * (route % 2)
    way = either_way(walk)
    its_minute = first_from(draft, other, minute + longer + way, kind, way)
    _move_flight(draft, route, minute, kind, its_minute - longer, EARLIER)
    _move_flight(draft, other, its_minute, kind, minute + longer, EARLIER)


@inner
def _in_place_of(walk: Walk, old: Trip, line: int, kind: int) -> Trip:
    """A trip on a line that leaves, or ends, or both, when the old one did."""
    draft, choice = walk.draft, uniform(walk)
    if choice < 0.35:
        return trip_leaving(draft, line, kind, old.out, LATER, NO_TIME)
    if choice < 0.6:
        return trip_ending(draft, line, kind, ready_again(draft, old))
    back = ready_again(draft, old) - ready_minute(draft, 2 * line + 1, NO_TIME, kind)
    out = next_allowed(draft, 2 * line, old.out, kind, LATER)
    return Trip(line, kind, out, next_allowed(draft, 2 * line + 1, back, kind, EARLIER))


@inlined
def _swap_trips(walk: Walk, trip: Trip) -> None:
    line = _other_line(walk, trip.line)
    if flights_on(walk.draft, 2 * line):
        other = any_trip(walk, line)
        drop_trip(walk.draft, trip)
        drop_trip(walk.draft, other)
        add_trip(walk.draft, _in_place_of(walk, other, trip.line, trip.kind))
        add_trip(walk.draft, _in_place_of(walk, trip, other.line, other.kind))


@inlined
def _reorder(walk: Walk, trip: Trip) -> None:
    """An aircraft flies two trips in the other order."""
    draft, following = walk.draft, neighbour(walk, trip, LATER)[0]
    first = trip_leaving(draft, following.line, trip.kind, trip.out, LATER, NO_TIME)
    ground = ground_minutes(draft, following)
    drop_trip(draft, trip)
    drop_trip(draft, following)
    add_trip(draft, first)
    add_trip(draft, trip_leaving(draft, trip.line, trip.kind, ready_again(draft, first), LATER, ground))


@inlined
def _shift_day(walk: Walk, trip: Trip) -> None:
    """A trip moves, and pushes along those that its aircraft flies next, as far as slack does not absorb it."""
    draft, way, minutes = walk.draft, either_way(walk), some_minutes(walk)
    for _ in range(5):
        ground = ground_minutes(draft, trip)
        moved = trip_leaving(draft, trip.line, trip.kind, trip.out + way * minutes, way, ground)
        if ground > 240:  # a night at the spoke absorbs the push
            moved = Trip(trip.line, trip.kind, moved.out if way > 0 else trip.out, trip.back if way > 0 else moved.back)
        drop_trip(draft, trip)
        add_trip(draft, moved)
        pushed = (moved.back - trip.back) % DAY if way > 0 else (trip.out - moved.out) % DAY
        trip, slack = neighbour(walk, trip, way)
        minutes = pushed - slack
        if minutes <= 0 or pushed > DAY // 2:
            break


@inlined
def _swap_types(walk: Walk, line: int) -> None:
    draft, first, second, choice = walk.draft, any_trip(walk, line), any_trip(walk, line), below(walk, 4)
    for direction in range(2 * (first.kind != second.kind)):
        if choice != direction:
            route = 2 * line + direction
            one, two = (first.back, second.back) if direction else (first.out, second.out)
            drop_flight(draft, route, one, first.kind)
            drop_flight(draft, route, two, second.kind)
            add_flight(draft, route, one, second.kind)
            add_flight(draft, route, two, first.kind)


@inner
def _any_pair(walk: Walk, line: int) -> Trip:
    """Mostly a round trip; else an outbound flight with the return before it, or with any."""
    trip, choice = any_trip(walk, line), uniform(walk)
    if choice < 0.7:
        return trip
    until = trip.out if choice < 0.85 else below(walk, DAY)
    return Trip(line, trip.kind, trip.out, first_from(walk.draft, 2 * line + 1, until, trip.kind, EARLIER))


@inner
def _add(walk: Walk, line: int) -> None:
    draft, kind, choice = walk.draft, any_kind(walk, line), uniform(walk)
    ground = NO_TIME if choice < 0.6 else some_minutes(walk) if choice < 0.8 else below(walk, DAY)
    minute, way, other = below(walk, DAY), either_way(walk), _other_line(walk, line)
    if uniform(walk) < 0.4 and flights_on(draft, 2 * other):  # straight after another trip
        minute, way = ready_again(draft, any_trip(walk, other)), LATER
    add_trip(draft, trip_leaving(draft, line, kind, minute, way, ground))


@inlined
def _redirect(walk: Walk, line: int) -> None:
    """Another line's trip gives its aircraft to this one."""
    draft, other = walk.draft, _other_line(walk, line)
    if flights_on(draft, 2 * other):
        old = any_trip(walk, other)
        kind = old.kind if draft.rules.flight_cost[2 * line, old.kind] < np.inf else any_kind(walk, line)
        drop_trip(draft, old)
        add_trip(draft, _in_place_of(walk, old, line, kind))


@inlined
def _change_type(walk: Walk, trip: Trip) -> None:
    drop_trip(walk.draft, trip)
    add_trip(walk.draft, Trip(trip.line, any_kind(walk, trip.line), trip.out, trip.back))
