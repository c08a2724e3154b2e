"""From a planner's proposal to the response study that tests it, with whatever the scenario lacks for that."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.errors import InputError, Problem, suggestion
from experiments.phrases import listed
from experiments.progress import Step
from experiments.proposing.defaults import SUPPLIED, Notes, with_costs_of_change
from experiments.proposing.timetable import read_proposed, timetable_change
from experiments.proposing.waves import WavesRequest, read_waves, wave_keys
from experiments.runs.runner import Part, Runner
from experiments.runs.workers import Workers
from experiments.scenario.loading import derive
from experiments.scenario.schema.scenario import Scenario
from experiments.scenario.schema.sources import SourcesEntry
from experiments.studies.changes import own_rows, plain_game
from experiments.studies.response.decision import RESPOND
from experiments.tables.cells import same_name


@dataclass(frozen=True, eq=False)
class Request:
    """What `respond` is asked. Its fields are that function's parameters."""

    mover: str
    waves: WavesRequest | None = None
    timetable: str | Path | pd.DataFrame | None = None
    date: str | datetime.date | None = None
    brands: str | Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Refuse at once whatever is wrong whichever the scenario."""
        if (self.waves is None) == (self.timetable is None):
            cause = "no change is proposed" if self.waves is None else "both waves and a timetable are proposed"
            raise InputError(Problem("respond", cause, "Give either --waves or --timetable"))
        if self.waves is not None:
            read_waves(self.waves)
            if self.date or self.brands:
                raise InputError(Problem("respond", "--date and --brand are for --timetable", "Leave them out"))
        if own := [path for path in self.settings if path in ("study", "study.kind", "study.mover", "study.from")]:
            raise InputError(Problem(f"--set {own[0]}", "is written by `respond` itself", "Leave it out"))

    @property
    def scenario_settings(self) -> dict[str, Any]:
        """The settings to apply before the study is written. The rest are its own, and come after."""
        return {path: value for path, value in self.settings.items() if not path.startswith("study.")}


def proposed_study(scenario: Scenario, request: Request, workers: Workers) -> Scenario:
    """Write the response study from today. Its `sources` say what was supplied and what was eased."""
    mover, notes = _mover(scenario, request.mover), Notes()
    if scenario.sweep or scenario.variants:
        notes.supplied.append("The scenario's sweep and variants are set aside.")
    game = plain_game(scenario).model_copy(update={"sweep": {}, "variants": {}})
    proposed = None
    if request.timetable is not None:
        workers.progress(Step("Reading the proposed timetable"))
        proposed = read_proposed(game, mover, request.timetable, request.date, request.brands, notes)
    elif not game.carrier(mover).timetable and "timetable" not in game.carrier(mover).chooses:
        hint = "Give it a `timetable`, or propose one with --timetable"
        raise InputError(Problem(f"--mover {mover}", "has no flights to put into waves", hint))
    elif request.waves is not None:
        wave_keys(game, mover, read_waves(request.waves), Notes(), None)  # to refuse before any solving
    game = with_costs_of_change(_flying(game, notes, workers), mover, request.settings, notes)
    if proposed is not None:
        keys = {"change": timetable_change(game, mover, proposed, notes)}
    else:
        assert request.waves is not None
        width = request.settings.get("study.change.waves.width")
        game, keys = wave_keys(game, mover, read_waves(request.waves, width), notes, workers, request.settings)
    block = scenario.study.sensitivity
    study = {"kind": "response", "from": "today", "mover": mover, **keys, "sensitivity": block and block.model_dump()}
    own = {path: value for path, value in request.settings.items() if path.startswith("study.")}
    own.pop("study.change.waves.width", None)
    return derive(game, {"study": study, "sources": _sources(scenario, notes), **own})


def _mover(scenario: Scenario, name: str) -> str:
    names = [entry.name for entry in scenario.carriers]
    if found := [each for each in names if each == name] or [each for each in names if same_name(each, str(name))]:
        return found[0]
    raise InputError(Problem(f"--mover {name}", "is not a carrier of the scenario", suggestion(str(name), names)))


def _flying(game: Scenario, notes: Notes, workers: Workers) -> Scenario:
    """Give carriers that would choose a timetable, and are given none, those of their equilibrium as today's."""
    lacking = [e.name for e in game.carriers if "timetable" in e.chooses and any(e.fleet.values()) and not e.timetable]
    if not lacking:
        return game
    workers.progress(Step(f"No timetable is given for {listed(lacking)}, so today's is solved for first"))
    given = [e.model_copy(update={"chooses": [c for c in e.chooses if c == "fares"]}) for e in game.carriers]
    carriers = [entry if entry.name in lacking else held for entry, held in zip(game.carriers, given)]
    [solved] = Runner(workers).solve(Part("today", game.model_copy(update={"carriers": carriers})))
    found = "the equilibrium" if solved.status == "equilibrium" else f"the solver's result ({solved.status})"
    notes.supplied.append(f"No timetable is given for {listed(lacking)}, so {found} stands for today.")
    rows = {name: own_rows(solved.flights, name, "departure", "aircraft") for name in lacking}
    return derive(game, {f"carriers.{name}.timetable": own for name, own in rows.items()})


def _sources(scenario: Scenario, notes: Notes) -> dict[str, Any]:
    """An earlier `respond`'s study is replaced, but what it supplied to the carriers is still there."""
    sources = (scenario.sources or SourcesEntry()).model_dump()
    kept = [note for note in sources["notes"] if note["step"] != RESPOND or note["text"].startswith(SUPPLIED)]
    own = [("assumed", text) for text in notes.supplied] + [("warning", text) for text in notes.eased]
    return sources | {"notes": kept + [{"basis": basis, "text": text, "step": RESPOND} for basis, text in own]}
