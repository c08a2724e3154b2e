"""The `hubwave` command: a thin layer over the Python API, which is imported only when a command runs."""

import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

import experiments
from experiments.errors import HubwaveWarning, InputError
from experiments.progress import Bar, never_silent

app = typer.Typer(
    help="Equilibrium timetables and fares for competing hub airlines.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

ERASE_LINE = "\r\x1b[K"

ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help="A YAML file, or a bundled example.")]
FolderArgument = Annotated[str, typer.Argument(metavar="DIR", help="A run folder.")]
SetOption = Annotated[list[str] | None, typer.Option("--set", metavar="PATH=VALUE", help="Replace one value.")]
OutOption = Annotated[str, typer.Option(metavar="DIR", help="Where to write scenario.yaml and its tables.")]
LoadFactorOption = Annotated[
    float | None, typer.Option(help="Add unseen passengers to fill this share of seats, as 0.8.")
]
MarginOption = Annotated[
    float | None, typer.Option(help="Scale aircraft costs to leave this share of revenue, as 0.12.")
]
JobsOption = Annotated[int | None, typer.Option(help="Cores to use; all by default. Changes no result.")]


def _tell(message: str) -> None:
    """Progress, warnings and errors go to standard error."""
    redraws = sys.stderr.isatty()
    end = "" if redraws and isinstance(message, Bar) else "\n"
    print(ERASE_LINE + message if redraws else message, end=end, file=sys.stderr, flush=True)


def _assignments(options: list[str] | None) -> dict[str, Any]:
    from experiments.scenario.loading import read_assignments

    return read_assignments(options or ())


@contextmanager
def _warnings_told() -> Iterator[None]:
    """Our warnings become plain lines among the progress; any other is shown as Python shows it."""
    show = warnings.showwarning

    def told(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, HubwaveWarning):
            _tell(f"Warning: {message}")
        else:
            show(message, category, *where, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", HubwaveWarning)
        warnings.showwarning = told
        yield


@contextmanager
def _resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        _tell("Interrupted. Finished parts are kept, and the same command goes on from them.")
        raise typer.Exit(130) from None


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"hubwave {version('hubwave')}")
        raise typer.Exit


@app.callback()
def _before_a_command(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    context.with_resource(_warnings_told())


@app.command()
def run(
    scenario: ScenarioArgument,
    out: Annotated[str | None, typer.Option(metavar="DIR", help="The run folder; runs/NAME by default.")] = None,
    settings: SetOption = None,
    seed: Annotated[int | None, typer.Option(help="Replaces solver.seed.")] = None,
    jobs: JobsOption = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster to do the work.")] = None,
    report: Annotated[bool, typer.Option(help="Whether to write report.html.")] = True,
) -> None:
    """Run a scenario, print the answer and write a run folder."""
    with _resumable():
        result = experiments.run(
            scenario,
            out,
            set=_assignments(settings),
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=_tell,
            report=report,
        )
    folder = result.saved_folder()  # an interrupted search is kept beside a finished run, not in its place
    print(f"{result}\n\nFiles are in {out if out and os.path.samefile(out, folder) else os.path.relpath(folder)}")
    raise typer.Exit(1 if result.status == "failed" else 0)


@app.command()
def respond(
    scenario: ScenarioArgument,
    mover: Annotated[str, typer.Option(metavar="NAME", help="The carrier that changes.")],
    waves: Annotated[
        str | None, typer.Option(metavar="N|N-M|HH:MM,...", help="So many waves, a range to compare, or their times.")
    ] = None,
    timetable: Annotated[
        str | None, typer.Option(metavar="FILE", help="Flights to fly exactly: a table, SSIM or On-Time.")
    ] = None,
    out: Annotated[str | None, typer.Option(metavar="DIR", help="The run folder; runs/NAME-MOVER by default.")] = None,
    date: Annotated[str | None, typer.Option(metavar="DAY", help="Which of the timetable's days to take.")] = None,
    brand: Annotated[list[str] | None, typer.Option(metavar="RULE", help="Who flies for whom, as in import.")] = None,
    settings: SetOption = None,
    seed: Annotated[int | None, typer.Option(help="Replaces solver.seed.")] = None,
    jobs: JobsOption = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster to do the work.")] = None,
    report: Annotated[bool, typer.Option(help="Whether to write report.html.")] = True,
) -> None:
    """Find what new waves or a new timetable are worth, before and after rivals answer."""
    with _resumable(), never_silent(_tell) as tell:
        result = experiments.respond(
            scenario,
            mover,
            waves=waves,
            timetable=timetable,
            out=out,
            date=date,
            brands=brand or (),
            set=_assignments(settings),
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=tell,
            report=report,
        )
    folder = out or os.path.relpath(result.saved_folder())
    page = f". Open {os.path.join(folder, 'report.html')}" if (result.saved_folder() / "report.html").is_file() else ""
    print(f"{result}\n\nFiles are in {folder}{page}")


@app.command()
def check(scenario: ScenarioArgument, settings: SetOption = None) -> None:
    """Read and validate a scenario, and list every problem."""
    print(experiments.check(scenario, set=_assignments(settings)))


@app.command()
def verify(
    folder: FolderArgument,
    effort: Annotated[float, typer.Option(help="Search up to this many times as hard as the run did.")] = 1,
    jobs: JobsOption = None,
) -> None:
    """Re-price a run folder and search afresh for deviations. Exits 1 where its claim does not hold."""
    verified = experiments.verify(folder, effort=effort, jobs=jobs, progress=_tell)
    print(verified)
    raise typer.Exit(0 if verified.holds else 1)


@app.command()
def new(
    name: Annotated[str, typer.Argument(help="The file to make, NAME.yaml.")],
    example: Annotated[str, typer.Option("--from", metavar="EXAMPLE", help="The example to copy.")] = "heathrow",
) -> None:
    """Copy a commented example to edit."""
    path = experiments.new(name, example)
    print(f"Wrote {path}. Edit it, then: hubwave run {path}")


@app.command()
def examples() -> None:
    """List the bundled examples."""
    for name, question in experiments.examples().items():
        print(f"{name:<20} {question}")


@app.command()
def report(
    folder: FolderArgument,
    format: Annotated[str, typer.Option(metavar="html|pdf|latex", help="A web page, a paper, or its source.")] = "html",
) -> None:
    """Write report.html, report.pdf or latex/ in a run folder, from its files alone."""
    print(f"Wrote {os.path.join(folder, experiments.report(folder, format).name)}")


@app.command("import")
def import_files(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Timetables, traffic, airports and seats.")],
    hub: Annotated[str, typer.Option(metavar="CODE", help="The hub's IATA or ICAO code.")],
    carrier: Annotated[list[str], typer.Option(metavar="CODE...", help="The carriers; DL@MSP has its own hub.")],
    out: OutOption,
    date: Annotated[str | None, typer.Option(metavar="DAY", help="As 2025-01-15; by default the busiest.")] = None,
    brand: Annotated[
        list[str] | None, typer.Option(metavar="RULE", help="Who flies for whom, as AA=MQ,OO:2500-2799; or auto.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=HEADING", help="Any table's column, as fare=Preis.")
    ] = None,
    period: Annotated[
        str | None, typer.Option(help="What a pair table counts: day, week, month, quarter, year, or days.")
    ] = None,
    sample: Annotated[float | None, typer.Option(help="The share of tickets in a pair table, as 0.1.")] = None,
    directions: Annotated[
        str | None, typer.Option(metavar="both|each", help="Whether a pair table's row sums both directions.")
    ] = None,
    currency: Annotated[str | None, typer.Option(metavar="CODE", help="The fares' currency, as EUR.")] = None,
    exchange_rate: Annotated[
        float | None, typer.Option(help="Its units to the US dollar, to convert the assumed costs.")
    ] = None,
    load_factor: LoadFactorOption = None,
    margin: MarginOption = None,
    fit: Annotated[bool, typer.Option(help="Whether to fill the flights and scale the costs.")] = True,
) -> None:
    """Build a scenario from public files, telling each file's kind from its content."""
    warnings.simplefilter("ignore", HubwaveWarning)  # the report lists them
    columns: dict[str, list[str]] = {}
    for name, _, heading in (option.partition("=") for option in column or ()):
        columns.setdefault(name, []).append(heading)
    more_carriers = [word for word in files if _is_carrier(word)]
    imported = experiments.import_scenario(
        [file for file in files if file not in more_carriers],
        out,
        hub=hub,
        carriers=[*carrier, *more_carriers],
        date=date,
        brands=brand or (),
        columns=columns,
        period=period,
        sample=sample,
        directions=directions,
        currency=currency,
        exchange_rate=exchange_rate,
        load_factor=load_factor,
        margin=margin,
        fit=fit,
        progress=_tell,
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
    load_factor: LoadFactorOption = None,
    margin: MarginOption = None,
) -> None:
    """Fit positions, so that observed passengers and fares are the fare equilibrium."""
    warnings.simplefilter("ignore", HubwaveWarning)  # the report lists them
    calibrated = experiments.calibrate(
        scenario,
        out,
        observed=observed,
        set=_assignments(settings),
        load_factor=load_factor,
        margin=margin,
        progress=_tell,
    )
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
        _tell(note)
    print(f"Wrote {exported.path}")


def main() -> None:
    """Run the command. Bad input ends with its message and exit status 2, and with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a name that the terminal cannot show must not lose a run
    try:
        app(prog_name="hubwave")
    except InputError as error:
        _tell(str(error))
        sys.exit(2)
    except OSError as error:
        _tell(f"{error.filename or 'hubwave'}: {error.strerror or error}")
        sys.exit(2)
