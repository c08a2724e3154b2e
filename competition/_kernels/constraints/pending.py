"""A move in the making: some spokes are opened, edited in their spare rows, and then kept or dropped."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.clock import DAY
from competition._kernels.constraints.rules import EXCUSED, GIVEN, ON_STEP, OPEN, Rules, count_listed
from competition._kernels.numba_ext.bundles import Bundle, aligned, record, records
from competition._kernels.numba_ext.compiling import inlined, int64, internal
from competition._kernels.numba_ext.simd import SINGLES, load, store
from competition._kernels.numbering import direction_of, other_row, route_of, routes_of, spoke_of
from competition._kernels.profit.network import Network
from competition._kernels.profit.workspace import Schedule, wrap

CURRENT, PROPOSED = int64(0), int64(1)  # the first axis of `used` and `on_ground`


@dataclass(frozen=True, eq=False)
class PendingMove(Bundle):
    """This is a schedule, the move that is proposed for it, and how each stands against the rules."""

    network: Network
    rules: Rules
    schedule: Schedule
    wave_mask: Array  # [member, minute]
    spokes: (
        Any  # records: violations and cost, now and as proposed; `change_cost` is the part for leaving `switch_from`
    )
    differs: Array  # by route: whether the move changes it
    opened: Array  # the spokes being changed
    state: Any
    on_ground: Array  # [CURRENT or PROPOSED, spoke, type]: aircraft that wait at the spoke at UTC midnight
    pool: Array  # [CURRENT or PROPOSED, member and type, minute]: departures from open spokes, less arrivals, so far
    pool_on_ground: Array  # [CURRENT or PROPOSED, member and type]: the largest of those, and at least 0
    used: Array  # [CURRENT or PROPOSED, counter]
    cap: Array  # by counter
    weight: Array  # by counter: the penalty for each unit over its cap
    slack_reward: Array  # by counter: the reward for each unit under its cap
    pairing: Array  # scratch, for pairing old departures with new


def empty_pending(network: Network, rules: Rules, schedule: Schedule) -> PendingMove:
    """Make the state for moves on a schedule. `recount` must fill it in if the schedule has flights."""
    spokes = len(network.routes) // 2
    pools = rules.fleets.size if rules.is_pooled.any() else 0
    return PendingMove(
        network=network,
        rules=rules,
        schedule=schedule,
        wave_mask=np.zeros((len(network.members), DAY), np.uint8),
        spokes=records(
            spokes,
            is_open=np.int32,
            violations=np.int32,
            new_violations=np.int32,
            cost=float,
            new_cost=float,
            change_cost=float,
            new_change_cost=float,
        ),
        differs=np.zeros(2 * spokes, bool),
        opened=np.zeros(spokes, np.int32),
        state=record(opened=np.int64, invalid=np.int64, peak_smoothing=float),
        on_ground=np.zeros((2, spokes, len(network.seats)), np.int32),
        pool=aligned(np.zeros((2, pools, DAY)), np.float32),
        pool_on_ground=np.zeros((2, pools), np.int64),
        used=aligned(np.zeros((2, len(rules.cap))), np.float32),
        cap=aligned(rules.cap, np.float32),
        weight=aligned(np.zeros(len(rules.cap)), np.float32),
        slack_reward=aligned(np.zeros(len(rules.cap)), np.float32),
        pairing=np.zeros((3, np.diff(rules.switch_from.start).max(initial=schedule.flights.shape[1])), np.int64),
    )


@inlined
def spare(pending: PendingMove, route: int) -> int:
    """Return the row in which a change to the route is proposed."""
    return int64(other_row(pending.schedule.row[route]))


@inlined
def opened_route(pending: PendingMove, n: int) -> int:
    """Return the nth route of the spokes that the move has opened, each of which has two."""
    return route_of(int64(pending.opened[spoke_of(n)]), direction_of(n))


@inlined
def ready_minute(pending: PendingMove, route: int, minute: int, fleet_type: int) -> int:
    """Return when the aircraft can leave again, counted from the midnight before its departure."""
    return int64(minute + pending.network.block[route, fleet_type] + pending.network.routes[route].turn)


@inlined
def is_allowed(pending: PendingMove, route: int, minute: int, fleet_type: int) -> bool:
    """Say whether hours, waves and the time step let a flight leave then.

    A return may also leave the minute that it is ready, which `review` allows for.
    """
    flags = pending.rules.minutes[route, minute]
    if flags & EXCUSED and count_listed(pending.rules.excused, route, minute, fleet_type):
        return True
    if pending.rules.wave_bound[route, fleet_type]:
        wave = pending.wave_mask[pending.network.routes[route].member, minute]
        return (flags & wave & OPEN) != 0 and ((wave & ON_STEP) | (flags & GIVEN)) != 0
    return (flags & OPEN) != 0 and (flags & (ON_STEP | GIVEN)) != 0


@internal
def next_allowed(pending: PendingMove, route: int, minute: int, fleet_type: int, way: int) -> int:
    """Return the first allowed minute from this one, going later (1) or earlier (-1); itself where there is none."""
    minute %= DAY
    for _ in range(DAY):
        if is_allowed(pending, route, minute, fleet_type):
            break
        minute = wrap(minute + way)
    return minute


@internal
def open_spoke(pending: PendingMove, spoke: int) -> None:
    """Copy a spoke's flights to its spare rows, unless the move has opened it already."""
    if pending.spokes[spoke].is_open:
        return
    schedule = pending.schedule
    pending.spokes[spoke].is_open = 1
    pending.opened[pending.state.opened] = spoke
    pending.state.opened += 1
    for route in routes_of(spoke):
        row = schedule.row[route]
        schedule.count[other_row(row)] = schedule.count[row]
        for position in range(schedule.count[row]):
            schedule.flights[other_row(row), position] = schedule.flights[row, position]


@internal
def add_flight(pending: PendingMove, route: int, minute: int, fleet_type: int) -> None:
    """Propose one more flight. The move is invalid if the route has no room for it."""
    open_spoke(pending, spoke_of(route))
    flights, row = pending.schedule.flights, spare(pending, route)
    position = int64(pending.schedule.count[row])
    if position >= pending.network.routes[route].most:
        pending.state.invalid = 1
        return
    pending.schedule.count[row] += 1
    while position > 0 and flights[row, position - 1].minute > minute:
        flights[row, position] = flights[row, position - 1]
        position -= 1
    flights[row, position].minute, flights[row, position].fleet_type = minute, fleet_type


@internal
def drop_flight(pending: PendingMove, route: int, minute: int, fleet_type: int) -> None:
    """Propose to drop a flight. The move is invalid if there is no such flight."""
    open_spoke(pending, spoke_of(route))
    flights, row, found = pending.schedule.flights, spare(pending, route), False
    for position in range(pending.schedule.count[row]):
        if found:
            flights[row, position - 1] = flights[row, position]
        else:
            found = flights[row, position].minute == minute and flights[row, position].fleet_type == fleet_type
    if found:
        pending.schedule.count[row] -= 1
    else:
        pending.state.invalid = 1


@inlined
def flip(schedule: Schedule, route: int) -> None:
    """Put a route's spare row in force, and make the other one spare."""
    schedule.row[route] = other_row(schedule.row[route])


@inlined
def copy_pools(pending: PendingMove, source: int, target: int) -> None:
    """Copy the counts of aircraft at open spokes between CURRENT and PROPOSED."""
    for pool in range(pending.pool.shape[1]):
        pending.pool_on_ground[target, pool] = pending.pool_on_ground[source, pool]
        for minute in range(0, DAY, SINGLES):
            store(pending.pool, (target, pool, minute), load(pending.pool, (source, pool, minute)))


@internal
def close(pending: PendingMove, kept: bool) -> None:
    """End the move. If it is kept, its routes must have been flipped."""
    for n in range(pending.state.opened):
        spoke = pending.opened[n]
        pending.spokes[spoke].is_open = 0
        if kept:
            pending.spokes[spoke].violations, pending.spokes[spoke].cost = (
                pending.spokes[spoke].new_violations,
                pending.spokes[spoke].new_cost,
            )
            pending.spokes[spoke].change_cost = pending.spokes[spoke].new_change_cost
            for fleet_type in range(pending.on_ground.shape[2]):
                pending.on_ground[CURRENT, spoke, fleet_type] = pending.on_ground[PROPOSED, spoke, fleet_type]
    if kept:
        for counter in range(pending.used.shape[1]):
            pending.used[CURRENT, counter] = pending.used[PROPOSED, counter]
        copy_pools(pending, PROPOSED, CURRENT)
    pending.state.opened, pending.state.invalid = 0, 0
