"""The results of a sweep."""

import pandas as pd

from experiments.folders.result import Result
from experiments.studies.phrases import counted
from experiments.studies.sweep.grid import SEED
from experiments.studies.sweep.measures import CLOSE_MINUTES
from experiments.writeups.document import Block, shown, table
from experiments.writeups.results.games import Figures, headline

MOST_VALUES = 12


def results(result: Result, figures: Figures) -> list[Block]:
    summary = result.summary
    grid = pd.DataFrame([(axis, _values(each)) for axis, each in summary["axes"].items()], columns=["Axis", "Values"])
    blocks = shown(f"The sweep has {counted(summary['runs'], 'run')}", table("grid", "What the sweep varies.", grid))
    for name, figure in figures.items():
        remark = "The first two axes are crossed" if name == "sweep_map" else figure.caption.split(". ")[0].rstrip(".")
        blocks += shown(remark.replace("Each carrier's figures by", "Runs are grouped by"), figure)
    caption = (
        "A day's figures" + ", as means over seeds" * (SEED in summary["axes"]) + ". Frequency is a carrier's flights "
        "a day from its hub on a route that it serves. Bunching is the share of pairs of its hub departures within "
        f"{CLOSE_MINUTES} minutes of each other. results.csv has every run and every figure."
    )
    return blocks + shown(
        "Each setting has a row for each carrier", headline(result, "results", caption, "results.csv")
    )


def _values(values: list[object]) -> str:
    if len(values) <= MOST_VALUES:
        return ", ".join(map(str, values))
    return f"{values[0]}, {values[1]}, …, {values[-1]} ({len(values):,} values)"
