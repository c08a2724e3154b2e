"""`hubwave import`: public files in, a commented scenario out."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from airlines.network.clock import clock
from competition.settings import silent
from experiments.data import saving
from experiments.data.importers import brands as branding
from experiments.data.importers import drafting, fitting, kinds, markets, money, queues, request, seats
from experiments.data.importers.airports import AirportTable, read_airports
from experiments.data.importers.flights import balanced, busiest_day, read_flights
from experiments.data.importers.log import ImportLog, account, carrier_table, fitness_warnings, sources_entry
from experiments.data.importers.traffic import Network
from experiments.errors import InputError, Problem, warn
from experiments.runs.files import csv_bytes
from experiments.scenario.building import build_world
from experiments.scenario.consistency import scenario_warnings
from experiments.scenario.loading import checked
from experiments.scenario.validation import validate

DROPPED_COLUMNS = ["carrier", "operator", "number", "origin", "destination", "departure", "aircraft"]


@dataclass(frozen=True, eq=False, repr=False)
class Imported:
    """What `import_scenario` built, and from what.

    Attributes
    ----------
    scenario : pathlib.Path
        The `scenario.yaml` that was written, ready to run.
    date : datetime.date
        The day whose flights were taken.
    carriers : pandas.DataFrame
        Each carrier's flights, aircraft, coverage by markets, and `load_factor` as flown at the files' fares; its
        `equilibrium_load_factor` and `margin` at equilibrium fares; and the share of its boardings that are `unseen`.
    timetable, markets : pandas.DataFrame
        The scenario's flights and markets. A market's `flown` are the files' passengers, and `unseen` those added.
    records : pandas.DataFrame
        How many records of each file were used for what, or dropped and why (the column `fate`).
    dropped_flights : pandas.DataFrame
        The flights that were dropped to balance the day.
    assumptions, warnings : tuple of str
        What the importer had to assume, and what may make the scenario unfit to study.
    report : str
        The whole account, as in `import.txt`.
    queues : pandas.DataFrame
        Each hub's minutes of runway queue for each neighbouring flight: a row for departures and one for arrivals,
        with the `slope`, its `standard_error`, its `source` (`fitted` or `assumed`) and the flights and days behind it.
    """

    scenario: Path
    date: datetime.date
    carriers: pd.DataFrame
    timetable: pd.DataFrame
    markets: pd.DataFrame
    records: pd.DataFrame
    dropped_flights: pd.DataFrame
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    report: str
    queues: pd.DataFrame

    def __repr__(self) -> str:
        lines = [f"Imported {self.scenario}: {self.date}, {len(self.markets):,} markets"]
        for name, row in self.carriers.iterrows():
            lines.append(f"  {name} at {row.hub}: {row.flights:,} flights, load factor as flown {row.load_factor:.0%}")
        return "\n".join([*lines, f"  warnings: {len(self.warnings)} (see .warnings and .report)"])


def import_scenario(
    files: str | Path | Sequence[str | Path],
    out: str | Path,
    *,
    hub: str,
    carriers: str | Sequence[str],
    date: str | datetime.date | None = None,
    brands: str | Sequence[str] = (),
    columns: Mapping[str, str | Sequence[str]] | None = None,
    period: str | float | None = None,
    sample: float | None = None,
    directions: str | None = None,
    currency: str | None = None,
    exchange_rate: float | None = None,
    load_factor: float | None = None,
    margin: float | None = None,
    fit: bool = True,
    progress: Callable[[str], None] | None = None,
) -> Imported:
    """Build a scenario for a hub, its carriers and one day from public files, as they are downloaded.

    Parameters
    ----------
    files : path or list of paths
        A timetable (SSIM, BTS On-Time, a vendor's extract or a plain table), and any of DB1B or DB1C Market, the
        Consumer Airfare Report, a table or matrix of airport pairs, an airport table and T-100. Each one's kind is
        told from its content. Taxi times, on any of an On-Time file's days, give the hub's runway queues.
    out : str or pathlib.Path
        The folder for `scenario.yaml` and its tables. A file that you made or edited is never overwritten.
    hub : str
        The hub's IATA or ICAO code.
    carriers : str or list of str
        The carriers of the game. ``"DL@MSP"`` has a hub of its own.
    date : str or datetime.date, optional
        The day to take; by default the one with most departures from the hub.
    brands : str or list of str, optional
        Who flies for whom, as ``"AA=MQ,OO:2500-2799"``; or ``"auto"``, to infer it for US airlines.
    columns : dict, optional
        The files' own headings for any columns, as ``{"fare": "Preis"}``; a list, where files differ.
    period : str or float, optional
        What a pair table's passengers count: a `day`, `week`, `month`, `quarter` or `year`, or a number of days.
    sample : float, optional
        The share of all tickets that a pair table holds.
    directions : {"both", "each"}, optional
        Whether a pair table's row sums both directions.
    currency : str, optional
        The ISO code of the fares' currency, where the files do not name it.
    exchange_rate : float, optional
        That currency's units to the US dollar, at which the assumed costs are converted.
    load_factor : float, optional
        The share of each carrier's seats to fill at equilibrium fares, with passengers whom the files do not show. By
        default it is T-100's for each route, or else 0.78.
    margin : float, optional
        The share of revenue left as profit at those fares, to which the assumed costs are scaled; by default 0.12.
    fit : bool
        Whether to do those two things. If not, the scenario has the files' passengers alone, and unscaled costs.
    progress : callable, optional
        Is given a line of text now and then while a long file is read.

    Returns
    -------
    Imported

    Raises
    ------
    InputError
        If a file or an option is bad, or `out` cannot be written.

    Warns
    -----
    HubwaveWarning
        For each of the result's `warnings`.

    Examples
    --------
    >>> files = ["ontime.zip", "table1.csv", "airports.zip"]
    >>> imported = hubwave.import_scenario(files, "ohare", hub="ORD", carriers=["AA", "UA"])  # doctest: +SKIP
    >>> imported.carriers[["flights", "load_factor"]]  # doctest: +SKIP
    >>> hubwave.run(imported.scenario)  # doctest: +SKIP
    """
    hubs, day = request.read_hubs(hub, carriers), request.read_day(date)
    options, log = request.read_pair_options(period, sample, directions, currency, exchange_rate), ImportLog()
    named = kinds.read_named(columns)
    brands = [brands] if isinstance(brands, str) else brands
    branding.read_rules(brands)
    aims = fitting.read_aims(load_factor, margin, fit)
    saving.refuse_to_overwrite(Path(out), ["scenario.yaml", "timetable.csv", "markets.csv", "airports.csv"])
    inputs = kinds.sort_files([Path(f) for f in ([files] if isinstance(files, str | Path) else files)], named, log)
    airports = read_airports(inputs.of(kinds.AIRPORTS), log)
    hubs = {name: airports.code(code) for name, code in hubs.items()}
    flown, dropped, slopes = _read_day(inputs, airports, hubs, day, brands, log)
    sellers = branding.ticket_sellers(flown.flights, brands, flown.date, log)
    network = Network(flown.date, flown.flights, airports, sellers)
    sources = markets.read_sources(inputs, options, network, log, progress or silent)
    gathered = markets.gather(sources, options, flown, log)
    tree = {**flown.template, "markets": gathered.markets.to_dict("records"), "illustrative": gathered.are_placeholders}
    tree = money.in_currency(tree, list(filter(None, [*sources.by_airport, sources.by_city])), options, network, log)
    imported = _save(Path(out), tree, flown, dropped, slopes, gathered, aims, log)
    for warning in imported.warnings:
        warn(warning)
    return imported


def _read_day(
    inputs: kinds.Inputs,
    airports: AirportTable,
    hubs: dict[str, str],
    date: datetime.date | None,
    brands: Sequence[str],
    log: ImportLog,
) -> tuple[markets.Day, pd.DataFrame, pd.DataFrame]:
    """The day's flights, the carriers' own balanced; those that balancing dropped; and the hubs' queue slopes."""
    markets.refuse_unusable(inputs, airports.cities)
    date = date or busiest_day(inputs.timetables, set(hubs.values()), airports, log)
    hub_records = queues.HubRecords(hubs.values(), airports.code_of_id)
    flights, places = read_flights(inputs.timetables, date, hubs, airports, hub_records, log)
    flights = branding.with_carriers(branding.with_brands(flights, brands, date, log), hubs, date, log)
    segments = seats.read_segments(inputs.of(kinds.T100), date, set(hubs.values()), airports, log)
    own, rest = seats.with_types(flights[flights.carrier != ""], segments, log), flights[flights.carrier == ""]
    kept = _balance(own, log).sort_values("carrier", key=lambda names: _places_in(list(hubs), names), kind="stable")
    log.record(rest, "outside the game: counts in `others`")
    rest = rest.assign(seats=seats.likely_seats(rest))
    everyone = pd.concat([fitting.with_load_factors(kept, segments), rest])
    day = markets.Day(date, everyone, places, airports.cities, drafting.draft(everyone, places, date, log))
    return day, own.drop(kept.index), queues.fit_queues(hub_records, log)


def _places_in(asked: list[str], names: pd.Series) -> pd.Series:
    return names.str.casefold().map({name.casefold(): place for place, name in enumerate(asked)})


def _balance(flights: pd.DataFrame, log: ImportLog) -> pd.DataFrame:
    kept = balanced(flights)
    for name in sorted(set(flights.carrier) - set(kept.carrier)):
        hint = "Choose another --date, or give a file with the flights both to and from the hub"
        raise InputError(Problem(f"--carrier {name}", "flies no route both ways on this day", hint))
    log.record(kept, "in the carriers' timetables")
    log.record(flights.drop(kept.index), "dropped: to balance the day (dropped_flights.csv)")
    if dropped := len(flights) - len(kept):
        log.assume(
            f"The day repeats, so each route has as many flights out as back. That drops {dropped:,} of the carriers' "
            f"{len(flights):,} flights."
        )
    changed = kept.aircraft != flights.aircraft[kept.index]
    if changed.any():
        log.assume(f"To balance each type, {changed.sum():,} flights take the type of one in the other direction.")
    seats_of_type = kept[~changed].groupby("aircraft").seats.mean()
    return kept.assign(seats=kept.seats.mask(changed, kept.aircraft.map(seats_of_type)))


def _save(
    out: Path,
    tree: drafting.Tree,
    day: markets.Day,
    dropped: pd.DataFrame,
    slopes: pd.DataFrame,
    gathered: markets.Gathered,
    aims: fitting.Aims | None,
    log: ImportLog,
) -> Imported:
    tree["queues"] = queues.queue_rows(slopes)
    tree = drafting.completed(tree, build_world(validate(tree)[0]), day.flights, log)
    tree, figures = fitting.fitted(tree, day.own, aims, log)
    scenario = checked(tree)
    world = build_world(scenario)
    carriers = carrier_table(world, gathered.markets).join(figures)
    log.assume(
        "Costs, turn and connection times, choice weights and `demand_cv` are the defaults, marked ASSUMED in the file."
    )
    for warning in (*fitness_warnings(carriers, dropped), *scenario_warnings(scenario, world)):
        log.warn(warning)
    dropped = dropped.assign(departure=dropped.departure.map(clock), number=dropped.number.astype("Int64"))
    dropped = dropped[DROPPED_COLUMNS].reset_index(drop=True)
    queue_lines = list(queues.describe(slopes))
    log.dates["timetable"] = day.date.isoformat()
    log.observed.append(f"The flights and their block times are those scheduled for {day.date}.")
    log.mark("observed", "timetables", "block_times", "seats")
    log.mark("fitted", "fleets", "hub_capacity")
    if len(slopes):
        log.mark("fitted" if (slopes.source == "fitted").all() else "assumed", "queues")
    report = account(scenario.name, log, carriers, len(scenario.markets), queue_lines)
    log.fitted += queues.fitted_notes(slopes)  # the report has a section for them
    tree["sources"] = sources_entry(log, carriers)
    traffic = markets.traffic_table(gathered, tree["markets"])
    tables = {
        "dropped_flights.csv": dropped,
        "traffic.csv": traffic.drop(columns=["demand", "others"]),
        "observed.csv": gathered.observed,
    }
    files = {name: csv_bytes(table) for name, table in tables.items() if len(table)}
    files["import.txt"] = f"{report}\n".encode(errors="replace")
    saving.save(out, files | drafting.draft_files(tree, queue_lines))
    return Imported(
        scenario=out / "scenario.yaml",
        date=day.date,
        carriers=carriers,
        timetable=drafting.timetable_table(tree),
        markets=traffic,
        records=log.table(),
        dropped_flights=dropped,
        assumptions=tuple(log.assumptions),
        warnings=tuple(log.warnings),
        report=report,
        queues=slopes,
    )
