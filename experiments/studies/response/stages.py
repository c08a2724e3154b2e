"""The games of a response study, stage by stage, from the optimum or from today's timetables."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from experiments.errors import InputError, Problem
from experiments.progress import Step
from experiments.runs.plans import FARE_COLUMNS, FLIGHT_COLUMNS, Plans
from experiments.runs.result import Result
from experiments.runs.runner import Part, Runner
from experiments.runs.sharing import solve_sharing
from experiments.scenario.loading import derive
from experiments.scenario.schema.carriers import CarrierEntry, FormerKeys
from experiments.scenario.schema.rows import FlightRow
from experiments.scenario.schema.scenario import Scenario
from experiments.studies.changes import (
    Change,
    held_at,
    own_rows,
    plain_game,
    refuse_anchors,
    reseeded,
    with_changes,
)
from experiments.studies.response.schema import ResponseKeys

STAGES = ("baseline", "move", "reprice", "equilibrium")  # that every response study has
SEEDS_APART = 1000  # so that a sweep over seeds shares no repeat


class FromOptimum:
    """The stages that begin at the unchanged game's equilibrium, each starting from the one before."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.keys = scenario, scenario.study_as(ResponseKeys)

    @property
    def names(self) -> tuple[str, ...]:
        """The stages, in order."""
        return STAGES

    @cached_property
    def unchanged(self) -> Scenario:
        """The baseline's game."""
        return plain_game(self.scenario)

    @cached_property
    def changed(self) -> Scenario:
        """The game with the mover's whole change."""
        return with_changes(self.unchanged, {self.keys.mover: self.keys.change}, "study.change")

    def setting(self, stage: str) -> Scenario:
        """Give a game that prices plans as a stage does, whatever its carriers choose."""
        return self.unchanged if stage == "baseline" else self.changed

    def folder(self, repeat: int, stage: str) -> str:
        """Name a stage's part. Repeats count from 0."""
        return f"repeats/{repeat + 1}/{stage}" if repeat else stage

    def check(self) -> None:
        """Raise `InputError` for whatever would stop the study, without solving."""
        for game in (self.unchanged, self.changed):
            refuse_anchors(game, "a response study from the optimum", "Write `from: today`, which anchors carriers")

    def solve(self, runner: Runner) -> dict[str, Result]:
        """Solve every stage of every repeat, and return them by folder."""
        games = {
            "baseline": lambda before: self.unchanged,
            "move": lambda before: held_at(self.changed, before, free=[self.keys.mover]),
            "reprice": lambda before: held_at(self.changed, before, repricing=True),
            "equilibrium": lambda before: self.changed,
        }
        results: dict[str, Result] = {}
        latest: list[Any] = [None] * self.keys.repeat_count
        for stage, game in games.items():
            solved = _solved(runner, (self._part(n, stage, game(before), before) for n, before in enumerate(latest)))
            latest = [result.plans for result in solved.values()]
            results |= solved
        return results

    def _part(self, repeat: int, stage: str, game: Scenario, start: Plans | None) -> Part:
        return Part(self.folder(repeat, stage), reseeded(game, self.scenario.solver.seed + SEEDS_APART * repeat), start)


class FromToday(FromOptimum):
    """The stages that begin at the given timetables. Rivals choose no more than fares until the last."""

    def __init__(self, scenario: Scenario, option_folder: str = "") -> None:
        super().__init__(scenario)
        self.option_folder = option_folder  # that holds its own stages, if it is one of several options

    @property
    def names(self) -> tuple[str, ...]:
        """The stages, in order. A mover that does not choose its times has no control."""
        return ("baseline", "control", *STAGES[1:]) if self._mover.chooses_times else STAGES

    @cached_property
    def unchanged(self) -> Scenario:
        """The baseline's game, in which everyone flies as given."""
        carriers = [
            entry.model_copy(update={"chooses": [each for each in entry.chooses if each == "fares"], "anchor": None})
            for entry in self.scenario.carriers
        ]
        return plain_game(self.scenario).model_copy(update={"carriers": carriers})

    @cached_property
    def _as_written(self) -> Scenario:
        return self._with(self.keys.change, "study.change")

    @property
    def _mover(self) -> CarrierEntry:
        return self._as_written.carrier(self.keys.mover)

    @cached_property
    def _only_starts_anew(self) -> bool:
        """Whether a new `timetable` is only where the search starts, because `max_shift` or `locked` count from today.

        That cannot be where the mover chooses only times, and the new timetable has other frequencies to keep.
        """
        mover, today = self._mover, self.scenario.carrier(self.keys.mover)
        is_tied = mover.chooses_times and (mover.max_shift is not None or bool(today.locked and mover.locked))
        may_fly = "timetable" in mover.chooses or _frequencies(mover.timetable) == _frequencies(today.timetable)
        return "timetable" in self.keys.change and "locked" not in self.keys.change and is_tied and may_fly

    @cached_property
    def _change(self) -> Change:
        return _without(self.keys.change, "timetable") if self._only_starts_anew else self.keys.change

    @cached_property
    def changed(self) -> Scenario:
        """The game with the mover's whole change, and its rivals' timetables held."""
        return self._with(self._change, "study.change") if self._only_starts_anew else self._as_written

    @cached_property
    def control(self) -> Scenario:
        """The game in which the mover re-optimises without the waves, or without the change if it has no waves."""
        if "waves" in self._change:
            return self._with(_without(self._change, "waves"), "study.change without its waves, in the control stage")
        had_choice = self.scenario.carrier(self.keys.mover).chooses_times
        return self._with({} if had_choice else {"chooses": self._mover.chooses}, "the control stage")

    def _with(self, change: Change, place: str) -> Scenario:
        chooses = self.scenario.carrier(self.keys.mover).chooses
        return with_changes(self.unchanged, {self.keys.mover: {"chooses": chooses} | change}, place)

    def setting(self, stage: str) -> Scenario:
        """Give a game that prices plans as a stage does, whatever its carriers choose."""
        return self.control if stage == "control" else super().setting(stage)

    def folder(self, repeat: int, stage: str) -> str:
        """Name a stage's part. All repeats share one baseline, which has no search, and all options one control."""
        if stage == "baseline":
            return stage
        own = super().folder(repeat, stage)
        return f"{self.option_folder}/{own}" if self.option_folder and stage != "control" else own

    def check(self) -> None:
        """Raise `InputError` for whatever would stop the study, without solving."""
        if self.keys.change.get("anchor") is not None:
            raise InputError(Problem("study.change.anchor", "a study from today writes the anchors", "Leave it out"))
        for stage in self.names:
            self.setting(stage)
        if rivals := [entry for entry in self._answering if entry.name != self.keys.mover]:
            self._anchored({entry.name: {"flights": []} for entry in rivals})

    def solve(self, runner: Runner) -> dict[str, Result]:
        """Solve every stage of every repeat, and return them by folder."""
        return solve_from_today([self], runner)

    @cached_property
    def is_one_game(self) -> bool:
        """Whether `control` and `move` are the same game, which is then solved once."""
        return "control" in self.names and not self.option_folder and self.control == self.changed

    def alone_parts(self, stage: str, today: Plans) -> list[Part]:
        """Give the repeats of `control` or `move`.

        Both searches start afresh, though today's timetable may suit one of them, so that neither is the stronger.
        """
        start = None if self._mover.chooses_times else today
        if self._only_starts_anew:
            rows = pd.DataFrame([row.model_dump() for row in self._mover.timetable], columns=FLIGHT_COLUMNS)
            start = Plans(rows.assign(carrier=self.keys.mover), today.fares)
        if stage == "control" and "waves" not in self._change:
            start = None
        game = held_at(self.setting(stage), today, free=[self.keys.mover])
        return [self._part(n, stage, game, start) for n in range(self.keys.repeat_count)]

    def later_parts(self, stage: str, solved: Mapping[str, Result]) -> Iterator[Part]:
        """Yield the repeats of `reprice` or `equilibrium`, from the stages that are solved."""
        for n in range(self.keys.repeat_count):
            move = solved[self.folder(n, "move")].plans
            if stage == "reprice":
                yield self._part(n, stage, held_at(self.changed, move, repricing=True), move)
            else:
                game = self._anchored(self._anchors(solved["baseline"].plans, move))
                yield self._part(n, stage, game, solved[self.folder(n, "reprice")].plans)

    @property
    def _answering(self) -> list[CarrierEntry]:
        """The carriers that the last stage anchors, each with all that it chooses."""
        entries = (self._mover if entry.name == self.keys.mover else entry for entry in self.scenario.carriers)
        return [entry for entry in entries if entry.chooses_times]

    def _anchors(self, today: Plans, move: Plans) -> dict[str, dict[str, Any]]:
        """By carrier. The given timetables stay today's, so that `max_shift`, `locked` and costs count from them."""
        mover = self.scenario.carrier(self.keys.mover)
        former = {
            key: getattr(mover, key)
            for key in FormerKeys.model_fields
            if getattr(mover, key) != getattr(self._mover, key)
        }
        anchors = {}
        for name in (entry.name for entry in self._answering):
            anchors[name] = {
                "flights": today.flights.loc[today.flights.carrier != name, FLIGHT_COLUMNS].to_dict("records"),
                "fares": today.fares.loc[today.fares.carrier != name, FARE_COLUMNS].to_dict("records"),
            }
            if name == mover.name:
                anchors[name]["timetable"] = own_rows(move.flights, name, "departure", "aircraft")
            elif former:
                anchors[name]["carriers"] = {mover.name: former}
        return anchors

    def _anchored(self, anchors: dict[str, dict[str, Any]]) -> Scenario:
        settings: dict[str, Any] = {}
        for entry in self._answering:
            if entry.name in anchors:
                own = {"chooses": list(entry.chooses), "anchor": anchors[entry.name]}
                settings |= {f"carriers.{entry.name}.{key}": value for key, value in own.items()}
        return derive(self.changed, settings)


def solve_from_today(options: Sequence[FromToday], runner: Runner) -> dict[str, Result]:
    """Solve one or several changes stage by stage, side by side, from one baseline and beside one control."""
    first, tell = options[0], runner.workers.progress
    mover, repeats = first.keys.mover, range(first.keys.repeat_count)
    tell(Step("Step 1 of 4: fares on today's timetables"))
    results = _solved(runner, [Part("baseline", first.unchanged)])
    today, has_control = results["baseline"].plans, "control" in first.names
    tell(Step(f"Step 2 of 4: {mover} plans alone, with {'and without ' if has_control else ''}its change"))
    parts = first.alone_parts("control", today) if has_control and not first.is_one_game else []
    alone = _solved(runner, parts + [part for option in options for part in option.alone_parts("move", today)])
    if first.is_one_game:
        results |= {
            first.folder(n, "control"): runner.copy(alone[first.folder(n, "move")], first.folder(n, "control"))
            for n in repeats
        }
    results |= alone
    for step, stage in (("3 of 4: fares adjust", "reprice"), ("4 of 4: timetables answer", "equilibrium")):
        tell(Step(f"Step {step}"))
        results |= _solved(runner, [part for option in options for part in option.later_parts(stage, results)])
    return results


def options_of(scenario: Scenario) -> dict[str, FromToday]:
    """Give, by name, the stages of each wave structure that a study compares; none if it has one change."""
    keys = scenario.study_as(ResponseKeys)
    if keys.compare and not keys.from_today:
        raise InputError(Problem("study.compare", "is only for a study from today", "Write `from: today`"))
    if keys.compare and "waves" in keys.change:
        raise InputError(Problem("study.change.waves", "would be replaced by each entry of `compare`", "Leave it out"))
    options = {}
    for number, (name, waves) in enumerate(keys.compare.items(), 1):
        own = {"change": keys.change | {"waves": waves.model_dump(exclude_none=True)}, "compare": {}}
        options[name] = FromToday(
            scenario.model_copy(update={"study": keys.model_copy(update=own)}), f"options/{number}"
        )
    return options


def stages_of(scenario: Scenario) -> FromOptimum:
    """Give the stages that a scenario's response study asks for."""
    return FromToday(scenario) if scenario.study.from_today else FromOptimum(scenario)


def _solved(runner: Runner, parts: Iterable[Part]) -> dict[str, Result]:
    """The repeats of a stage try each other's plans, as do `control` and `move`."""
    listed = list(parts)
    return {part.name: result for part, result in zip(listed, solve_sharing(runner, listed))}


def _without(change: Change, key: str) -> Change:
    return {name: value for name, value in change.items() if name != key}


def _frequencies(rows: Iterable[FlightRow]) -> Counter[tuple[str, str]]:
    return Counter((row.route, row.aircraft) for row in rows)
