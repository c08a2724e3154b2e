"""When passengers would like to leave, by a market's length and direction.

Airlines offer seats when people want them, so the rest of the country's departures stand for those wishes. The hubs'
own flights are left out: their times are what a study sets out to explain.
"""

import datetime
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from airlines.arrays import Array
from airlines.network.clock import ALL_DAY, DAY, clock, minutes_apart
from airlines.network.geography import Airports, utc_offset_minutes
from experiments.data.importers.flights import Places
from experiments.data.importers.log import ImportLog

# Sixteen times, which is as many as the search's estimate tells apart. The last stands for the red-eyes too.
TIMES = np.array([*range(6 * 60 + 30, 21 * 60, 60), 22 * 60 + 30])
MEDIUM_KM, LONG_KM = 1000, 2500
EAST, WEST = {"min_clock_change": 0.5}, {"max_clock_change": -0.5}
# The keys of each kind's `market_times` entry. The first that fits applies, and the last fits any market.
KINDS: dict[str, dict[str, float]] = {
    "long, eastbound": {"min_km": LONG_KM, **EAST},
    "long, westbound": {"min_km": LONG_KM, **WEST},
    "medium, eastbound": {"min_km": MEDIUM_KM, **EAST},
    "medium, westbound": {"min_km": MEDIUM_KM, **WEST},
    "medium or long, one time zone": {"min_km": MEDIUM_KM},
    "short": {},
}
# Seats in a thousand, by kind and time: `departure_shares` of the US On-Time file of 22 January 2015.
USUAL_SHARES = np.array(
    [
        [61, 56, 104, 80, 55, 74, 66, 89, 66, 50, 47, 26, 16, 8, 16, 185],
        [48, 92, 106, 87, 46, 50, 38, 39, 42, 50, 76, 120, 90, 60, 46, 10],
        [100, 67, 58, 56, 90, 61, 67, 89, 59, 72, 53, 53, 54, 69, 33, 19],
        [69, 58, 85, 57, 46, 75, 58, 58, 67, 60, 65, 86, 70, 57, 64, 27],
        [90, 80, 63, 62, 68, 68, 55, 63, 64, 67, 51, 67, 60, 63, 62, 18],
        [93, 65, 64, 60, 60, 62, 59, 64, 55, 63, 64, 70, 56, 62, 69, 37],
    ]
)
USUAL_WEIGHT_FLIGHTS = 100  # the usual shares count as so many flights of each kind


def ideal_times(
    flights: pd.DataFrame, hubs: Collection[str], places: Places, day: datetime.date, log: ImportLog
) -> dict[str, Any]:
    """Return a segment's `ideal_times` and `market_times`, from the flights that touch none of the hubs."""
    elsewhere = flights[~(flights.origin.isin(hubs) | flights.destination.isin(hubs))]
    shares, counts = departure_shares(elsewhere, places, day)
    own_weight = (counts / (counts + USUAL_WEIGHT_FLIGHTS))[:, None]
    blend = own_weight * shares + (1 - own_weight) * USUAL_SHARES / USUAL_SHARES.sum(axis=1, keepdims=True)
    if own_weight.mean() < 0.5:
        log.assume(
            f"The files have {len(elsewhere):,} flights away from the hub, so ideal times are mostly or wholly those "
            "of US domestic flights in 2015, by length and direction."
        )
    else:
        log.mark("fitted", "ideal_times")
        log.fitted.append(
            f"Ideal times, by a market's length and direction, follow the day's {len(elsewhere):,} flights away from "
            "the hub."
        )
    wishes = [{clock(time): round(1000 * share) for time, share in zip(TIMES.tolist(), row)} for row in blend.tolist()]
    entries = [keys | {"ideal_times": times} for keys, times in zip(KINDS.values(), wishes)]
    return {"ideal_times": wishes[-1], "market_times": entries[:-1]}


def departure_shares(flights: pd.DataFrame, places: Places, day: datetime.date) -> tuple[Array, Array]:
    """Return the share of each kind's seats that leave nearest each time, and each kind's number of flights."""
    airports = Airports(
        codes=tuple(places),
        lat=np.array([place["lat"] for place in places.values()]),
        lon=np.array([place["lon"] for place in places.values()]),
        utc_offset_minutes=np.array([utc_offset_minutes(place["tz"], day) for place in places.values()]),
        hours=(ALL_DAY,) * len(places),
    )
    origin, destination = (flights[end].map(airports.index).to_numpy(int) for end in ("origin", "destination"))
    km, offset = airports.km(origin, destination), airports.utc_offset_minutes
    hours_ahead = ((offset[destination] - offset[origin] + DAY // 2) % DAY - DAY // 2) / 60
    fits = [
        (km >= keys.get("min_km", 0))
        & (hours_ahead >= keys.get("min_clock_change", -np.inf))
        & (hours_ahead <= keys.get("max_clock_change", np.inf))
        for keys in KINDS.values()
    ]
    kind = np.argmax(fits, axis=0)
    # Half a minute on, so that a flight on the hour belongs to the hour that it begins.
    time = minutes_apart(flights.departure.to_numpy(int)[:, None] + 0.5, TIMES).argmin(axis=1)
    seats = np.zeros((len(KINDS), len(TIMES)))
    np.add.at(seats, (kind, time), flights.seats.to_numpy(float))
    return seats / np.maximum(seats.sum(axis=1, keepdims=True), 1), np.bincount(kind, minlength=len(KINDS))
