"""The commands that make, check and verify runs."""

import os
from typing import Annotated

import typer

import experiments
from experiments.cli.terminal import FolderArgument, JobsOption, ScenarioArgument, SetOption, assignments, tell

app = typer.Typer()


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
    try:
        result = experiments.run(
            scenario,
            out,
            set=assignments(settings),
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=tell,
            report=report,
        )
    except KeyboardInterrupt:
        tell("Interrupted. Finished parts are kept, and the same command goes on from them.")
        raise typer.Exit(130) from None
    print(f"{experiments.answer(result)}\n\nFiles are in {out or os.path.relpath(result.folder)}")
    raise typer.Exit(1 if result.status == "failed" else 0)


@app.command()
def check(scenario: ScenarioArgument, settings: SetOption = None) -> None:
    """Read and validate a scenario, and list every problem."""
    checked = experiments.check(scenario, set=assignments(settings))
    for warning in checked.warnings:
        tell(f"Warning: {warning}")
    print(
        f"{checked.name} is fit to run ({checked.kind}): carriers {', '.join(checked.carriers)}; "
        f"{checked.market_directions:,} market directions; {checked.flights:,} given flights."
    )


@app.command()
def verify(
    folder: FolderArgument,
    effort: Annotated[float, typer.Option(help="Search up to this many times as hard as the run did.")] = 1,
    jobs: JobsOption = None,
) -> None:
    """Re-price a run folder and search afresh for deviations. Exits 1 where its claim does not hold."""
    verified = experiments.verify(folder, effort=effort, jobs=jobs, progress=tell)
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
