"""From whatever traffic the files give to the scenario's `markets`."""

import datetime
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from airlines.arrays import Array
from experiments.data.importers import kinds
from experiments.data.importers.assumptions import DOLLARS
from experiments.data.importers.flights import Places
from experiments.data.importers.log import ImportLog
from experiments.data.importers.pairs import read_pairs
from experiments.data.importers.periods import remoteness
from experiments.data.importers.request import PERIOD_DAYS, PairOptions
from experiments.data.importers.service import TRAVELLING_SHARE, Service, service
from experiments.data.importers.traffic import (
    BY_AIRPORT,
    BY_CITY,
    DB1B,
    DB1C,
    PAIR,
    Network,
    Traffic,
    in_order,
    is_by_airport,
    read_report,
    read_tickets,
    summed,
)
from experiments.errors import InputError, Problem
from experiments.phrases import listed

# The days that a table of pairs may count, where nobody says and it cannot be one.
READINGS = {
    "a 10% sample of a quarter": PERIOD_DAYS["quarter"] / 10,
    "a quarter": PERIOD_DAYS["quarter"],
    "a year": PERIOD_DAYS["year"],
}


@dataclass(frozen=True)
class MarketAssumptions:
    """What the importer takes for granted where the traffic files are silent.

    Attributes
    ----------
    placeholder_load_factor
        With no traffic at all, the share of a route's seats that its market starts with.
    local_share_of_seats
        The share of a typical hub's seats that local passengers fill. It only tells a quarter's count from a day's.
    most_passengers_per_seat
        The ratio beyond which a table cannot be one day's.
    most_unusual_scaling
        How many times the median scaling a city pair may need, before its airport rows count as a mere scrap of it.
    """

    placeholder_load_factor: float = 0.75
    local_share_of_seats: float = 0.45
    most_passengers_per_seat: float = 2.5
    most_unusual_scaling: float = 5


ASSUMED = MarketAssumptions()


@dataclass(frozen=True, eq=False)
class Day:
    """The flights that the markets are measured against."""

    date: datetime.date
    flights: pd.DataFrame  # everyone's; `carrier` is empty outside the game
    places: Places
    cities: pd.Series
    template: Mapping[str, Any]  # the scenario, but for its markets

    @property
    def own(self) -> pd.DataFrame:
        return self.flights[self.flights.carrier != ""]

    @property
    def hubs(self) -> dict[str, str]:
        return dict(zip(self.own.carrier, self.own.hub))


class Sources(NamedTuple):
    """The traffic that each file gives, not yet reconciled."""

    by_airport: list[Traffic]  # the most trusted first
    by_city: Traffic | None
    observed: pd.DataFrame  # by carrier and pair, from DB1B


class Gathered(NamedTuple):
    """The scenario's markets, and the carriers' own traffic in them where the files give it."""

    markets: pd.DataFrame
    observed: pd.DataFrame
    are_placeholders: bool


def refuse_unusable(inputs: kinds.Inputs, cities: pd.Series) -> None:
    """Refuse a report by city that no airport table explains, before the long reading begins."""
    for table in inputs.of(kinds.AIRFARE):
        if cities.empty and not is_by_airport(table):
            hint = "Add the BTS Master Coordinate table, with AIRPORT and CITY_MARKET_ID"
            raise InputError(
                Problem(table.sheet.name, "is by city, and no airport table says which city is which", hint)
            )


def read_sources(
    inputs: kinds.Inputs, options: PairOptions, network: Network, log: ImportLog, progress: Callable[[str], None]
) -> Sources:
    """Read every traffic file."""
    by_airport = read_pairs(inputs.of(kinds.PAIRS), options, network, log)
    if not by_airport and (options.period_days, options.sample, options.both_directions) != (None, None, None):
        log.warn("--period, --sample and --directions are unused: no file is a plain table of pairs.")
    if tables := [table for table in inputs.of(kinds.AIRFARE) if is_by_airport(table)]:
        by_airport.insert(0, read_report(tables, network, log))
    tables = [table for table in inputs.of(kinds.AIRFARE) if not is_by_airport(table)]
    by_city = read_report(tables, network, log) if tables else None
    observed = pd.DataFrame(columns=["carrier", *PAIR, "passengers", "fare"])
    surveys = {kinds.DB1B: DB1B, kinds.DB1C: DB1C}
    if samples := [(surveys[kind], table) for kind, table in inputs.tables if kind in surveys]:
        tickets, observed = read_tickets(samples, network, log, progress)
        by_airport.insert(0, tickets)
    for traffic in by_airport:
        network.warn_of_unknown(traffic.name, traffic.pairs.index, log)
    return Sources(by_airport, by_city, observed)


def gather(sources: Sources, options: PairOptions, day: Day, log: ImportLog) -> Gathered:
    """Join the sources into one row for each pair that a carrier could sell, with its `demand`, `fare` and `others`."""
    report, sellable = sources.by_city, _sellable_pairs(day.own)
    compared = _sister_pairs(sellable, day.places.keys(), day.cities, report) if report else sellable
    offered = service(day.flights, compared, day.places, day.template)
    daily = [_daily(traffic, report, options, day, log) for traffic in sources.by_airport]
    if report:
        daily.append(report._replace(pairs=_split_among_airports(report, day.cities, offered.total)))
        log.assume("Where only a city pair's passengers are known, its airports share them by the day's service.")
    _note_periods(daily, day.date, log)
    flown = _first_given(daily, day.cities, sellable)
    if are_placeholders := flown.empty:
        flown = _placeholders(day, log)
    else:
        names = listed(traffic.name for traffic in daily)
        log.observed.append(f"The passengers and mean fares of {len(flown):,} markets come from {names}.")
        log.mark("observed", "fares")
        log.mark("fitted", "demand")
    table = pd.DataFrame({"demand": flown.passengers / TRAVELLING_SHARE, "fare": flown.fare})
    table = table.assign(others=offered.others().reindex(table.index)).sort_index()
    log.assume("`demand` is twice those who fly. `others` is the day's other itineraries, and staying home.")
    observed = _rescaled(sources, flown) if len(sources.observed) else sources.observed
    is_national = any(traffic.name in (DB1B.name, DB1C.name, BY_AIRPORT, BY_CITY) for traffic in daily)
    if not (is_national or are_placeholders):
        observed = _totals(flown, offered, any(traffic.has_assumed_fares for traffic in daily), log)
    return Gathered(table.map(_rounded).reset_index(), observed, are_placeholders)


def traffic_table(gathered: Gathered, rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Return the scenario's final markets, with the passengers each way who are in the files and who were added."""
    table = pd.DataFrame(rows).set_index(PAIR)
    given = gathered.markets.set_index(PAIR).demand.reindex(table.index, fill_value=0)
    flown = 0.0 if gathered.are_placeholders else given * TRAVELLING_SHARE
    return table.assign(flown=flown, unseen=(table.demand * TRAVELLING_SHARE - flown).round(3)).reset_index()


def _daily(traffic: Traffic, report: Traffic | None, options: PairOptions, day: Day, log: ImportLog) -> Traffic:
    if report and _is_better_dated(report, traffic, day.date):
        traffic = _scaled_to_report(traffic, report, day.cities, log)
    if traffic.is_daily:
        return traffic
    hubs = day.hubs.values()
    at_hub = day.flights[day.flights.origin.isin(hubs) | day.flights.destination.isin(hubs)]
    seats = in_order(at_hub).groupby(PAIR).seats.sum() / 2
    return _made_daily(traffic, seats, options.sample is not None, log)


def _first_given(daily: list[Traffic], cities: pd.Series, sellable: pd.MultiIndex) -> pd.DataFrame:
    """Each pair from the first source that has it. A city pair is not split again if its airports have rows."""
    flown = pd.DataFrame(columns=["passengers", "fare"], index=sellable[:0], dtype=float)
    for traffic in daily:
        known = _same_cities(traffic.pairs.index, flown.index, cities) if traffic.name == BY_CITY else False
        flown = pd.concat([flown, traffic.pairs[~(traffic.pairs.index.isin(flown.index) | known)]])
    return flown[flown.index.isin(sellable)]


def _placeholders(day: Day, log: ImportLog) -> pd.DataFrame:
    log.warn(
        "No file gives passengers and fares in this network. The markets are placeholders, made from seats and "
        "block times, with no connecting traffic: replace markets.csv, or add DB1B, Table 1 or a table of pairs."
    )
    routes = in_order(day.own).groupby(PAIR)
    minutes = routes.block.median().fillna(120)
    return pd.DataFrame(
        {
            "passengers": routes.seats.sum() / 2 * ASSUMED.placeholder_load_factor,
            "fare": DOLLARS.placeholder_fare + DOLLARS.placeholder_fare_per_minute * minutes,
        }
    )


def _rescaled(sources: Sources, flown: pd.DataFrame) -> pd.DataFrame:
    """The carriers' own DB1B traffic, scaled as its markets were."""
    observed = sources.observed.set_index(PAIR)
    figures = ["passengers", "fare"]
    scaling = (flown / sources.by_airport[0].pairs.reindex(flown.index)).reindex(observed.index)
    observed[figures] = (observed[figures] * scaling.to_numpy()).map(_rounded)
    return observed.dropna().reset_index()[["carrier", *PAIR, *figures]]


def _totals(flown: pd.DataFrame, offered: Service, has_assumed_fares: bool, log: ImportLog) -> pd.DataFrame:
    """Where nobody outside the game serves a pair, a table of pairs gives the carriers' own traffic, all together."""
    rows = flown[flown.index.isin(offered.pairs[(offered.in_game > 0) & (offered.outside == 0)])].map(_rounded)
    if len(rows):
        log.assume(
            f"In observed.csv, the game's carriers have all the traffic of {len(rows):,} pairs that no other serves."
        )
    return rows.drop(columns=["fare"] if has_assumed_fares else []).reset_index()


def _rounded(number: float) -> float:
    return float(f"{number:.6g}")


def _as_pairs(pairs: Collection[tuple[str, str]]) -> pd.MultiIndex:
    return pd.MultiIndex.from_tuples(sorted({tuple(sorted(pair)) for pair in pairs}), names=PAIR)


def _sellable_pairs(flights: pd.DataFrame) -> pd.MultiIndex:
    """Both ends are in one carrier's network."""
    networks = [{*own.origin, *own.destination} for _, own in flights.groupby("carrier")]
    return _as_pairs([pair for network in networks for pair in combinations(network, 2)])


def _sister_pairs(pairs: pd.MultiIndex, flown: Collection[str], cities: pd.Series, report: Traffic) -> pd.MultiIndex:
    """The pairs, and those between the same cities' other airports, which share the report's passengers."""
    served = cities[cities.index.isin(flown)]
    airports = {city: list(codes) for city, codes in served.groupby(served).groups.items()}
    city_pairs = _city_pairs(pairs, cities).intersection(report.pairs.index)
    return _as_pairs([*pairs, *(pair for a, b in city_pairs for pair in product(airports[a], airports[b]))])


def _city_pairs(pairs: pd.MultiIndex, cities: pd.Series) -> pd.MultiIndex:
    ends = pd.DataFrame({end: cities.reindex(pairs.get_level_values(end), fill_value=-1).to_numpy() for end in PAIR})
    return pd.MultiIndex.from_frame(in_order(ends).astype(float))


def _same_cities(pairs: pd.MultiIndex, others: pd.MultiIndex, cities: pd.Series) -> Array:
    """Which of the pairs join the same two cities as one of the others."""
    return np.asarray(_city_pairs(pairs, cities).isin(_city_pairs(others, cities)))


def _split_among_airports(report: Traffic, cities: pd.Series, attractions: pd.Series) -> pd.DataFrame:
    """Each city pair's passengers, shared among its airport pairs by the attraction of the day's service."""
    city_pairs = _city_pairs(attractions.index, cities)
    weight = pd.Series(attractions.to_numpy() + 1e-9, city_pairs)
    share = (weight / weight.groupby(level=PAIR).transform("sum")).to_numpy()
    split = report.pairs.reindex(city_pairs).set_axis(attractions.index)
    return split.assign(passengers=split.passengers * share)[share > 1e-6].dropna()


def _scaled_to_report(traffic: Traffic, report: Traffic, cities: pd.Series, log: ImportLog) -> Traffic:
    """The report's passengers and fare for each city pair, and the table's split among airports."""
    city_pairs = _city_pairs(traffic.pairs.index, cities)
    totals = summed(traffic.pairs.set_axis(city_pairs).reset_index())
    ratios = (report.pairs.reindex(totals.index) / totals).dropna()
    if ratios.empty:
        return traffic
    usual = ratios.median()
    sound = np.log(ratios.passengers / usual.passengers).abs() <= math.log(ASSUMED.most_unusual_scaling)
    scaled = traffic.pairs * ratios.reindex(city_pairs).fillna(usual).to_numpy()
    log.assume(
        f"{traffic.name} is scaled to {report.name} in {sound.sum():,} city pairs. Other pairs take the median "
        f"scaling: passengers each way × {usual.passengers:.4g}, fares × {usual.fare:.3g}."
    )
    log.mark("fitted", "fares")
    log.dates[traffic.name] = f"{_period_name(traffic)}, scaled to {_period_name(report)}"
    return Traffic(traffic.name, scaled[~city_pairs.isin(ratios.index[~sound])], report.period)


def _is_better_dated(report: Traffic, traffic: Traffic, day: datetime.date) -> bool:
    undated = traffic.period is None or not traffic.is_daily
    return undated or remoteness(report.period, day) < remoteness(traffic.period, day)


def _made_daily(traffic: Traffic, hub_seats: pd.Series, sample_given: bool, log: ImportLog) -> Traffic:
    """For a table whose period nobody gave. `hub_seats` is each way, by pair."""
    both = traffic.pairs.index.intersection(hub_seats.index)
    a_seat = traffic.pairs.passengers[both].sum() / max(hub_seats[both].sum(), 1)
    if a_seat <= ASSUMED.most_passengers_per_seat:
        if traffic.period and traffic.period.days > 1:
            log.warn(f"{traffic.name} is dated {traffic.period.name}, but looks like one day's. If not, give --period.")
        log.assume(f"{traffic.name} counts one day's passengers (--period, --sample).")
        return traffic
    readings = {name: days for name, days in READINGS.items() if not (sample_given and "sample" in name)}
    if traffic.period and not 80 < traffic.period.days < 100:  # only a quarter's rows may be a sample, as DB1B is
        readings = {f"the whole of {traffic.period.name}": traffic.period.days}
    name = min(readings, key=lambda name: abs(math.log(a_seat / readings[name] / ASSUMED.local_share_of_seats)))
    log.warn(
        f"{traffic.name} has {a_seat:,.1f} passengers for each of the hub's daily seats, so it is taken for {name}. "
        "That is a guess: give --period and --sample."
    )
    return traffic._replace(pairs=traffic.pairs.assign(passengers=traffic.pairs.passengers / readings[name]))


def _note_periods(sources: Sequence[Traffic], day: datetime.date, log: ImportLog) -> None:
    for traffic in sources:
        if traffic.name in log.dates:  # it was scaled to the report, whose period stands for both
            continue
        log.dates[traffic.name] = _period_name(traffic)
        if traffic.period and remoteness(traffic.period, day):
            log.warn(f"{traffic.name} is for {traffic.period.name}, and the timetable for {day}.")
        elif traffic.period:
            log.assume(f"The day's traffic is the mean day of {traffic.period.name}.")


def _period_name(traffic: Traffic) -> str:
    return traffic.period.name if traffic.period else "undated"
