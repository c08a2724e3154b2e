"""A file's rows, as the columns that a caller knows."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from experiments.problems import InputError, Problem
from experiments.tables.sheets import read_cells


class Column(NamedTuple):
    name: str
    holds: Literal["text", "number", "time"]
    required: bool


def read_rows(path: Path, columns: Sequence[Column]) -> list[tuple[int, dict[str, str]]]:
    """Each row's line number and its cells that are not empty. Numbers come as Python writes them."""
    (line, header), *rows = read_cells(path) or [(1, [])]
    if missing := [column.name for column in columns if column.required and column.name not in header]:
        raise InputError(Problem(f"{path}, line {line}", f"no column {', '.join(missing)}", "Add it to the header"))
    known = {column.name for column in columns}
    return [(line, {k: cell for k, cell in zip(header, row) if cell and k in known}) for line, row in rows]
