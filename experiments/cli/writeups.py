"""The command that writes a run up."""

import os
from typing import Annotated

import typer

import experiments
from experiments.cli.terminal import FolderArgument

app = typer.Typer()


@app.command()
def report(
    folder: FolderArgument,
    format: Annotated[str, typer.Option(metavar="html|pdf|latex", help="A web page, a paper, or its source.")] = "html",
) -> None:
    """Write report.html, report.pdf or latex/ in a run folder, from its files alone."""
    print(f"Wrote {os.path.join(folder, experiments.report(folder, format).name)}")
