"""The commands that bring data in and send it out."""

import os
import re
from typing import Annotated

import typer

import experiments
from experiments.cli.terminal import FolderArgument, ScenarioArgument, SetOption, assignments, tell

app = typer.Typer()

OutOption = Annotated[str, typer.Option(metavar="DIR", help="Where to write scenario.yaml and its tables.")]


@app.command("import")
def import_files(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Timetables, traffic, airports and seats.")],
    hub: Annotated[str, typer.Option(metavar="CODE", help="The hub's IATA code.")],
    carrier: Annotated[list[str], typer.Option(metavar="CODE...", help="The carriers; DL@MSP has its own hub.")],
    out: OutOption,
    date: Annotated[str | None, typer.Option(metavar="DAY", help="As 2025-01-15; by default the busiest.")] = None,
    brand: Annotated[
        list[str] | None, typer.Option(metavar="RULE", help="Who flies for whom, as AA=MQ,OO:2500-2799; or auto.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=HEADING", help="A pair table's column, as fare=price.")
    ] = None,
    period: Annotated[
        str | None, typer.Option(help="What a pair table counts: day, week, month, quarter, year, or days.")
    ] = None,
    sample: Annotated[float | None, typer.Option(help="The share of tickets in a pair table, as 0.1.")] = None,
    directions: Annotated[
        str | None, typer.Option(metavar="both|each", help="Whether a pair table's row sums both directions.")
    ] = None,
) -> None:
    """Build a scenario from public files, telling each file's kind from its content."""
    more_carriers = [word for word in files if _is_carrier(word)]
    imported = experiments.import_scenario(
        [file for file in files if file not in more_carriers],
        out,
        hub=hub,
        carriers=[*carrier, *more_carriers],
        date=date,
        brands=brand or (),
        columns=dict(option.partition("=")[::2] for option in column or ()),
        period=period,
        sample=sample,
        directions=directions,
        progress=tell,
    )
    print(f"{imported.report}\n\nWrote {imported.scenario}. Next: hubwave run {imported.scenario}")


def _is_carrier(word: str) -> bool:
    """In `--carrier AA UA`, the parser takes UA for a file."""
    is_path = os.path.isfile(word) or (os.path.isdir(word) and len(word) > 3)
    return bool(re.fullmatch(r"[\w@,]+", word)) and not is_path


@app.command()
def calibrate(
    scenario: ScenarioArgument,
    out: OutOption,
    observed: Annotated[
        str | None, typer.Option(metavar="FILE", help="Columns carrier, origin, destination, passengers, fare.")
    ] = None,
    settings: SetOption = None,
) -> None:
    """Fit positions, so that observed passengers and fares are the fare equilibrium."""
    calibrated = experiments.calibrate(scenario, out, observed=observed, set=assignments(settings), progress=tell)
    print(f"{calibrated.report}\n\nWrote {calibrated.scenario}. Next: hubwave run {calibrated.scenario}")


@app.command()
def export(
    folder: FolderArgument,
    format: Annotated[str, typer.Option(metavar="xlsx|ssim", help="Every table, or the timetable.")] = "xlsx",
    out: Annotated[str | None, typer.Option(metavar="FILE", help="By default, a file in the run folder.")] = None,
) -> None:
    """Write a run's tables as one workbook, or its timetable as SSIM."""
    exported = experiments.export(folder, format, out)
    for note in exported.notes:
        tell(note)
    print(f"Wrote {exported.path}")
