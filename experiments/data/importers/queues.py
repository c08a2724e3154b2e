"""A hub's runway queues: the minutes of taxiing that each neighbouring flight adds, fitted to On-Time records.

Each day gives its own slope, and the hub's is their median, so that a few odd days cannot set it.
docs/assumptions.md states the method.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from airlines.arrays import Array
from airlines.network.clock import DAY
from airlines.operations.queues import neighbours
from experiments.data.importers.log import ImportLog

NORMAL_MAD = 1.4826  # a normal distribution's standard deviation over its median absolute deviation
MEDIAN_ERROR = 1.2533  # the standard error of a median over that of a mean
SAME_FLIGHT = ["when", "operator", "number", "origin", "destination", "departure"]
RECORD_COLUMNS = [*SAME_FLIGHT, "arrival", "taxi_out", "taxi_in"]


@dataclass(frozen=True)
class QueueFit:
    """How the slopes are fitted, and what stands in where they cannot be.

    Attributes
    ----------
    window_minutes
        The `window` of the queues: how far apart two flights can be and still be neighbours.
    assumed_departure, assumed_arrival
        The slopes with no usable taxi times, in minutes for each neighbour. They are typical of large US airports.
    least_flights
        The fewest taxi times from which a day gives a slope.
    outlier_spreads
        How many standard deviations from its day's line a taxi time may lie before it counts for less (Huber's k).
    reweightings
        The rounds of reweighted least squares for each day.
    bad_weather_ratio, bad_weather_minutes
        A day is left out if its mean taxi time exceeds a good day's both by this factor and by these minutes. A good
        day's is the lower quartile of all the days'.
    largest_error
        The standard error beyond which a slope says less than the assumed one, unless it is twice that error.
    least_days
        The fewest days on which a median can outvote an odd one. With fewer, there is a warning.
    """

    window_minutes: int = 30
    assumed_departure: float = 0.2
    assumed_arrival: float = 0.05
    least_flights: int = 10
    outlier_spreads: float = 3.0
    reweightings: int = 15
    bad_weather_ratio: float = 1.5
    bad_weather_minutes: float = 5.0
    largest_error: float = 0.2
    least_days: int = 3


FIT = QueueFit()


class Movement(NamedTuple):
    """Departures or landings: where the records hold them, and what to call them."""

    key: str  # in the `queues` table; also the column of scheduled times
    airport_column: str
    taxi_column: str
    label: str
    assumed_slope: float


MOVEMENTS = (
    Movement("departure", "origin", "taxi_out", "taxi-out", FIT.assumed_departure),
    Movement("arrival", "destination", "taxi_in", "taxi-in", FIT.assumed_arrival),
)


class Slope(NamedTuple):
    """The minutes of queue for each neighbour, for one hub's departures or landings, and the evidence for it."""

    airport: str
    movement: str  # `departure` or `arrival`
    slope: float
    standard_error: float = np.nan
    source: str = "assumed"  # or `fitted`
    flights: int = 0
    days: int = 0
    days_left_out: int = 0  # as bad weather


class DayLine(NamedTuple):
    """One day's line of taxi time on neighbours."""

    slope: float
    standard_error: float
    weight: float  # the neighbours' sum of squares: what the day can tell of a slope, whatever its weather
    mean_taxi_minutes: float
    flights: int


class HubRecords:
    """Keeps the hubs' flights of every day as the timetable files are read, so that those need no second reading."""

    def __init__(self, hubs: Iterable[str], code_of_id: Mapping[str, str]) -> None:
        self.hubs = list(dict.fromkeys(hubs))
        self._code_of_id = code_of_id
        self._hub_names = [*self.hubs, *(number for number, code in code_of_id.items() if code in self.hubs)]
        self._parts: list[pd.DataFrame] = []

    def add(self, rows: pd.DataFrame) -> None:
        """Keep those of a flight table's rows that leave or reach a hub. `when` is each one's day."""
        rows = rows[rows.origin.isin(self._hub_names) | rows.destination.isin(self._hub_names)]
        if len(rows):
            self._parts.append(rows.reindex(columns=RECORD_COLUMNS))

    def table(self) -> pd.DataFrame:
        """Return each flight once, with its taxi times in minutes, which are NaN where it has none."""
        rows = pd.concat(self._parts, ignore_index=True) if self._parts else pd.DataFrame(columns=RECORD_COLUMNS)
        for movement in MOVEMENTS:
            rows[movement.airport_column] = [self._code_of_id.get(code, code) for code in rows[movement.airport_column]]
            rows[movement.taxi_column] = _taxi_minutes(rows[movement.taxi_column])
        rows["number"] = pd.to_numeric(rows.number, errors="coerce")
        rows = rows.sort_values("taxi_out", kind="stable")  # of a repeated flight, keep a record that has its times
        return rows[~(rows.duplicated(SAME_FLIGHT) & rows.number.notna())]


def _taxi_minutes(cells: pd.Series) -> pd.Series:
    """A cancelled flight has an empty cell, a word or a 0. None of those stops an import."""
    minutes = pd.to_numeric(cells.astype(str).str.replace(",", "."), errors="coerce").astype(float)
    return minutes.where((minutes > 0) & (minutes < DAY))


def fit_queues(records: HubRecords, log: ImportLog) -> pd.DataFrame:
    """Fit both slopes of every hub, or assume those that the records cannot give. Return a row for each `Slope`."""
    flights = records.table()
    return pd.DataFrame([_slope(flights, hub, movement, log) for hub in records.hubs for movement in MOVEMENTS])


def _slope(flights: pd.DataFrame, hub: str, movement: Movement, log: ImportLog) -> Slope:
    def assumed(reason: str) -> Slope:
        log.assume(f"{hub}'s {movement.label} slope is a typical {movement.assumed_slope:g} minutes: {reason}.")
        return Slope(hub, movement.key, movement.assumed_slope)

    flights = flights[flights[movement.airport_column] == hub]
    if flights[movement.taxi_column].isna().all():
        return assumed(f"no file has its {movement.label} times")
    flights = flights[flights[movement.key].notna()]
    if flights.empty:
        return assumed(f"no file has its scheduled {movement.key} times")
    lines = [line for _, day in flights.groupby("when") if (line := _day_line(day, movement))]
    if not lines:
        return assumed(f"no day has {FIT.least_flights} {movement.label} times, some with more neighbours than others")
    days = _without_bad_weather(pd.DataFrame(lines))
    slope = _weighted_median(days.slope.to_numpy(), days.weight.to_numpy())
    error = _standard_error(days, slope)
    if error > max(FIT.largest_error, slope / 2):
        return assumed(f"its {days.flights.sum():,} {movement.label} times give only {slope:.2f} ± {error:.2f}")
    if len(days) < FIT.least_days:
        log.warn(
            f"{hub}'s {movement.label} slope rests on fewer than {FIT.least_days} days, whose weather may have set it. "
            "Give a month's On-Time file: all its days are used, whatever --date is."
        )
    if slope < 0:
        log.assume(f"{hub}'s {movement.label} slope is 0, since a queue cannot be negative; the fit gave {slope:.3f}.")
        log.mark("assumed", "queues")
    counts = int(days.flights.sum()), len(days), len(lines) - len(days)
    return Slope(hub, movement.key, round(max(0.0, slope), 3), error, "fitted", *counts)


def _day_line(day: pd.DataFrame, movement: Movement) -> DayLine | None:
    """Huber's regression of taxi time on neighbours, with a level for each operator, whose gates are its own."""
    scheduled = day[movement.key].to_numpy(int) % DAY
    timed = day[movement.taxi_column].notna().to_numpy()
    operator, operators = pd.factorize(day.operator[timed])
    freedom = len(operator) - len(operators) - 1
    if len(operator) < FIT.least_flights or freedom < FIT.least_flights / 2:
        return None
    crowd = neighbours(scheduled[timed], scheduled, FIT.window_minutes) - 1  # a flight is not its own neighbour
    taxi = day[movement.taxi_column].to_numpy(float)[timed]
    weights = np.ones(len(taxi))
    squares = float(np.sum(_centred(crowd, operator, weights) ** 2))
    if squares < 1e-9:
        return None
    for _ in range(FIT.reweightings):
        x, y = _centred(crowd, operator, weights), _centred(taxi, operator, weights)
        slope = float(weights * x @ y / (weights * x @ x))
        misses = y - slope * x
        spread = max(NORMAL_MAD * float(np.median(np.abs(misses))), 1.0)  # the times are whole minutes
        limit = FIT.outlier_spreads * spread
        weights = limit / np.maximum(np.abs(misses), limit)
    error = np.sqrt(np.sum((weights * misses) ** 2) / freedom / squares)
    return DayLine(slope, float(error), squares, float(np.average(taxi, weights=weights)), len(taxi))


def _centred(values: Array, group: Array, weights: Array) -> Array:
    return values - (np.bincount(group, weights * values) / np.bincount(group, weights))[group]


def _without_bad_weather(days: pd.DataFrame) -> pd.DataFrame:
    good_day = days.mean_taxi_minutes.quantile(0.25, interpolation="lower")
    return days[days.mean_taxi_minutes <= max(FIT.bad_weather_ratio * good_day, good_day + FIT.bad_weather_minutes)]


def _weighted_median(values: Array, weights: Array) -> float:
    """With equal weights this is the usual median, halfway between the middle two of an even number."""
    order = np.argsort(values)
    middles = np.cumsum(weights[order]) - weights[order] / 2
    return float(np.interp(weights.sum() / 2, middles, values[order]))


def _standard_error(days: pd.DataFrame, slope: float) -> float:
    """The median's error, from the scatter within the days or the differences between them, whichever is larger."""
    share = (days.weight / days.weight.sum()).to_numpy()
    within = np.linalg.norm(share * days.standard_error.to_numpy())
    between = NORMAL_MAD * _weighted_median(np.abs(days.slope.to_numpy() - slope), share) * np.linalg.norm(share)
    return float(max(within, between)) * (MEDIAN_ERROR if len(days) > 2 else 1.0)  # the median of two is their mean


def queue_rows(slopes: pd.DataFrame) -> list[dict[str, Any]]:
    """Make the scenario's `queues` table."""
    return [
        {"airport": hub, **dict(zip(own.movement, own.slope.tolist())), "window": FIT.window_minutes}
        for hub, own in slopes.groupby("airport", sort=False)
    ]


def describe(slopes: pd.DataFrame) -> Iterator[str]:
    """Yield a line on each slope, for the report and the scenario's comments."""
    labels = {movement.key: movement.label for movement in MOVEMENTS}
    for row in slopes.itertuples():
        name = f"{row.airport} {labels[row.movement]} ({row.movement})"
        if row.source == "assumed":
            yield f"{name}: {row.slope:g}, ASSUMED"
            continue
        days = "1 day" if row.days == 1 else f"{row.days:,} days"
        left_out = f"; {row.days_left_out:,} more left out as bad weather" if row.days_left_out else ""
        evidence = f"fitted to {row.flights:,} flights on {days}{left_out}"
        yield f"{name}: {row.slope:.3f} ± {row.standard_error:.3f}, {evidence}"


def fitted_notes(slopes: pd.DataFrame) -> list[str]:
    """Return a sentence on each slope that was fitted, for the scenario's `sources`."""
    fitted = slopes[slopes.source == "fitted"]
    return [f"Minutes of queue for each neighbouring flight, {line}." for line in describe(fitted)]
