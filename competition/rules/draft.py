"""A schedule under change: some lines are opened, edited in their spare rows, and then kept or dropped."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.clock import DAY
from competition.compiling.bundles import Bundle, aligned, record, records
from competition.compiling.kernels import inlined, inner, whole
from competition.pricing.network import Network
from competition.pricing.schedule import Schedule, wrap
from competition.rules.tables import GIVEN, ON_STEP, OPEN, Rules


@dataclass(frozen=True, eq=False)
class Draft(Bundle):
    network: Network
    rules: Rules
    schedule: Schedule
    wave_mask: Array  # [member, minute]
    lines: Any  # records: each line's faults and cost, as it stands and as drafted
    differs: Array  # by route: whether its draft is a change
    opened: Array  # the lines being changed
    state: Any
    standing: Array  # [as it stands or as drafted, line, type]: aircraft that wait at the spoke at UTC midnight
    used: Array  # [as it stands or as drafted, counter]
    cap: Array  # by counter
    price: Array  # by counter: the penalty for each unit over its cap
    rebate: Array  # by counter: the reward for each unit under its cap


def empty_draft(network: Network, rules: Rules, schedule: Schedule) -> Draft:
    lines = len(network.routes) // 2
    return Draft(
        network=network,
        rules=rules,
        schedule=schedule,
        wave_mask=np.zeros((len(network.members), DAY), np.uint8),
        lines=records(lines, is_open=np.int32, faults=np.int32, new_faults=np.int32, cost=float, new_cost=float),
        differs=np.zeros(2 * lines, bool),
        opened=np.zeros(lines, np.int32),
        state=record(opened=np.int64, spoiled=np.int64, blur=float),
        standing=np.zeros((2, lines, len(network.seats)), np.int32),
        used=aligned(np.zeros((2, len(rules.cap))), np.float32),
        cap=aligned(rules.cap, np.float32),
        price=aligned(np.zeros(len(rules.cap)), np.float32),
        rebate=aligned(np.zeros(len(rules.cap)), np.float32),
    )


@inlined
def spare(draft: Draft, route: int) -> int:
    return whole(draft.schedule.row[route] ^ 1)


@inlined
def ready_minute(draft: Draft, route: int, minute: int, kind: int) -> int:
    """When the aircraft can leave again, counted from the midnight before its departure."""
    return whole(minute + draft.network.block[route, kind] + draft.network.routes[route].turn)


@inlined
def is_allowed(draft: Draft, route: int, minute: int, kind: int) -> bool:
    """By hours, waves and the time step. A return may also leave the minute that it is ready."""
    flags = draft.rules.minutes[route, minute]
    if draft.rules.banked[route, kind]:
        wave = draft.wave_mask[draft.network.routes[route].member, minute]
        return (flags & wave & OPEN) != 0 and ((wave & ON_STEP) | (flags & GIVEN)) != 0
    return (flags & OPEN) != 0 and (flags & (ON_STEP | GIVEN)) != 0


@inner
def next_allowed(draft: Draft, route: int, minute: int, kind: int, way: int) -> int:
    """The first allowed minute from this one, going later (1) or earlier (-1); itself where there is none."""
    minute %= DAY
    for _ in range(DAY):
        if is_allowed(draft, route, minute, kind):
            break
        minute = wrap(minute + way)
    return minute


@inner
def open_line(draft: Draft, line: int) -> None:
    if draft.lines[line].is_open:
        return
    schedule = draft.schedule
    draft.lines[line].is_open = 1
    draft.opened[draft.state.opened] = line
    draft.state.opened += 1
    for route in range(2 * line, 2 * line + 2):
        row = schedule.row[route]
        schedule.count[row ^ 1] = schedule.count[row]
        for position in range(schedule.count[row]):
            schedule.flights[row ^ 1, position] = schedule.flights[row, position]


@inner
def add_flight(draft: Draft, route: int, minute: int, kind: int) -> None:
    open_line(draft, route // 2)
    flights, row = draft.schedule.flights, spare(draft, route)
    position = whole(draft.schedule.count[row])
    if position >= draft.network.routes[route].most:
        draft.state.spoiled = 1
        return
    draft.schedule.count[row] += 1
    while position > 0 and flights[row, position - 1].minute > minute:
        flights[row, position] = flights[row, position - 1]
        position -= 1
    flights[row, position].minute, flights[row, position].kind = minute, kind


@inner
def drop_flight(draft: Draft, route: int, minute: int, kind: int) -> None:
    open_line(draft, route // 2)
    flights, row, found = draft.schedule.flights, spare(draft, route), False
    for position in range(draft.schedule.count[row]):
        if found:
            flights[row, position - 1] = flights[row, position]
        else:
            found = flights[row, position].minute == minute and flights[row, position].kind == kind
    draft.schedule.count[row] -= found
    draft.state.spoiled |= not found


@inlined
def flip(draft: Draft, route: int) -> None:
    draft.schedule.row[route] ^= 1


@inner
def close(draft: Draft, kept: bool) -> None:
    """End the change. If it is kept, its routes must have been flipped."""
    for n in range(draft.state.opened):
        line = draft.opened[n]
        draft.lines[line].is_open = 0
        if kept:
            draft.lines[line].faults, draft.lines[line].cost = draft.lines[line].new_faults, draft.lines[line].new_cost
            for kind in range(draft.standing.shape[2]):
                draft.standing[0, line, kind] = draft.standing[1, line, kind]
    for counter in range(draft.used.shape[1] if kept else 0):
        draft.used[0, counter] = draft.used[1, counter]
    draft.state.opened, draft.state.spoiled = 0, 0
