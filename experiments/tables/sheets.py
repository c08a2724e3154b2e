"""A file as text, or as rows of cells."""

import csv
import io
from pathlib import Path

from experiments import limits
from experiments.problems import InputError, Problem


def read_bytes(path: Path, most_bytes: int) -> bytes:
    if not path.is_file():
        raise InputError(Problem(str(path), "there is no such file", "Check the path"))
    if (size := path.stat().st_size) > most_bytes:
        raise InputError(Problem(str(path), f"its {size:,} bytes are over the limit of {most_bytes:,}"))
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(Problem(str(path), f"cannot be read ({error.strerror})")) from None


def read_text(path: Path, most_bytes: int) -> str:
    try:
        return read_bytes(path, most_bytes).decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(Problem(str(path), "is not UTF-8 text", "Save it as UTF-8")) from None


def read_cells(path: Path) -> list[tuple[int, list[str]]]:
    """Each row that is not empty, with its line number."""
    reader = csv.reader(io.StringIO(read_text(path, limits.TABLE_BYTES), newline=""))
    return [(reader.line_num, [cell.strip() for cell in row]) for row in reader if any(row)]
