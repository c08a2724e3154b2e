"""A sweep's answer in sentences, and its table."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from experiments.folders.result import Result
from experiments.studies.phrases import counted, listed, money, percent
from experiments.studies.sweep.grid import SEED
from experiments.studies.sweep.results import FAILED

MOST_ROWS = 30
MOST_FAILURES = 3
EFFECT = "effect_equilibrium_mean"
CAVEATS = {
    "approximate": "The approximate runs are not shown to be equilibria, and count in the figures below.",
    "mixed": "A mixed run counts with its pure profile of least gap.",
}
SHOWN: dict[str, Callable[[float], str]] = {
    "profit": money,
    EFFECT: money,
    "flights_moved": "{:.1f}".format,
    "passengers": money,
    "average_fare": money,
    "frequency": "{:.1f}".format,
    "bunching": percent,
}


def findings(result: Result) -> list[str]:
    summary, rows = result.summary, _finished(result)
    statuses = listed(f"{count:,} {status}" for status, count in summary["statuses"].items())
    sentences = [f"{counted(summary['runs'], 'run')} over {listed(summary['axes'])}: {statuses}.", *_failures(summary)]
    sentences += [caveat for status, caveat in CAVEATS.items() if status in summary["statuses"]]
    if len(rows):
        sentences += _ranges(rows, summary)
        sentences += _seeds(summary)
    if (count := len(rows.drop_duplicates([*_settings(summary), "carrier"]))) > MOST_ROWS:
        sentences.append(f"The table shows {MOST_ROWS} of {count:,} rows; results.csv has them all.")
    return sentences


def headline(result: Result) -> pd.DataFrame:
    """Means over seeds."""
    settings, rows = _settings(result.summary), _finished(result)
    if rows.empty:
        return result.table("results")[[*result.summary["axes"], "carrier", "status"]].head(MOST_ROWS)
    table = _means(rows, settings).head(MOST_ROWS)
    for name in SHOWN.keys() & set(table.columns):
        table[name] = ["-" if pd.isna(value) else SHOWN[name](value) for value in table[name]]
    return table.rename(columns={name: name.replace("_", " ") for name in SHOWN} | {EFFECT: "effect"})


def _finished(result: Result) -> pd.DataFrame:
    rows = result.table("results")
    return rows[rows.status != FAILED]


def _settings(summary: dict[str, Any]) -> list[str]:
    """The axes that change the question, as a seed does not."""
    return [axis for axis in summary["axes"] if axis != SEED]


def _means(rows: pd.DataFrame, settings: list[str]) -> pd.DataFrame:
    how = {"status": lambda statuses: "/".join(statuses.unique())} | {name: "mean" for name in SHOWN if name in rows}
    return rows.groupby([*settings, "carrier"], sort=False, dropna=False).agg(how).reset_index()


def _failures(summary: dict[str, Any]) -> Iterator[str]:
    for failure in summary["failures"][:MOST_FAILURES]:
        yield f"FAILED with {_named(failure['with'])}: {failure['cause'].rstrip('.')}."
    if summary["failures"]:
        yield "Failed runs are left out below. results.csv gives each cause, and the same command tries them again."


def _ranges(rows: pd.DataFrame, summary: dict[str, Any]) -> Iterator[str]:
    settings = _settings(summary)
    tolerance = summary["tolerance"] if (rows.status != "evaluated").any() else 0.0
    for carrier, own in rows.groupby("carrier", sort=False):
        if EFFECT in own and own[EFFECT].notna().all():
            noise = own.effect_equilibrium_noise.max()
            yield from _range(f"The change's effect on {carrier}'s profit", own, EFFECT, settings, noise)
        else:
            yield from _range(f"{carrier}'s profit", own, "profit", settings, tolerance * own.revenue.max())
    runs = rows.drop_duplicates("run")
    yield from _range("Consumer surplus", runs, "consumer_surplus", settings, tolerance * runs.consumer_surplus.max())


def _range(subject: str, rows: pd.DataFrame, figure: str, settings: list[str], noise: float) -> Iterator[str]:
    """A difference within the given noise, or within what seeds alone make, is not offered as a finding."""
    if not settings or len(rows.drop_duplicates(settings)) < 2:
        yield f"{subject} is {_between(rows[figure])} a day."
        return
    spans = rows.groupby(settings, sort=False, dropna=False)[figure].agg(["mean", "min", "max"]).reset_index()
    low, high = (spans.iloc[[at]].to_dict("records")[0] for at in (spans["mean"].argmin(), spans["mean"].argmax()))
    noise = max(noise, (spans["max"] - spans["min"]).max())
    if high["mean"] - low["mean"] <= noise:
        yield f"{subject} is {_between(rows[figure])} a day, with no difference between settings beyond the noise."
        return
    least, most = (f"{money(end['mean'])} ({_named({axis: end[axis] for axis in settings})})" for end in (low, high))
    caveat = f"; a difference under {money(noise)} is within the noise" if noise else ""
    yield f"{subject} runs from {least} to {most} a day{caveat}."


def _between(amounts: pd.Series) -> str:
    least, most = money(amounts.min()), money(amounts.max())
    return least if least == most else f"between {least} and {most}"


def _seeds(summary: dict[str, Any]) -> list[str]:
    if (count := len(summary["axes"].get(SEED, ()))) > 1:
        return [f"The table gives means over {count} seeds."]
    if set(summary["statuses"]) <= {"evaluated", FAILED}:
        return []
    return [f"Another seed may find other equilibria: sweep {SEED} to see how much of a difference is due to that."]


def _named(labels: dict[str, Any]) -> str:
    return ", ".join(f"{axis} {label}" for axis, label in labels.items())
