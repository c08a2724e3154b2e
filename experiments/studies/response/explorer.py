"""The data behind the charts and tables of a response's decision page. `templates/explorer.js` draws them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from airlines.arrays import Array
from airlines.network.clock import DAY, read_clock
from airlines.operations.queues import neighbours
from experiments.phrases import without_rounding
from experiments.reports.figures.coastlines import outlines, projected
from experiments.reports.figures.routes import places_of
from experiments.reports.figures.style import colour
from experiments.runs.result import Result
from experiments.runs.summaries import GameSummary
from experiments.studies.response.effects import market_changes_table
from experiments.studies.response.schema import ResponseSummary
from experiments.studies.response.timetables import Repeat, flight_changes_table
from experiments.studies.sensitivity.schema import DRIVERS_TABLE

QUEUE_STEP_MINUTES = 5
SOURCE_LABELS = {
    "local_passengers": "Local passengers",
    "connections": "Connections",
    "fares": "Fares",
    "queues": "Runway queues",
    "aircraft": "Aircraft",
    "other_costs": "Other costs",
    "hidden_cost": "Hidden cost",
}
LEAST_REACH_KM = 2000  # of a map's coastlines, which go half as far again as its remotest airport


def stage_labels(summary: ResponseSummary) -> dict[str, str]:
    """Name, in a planner's words, the stages whose timetables differ."""
    first = "Today" if summary.start == "today" else "Baseline"
    control = {"control": "Control"} if summary.against == "control" else {}
    last = "After answers" if len(summary.carriers) > 1 else "Settled"
    return {"baseline": first, **control, "move": "The change", "equilibrium": last}


def explorer_data(result: Result, repeat: Repeat) -> dict[str, Any]:
    """Gather what the page's script shows. Flights and markets are those of `repeat`, and money is the study's."""
    summary = result.summary_as(ResponseSummary)
    labels, places = stage_labels(summary), list(summary.carriers)
    names = sorted(places, key=lambda name: name != summary.mover)
    stages: list[dict[str, Any]] = [
        _stage(result, repeat[name]) | {"name": name, "label": label} for name, label in labels.items()
    ]
    return {
        "currency": result.scenario.currency or "",
        "against": summary.against,
        "carriers": [{"name": name, "colour": colour(places.index(name))} for name in names],
        "stages": stages,
        "waterfalls": [_waterfalls(result, name) for name in names],
        "changes": _rows(_flight_changes(result, repeat).drop(columns="repeat")),
        "markets": _rows(market_changes_table([repeat], most=None).round(2)),
        "maps": [_map(repeat, hub) for hub in dict.fromkeys(hub for stage in stages for hub, _ in stage["hubs"])],
        "drivers": _drivers(result),
        "options": [option.model_dump() for option in summary.options],
    }


def _rows(table: pd.DataFrame) -> dict[str, Any]:
    return {"columns": list(table.columns), "rows": table.astype(object).where(table.notna(), None).to_numpy().tolist()}


def _minutes(times: Iterable[str]) -> Array:
    return np.array([read_clock(time) for time in times], int)


def _stage(result: Result, game: Result) -> dict[str, Any]:
    flights, carriers = game.flights, game.summary_as(GameSummary).carriers
    flights = flights.assign(departure=_minutes(flights.departure), arrival=_minutes(flights.arrival))
    minutes, queues = np.arange(0, DAY, QUEUE_STEP_MINUTES), []
    for queue in result.scenario.queues:
        leaving = flights.departure[flights.origin == queue.airport].to_numpy()
        landing = flights.arrival[flights.destination == queue.airport].to_numpy()
        queues.append(
            {
                "airport": queue.airport,
                "minutes": minutes.tolist(),
                "departures": (queue.departure * neighbours(minutes, leaving, queue.window)).round(2).tolist(),
                "arrivals": (queue.arrival * neighbours(minutes, landing, queue.window)).round(2).tolist(),
            }
        )
    return {
        "hubs": [(figures.hub, name) for name, figures in carriers.items()],
        "waves": [(name, _minutes(figures.waves or []).tolist()) for name, figures in carriers.items()],
        "flights": _rows(flights[["carrier", "origin", "destination", "departure", "arrival", "passengers"]].round(1)),
        "queues": queues,
    }


def _flight_changes(result: Result, repeat: Repeat) -> pd.DataFrame:
    """A folder of the first release has no such table."""
    if "flight_changes" in result.table_names:
        return result.table("flight_changes").query("repeat == 1")
    return flight_changes_table([repeat])


def _waterfalls(result: Result, name: str) -> list[dict[str, Any]]:
    """Give the ways of splitting a carrier's effect, each as steps that sum to it."""
    summary, views = result.summary_as(ResponseSummary), []
    move, reprice, last = (summary.effects[name][stage] for stage in ("move", "reprice", "equilibrium"))
    hidden = 0.0
    if "profit_split" in result.table_names:
        split = result.table("profit_split").query("carrier == @name").groupby("stage")[list(SOURCE_LABELS)].mean()
        hidden = split.hidden_cost["equilibrium"]
        titles = {"equilibrium": "By source"}
        if len(summary.carriers) > 1:
            titles = {"equilibrium": "By source, after answers", "move": "By source, before answers"}
        for stage, title in titles.items():
            steps = {label: split.at[stage, source] for source, label in SOURCE_LABELS.items()}
            if not without_rounding(steps["Hidden cost"]):
                del steps["Hidden cost"]
            views.append((title, steps, summary.effects[name][stage]))
    steps = {
        "The change": move.mean,
        "New fares": reprice.mean - move.mean,
        "Answers in timetables": last.mean - reprice.mean - hidden,
    }
    if without_rounding(hidden):
        steps["Hidden cost"] = hidden
    views.append(("By step", steps, last))
    return [
        {"title": title, "steps": list(steps.items()), "total": effect.mean, "noise": effect.noise}
        for title, steps, effect in views
    ]


def _map(repeat: Repeat, hub: str) -> dict[str, Any]:
    """Place the airports and the land in km east and north of a hub. A change may add airports."""
    places = places_of(repeat["baseline"]) | places_of(repeat["equilibrium"])
    points = projected(places.values(), places[hub])
    layers = outlines(places[hub], max(1.5 * np.abs(points).max(), LEAST_REACH_KM))
    return {"hub": hub, "airports": list(zip(places, points.round().tolist()))} | {
        layer: [line.round().astype(int).T.tolist() for line in lines] for layer, lines in layers.items()
    }


def _drivers(result: Result) -> dict[str, Any] | None:
    """Give the bars of a tornado chart: the mover's last figure at the ends of each assumption's range."""
    summary = result.summary_as(ResponseSummary)
    sensitivity = summary.sensitivity
    if not sensitivity or not (spread := sensitivity.spread("after_answer", summary.mover)) or not spread.decided_by:
        return None
    table = result.table(DRIVERS_TABLE)
    own = table[(table.figure == spread.figure) & (table.carrier == summary.mover)].dropna(subset="at_low")
    return {"bars": [(sensitivity.label(each.assumption), each.at_low, each.at_high) for each in own.itertuples()]}
