"""A side's timetable as the kernels hold it: each route's flights in order of departure.

A route has two rows, so that a change can be drafted in one and taken up or undone by flipping.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.clock import DAY
from airlines.network.timetable import Timetable
from competition.compiling.bundles import Bundle, records
from competition.compiling.kernels import inlined
from competition.pricing.network import Network


@dataclass(frozen=True, eq=False)
class Schedule(Bundle):
    row: Array  # by route: 2 × route or 2 × route + 1
    count: Array  # by row
    flights: Any  # records, [row, position]


def empty_schedule(network: Network) -> Schedule:
    rows = 2 * len(network.routes)
    flights = records(
        (rows, network.routes.most.max(initial=0) + 1),
        minute=np.int16,
        kind=np.int16,
        # What the search's estimate keeps of each flight:
        local=np.uint16,
        at_hub=np.uint16,
        slower=np.uint16,
        accepted=np.float32,
        seat_price=np.float32,
    )
    return Schedule(np.arange(0, rows, 2, dtype=np.int32), np.zeros(rows, np.int32), flights)


def route_flights(network: Network, timetables: Sequence[Timetable]) -> tuple[Array, Array, Array]:
    """Route, UTC minute and type of the members' flights, sorted. Those on no route of the side are left out."""
    routes = network.routes
    index = {key: r for r, key in enumerate(zip(*(routes[c].tolist() for c in ("member", "origin", "destination"))))}
    rows = [
        (index[member, origin, destination], minute, kind)
        for member, flights in enumerate(timetables)
        for origin, destination, minute, kind in flights.rows.tolist()
        if (member, origin, destination) in index
    ]
    route, minute, kind = np.array(rows, np.int64).reshape(-1, 3).T
    minute = (minute - routes["utc_offset"][route]) % DAY
    order = np.lexsort((kind, minute, route))
    return route[order], minute[order], kind[order]


def write_flights(network: Network, schedule: Schedule, route: Array, minute: Array, kind: Array) -> None:
    """Replace the schedule by flights sorted as `route_flights` gives them."""
    position = np.arange(len(route)) - np.searchsorted(route, route)
    if not (fits := position < network.routes["most"][route]).all():
        # Only a start that is too much for the fleet can overflow a line, and it then flies none of it.
        kept = ~np.isin(route // 2, route[~fits] // 2)
        route, minute, kind, position = route[kept], minute[kept], kind[kept], position[kept]
    row = schedule.row[route]
    schedule.count[schedule.row] = np.bincount(route, minlength=len(network.routes))
    schedule.flights["minute"][row, position] = minute
    schedule.flights["kind"][row, position] = kind


def read_timetables(network: Network, schedule: Schedule) -> tuple[Timetable, ...]:
    route, position = np.nonzero(np.arange(schedule.flights.shape[1]) < schedule.count[schedule.row, None])
    routes, flights = np.asarray(network.routes)[route], np.asarray(schedule.flights)[schedule.row[route], position]
    local = (flights["minute"] + routes["utc_offset"]) % DAY
    rows = np.column_stack([routes["origin"], routes["destination"], local, flights["kind"]])
    return tuple(Timetable(rows[routes["member"] == member]) for member in range(len(network.members)))


@inlined
def wrap(minute: int) -> int:
    """A minute of the day, from one within a day of it; quicker than `%`."""
    return minute + DAY * (minute < 0) - DAY * (minute >= DAY)
