"""What an import read, dropped and assumed, whether its scenario is fit to study, and the report of all that."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from airlines.network.carrier import Carrier
from airlines.network.world import World
from airlines.profit import Earnings, evaluate
from experiments import limits
from experiments.data.provenance import notes, printable
from experiments.phrases import WIDTH, bullets, first_few
from experiments.scenario.schema.paper import Parameter, ParameterBasis
from experiments.tables.frames import read_frames
from experiments.tables.headers import Table, heading_key

LINES_NAMED = 6  # of the rows that were dropped for one reason


@dataclass(frozen=True)
class FitnessLimits:
    """Where an imported carrier stops being fit to study.

    Attributes
    ----------
    least_coverage
        The least share of its flights that have a market of their own.
    lowest_load_factor, highest_load_factor
        The range of believable load factors, as flown at the reference fares.
    most_dropped
        The largest share of its flights that balancing the day may drop.
    """

    least_coverage: float = 0.9
    lowest_load_factor: float = 0.55
    highest_load_factor: float = 0.93
    most_dropped: float = 0.1


FITNESS = FitnessLimits()


@dataclass
class ImportLog:
    """Collects what became of every record of every file, and the import's assumptions and warnings."""

    kinds: dict[str, str] = field(default_factory=dict)  # by file
    publishers: dict[str, str] = field(default_factory=dict)  # by file, where its layout shows one
    basis: dict[Parameter, ParameterBasis] = field(default_factory=dict)
    margin: float | None = None  # that the aircraft costs were scaled to
    outcomes: Counter[tuple[str, str]] = field(default_factory=Counter)  # records, by file and outcome
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    observed: list[str] = field(default_factory=list)  # what the scenario takes straight from the files
    fitted: list[str] = field(default_factory=list)
    dates: dict[str, str] = field(default_factory=dict)  # the day or period of each kind of data
    lines: dict[tuple[str, str], list[int]] = field(default_factory=dict)  # the first few, by file and outcome
    unread: dict[str, list[str]] = field(default_factory=dict)  # the columns or fields, by file

    def read(self, table: Table, most_rows: int = limits.IMPORT_ROWS) -> Iterator[pd.DataFrame]:
        """Yield a table in parts, with each row's `file` and `line`, and count the lines that are no rows."""
        for frame in read_frames(table, most_rows):
            yield frame.assign(file=table.sheet.name, line=frame.index)
        for line, why in table.skipped.items():
            self.count(table.sheet.name, f"dropped: {why}", 1, [line])

    def note_unread(self, table: Table, matters: Mapping[str, Sequence[str]]) -> None:
        """Note a table's other columns. One matters if it fits a pattern, and none of that pattern's was found."""
        self.unread[table.sheet.name] = table.unread
        forms = [form for form, columns in matters.items() if not any(map(table.has, columns))]
        if odd := [f"'{each[:40]}'" for each in table.unread if any(re.search(f, heading_key(each)) for f in forms)]:
            self.warn(
                f"These columns of {table.sheet.name} were not read, and look as if they matter: {first_few(odd)}. "
                "Name one with --column NAME=HEADING, or remove the rows that it rules out."
            )

    def count(self, file: str, outcome: str, records: int, lines: Iterable[int] = ()) -> None:
        """Count some of a file's records under one outcome."""
        if records:
            self.outcomes[file, outcome] += int(records)
            named = self.lines.setdefault((file, outcome), [])
            named += islice(lines, LINES_NAMED - len(named))

    def record(self, records: pd.DataFrame, outcome: str) -> None:
        """Count these records, each of which names its own `file` and `line`, under one outcome."""
        for file, lines in records.line.groupby(records.file.to_numpy(), sort=False):
            self.count(file, outcome, len(lines), map(int, lines))

    def drop(self, records: pd.DataFrame, unwanted: pd.Series, why: str) -> pd.DataFrame:
        """Count the unwanted records as dropped, and return the rest."""
        self.record(records[unwanted], f"dropped: {why}")
        return records[~unwanted]

    def assume(self, text: str) -> None:
        """Note an assumption, once."""
        if text not in self.assumptions:
            self.assumptions.append(text)

    def mark(self, basis: ParameterBasis, *parameters: Parameter) -> None:
        """Record how groups of parameters were obtained. One that was obtained in several ways keeps the weakest."""
        weakest_first = ["assumed", "fitted", "observed"].index
        self.basis |= {key: min(basis, self.basis.get(key, basis), key=weakest_first) for key in parameters}

    def warn(self, text: str) -> None:
        """Note a warning, once."""
        if text not in self.warnings:
            self.warnings.append(text)

    def table(self) -> pd.DataFrame:
        """Tabulate the counts by file, the dropped records last. The column `fate` holds the outcome."""
        order = list(self.kinds)
        outcomes = sorted(
            self.outcomes.items(), key=lambda item: (order.index(item[0][0]), item[0][1].startswith("dropped"))
        )
        rows = [(file, self.kinds[file], outcome, records) for (file, outcome), records in outcomes]
        return pd.DataFrame(rows, columns=["file", "kind", "fate", "records"])


def carrier_table(world: World, markets: pd.DataFrame) -> pd.DataFrame:
    """Tabulate each carrier's size, coverage and load factor as flown.

    A spoke, and every flight to or from it, is covered if the files' `markets` have one between it and the hub.
    """
    earnings = evaluate(world, world.given).carriers
    pairs = {frozenset(map(world.airports.index.get, ends)) for ends in zip(markets.origin, markets.destination)}
    return pd.DataFrame([_figures(world, *each, pairs) for each in zip(world.carriers, earnings)]).set_index("carrier")


def _figures(world: World, carrier: Carrier, earnings: Earnings, pairs: set[frozenset[Any]]) -> dict[str, object]:
    flights = carrier.given.timetable
    uncovered = [spoke for spoke in carrier.spokes if {carrier.hub, spoke} not in pairs]
    return {
        "carrier": carrier.name,
        "hub": world.airports.codes[carrier.hub],
        "flights": len(flights),
        "aircraft": int(earnings.aircraft.sum()),
        "spokes": len(carrier.spokes),
        "spokes_covered": 1 - len(uncovered) / len(carrier.spokes),
        "flights_covered": float(np.mean([{each.origin, each.destination} in pairs for each in flights])),
        "load_factor": float(earnings.on_board.sum() / world.aircraft.seats[flights.aircraft].sum()),
        "uncovered": " ".join(world.airports.codes[spoke] for spoke in uncovered),
    }


def fitness_warnings(carriers: pd.DataFrame, dropped: pd.DataFrame) -> Iterator[str]:
    """Yield a warning for each way in which a carrier of `carrier_table` is outside the `FitnessLimits`."""
    for name, row in carriers.iterrows():
        if row.flights_covered < FITNESS.least_coverage:
            yield (
                f"Unfit: markets cover only {row.spokes_covered:.0%} of {name}'s spokes and {row.flights_covered:.0%} "
                f"of its flights; none for {first_few(row.uncovered.split())}. Add DB1B or a table of airport pairs."
            )
        if not FITNESS.lowest_load_factor <= row.load_factor <= FITNESS.highest_load_factor:
            yield (
                f"Unfit: {name}'s load factor as flown is {row.load_factor:.0%}, where real ones are near 80%. "
                "Check the coverage, the seats, and the traffic's period and sampling."
            )
        if (lost := int((dropped.carrier == name).sum())) > FITNESS.most_dropped * (row.flights + lost):
            yield (
                f"Balancing the day dropped {lost:,} of {name}'s {row.flights + lost:,} flights: the file may be "
                "partial, or the carrier flies round several stops."
            )


def sources_entry(log: ImportLog, carriers: pd.DataFrame) -> dict[str, Any]:
    """Make the scenario's `sources` from the log and the `carrier_table`."""
    files = [
        {
            "step": "import",
            "name": printable(PurePath(file).name),
            "kind": kind,
            **({"publisher": log.publishers[file]} if file in log.publishers else {}),
            "records": int(own.records.sum()),
            "used": int(own.records[~own.fate.str.startswith("dropped")].sum()),
        }
        for (file, kind), own in log.table().groupby(["file", "kind"], sort=False)
    ]
    coverage = [
        {
            "carrier": name,
            "spokes": round(row.spokes_covered, 3),
            "flights": round(row.flights_covered, 3),
            "passengers": round(1 - row.unseen, 3),
        }
        for name, row in carriers.iterrows()
    ]
    texts = notes(
        "import", {"observed": log.observed, "fitted": log.fitted, "assumed": log.assumptions, "warning": log.warnings}
    )
    for note in texts:  # a paper has no use for the folders of its author's machine
        for file in sorted(log.kinds, key=len, reverse=True):
            note["text"] = note["text"].replace(printable(file), printable(PurePath(file).name))
    dates = {printable(PurePath(data).name): period for data, period in log.dates.items()}
    marks: dict[str, Any] = {"basis": dict(sorted(log.basis.items()))} | (
        {} if log.margin is None else {"margin": log.margin}
    )
    return {"files": files, "dates": dates, "coverage": coverage, **marks, "notes": texts}


def _where(log: ImportLog, row: Any) -> str:
    named = log.lines[row.file, row.fate]
    if not named or not row.fate.startswith("dropped"):
        return ""
    more = ", ..." if row.records > len(named) else ""
    return f" (line{'s' if len(set(named)) > 1 else ''} {', '.join(map(str, sorted(set(named))))}{more})"


def account(name: str, log: ImportLog, carriers: pd.DataFrame, markets: int, queue_lines: list[str]) -> str:
    """Write the report that a user reads: what was read, made and assumed, and the warnings."""
    lines = [name, "", "Read"]
    for (file, kind), outcomes in log.table().groupby(["file", "kind"], sort=False):
        lines.append(f"  {file} ({kind}): {outcomes.records.sum():,} {'legs' if 'SSIM' in kind else 'records'}")
        lines += [f"  {row.records:>12,}  {row.fate}{_where(log, row)}" for row in outcomes.itertuples()]
        if unread := log.unread.get(file):
            text = f"not read: {', '.join(heading[:60] for heading in unread)}"
            lines += textwrap.wrap(text, WIDTH, initial_indent=" " * 16, subsequent_indent=" " * 18)
    lines += ["", f"Made: {markets:,} markets"]
    for carrier, row in carriers.iterrows():
        lines.append(
            f"  {carrier} at {row.hub}: {row.flights:,} flights, {row.spokes} spokes, {row.aircraft} aircraft. Markets "
            f"cover {row.spokes_covered:.1%} of spokes and {row.flights_covered:.1%} of flights. "
            f"Load factor as flown {row.load_factor:.1%}."
        )
        lines.append(
            f"    At equilibrium fares: load factor {row.equilibrium_load_factor:.1%}, margin {row.margin:.1%}. "
            f"{row.unseen:.0%} of its boardings are in no file."
        )
    lines += ["", "Queues: minutes for each neighbouring flight, ± one standard error"]
    lines += [f"  {line}" for line in queue_lines]
    lists = {"Observed": log.observed, "Fitted": log.fitted, "Assumed": log.assumptions, "Warnings": log.warnings}
    return "\n".join([*lines, *(line for title, texts in lists.items() for line in bullets(title, texts))])
