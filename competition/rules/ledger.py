"""The counters that tie lines together: movements against their limits, and aircraft away from the hub."""

import numpy as np

from airlines.network.clock import DAY
from competition.compiling.kernels import inlined, inner, kernel, truth, whole
from competition.compiling.lanes import SINGLES, filled, larger, largest, load, store, total
from competition.rules.draft import Draft, close, flip, open_line, ready_minute, spare
from competition.rules.line_checks import mend_returns, review

ZERO = np.float32(0)
MOST_FREE = np.float32(-3)  # further room under a cap earns no rebate


@inlined
def begin_posting(draft: Draft) -> None:
    for counter in range(0, len(draft.cap), SINGLES):
        store(draft.used, (1, counter), load(draft.used, (0, counter)))


@inner
def post_line(draft: Draft, line: int) -> None:
    """Enter the difference between a line's draft and how it stands."""
    schedule = draft.schedule
    for route in range(2 * line, 2 * line + 2):
        old, new, i, j = whole(schedule.row[route]), spare(draft, route), 0, 0
        draft.differs[route] = False
        while i < schedule.count[old] or j < schedule.count[new]:
            was = _order(draft, old, i)
            now = _order(draft, new, j)
            if was != now:
                row, position, sign = (old, i, -1) if was < now else (new, j, 1)
                flight = schedule.flights[row, position]
                _post_flight(draft, route, whole(flight.minute), whole(flight.kind), sign)
                draft.differs[route] = True
            i, j = i + (was <= now), j + (now <= was)
    member = draft.network.routes[2 * line].member
    for kind in range(draft.standing.shape[2]):
        draft.standing[1, line, kind] = _standing(draft, line, kind)
        if draft.standing[1, line, kind] != draft.standing[0, line, kind]:
            change = draft.standing[1, line, kind] - draft.standing[0, line, kind]
            _add_away(draft, whole(member), kind, whole(0), change, change)


@inlined
def _order(draft: Draft, row: int, position: int) -> int:
    flight = draft.schedule.flights[row, position]
    return flight.minute * 1024 + flight.kind if position < draft.schedule.count[row] else 1 << 30


@inlined
def _post_flight(draft: Draft, route: int, minute: int, kind: int, sign: int) -> None:
    rules, member = draft.rules, whole(draft.network.routes[route].member)
    for landing in range(2):
        moment = (minute + landing * draft.network.block[route, kind]) % DAY
        for n in range(rules.counters.shape[3]):
            counter = rules.counters[rules.station[route ^ landing], landing, moment, n]
            if counter >= 0:
                draft.used[1, counter] += sign
    nights, ready = divmod(ready_minute(draft, route, minute, kind), DAY)
    tick, change = (rules.tick[member, minute], 1) if route % 2 == 0 else (rules.tick[member, ready], -1)
    _add_away(draft, member, kind, whole(tick), sign * nights, sign * (nights + change))


@inner
def _add_away(draft: Draft, member: int, kind: int, tick: int, before: int, after: int) -> None:
    fleet = draft.rules.fleets[member, kind]
    away = draft.used[1, fleet.start : fleet.start + fleet.ticks]
    for n in range(len(away)):
        away[n] += np.float32(before) if n < tick else np.float32(after)


@inlined
def _standing(draft: Draft, line: int, kind: int) -> int:
    """The largest running excess of the spoke's departures over its ready arrivals."""
    schedule, leaving, returning = draft.schedule, spare(draft, 2 * line), spare(draft, 2 * line + 1)
    takes, departed, most = ready_minute(draft, 2 * line, whole(0), kind) % DAY, 0, 0
    for j in range(schedule.count[returning]):
        if schedule.flights[returning, j].kind == kind:
            departed, arrived = departed + 1, 0
            for i in range(schedule.count[leaving]):
                ready = schedule.flights[leaving, i].minute + takes
                ready -= DAY * (ready >= DAY)
                arrived += (schedule.flights[leaving, i].kind == kind) & (
                    ready <= schedule.flights[returning, j].minute
                )
            most = max(most, departed - arrived)
    return most


@inner
def overuse(draft: Draft, version: int) -> tuple[float, float]:
    """Units over the caps; and their penalty, less the rebate for units left free."""
    units, penalty = filled(ZERO), filled(ZERO)
    for counter in range(0, len(draft.cap), SINGLES):
        excess = load(draft.used, (version, counter)) - load(draft.cap, (counter,))
        over = larger(excess, ZERO)
        free = over - larger(excess, MOST_FREE)
        units = units + over
        penalty = penalty + over * load(draft.price, (counter,)) - free * load(draft.rebate, (counter,))
    return np.float64(total(units)), np.float64(total(penalty))


@inner
def aircraft_cost(draft: Draft, version: int) -> float:
    """With `blur` above 0, the mean over that share of the busiest ticks: it falls as a peak narrows."""
    cost = 0.0
    for member in range(draft.rules.fleets.shape[0]):
        for kind in range(draft.rules.fleets.shape[1]):
            fleet, away = draft.rules.fleets[member, kind], filled(ZERO)
            for counter in range(fleet.start, fleet.start + fleet.ticks, SINGLES):
                away = larger(away, load(draft.used, (version, counter)))
            peak = needed = np.float64(largest(away))
            for below in range(1, 4 * (draft.state.blur * fleet.ticks > 1)):
                level, above = max(peak - below, 0.0), filled(ZERO)
                for counter in range(fleet.start, fleet.start + fleet.ticks, SINGLES):
                    above = above + larger(load(draft.used, (version, counter)) - level, ZERO)
                needed = min(needed, level + total(above) / (draft.state.blur * fleet.ticks))
            cost += fleet.daily_cost * needed
    return cost


@inner
def take_line(draft: Draft, line: int) -> None:
    """Keep a drafted line, whatever it earns."""
    begin_posting(draft)
    post_line(draft, line)
    flip(draft, 2 * line)
    flip(draft, 2 * line + 1)
    close(draft, truth(True))


@kernel
def recount(draft: Draft) -> None:
    """Work out faults, costs and counters afresh, for a schedule that was written from outside."""
    schedule = draft.schedule
    for counter in range(len(draft.cap)):
        draft.used[0, counter] = 0
    for line in range(len(draft.lines)):
        if draft.network.members[draft.network.routes[2 * line].member].chooses_times:
            open_line(draft, line)
            schedule.count[schedule.row[2 * line]], schedule.count[schedule.row[2 * line + 1]] = 0, 0
            for kind in range(draft.standing.shape[2]):
                draft.standing[0, line, kind] = 0
            mend_returns(draft, line)
            review(draft, line)
            take_line(draft, line)


@kernel
def standing_costs(draft: Draft) -> tuple[float, float]:
    """The exact cost of the members that choose their times, and how many faults and units over a cap they have."""
    blur, draft.state.blur = draft.state.blur, 0.0
    cost, wrong = aircraft_cost(draft, whole(0)), overuse(draft, whole(0))[0]
    draft.state.blur = blur
    for line in range(len(draft.lines)):
        cost, wrong = cost + draft.lines[line].cost, wrong + draft.lines[line].faults
    return cost, wrong
