"""The rules and costs that concern one drafted line alone."""

import numpy as np

from airlines.network.clock import DAY
from competition.compiling.kernels import inlined, inner, whole
from competition.rules.draft import Draft, add_flight, drop_flight, is_allowed, next_allowed, ready_minute, spare
from competition.rules.tables import OPEN


@inner
def mend_returns(draft: Draft, line: int) -> None:
    """Make immediate returns follow their outbound flights, and put on the grid a return that has lost its own."""
    schedule, out, back = draft.schedule, 2 * line, 2 * line + 1
    leaving, returning = spare(draft, out), spare(draft, back)
    if draft.network.members[draft.network.routes[out].member].immediate_returns:
        schedule.count[returning] = 0
        for position in range(schedule.count[leaving]):
            minute, kind = (
                schedule.flights[leaving, position].minute,
                whole(schedule.flights[leaving, position].kind),
            )
            add_flight(draft, back, ready_minute(draft, out, whole(minute), kind) % DAY, kind)
        return
    for position in range(schedule.count[returning]):
        minute = whole(schedule.flights[returning, position].minute)
        kind = whole(schedule.flights[returning, position].kind)
        if not _may_leave(draft, back, minute, kind):
            drop_flight(draft, back, minute, kind)
            add_flight(draft, back, next_allowed(draft, back, minute, kind, whole(1)), kind)


@inner
def _may_leave(draft: Draft, route: int, minute: int, kind: int) -> bool:
    if is_allowed(draft, route, minute, kind):
        return True
    if route % 2 == 0 or not draft.rules.minutes[route, minute] & OPEN:
        return False
    leaving, is_ready = spare(draft, route - 1), False
    for position in range(draft.schedule.count[leaving]):
        flight = draft.schedule.flights[leaving, position]
        is_ready |= ready_minute(draft, route - 1, whole(flight.minute), whole(flight.kind)) % DAY == minute
    return is_ready


@inner
def review(draft: Draft, line: int) -> int:
    """Count the drafted line's faults and add up its cost. Returns those faults that no further flight can mend."""
    lasting, faults, cost = 0, 0, 0.0
    for route in range(2 * line, 2 * line + 2):
        row, member = spare(draft, route), draft.network.routes[route].member
        count, flights = draft.schedule.count[row], draft.schedule.flights
        for position in range(count):
            minute, kind = whole(flights[row, position].minute), whole(flights[row, position].kind)
            following = flights[row, position + 1].minute if position + 1 < count else flights[row, 0].minute + DAY
            lasting += following - minute < draft.network.members[member].min_headway
            faults += not _may_leave(draft, route, minute, kind)
            if draft.rules.flight_cost[route, kind] < np.inf:
                cost += draft.rules.flight_cost[route, kind] + _slot_charge(draft, route, minute, kind)
            else:
                lasting += 1
        faults += _unlocked(draft, route, row) + _shifted_too_far(draft, route, row)
        if draft.rules.members[member].switching_cost:
            cost += draft.rules.members[member].switching_cost * _changes(draft, route, row)
    draft.lines[line].new_faults, draft.lines[line].new_cost = lasting + faults, cost
    return lasting


@inlined
def _slot_charge(draft: Draft, route: int, minute: int, kind: int) -> float:
    rules, landed = draft.rules, (minute + draft.network.block[route, kind]) % DAY
    return rules.slot_price[rules.station[route], 0, minute] + rules.slot_price[rules.station[route ^ 1], 1, landed]


@inlined
def _unlocked(draft: Draft, route: int, row: int) -> int:
    locked, missing = draft.rules.locked, 0
    for n in range(locked.start[route], locked.start[route + 1]):
        flown = False
        for position in range(draft.schedule.count[row]):
            flight = draft.schedule.flights[row, position]
            flown |= flight.minute == locked.minute[n] and flight.kind == locked.kind[n]
        missing += not flown
    return missing


@inlined
def _changes(draft: Draft, route: int, row: int) -> int:
    before, count = draft.rules.switch_from, draft.schedule.count[row]
    n, end, common = before.start[route], before.start[route + 1], 0
    for position in range(count):
        minute = draft.schedule.flights[row, position].minute
        while n < end and before.minute[n] < minute:
            n += 1
        if n < end and before.minute[n] == minute:
            n, common = n + 1, common + 1
    return max(count, end - before.start[route]) - common


@inlined
def _shifted_too_far(draft: Draft, route: int, row: int) -> int:
    """Pair flights with given ones in order, trying each way of cutting the clock."""
    given, count = draft.rules.given, whole(draft.schedule.count[row])
    reach, first, end = (
        draft.rules.members[draft.network.routes[route].member].max_shift,
        given.start[route],
        given.start[route + 1],
    )
    unpaired = min(count, end - first) if reach >= 0 else 0
    for cut in range(2 * count + 1):
        if unpaired == 0:
            break
        start = (cut + count) % (2 * count + 1)  # the plain cut, at midnight, comes first
        n, paired = first, 0
        for place in range(start, start + count):
            minute = draft.schedule.flights[row, place % count].minute + (place // count - 1) * DAY
            while n < end and given.minute[n] < minute - reach:
                n += 1
            if n < end and given.minute[n] <= minute + reach:
                n, paired = n + 1, paired + 1
        unpaired = min(unpaired, min(count, end - first) - paired)
    return unpaired
