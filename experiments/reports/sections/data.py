"""The data section: where a scenario's figures come from, and which are observed, fitted and assumed."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from experiments.phrases import counted, listed, percent, with_currency
from experiments.reports.document import (
    Block,
    Bullets,
    Remark,
    Section,
    cell,
    own_words,
    paragraph,
    plain_paragraph,
    sentence,
    shown,
    table,
)
from experiments.scenario.schema.paper import PaperEntry, Parameter, ParameterBasis
from experiments.scenario.schema.scenario import Scenario
from experiments.scenario.schema.sources import US_DOT, Basis, Note, SourcesEntry

SOURCE = "input/scenario.yaml"
US_DOT_KINDS = ("Consumer Airfare Report", "DB1B", "DB1C", "T-100")  # how the kinds of its files begin
STEPS = {"import": "Import", "calibrate": "Calibration", "respond": "Set-up of the study"}
NOTES = (
    "The notes below were recorded as the data were prepared, and stand with their numbers in `input/scenario.yaml`. "
    "A name in `this type` is a key of the scenario, and one that opens with two dashes is an option of the command "
    "that built it."
)
LEADS: dict[Basis, str] = {
    "observed": "Observed:",
    "fitted": "Fitted:",
    "assumed": "Assumed:",
}


class Row(NamedTuple):
    """A line of the table of parameters."""

    label: str
    value: str
    basis: ParameterBasis


def data_section(scenario: Scenario) -> Section:
    """Give the sources, their dates and coverage, the basis of each parameter, and every note and warning."""
    sources = scenario.sources or SourcesEntry()
    blocks = [
        *own_words((scenario.paper or PaperEntry()).data),
        *_files(scenario, sources),
        *_coverage(sources),
        *_parameters(scenario),
    ]
    if any(note.step for note in sources.notes):
        blocks.append(paragraph(NOTES))
    for basis, lead in LEADS.items():
        if texts := [_spelled_out(note.text, note.step) for note in sources.notes if note.basis == basis]:
            blocks += [paragraph(lead), Bullets(tuple(map(sentence, texts)))]
    if warnings := [note for note in sources.notes if note.basis == "warning"]:
        lead = f"Preparing the data drew {counted(len(warnings), 'warning')}, given here in full:"
        blocks += [paragraph(lead), Bullets(tuple(sentence(_with_step(note)) for note in warnings))]
    elif sources.files:
        blocks.append(paragraph("Preparing the data drew no warning."))
    return Section("Data", blocks)


def _with_step(note: Note) -> str:
    text = _spelled_out(note.text, note.step)
    return f"{STEPS.get(note.step, note.step)}: {text}" if note.step else text


def _spelled_out(text: str, step: str = "import") -> str:
    """The import's short name for the Consumer Airfare Report would read as the paper's own first table."""
    if step != "import":
        return text
    named = re.sub(r"\bTable 1\b", "the Consumer Airfare Report", text)
    return f"T{named[1:]}" if text.startswith("Table 1") else named


def _files(scenario: Scenario, sources: SourcesEntry) -> list[Block]:
    sentences = ["The inputs are invented, and describe no real airline."] if scenario.illustrative else []
    if not sources.files:
        sentences.append("The scenario names no source file.")
    sentences += _publishers(sources)
    if sources.dates:
        periods = "; ".join(f"{_spelled_out(f' {data}').strip()}, {when}" for data, when in sources.dates.items())
        sentences.append(f"The data are dated as follows: {periods}.")
    if not sources.files:
        return [plain_paragraph(*sentences)]
    rows = [
        (file.name, file.kind or "–", cell(file.records, "{:,}".format), cell(file.used, "{:,}".format))
        for file in sources.files
    ]
    cells = pd.DataFrame(rows, columns=["File", "Read as", "Records", "Used"])
    files = table("sources", "The files behind the scenario.", cells, SOURCE)
    built = f"The scenario was built from {counted(len(rows), 'file')}"
    return [*shown(built, files), Remark(sentence(" ".join(sentences)))] if sentences else shown(built, files)


def _publishers(sources: SourcesEntry) -> list[str]:
    """An older scenario records no publisher, but some kinds of file have only one."""
    files: dict[str, list[str]] = {}
    for file in sources.files:
        files.setdefault(file.publisher or (US_DOT if file.kind.startswith(US_DOT_KINDS) else ""), []).append(file.name)
    unknown = files.pop("", [])
    sentences = [f"The data of {listed(names)} are published by {publisher}." for publisher, names in files.items()]
    return [*sentences, f"No publisher is recorded for {listed(unknown, 'or')}."] if unknown else sentences


def _coverage(sources: SourcesEntry) -> list[Block]:
    if not sources.coverage:
        return []
    rows = [
        (each.carrier, percent(each.spokes), percent(each.flights), cell(each.passengers, percent))
        for each in sources.coverage
    ]
    cells = pd.DataFrame(rows, columns=["Carrier", "Spokes", "Flights", "Passengers"])
    caption = (
        "Coverage of the traffic data: the share of each carrier's spokes that have a market with its hub, of its "
        "flights that serve those spokes, and of its passengers whom the files show."
    )
    shares = listed(f"{percent(each.flights)} of {each.carrier}'s" for each in sources.coverage)
    remark = f"Of the carriers' flights, the traffic data cover the routes of {shares}"
    return shown(remark, table("coverage", caption, cells, SOURCE))


def _parameters(scenario: Scenario) -> list[Block]:
    rows = parameters(scenario)
    caption = (
        "The parameters, and their basis. Observed values are read from the source files, and fitted ones are worked "
        "out from them, given the assumed ones. A parameter that is assumed in part, or of which nothing is "
        "recorded, is marked assumed. A range runs over carriers, segments, fleet types or markets."
    )
    if scenario.paper and (stated := [rows[key].label.lower() for key in scenario.paper.basis if key in rows]):
        caption += f" The authors state the basis of: {'; '.join(stated)}."
    bases = pd.Series([row.basis for row in rows.values()]).value_counts()
    remark = f"Of {len(rows)} groups of parameters, " + listed(
        f"{bases[basis]} {'is' if bases[basis] == 1 else 'are'} {basis}" for basis in LEADS if basis in bases
    )
    cells = pd.DataFrame(rows.values(), columns=["Parameter", "Value", "Basis"])
    return shown(remark, table("parameters", caption, cells, SOURCE))


def parameters(scenario: Scenario) -> dict[Parameter, Row]:
    """Give the label, value and basis of each group of parameters that a scenario uses."""
    values = _network(scenario) | _demand(scenario) | _costs(scenario)
    return {key: Row(label, value, _basis(key, scenario)) for key, (label, value) in values.items() if value}


def _basis(key: Parameter, scenario: Scenario) -> ParameterBasis:
    if scenario.paper and key in scenario.paper.basis:
        return scenario.paper.basis[key]
    return (scenario.sources or SourcesEntry()).completed().basis.get(key, "assumed")


Values = dict[Parameter, tuple[str, str]]  # each one's label and value; the value is empty where it is not used


def _network(scenario: Scenario) -> Values:
    carriers = scenario.carriers
    flights = sum(len(entry.timetable) for entry in carriers)
    minutes = _span(row.minutes for row in scenario.block_times)
    turns = _span(entry.hub_turn for entry in carriers), _span(entry.spoke_turn for entry in carriers)
    waits = _span(entry.min_connection for entry in carriers), _span(entry.max_connection for entry in carriers)
    caps = [cap for entry in carriers for cap in entry.hub_capacity]
    blocks = {
        minutes: _span(
            n for cap in caps if cap.minutes == minutes for n in (cap.departures, cap.arrivals) if n is not None
        )
        for minutes in sorted({cap.minutes for cap in caps})
    }
    ranges = _span(row.range_km for row in scenario.aircraft if row.range_km)
    speeds = f"{_span(row.speed_kmh for row in scenario.aircraft)} km/h" + (ranges and f"; {ranges} km")
    return {
        "timetables": ("Given timetables", counted(flights, "flight") if flights else ""),
        "block_times": ("Block times", f"{minutes} min" if minutes else "from distance and speed"),
        "fleets": ("Fleets", f"{_span(sum(entry.fleet.values()) for entry in carriers)} aircraft"),
        "seats": ("Seats an aircraft", _span(row.seats for row in scenario.aircraft)),
        "speeds": ("Aircraft speeds and ranges", speeds),
        "hub_capacity": (
            "Hub caps each way, in fixed blocks of the clock",
            "; ".join(f"{most} in {minutes} min" for minutes, most in blocks.items() if most),
        ),
        "headways": ("Least headway on a route", f"{_span(entry.min_headway for entry in carriers)} min"),
        "turns": ("Least turn times", "{} min at the hub; {} at spokes".format(*turns)),
        "connections": ("Connection times", "at least {} min; at most {}".format(*waits)),
    }


def _demand(scenario: Scenario) -> Values:
    markets, segments = scenario.markets, scenario.segments
    weights = pd.DataFrame(segment.weights.model_dump() for segment in segments)
    in_use = [f"{name.replace('_', ' ')} {_span(own)}" for name, own in weights.items() if own.any()]
    if any(segment.nesting < 1 for segment in segments):
        in_use.append(f"nesting {_span(segment.nesting for segment in segments)}")
    if not weights.fare.any():
        in_use.append("absolute fare 0")
    positions = f"{len(scenario.positions):,} pairs of carrier and market" if scenario.positions else ""
    return {
        "fares": ("Reference fares", with_currency(_span(row.fare for row in markets))),
        "demand": ("Market sizes", f"{_span(row.demand for row in markets)} people a day, each way"),
        "outside_option": ("Outside option", f"{_span(row.others for row in markets)} ideal nonstops"),
        "demand_cv": ("Coefficient of variation of demand", f"{scenario.demand_cv:g}"),
        "segments": ("Segments’ shares", ", ".join(f"{each.name} {percent(each.share)}" for each in segments)),
        "weights": ("Utility weights", "; ".join(in_use)),
        "ideal_times": ("Ideal departure times", f"{_span(len(each.ideal_times) for each in segments)} times of day"),
        "positions": ("Carrier constants and costs by market", positions),
    }


def _costs(scenario: Scenario) -> Values:
    carriers, types = scenario.carriers, scenario.aircraft
    flying = {
        "a flight": [row.cost_per_flight for row in types],
        "a km": [row.cost_per_km for row in types],
        "a day": [row.cost_per_day for row in types],
        "a minute queued": [row.cost_per_minute for row in types if scenario.queues],
    }
    changing = {
        "a flight changed": [entry.switching_cost for entry in carriers],
        "a minute shifted": [entry.shift_cost for entry in carriers],
    }
    slopes = _span(slope for row in scenario.queues for slope in (row.departure, row.arrival))
    charges = {"a movement": [price for row in scenario.slot_prices for price in (row.departure, row.arrival)]}
    is_scaled = (scenario.sources or SourcesEntry()).completed().margin is not None
    label = "Aircraft costs, scaled to a stated margin" if is_scaled else "Aircraft costs"
    return {
        "aircraft_costs": (label, _rates(flying) or "none"),
        "passenger_cost": ("Passenger cost", _rates({"a leg": [entry.passenger_cost for entry in carriers]})),
        "change_costs": ("Costs of changing a timetable", _rates(changing)),
        "queues": ("Runway queue slopes", slopes and f"{slopes} min for each neighbouring flight"),
        "slot_prices": ("Slot prices", _rates(charges)),
        "delay_sd": ("Standard deviation of delays", f"{scenario.delays.sd_minutes:g} min" if scenario.delays else ""),
    }


def _rates(amounts: dict[str, list[float]]) -> str:
    return "; ".join(f"{with_currency(_span(each))} {unit}" for unit, each in amounts.items() if any(each))


def _span(values: Iterable[float]) -> str:
    """Write the least and the greatest, or the one value that they share; nothing where there is none."""
    ordered = sorted(values)
    ends = (f"{end:,.0f}" if abs(end) >= 100 else f"{end:.3g}" for end in ordered[:1] + ordered[-1:])
    return " to ".join(dict.fromkeys(ends))
