"""The results of one game: what its timetables and fares earn, and how they are flown."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd

from experiments.phrases import counted, listed, money, percent, quantity
from experiments.reports.document import Block, Figure, Table, cell, plain_paragraph, shown, table
from experiments.reports.figures.chart import Chart
from experiments.reports.figures.gaps import gaps_chart
from experiments.reports.figures.routes import routes_chart
from experiments.reports.figures.style import MOST_CARRIERS
from experiments.reports.figures.timetable import aircraft_chart, busiest_hour, flown, given, waves_chart
from experiments.runs.result import Result
from experiments.runs.summaries import CarrierFigures, GameSummary

MOST_NAMED = 4
MARKETS_SHOWN = 10


class Featured(NamedTuple):
    """The game whose timetables a report shows, and any that is set beside it."""

    run: Result  # the one whose earnings, routes, aircraft and rounds are shown
    compared: Mapping[str, Result]  # by label: the one or two whose waves are drawn, side by side
    description: str = ""  # how a sentence names `run`; empty where it is the whole result
    study: Result | None = None  # the whole result; the report fills this in

    def file(self, name: str, run: Result | None = None) -> str:
        """Name a file of the featured game, or of one set beside it, by its path in the whole result's folder."""
        inside, whole = (run or self.run).folder, self.study and self.study.folder
        return (inside.relative_to(whole) / name).as_posix() if inside and whole else name

    def charts(self) -> dict[str, Chart]:
        """Give the figures that any game has, by name. A single game's waves stand beside those it was given."""
        days = {label: flown(run) for label, run in self.compared.items()}
        timetables = [self.file("flights.csv", run) for run in self.compared.values()]
        if not self.description and (as_given := given(self.run)):
            days, timetables = {"as given": as_given, **days}, ["input/scenario.yaml", *timetables]
        found = {}
        if len(self.run.flights):
            found = {"waves": waves_chart(days), "routes": routes_chart(self.run), "aircraft": aircraft_chart(self.run)}
        if len(self.run.summary_as(GameSummary).carriers) > MOST_CARRIERS:
            cut = f" Only {MOST_CARRIERS} of the carriers are drawn."
            found = {name: chart._replace(caption=chart.caption + cut) for name, chart in found.items()}
        if len(self.run.table("rounds")):
            found["gaps"] = gaps_chart(self.run)
        sources = {
            "waves": listed(timetables),
            "routes": f"{self.file('flights.csv')} and input/airports.csv",
            "aircraft": self.file("aircraft_days.csv"),
            "gaps": self.file("rounds.csv"),
        }
        return {name: chart._replace(source=sources[name]) for name, chart in found.items()}


def parts_by_label(result: Result, labels: Mapping[str, str]) -> dict[str, Result]:
    """Open those of the named parts that the study has, for `Featured.compared`. `labels` is by part."""
    return {label: result.part(name) for name, label in labels.items() if name in result.part_names}


def _people(count: float) -> str:
    """Write whole people, but for the fractions of textbook games."""
    return f"{count:,.0f}" if count >= 1 else quantity(count)


FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "profit": ("Profit", money),
    "revenue": ("Revenue", money),
    "passengers": ("Passengers", _people),
    "connecting_passengers": ("Connecting passengers", _people),
    "average_fare": ("Average fare", money),
    "load_factor": ("Load factor", "{:.1%}".format),
    "flights": ("Flights", "{:,}".format),
    "aircraft": ("Aircraft", "{:,}".format),
}


def earnings(run: Result, if_mixed: str) -> str:
    """Say what each carrier earns. `if_mixed` names the profile that stands for a mixed equilibrium."""
    summary = run.summary_as(GameSummary)
    each = [
        f"{name} {'loses' if own.profit < 0 else 'earns'} {money(abs(own.profit))} a day from "
        f"{counted(own.flights, 'flight')}"
        for name, own in summary.carriers.items()
    ]
    where = {"mixed": f"In {if_mixed}, ", "approximate": "In the profile of least gap, "}.get(run.status, "")
    return f"{where}{_some(each)}. Consumer surplus is {money(summary.consumer_surplus)} a day."


def timetable_results(featured: Featured, figures: Mapping[str, Figure]) -> list[Block]:
    """Describe the featured game, in the blocks that end the results."""
    run = featured.run
    blocks = (
        [plain_paragraph(f"The rest of this section describes {featured.description}.")] if featured.description else []
    )
    earned = shown(earnings(run, "the least-gap pure profile").removesuffix("."), _carriers(featured))
    if "waves" not in figures:
        return [*blocks, *earned]
    return [
        *blocks,
        *earned,
        *_markets(featured),
        *shown(_peaks(run), figures["waves"]),
        *shown(_networks(run), figures["routes"]),
        *shown(_flying_hours(run), figures["aircraft"]),
    ]


def _some(clauses: list[str]) -> str:
    more = len(clauses) - MOST_NAMED
    return listed(clauses) if more < 1 else f"{', '.join(clauses[:MOST_NAMED])}, and so on for {more} more"


def _carriers(featured: Featured) -> Table:
    run = featured.run
    carriers = run.summary_as(GameSummary).carriers
    rows = [
        [label, *(cell(getattr(own, key), show) for own in carriers.values())] for key, (label, show) in FIGURES.items()
    ]
    caption = "Each carrier's day. A connecting passenger counts once."
    if run.summary_as(GameSummary).answers:
        caption += " Any hidden cost has not been taken off the profit."
    if run.status in ("mixed", "approximate"):
        caption += " These are the figures of the pure profile of least gap, which is not shown to be an equilibrium."
    return table("carriers", caption, pd.DataFrame(rows, columns=["", *carriers]), featured.file("summary.json"))


def _peaks(run: Result) -> str:
    clauses = []
    for name, day in flown(run).items():
        if len(day.departures):
            start, count = busiest_hour(day.departures)
            clauses.append(f"{count:,} of {name}'s {len(day.departures):,} (from {start})")
    peaks = f"Of departures from the hub, the busiest 60 minutes hold {_some(clauses)}"
    if (run.table("limits").rule == "hub_capacity").any():
        return f"{peaks}; these may straddle the fixed blocks of the clock in which caps count, and so exceed a cap"
    return peaks


def _flying(run: Result) -> list[tuple[str, CarrierFigures, pd.DataFrame]]:
    flights, carriers = run.flights, run.summary_as(GameSummary).carriers
    return [(name, own, flights[flights.carrier == name]) for name, own in carriers.items() if own.flights]


def _networks(run: Result) -> str:
    return _some(
        [
            f"{name} serves {counted(len(set(flights.destination) - {own.hub}), 'spoke')} from {own.hub}"
            for name, own, flights in _flying(run)
        ]
    )


def _flying_hours(run: Result) -> str:
    hours = [f"{flights.block_minutes.sum() / 60 / own.aircraft:.1f} for {name}" for name, own, flights in _flying(run)]
    return f"An aircraft's block hours a day average {_some(hours)}"


def _markets(featured: Featured) -> list[Block]:
    markets = featured.run.markets
    if not markets.revenue.sum() > 0:
        return []
    pairs = ["–".join(sorted(ends)) for ends in zip(markets.origin, markets.destination)]
    totals = markets.assign(pair=pairs).groupby(["pair", "carrier"])[["nonstops", "passengers", "revenue"]].sum()
    top = totals[totals.passengers > 0].nlargest(MARKETS_SHOWN, "revenue").reset_index()
    cells = {
        "Market": top.pair,
        "Carrier": top.carrier,
        "Nonstops": top.nonstops,
        "Passengers": top.passengers.map(_people),
        "Average fare": (top.revenue / top.passengers).map(money),
        "Revenue": top.revenue.map(money),
    }
    caption = "The markets in which a carrier takes most revenue: a day's figures, both directions together."
    share = percent(top.revenue.sum() / markets.revenue.sum())
    largest = table("markets", caption, pd.DataFrame(cells), featured.file("markets.csv"))
    return shown(f"The markets listed bring {share} of all revenue", largest)
