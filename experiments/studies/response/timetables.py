"""What the carriers did to their timetables: flight by flight, and as patterns over the day."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from airlines.arrays import Array
from airlines.network.clock import DAY, clock, minutes_apart, read_clock
from airlines.network.patterns import alignment, differences, peaking, waves_in
from airlines.network.timetable import Timetable
from airlines.network.world import World
from experiments.runs.result import Result
from experiments.runs.summaries import GameSummary
from experiments.studies.response.schema import Needs

Repeat = dict[str, Result]  # by stage
MORNING_ENDS = 10 * 60
STEPS = {"control": "baseline", "move": "baseline", "equilibrium": "move"}  # whose timetables each stage alters
CHANGE_COLUMNS = [
    "carrier",
    "origin",
    "destination",
    "change",
    "old_departure",
    "new_departure",
    "shift_minutes",
    "old_aircraft",
    "new_aircraft",
]


def hub_departures(result: Result, name: str) -> Array:
    """Return a carrier's departures from its hub, as minutes of the local day."""
    flights, hub = result.flights, result.summary_as(GameSummary).carriers[name].hub
    own = flights.departure[(flights.carrier == name) & (flights.origin == hub)]
    return np.array([read_clock(time) for time in own], int)


def needs_of(result: Result, name: str) -> Needs:
    """Count a carrier's aircraft, and the movements at its hub in the busiest blocks of the clock."""
    own, flights = result.summary_as(GameSummary).carriers[name], result.flights.query("carrier == @name")
    leaving = [read_clock(time) for time in flights.departure[flights.origin == own.hub]]
    landing = [read_clock(time) for time in flights.arrival[flights.destination == own.hub]]

    def busiest(minutes: list[int], block: int) -> int:
        return int(np.bincount(np.array(minutes, int) // block, minlength=1).max())

    return Needs(
        aircraft=own.aircraft,
        departures_in_15_minutes=busiest(leaving, 15),
        arrivals_in_15_minutes=busiest(landing, 15),
        movements_in_an_hour=busiest(leaving + landing, 60),
    )


class HubCap(NamedTuple):
    """A carrier's `hub_capacity` in blocks of one length."""

    most: dict[str, int]  # by what is counted: `departures` or `arrivals`
    reached: list[str]  # those of which some block has its full number


def hub_caps(result: Result, name: str) -> dict[int, HubCap]:
    """Give a carrier's caps at its hub by the minutes of their blocks, the shortest first."""
    rows = result.table("limits").query("carrier == @name and rule == 'hub_capacity'")
    ends = (map(read_clock, hours.replace("24:00", "00:00").split("-")) for hours in rows.hours)
    caps = {}
    for minutes, own in rows.assign(minutes=[(end - start) % DAY or DAY for start, end in ends]).groupby("minutes"):
        most = {counts: int(each.cap.min()) for counts, each in own.groupby("counts", sort=False)}
        full = set(own.counts[own.binds.astype(bool) & (own.used > 0)])
        caps[int(minutes)] = HubCap(most, [counts for counts in most if counts in full])
    return caps


def hub_offset_minutes(world: World, name: str) -> int:
    """Return the UTC offset of a carrier's hub."""
    return int(world.airports.utc_offset_minutes[next(each.hub for each in world.carriers if each.name == name)])


def patterns_table(repeats: Sequence[Repeat], worlds: Mapping[str, World], mover: str) -> pd.DataFrame:
    """Tabulate the shape of each carrier's hub departures. Alignment is in real time, over its own hub's day."""
    rows = []
    for number, repeat in enumerate(repeats, 1):
        for stage, result in repeat.items():
            movers = hub_departures(result, mover) - hub_offset_minutes(worlds[stage], mover)
            for name in result.summary_as(GameSummary).carriers:
                own, beside = hub_departures(result, name), movers + hub_offset_minutes(worlds[stage], name)
                rows.append(
                    {"repeat": number, "stage": stage, "carrier": name, "hub_departures": len(own)}
                    | {
                        "alignment": np.nan if name == mover else alignment(own, beside),
                        "peaking": peaking(own),
                        "share_before_10": (own < MORNING_ENDS).mean() if len(own) else np.nan,
                    }
                )
    return pd.DataFrame(rows)


def flight_changes_table(repeats: Sequence[Repeat]) -> pd.DataFrame:
    """List every flight that `control` or `move` changes from the baseline, and that `equilibrium` does from `move`."""
    rows = [
        (number, stage, *change)
        for number, repeat in enumerate(repeats, 1)
        for stage, earlier in STEPS.items()
        if stage in repeat
        for change in _changes(repeat[earlier], repeat[stage])
    ]
    return pd.DataFrame(rows, columns=["repeat", "stage", *CHANGE_COLUMNS]).astype({"shift_minutes": "Int64"})


def _changes(before: Result, after: Result) -> Iterator[tuple[Any, ...]]:
    """Yield rows of `CHANGE_COLUMNS`."""
    routes: dict[tuple[str, str, str], tuple[list[Any], list[Any]]] = {}
    for side, result in enumerate((before, after)):
        for flight in result.flights.itertuples():
            sides = routes.setdefault((flight.carrier, flight.origin, flight.destination), ([], []))
            sides[side].append((read_clock(flight.departure), flight.aircraft))
    max_shifts = {entry.name: entry.max_shift for entry in after.scenario.carriers}
    for route, (old, new) in sorted(routes.items()):
        pairs = _paired(old, new, max_shifts[route[0]])
        for i, (minute, aircraft) in enumerate(old):
            if i not in pairs:
                yield (*route, "dropped", clock(minute), None, None, aircraft, None)
            elif new[pairs[i]] != old[i]:
                new_minute, new_aircraft = new[pairs[i]]
                shift = (new_minute - minute + DAY // 2) % DAY - DAY // 2
                change = "moved" if shift else "retyped"
                yield (*route, change, clock(minute), clock(new_minute), shift, aircraft, new_aircraft)
        for j, (minute, aircraft) in enumerate(new):
            if j not in pairs.values():
                yield (*route, "added", None, clock(minute), None, None, aircraft)


def _paired(old: Sequence[tuple[int, str]], new: Sequence[tuple[int, str]], max_shift: int | None) -> dict[int, int]:
    """Pair one route's flights by the least minutes, as shift costs do. Ties keep most times, and then most types.

    One flight's leap past the rest may take no more minutes than a row of short shifts, so `max_shift` comes first.
    """
    if not old or not new:
        return {}
    (old_times, old_types), (new_times, new_types) = (map(np.array, zip(*flights)) for flights in (old, new))
    apart, step = minutes_apart(old_times[:, None], new_times), len(old) + 1
    too_far = apart > (DAY if max_shift is None else max_shift)
    costs = ((too_far * step * DAY + apart) * step + (apart > 0)) * step + (old_types[:, None] != new_types)
    return {int(i): int(j) for i, j in zip(*linear_sum_assignment(costs))}


def answers_table(repeats: Sequence[Repeat]) -> pd.DataFrame:
    """Tabulate what each carrier did to its timetable between the baseline and the new equilibrium."""
    rows = []
    for number, repeat in enumerate(repeats, 1):
        before, after = repeat["baseline"], repeat["equilibrium"]
        for name in after.summary_as(GameSummary).carriers:
            shifts, added, dropped = differences(*_timetables(name, before.flights, after.flights))
            rows.append(
                {
                    "repeat": number,
                    "carrier": name,
                    "waves_before": " ".join(map(clock, waves_in(hub_departures(before, name)))),
                    "waves_after": " ".join(map(clock, waves_in(hub_departures(after, name)))),
                    "moved": int(np.count_nonzero(shifts)),
                    "median_shift_minutes": float(np.median(shifts[shifts > 0])) if shifts.any() else 0.0,
                    "added": added,
                    "dropped": dropped,
                }
            )
    return pd.DataFrame(rows)


def _timetables(name: str, *tables: pd.DataFrame) -> list[Timetable]:
    """On one numbering of airports, since a change may add some."""
    codes = pd.Index(sorted({code for table in tables for code in (*table.origin, *table.destination)}))
    own = (table[table.carrier == name] for table in tables)
    return [
        Timetable((codes.get_loc(f.origin), codes.get_loc(f.destination), read_clock(f.departure), 0) for f in rows)
        for rows in (table.itertuples() for table in own)
    ]
