"""Seats on each flight, from T-100 segments where they are given, and the aircraft types that follow."""

import datetime
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from experiments import limits
from experiments.data.importers.airports import AirportTable
from experiments.data.importers.brands import REGIONAL_OPERATORS, carrier_codes
from experiments.data.importers.equipment import typical_seats
from experiments.data.importers.log import ImportLog
from experiments.phrases import first_few
from experiments.tables.headers import Column, Table

COLUMNS = [
    Column("carrier", "code", True, ("UNIQUE_CARRIER", "CARRIER")),
    Column("origin", "code", True, ("ORIGIN", "ORIGIN_AIRPORT_ID", "ORIGIN_AIRPORT_SEQ_ID")),
    Column("destination", "code", True, ("DEST", "destination", "DEST_AIRPORT_ID", "DEST_AIRPORT_SEQ_ID")),
    Column("seats", "number", True, ("SEATS",)),
    Column("departures", "number", True, ("DEPARTURES_PERFORMED", "DepPerformed")),
    Column("passengers", "number", False),
    Column("service", "code", False, ("CLASS",)),
    Column("year", "number", False),
    Column("month", "number", False),
]
ROUTE = ["operator", "origin", "destination"]
SCHEDULED_PASSENGER = ["A", "C", "E", "F", ""]
MAINLINE_SEATS, REGIONAL_SEATS = 150, 60
SIZE_BANDS = [0, 20, 60, 100, 165, 230, math.inf]


def read_segments(
    tables: Sequence[Table], day: datetime.date, hubs: set[str], airports: AirportTable, log: ImportLog
) -> pd.DataFrame:
    """Read seats, departures and passengers by operator and route at the hubs, in the month nearest the day."""
    kept = []
    for table in tables:
        for frame in log.read(table):
            rows = frame.reindex(columns=[*(column.name for column in COLUMNS), "file", "line"])
            ends = {end: airports.codes(rows[end]) for end in ("origin", "destination")}
            rows = rows.assign(operator=carrier_codes(rows.carrier), **ends)
            flown = (
                (rows.service.isna() | rows.service.isin(SCHEDULED_PASSENGER))
                & (rows.seats > 0)
                & (rows.departures > 0)
            )
            rows = log.drop(rows, ~flown, "no scheduled passenger seats")
            kept.append(log.drop(rows, ~(rows.origin.isin(hubs) | rows.destination.isin(hubs)), "not at the hub"))
    if not kept:
        return pd.DataFrame()
    rows = pd.concat(kept, ignore_index=True)
    months_away = ((rows.year.fillna(day.year) - day.year) * 12 + rows.month.fillna(day.month) - day.month).abs()
    rows = log.drop(rows, months_away > months_away.min(), "another month")
    log.record(rows, "seats at the hub")
    if rows.empty:
        log.warn("The T-100 file has no passenger flight at the hub, so no seats come from it.")
    elif months_away.min():
        log.assume(f"T-100 lacks the day's month; seats are those of {months_away.min():.0f} months away.")
        log.mark("assumed", "seats")
    return rows


def with_types(flights: pd.DataFrame, segments: pd.DataFrame, log: ImportLog) -> pd.DataFrame:
    """Add the column `aircraft`, and fill `seats`. No carrier's seats are averaged with another's."""
    seats, is_mean = _filled_seats(flights, segments, log)
    equipment = flights.equipment.astype(object)
    if flights.seats.isna().all() and not is_mean.any():
        plain = pd.Series(np.where(flights.operator.isin(REGIONAL_OPERATORS), "regional", "mainline"), flights.index)
        equipment = equipment.where(equipment != "", plain)
    # T-100's means differ from route to route, and so are grouped by size even where there is room.
    band = pd.cut(seats, SIZE_BANDS, labels=False)
    exact = seats.round().mask(is_mean, -1 - band)
    groupings = {
        "": [flights.carrier, equipment, exact],
        "each carrier's flights of one type share their mean seats": [flights.carrier, equipment, band],
        "each carrier's flights are grouped by size": [flights.carrier, band],
        "all flights are grouped by size": [band],
    }
    for note, keys in groupings.items():
        mean = seats.groupby(keys).transform("mean").round().clip(lower=1).astype(int)
        names = _type_names(flights.carrier, equipment, mean, len(keys))
        if names.nunique() <= limits.AIRCRAFT_TYPES:
            if note:
                log.warn(f"There would be over {limits.AIRCRAFT_TYPES} aircraft types, so {note}.")
            break
    return flights.assign(aircraft=names, seats=seats)


def _type_names(carrier: pd.Series, equipment: pd.Series, seats: pd.Series, keys: int) -> pd.Series:
    """A type keeps its code, with its seats added if the code stands for several cabins."""
    by_size = (carrier if keys > 1 else "seats") + "_" + seats.astype(str)
    named = equipment.where(seats.groupby(equipment).transform("nunique") == 1, equipment + "_" + seats.astype(str))
    return named.where((equipment != "") & (keys > 2), by_size)


def _filled_seats(flights: pd.DataFrame, segments: pd.DataFrame, log: ImportLog) -> tuple[pd.Series, pd.Series]:
    """Each flight's seats from the best source that has them, and which of them are T-100's means."""
    alike = flights.seats.where(flights.equipment != "").groupby([flights.carrier, flights.equipment])
    by_route, by_operator = (_mean_seats(flights, segments, keys) for keys in (ROUTE, ["operator"]))
    guesses = {
        "the carrier's usual number in that type": alike.transform("median"),
        "": by_route,
        "the typical number of their type": _typical(flights.equipment),
        "the operator's mean in T-100 on other routes, since T-100 lacks theirs": by_operator,
        f"{MAINLINE_SEATS}, or {REGIONAL_SEATS} if the operator is a regional one": _usual(flights.operator),
    }
    seats, is_mean = flights.seats, pd.Series(False, flights.index)
    for guess, numbers in guesses.items():
        takers = flights[seats.isna() & numbers.notna()]
        if guess and len(takers):
            what = takers.equipment.where(takers.equipment != "", takers.origin + "-" + takers.destination)
            which = first_few((takers.operator + " " + what).unique())
            log.assume(f"The seats of {len(takers):,} flights are in no file ({which}), and are guessed: {guess}.")
            log.mark("assumed", "seats")
        is_mean[takers.index] = numbers is by_route or numbers is by_operator
        seats = seats.fillna(numbers)
    if unknown := sorted(set(takers.equipment) - {""}):  # those that came to the last guess
        log.warn(f"Unknown aircraft types have guessed seats: {first_few(unknown)}. Add a column `seats`.")
    return seats, is_mean


def likely_seats(flights: pd.DataFrame) -> pd.Series:
    """Return each flight's seats, or else its equipment's or its kind of operator's typical number."""
    return flights.seats.fillna(_typical(flights.equipment)).fillna(_usual(flights.operator))


def _typical(equipment: pd.Series) -> pd.Series:
    return equipment.map({name: typical_seats(name) for name in equipment.unique()}).astype(float)


def _usual(operator: pd.Series) -> pd.Series:
    return pd.Series(np.where(operator.isin(REGIONAL_OPERATORS), REGIONAL_SEATS, MAINLINE_SEATS), operator.index)


def _mean_seats(flights: pd.DataFrame, segments: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Both directions together, so that a route's flights share a type."""
    if segments.empty:
        return pd.Series(np.nan, flights.index)
    reverse = segments.rename(columns={"origin": "destination", "destination": "origin"})
    sums = pd.concat([segments, reverse]).groupby(keys)[["seats", "departures"]].sum()
    return flights[keys].join((sums.seats / sums.departures).rename("each"), on=keys).each
