"""The commands that bring data in and send it out."""

import typer

app = typer.Typer()
