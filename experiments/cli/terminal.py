"""What the commands share."""

import sys
from typing import Annotated, Any

import typer

from experiments.progress import Bar

ERASE_LINE = "\r\x1b[K"

ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help="A YAML file, or a bundled example.")]
FolderArgument = Annotated[str, typer.Argument(metavar="DIR", help="A run folder.")]
SetOption = Annotated[list[str] | None, typer.Option("--set", metavar="PATH=VALUE", help="Replace one value.")]
JobsOption = Annotated[int | None, typer.Option(help="Cores to use; all by default. Changes no result.")]


def tell(message: str) -> None:
    """Progress, warnings and errors go to standard error."""
    redraws = sys.stderr.isatty()
    end = "" if redraws and isinstance(message, Bar) else "\n"
    print(ERASE_LINE * redraws + message, end=end, file=sys.stderr, flush=True)


def assignments(options: list[str] | None) -> dict[str, Any]:
    from experiments.scenario.loading import read_assignments

    return read_assignments(options or ())
