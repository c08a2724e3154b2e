"""`check`, `run` and `respond`: a scenario from wherever it stands to its run folder."""

import datetime
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.errors import InputError, warn
from experiments.library import Result, Scenario, open_run, warn_of, write_report
from experiments.progress import Step
from experiments.proposing import Request, proposed_study
from experiments.proposing.waves import WavesRequest
from experiments.runs import store
from experiments.runs.runner import Runner, carry_out
from experiments.runs.workers import Workers, workers_for
from experiments.scenario.building import build_world
from experiments.scenario.schema import scenario as schema
from experiments.study import kind_of, study

Source = str | Path | Scenario | Mapping[str, Any]


@dataclass(frozen=True)
class Checked:
    """What `check` found in a scenario that is fit to run.

    Attributes
    ----------
    name, kind
        The scenario's name, and its study's kind or `sweep`.
    carriers
        The carriers' names.
    market_directions, flights
        How many market directions it has, and how many given flights.
    warnings
        Whatever is odd in it.
    """

    name: str
    kind: str
    carriers: tuple[str, ...]
    market_directions: int
    flights: int
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"{self.name} is fit to run ({self.kind}): carriers {', '.join(self.carriers)}; "
            f"{self.market_directions:,} market directions; {self.flights:,} given flights."
        )


def check(scenario: Source, *, set: Mapping[str, Any] | None = None) -> Checked:
    """Read and validate a scenario, and solve nothing.

    Parameters
    ----------
    scenario
        A YAML file, a bundled example's name, a run folder, a `Scenario`, or a dict of its keys.
    set
        Values to replace, by dotted path.

    Raises
    ------
    InputError
        With every problem found.

    Examples
    --------
    >>> check("heathrow").carriers
    ('Albion', 'Borealis')
    """
    loaded = _scenario(scenario, set or {})
    return Checked(
        name=loaded.name,
        kind=kind_of(loaded),
        carriers=tuple(entry.name for entry in loaded.carriers),
        market_directions=len(build_world(loaded).markets),
        flights=sum(len(entry.timetable) for entry in loaded.carriers),
        warnings=warn_of(loaded),
    )


def run(
    scenario: Source,
    out: str | Path | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
    report: bool = True,
) -> Result:
    """Run a scenario into a run folder. Parts are saved as they end, and the same call goes on from the finished ones.

    A finished run in the folder stays whole until the new one is.

    Parameters
    ----------
    scenario
        A YAML file, a bundled example's name, a run folder, a `Scenario`, or a dict of its keys.
    out
        The run folder; by default `runs/NAME`.
    set
        Values to replace, by dotted path.
    seed, jobs, scheduler, progress
        As in `Scenario.solve`.
    report
        Whether to write `report.html`.

    Examples
    --------
    >>> run("heathrow", "runs/twelve", set={"carriers.Albion.fleet.jet": 12}).status  # doctest: +SKIP
    'equilibrium'
    """
    workers = workers_for(jobs, progress, scheduler)
    loaded = _scenario(scenario, {**(set or {}), **({} if seed is None else {"solver.seed": seed})})
    return _run_into(Path(out) if out else _default_folder(scenario, loaded), loaded, workers, report)


def respond(
    scenario: Source,
    mover: str,
    *,
    waves: WavesRequest | None = None,
    timetable: str | Path | pd.DataFrame | None = None,
    out: str | Path | None = None,
    date: str | datetime.date | None = None,
    brands: str | Sequence[str] = (),
    set: Mapping[str, Any] | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
    report: bool = True,
) -> Result:
    """Find what one carrier's new waves or timetable are worth, before and after its rivals answer.

    This writes a response study from today's timetables, and runs it. The summary's `proposal` says what it had to
    supply and to ease, and the folder's `input/` holds the study.

    Parameters
    ----------
    scenario
        A YAML file, a bundled example's name, an imported folder, a `Scenario`, or a dict of its keys.
    mover
        The carrier that changes.
    waves
        A number of waves; several numbers to compare, as `range(6, 12)` or `"6-11"`; or their times, as
        `["06:30", "09:00"]`.
    timetable
        In place of `waves`, flights to be flown exactly: a DataFrame, a table, or an SSIM or On-Time file.
    out
        The run folder; by default `runs/NAME-MOVER`.
    date, brands
        Which of that file's days to take, and who flies for the mover, as in `import_scenario`.
    set
        Values to replace, by dotted path. Those under `study` apply to the study that is written.
    seed, jobs, scheduler, progress, report
        As in `run`.

    Examples
    --------
    >>> respond("heathrow", "Borealis", waves="4-6").table("options")  # doctest: +SKIP
    """
    request = Request(mover, waves, timetable, date, brands, set or {})
    workers = workers_for(jobs, progress, scheduler)
    workers.progress(Step("Reading the scenario"))
    loaded = _scenario(scenario, request.scenario_settings | ({} if seed is None else {"solver.seed": seed}))
    folder = Path(out) if out else _default_folder(scenario, loaded, f"-{mover}")
    if folder.exists():
        store.claim(folder)  # to refuse it before any search
    proposed = proposed_study(loaded, request, workers)
    study("response").check(proposed)
    return _run_into(folder, proposed, workers, report)


def _run_into(folder: Path, loaded: schema.Scenario, workers: Workers, report: bool) -> Result:
    warn_of(loaded)
    kind = kind_of(loaded)
    with store.drafting(folder) as draft:
        if kind != "equilibrium":
            store.begin(draft, loaded)
        store.write(draft, carry_out(study(kind).run, loaded, Runner(workers, draft)), with_parts=False)
        if report:
            if kind == "response":  # its page takes some seconds at a large hub
                workers.progress(Step("Writing the report"))
            write_report(open_run(draft), may_wait=draft == folder)
    if draft != folder and _was_interrupted(draft) and not _was_interrupted(folder):
        warn(f"the search was interrupted, so the finished run in {folder} is kept, and this one is in {draft}")
        return open_run(draft)
    store.publish(folder, draft)
    return open_run(folder)


def _was_interrupted(folder: Path) -> bool:
    try:
        return bool(open_run(folder).summary.get("interrupted"))
    except InputError:  # a damaged summary is no reason to keep a folder's run
        return True


def _scenario(source: Source, settings: Mapping[str, Any]) -> Scenario:
    if isinstance(source, Scenario):
        return source.replace(settings)
    if not isinstance(source, Mapping):
        return Scenario.load(source, set=settings)
    own = source.get("set") or {}
    return Scenario.from_dict({**source, "set": {**own, **settings}} if isinstance(own, Mapping) else source)


def _default_folder(source: Source, scenario: Scenario, ending: str = "") -> Path:
    name = scenario.name
    if isinstance(source, str | Path):
        path = Path(source).absolute()
        name = path.stem if path.stem != "scenario" else f"{path.parent.name}-scenario"
    return Path("runs") / (re.sub(r"[^\w.-]+", "-", name + ending).strip(".") or "run")
