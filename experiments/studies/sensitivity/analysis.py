"""Running a study under each draw, and what the draws say of its headline figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from competition.settings import silent
from experiments.errors import DamagedRunError, InputError, LostWorkError, Problem
from experiments.phrases import counted, listed, money
from experiments.progress import Countdown, Step
from experiments.runs.result import RUN_AGAIN, Result
from experiments.runs.runner import Job, Part, Runner, carry_out
from experiments.runs.workers import Workers
from experiments.scenario.schema.scenario import Scenario
from experiments.scenario.schema.sensitivity import SensitivityEntry
from experiments.studies.sensitivity.assumptions import ASSUMPTIONS, draw, ranges_of, scaled_scenario
from experiments.studies.sensitivity.schema import (
    DRAWS_TABLE,
    DRIVERS_TABLE,
    VALUES_TABLE,
    DrawnRange,
    Sensitivity,
    Spread,
)
from experiments.study import HeadlineFigure, study

FAILED, DRAWS_FOLDER = "failed", "draws/"
SPARE_DRAWS = 3  # beyond the plane's unknowns, without which it would fit anything
LEAST_EXPLAINED = 0.5  # below this, the plane is no ground for naming an assumption
NONE_BELOW = 1e-6  # money a day
NOT_REFITTED = "Nothing is calibrated again, so a draw need not reproduce today's traffic."
CAVEATS = {
    "resolved": f"Each draw solves the whole study again, so a range includes the search's noise. {NOT_REFITTED}",
    "repriced": (
        "Timetables are held and only re-priced: fares and hidden costs follow each draw, but nobody plans afresh, so "
        f"the ranges leave out other answers and the search's noise. {NOT_REFITTED}"
    ),
}


class Drawn(NamedTuple):
    """What the study gives under one draw."""

    status: str
    figures: Sequence[HeadlineFigure] = ()


@dataclass(frozen=True, eq=False)
class Draws:
    """The factors that were drawn for a scenario, and what the study gave under each."""

    ranges: list[DrawnRange]
    factors: pd.DataFrame  # a row for each draw, and a column for each range
    outcomes: Mapping[int, Drawn]
    is_resolved: bool

    @property
    def parts(self) -> list[str]:
        """The folders of the draws that were solved."""
        solved = [n for n in self.factors.index if self.is_resolved and self.outcomes[n].status != FAILED]
        return [_folder(n) for n in solved]


def _folder(number: int) -> str:
    return f"{DRAWS_FOLDER}{number}"


def without_sensitivity(scenario: Scenario) -> Scenario:
    """Give the scenario whose study is run with no draws."""
    keys = scenario.study.model_copy(update={"sensitivity": SensitivityEntry(draws=0)})
    return scenario.model_copy(update={"study": keys})


def solve_draws(scenario: Scenario, entry: SensitivityEntry, runner: Runner) -> Draws:
    """Run the whole study for each draw, as a sweep runs its combinations: side by side, and each saved as it ends."""
    base, ranges, tell = without_sensitivity(scenario), ranges_of(scenario, entry), runner.workers.progress
    factors, mark = draw(entry, ranges), Part("", base).fingerprint()
    numbers = {_folder(n): n for n in factors.index}
    rows = {name: factors.loc[n].to_dict() for name, n in numbers.items()}
    jobs = {Job(name, f"{mark} {row}"): (base, row) for name, row in rows.items()}
    countdown, outcomes = Countdown(len(jobs), tell, "draws"), {}
    tell(Step(f"Solving the study again under {counted(len(jobs), 'draw')} of the assumptions"))
    for name, done in runner.complete(jobs, _attempt, lambda kept: countdown.start(len(kept)), LostWorkError.CAUSE):
        if isinstance(done, str):
            tell(f"Draw {numbers[name]} failed: {done}")
        outcomes[numbers[name]] = Drawn(FAILED) if isinstance(done, str) else _drawn(done)
        countdown.reach(len(outcomes))
    return Draws(ranges, factors, outcomes, is_resolved=True)


def _attempt(task: tuple[tuple[Scenario, dict[str, float]], str], workers: Workers) -> Result | str:
    (base, factors), mark = task
    try:
        runner = Runner(replace(workers, progress=silent))
        return carry_out(study(base.study.kind).run, scaled_scenario(base, factors), runner, mark)
    except InputError as error:
        return " ".join(str(error).split())


def _drawn(result: Result) -> Drawn:
    return Drawn(result.status, study(result.kind).headline_figures(result))


def stated_factors(result: Result, entry: SensitivityEntry, ranges: list[DrawnRange]) -> pd.DataFrame:
    """Read a run's factors, which another release of SciPy might not draw again. They must lie within their ranges."""
    table = result.table(DRAWS_TABLE) if DRAWS_TABLE in result.table_names else pd.DataFrame()
    factors = table.reindex(columns=[each.name for each in ranges]).apply(pd.to_numeric, errors="coerce")
    if len(factors) != entry.draws or not all(factors[r.name].between(r.low, r.high).all() for r in ranges):
        cause = "does not hold the scenario's number of draws, each within its ranges"
        raise DamagedRunError(Problem(result.place(f"{DRAWS_TABLE}.csv"), cause, RUN_AGAIN))
    return factors.set_axis(range(1, entry.draws + 1)).rename_axis("draw")


def read_draws(result: Result, scenario: Scenario, entry: SensitivityEntry) -> Draws:
    """Read back what `solve_draws` left in a run. Each draw's scenario must be the one that its factors give."""
    ranges, outcomes = ranges_of(scenario, entry), {}
    factors = stated_factors(result, entry, ranges)
    scaled = {"segments", *(kind for each in ASSUMPTIONS.values() for kind in each.keys)}
    for n in factors.index:
        if _folder(n) not in result.parts:
            outcomes[n] = Drawn(FAILED)
            continue
        part, wanted = result.parts[_folder(n)], scaled_scenario(scenario, factors.loc[n].to_dict())
        if part.scenario.model_dump(include=scaled) != wanted.model_dump(include=scaled):
            cause = f"{_folder(n)} was not solved with the factors of draw {n}"
            raise DamagedRunError(Problem(result.place(f"{DRAWS_TABLE}.csv"), cause, RUN_AGAIN))
        outcomes[n] = _drawn(part)
    return Draws(ranges, factors, outcomes, is_resolved=True)


def analyse(central: Sequence[HeadlineFigure], draws: Draws) -> tuple[Sensitivity, dict[str, pd.DataFrame]]:
    """Sum up the draws, beside the figures that the scenario's own values give, as a summary's block and its tables."""
    outcomes = {n: draws.outcomes[n] for n in draws.factors.index}
    spreads, values, drivers = [], [], []
    for figure in central:
        found = {n: each.value for n, drawn in outcomes.items() for each in drawn.figures if each[:2] == figure[:2]}
        if not found:
            continue
        series = pd.Series(found, dtype=float)
        series = series.mask(series.abs() < NONE_BELOW, 0.0)
        slopes, explained = _plane(draws.factors.loc[series.index], series, draws.ranges)
        spreads.append(_spread(figure, series, slopes, explained))
        values += [(n, *figure[:2], value) for n, value in series.items()]
        drivers += [(*figure[:2], *row) for row in slopes]
    statuses = [drawn.status for drawn in outcomes.values()]
    method: Any = "resolved" if draws.is_resolved else "repriced"
    summary = Sensitivity(
        method=method,
        caveat=CAVEATS[method],
        draws=len(statuses),
        failed=statuses.count(FAILED),
        unsettled=statuses.count("approximate"),
        ranges=draws.ranges,
        figures=spreads,
    )
    return summary, {
        DRAWS_TABLE: draws.factors.assign(status=statuses)[["status", *draws.factors]].reset_index(),
        VALUES_TABLE: pd.DataFrame(values, columns=["draw", "figure", "carrier", "value"]),
        DRIVERS_TABLE: pd.DataFrame(drivers, columns=["figure", "carrier", *_Driver._fields]),
    }


class _Driver(NamedTuple):
    assumption: str
    at_low: float
    at_high: float
    share: float


def _plane(factors: pd.DataFrame, values: pd.Series, ranges: list[DrawnRange]) -> tuple[list[_Driver], float | None]:
    """Fit by least squares. Return the assumptions, the weightiest first, and the adjusted R²."""
    varied = [each for each in ranges if each.high > each.low]
    spare = len(values) - len(varied) - 1
    if not varied or spare < SPARE_DRAWS or np.ptp(values) < NONE_BELOW:
        return [], None
    across = [(2 * factors[r.name] - r.low - r.high) / (r.high - r.low) for r in varied]  # from -1 to 1
    design = np.column_stack([np.ones(len(values)), *across])
    middle, *slopes = fit = np.linalg.lstsq(design, values.to_numpy(), rcond=None)[0]
    explained = 1 - float(((values - design @ fit) ** 2).sum() / spare / values.var())
    total = float(np.square(slopes).sum()) or 1.0
    drivers = [_Driver(r.name, middle - s, middle + s, s * s / total) for r, s in zip(varied, slopes)]
    return sorted(drivers, key=lambda each: -round(each.share, 6)), max(explained, 0.0)


def _spread(figure: HeadlineFigure, values: pd.Series, drivers: list[_Driver], explained: float | None) -> Spread:
    central = figure.value if abs(figure.value) >= NONE_BELOW else 0.0
    return Spread(
        figure=figure.name,
        carrier=figure.carrier,
        label=figure.label,
        central=central,
        low=values.min(),
        median=values.median(),
        high=values.max(),
        draws=len(values),
        same_sign=int((np.sign(values) == np.sign(central)).sum()),
        decided_by=drivers[0].assumption if (explained or 0) >= LEAST_EXPLAINED else None,
        explained=explained,
    )


def spread_sentence(sensitivity: Sensitivity, spread: Spread) -> str:
    """Say how far one figure ranges, how often its sign holds, and what decides it."""
    low, high = (money(amount, signed=True) for amount in (spread.low, spread.high))
    if low == high:
        return f"{spread.label} is {low} a day in every draw."
    how_often = f"all {spread.draws}" if spread.same_sign == spread.draws else f"{spread.same_sign} of {spread.draws}"
    sign = "above zero" if spread.central > 0 else "below zero" if spread.central < 0 else "zero"
    sentence = f"{spread.label} runs from {low} to {high} a day, and is {sign} in {how_often} draws"
    if spread.decided_by:
        return f"{sentence}; it depends most on {sensitivity.label(spread.decided_by)}."
    cause = (
        "the draws are too few to say what decides it" if spread.explained is None else "no one assumption decides it"
    )
    return f"{sentence}; {cause}."


def method_sentence(sensitivity: Sensitivity) -> str:
    """Say what was drawn, how it was priced, and which draws gave no sure result."""
    drawn = listed(f"`{each.name}` ×{each.low:g}–{each.high:g}" for each in sensitivity.ranges)
    sentences = [f"The draws scale {drawn}.", sensitivity.caveat]
    if sensitivity.failed:
        sentences.append(f"Left out: {counted(sensitivity.failed, 'draw')} that gave no result.")
    if sensitivity.unsettled:
        sentences.append(f"Counted: {counted(sensitivity.unsettled, 'draw')} that did not settle.")
    return " ".join(sentences)
