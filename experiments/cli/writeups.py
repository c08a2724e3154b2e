"""The command that writes a run up."""

import typer

app = typer.Typer()
