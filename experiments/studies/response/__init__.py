"""The `response` study: one carrier changes something, and its rivals answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from airlines.network.world import World
from airlines.profit import evaluate
from experiments.errors import DamagedRunError, Problem
from experiments.runs.files import json_rows
from experiments.runs.result import RUN_AGAIN, Result
from experiments.runs.runner import Runner, tolerance_of, unsettled
from experiments.runs.sharing import noise_keys
from experiments.runs.summaries import WEAKEST_FIRST as WEAKEST_FIRST
from experiments.runs.summaries import Conclusions, GameSummary, heading
from experiments.scenario.building import build_world
from experiments.scenario.schema.scenario import Scenario
from experiments.studies.changes import loosened
from experiments.studies.response import decision, effects, repricing, splits, timetables
from experiments.studies.response.schema import Option, ResponseKeys, ResponseSummary
from experiments.studies.response.stages import STAGES, FromOptimum, FromToday, options_of, solve_from_today, stages_of
from experiments.studies.response.timetables import Repeat
from experiments.studies.response.wording import findings, headline, study_warnings
from experiments.studies.sensitivity import analysis
from experiments.studies.sensitivity.assumptions import draw, ranges_of
from experiments.studies.sensitivity.schema import DRAWS_TABLE
from experiments.study import HeadlineFigure, Study


def _check(scenario: Scenario) -> None:
    for stages in options_of(scenario).values() or [stages_of(scenario)]:
        stages.check()


def _run(scenario: Scenario, runner: Runner) -> Conclusions:
    if options := options_of(scenario):
        parts = solve_from_today(list(options.values()), runner)
        stages, ranking = _best_option(options, parts)
        for name, own in _own_stages(stages, options[ranking[0].name]).items():
            parts[name] = runner.copy(parts[own], name)
    else:
        stages, ranking = stages_of(scenario), []
        parts = stages.solve(runner)
    worlds, entry = _worlds(stages), stages.keys.sensitivity or repricing.BY_DEFAULT
    held, draws = repricing.HeldResponse(_repeats(stages, parts)[0], worlds, stages.keys.mover), None
    if entry.draws and entry.hold_timetables:
        ranges = ranges_of(scenario, entry)
        draws = held.draws(ranges, draw(entry, ranges), runner.workers)
    elif entry.draws:
        draws = analysis.solve_draws(stages.scenario, entry, runner)
    return _with_decision(_conclude(stages, parts, worlds), stages, parts, ranking, held, draws)


def _conclusions(result: Result) -> Conclusions:
    """A folder of an earlier release has no splits, or no proposal and sensitivity, and is not at fault for that."""
    scenario, stated = result.scenario, result.summary
    parts = {name: result.parts[name] for name in result.part_names if not name.startswith(analysis.DRAWS_FOLDER)}
    stages, ranking = stages_of(scenario), list[Option]()
    if options := options_of(scenario):
        stages, ranking = _best_option(options, result.parts)
        for name, own in _own_stages(stages, options[ranking[0].name]).items():
            if result.parts[name].summary != result.parts[own].summary:
                raise DamagedRunError(Problem(result.place(), f"{name} is not that of the best option", RUN_AGAIN))
    worlds, entry = _worlds(stages), stages.keys.sensitivity or repricing.BY_DEFAULT
    first = _repeats(stages, result.parts)[0]
    is_explained = scenario.study.from_today or "start" in stated or "profit_split" in result.table_names
    conclusions = _conclude(stages, parts, worlds, is_explained)
    if not ({"proposal", "sensitivity"} & set(stated) or DRAWS_TABLE in result.table_names or options):
        return conclusions
    held, draws = repricing.HeldResponse(first, worlds, stages.keys.mover), None
    if entry.draws and entry.hold_timetables:
        ranges = ranges_of(scenario, entry)
        draws = held.draws(ranges, analysis.stated_factors(result, entry, ranges))
    elif entry.draws:
        draws = analysis.read_draws(result, stages.scenario, entry)
    return _with_decision(conclusions, stages, parts, ranking, held, draws)


def _repeats(stages: FromOptimum, parts: Mapping[str, Result]) -> list[Repeat]:
    return [{stage: parts[stages.folder(n, stage)] for stage in stages.names} for n in range(stages.keys.repeat_count)]


def _worlds(stages: FromOptimum) -> dict[str, World]:
    """By stage, a world that prices plans as it does. Stages that differ only in their rules share one."""
    worlds: dict[str, World] = {}
    for stage in stages.names:
        alike = (worlds[each] for each in worlds if repricing.prices_alike(stages.setting(each), stages.setting(stage)))
        worlds[stage] = next(alike, None) or build_world(stages.setting(stage))
    return worlds


def _best_option(options: Mapping[str, FromToday], parts: Mapping[str, Result]) -> tuple[FromOptimum, list[Option]]:
    """Rank the options. Return the best one's stages, as those of a study that has no others."""
    first, solved = next(iter(options.values())), {}
    worlds = _worlds(first)
    for name, option in options.items():
        repeats = _repeats(option, parts)
        solved[name] = (option.option_folder, repeats, _effects(option, repeats, worlds)["effects"])
    ranking = decision.ranked_options(first.keys.mover, solved)
    return FromToday(options[ranking[0].name].scenario), ranking


def _own_stages(stages: FromOptimum, option: FromToday) -> dict[str, str]:
    """The best option's own folders, by the usual folders that hold copies of them."""
    return {stages.folder(n, s): option.folder(n, s) for s in STAGES[1:] for n in range(stages.keys.repeat_count)}


def _with_decision(
    conclusions: Conclusions,
    stages: FromOptimum,
    parts: Mapping[str, Result],
    ranking: list[Option],
    held: repricing.HeldResponse,
    draws: analysis.Draws | None,
) -> Conclusions:
    """Add what is proposed, how the options rank, and how sure the figures are."""
    summary, tables = conclusions.summary, dict(conclusions.tables)
    assert isinstance(summary, ResponseSummary)
    keys: dict[str, Any] = {"proposal": decision.proposal(stages.scenario, _repeats(stages, parts)[0], stages.changed)}
    if ranking:
        tables["options"] = decision.options_table(ranking)
        keys |= {"options": ranking, "text_columns": summary.text_columns | {"options": ["name", "waves"]}}
    if draws:
        keys["sensitivity"], more = analysis.analyse(
            _figures(summary) if draws.is_resolved else held.as_solved(), draws
        )
        keys["parts"] = [*summary.parts, *draws.parts]
        tables |= more
    return Conclusions(summary.model_copy(update=keys), tables)


def _figures(summary: ResponseSummary) -> list[HeadlineFigure]:
    before, after = ({name: own[s].mean for name, own in summary.effects.items()} for s in ("move", "equilibrium"))
    return repricing.named_figures(summary.mover, before, after, {n: each.worth for n, each in summary.answers.items()})


def _effects(stages: FromOptimum, repeats: Sequence[Repeat], worlds: Mapping[str, World]) -> dict[str, pd.DataFrame]:
    study, games = stages.keys, [game for repeat in repeats for game in repeat.values()]
    figures = effects.stages_table(repeats, worlds, study.mover, study.from_today)
    shares = effects.unsearched_shares(repeats, study.mover) if study.from_today else {}
    table = effects.effects_table(figures, tolerance_of(stages.scenario, games), shares, effects.sharing_gains(repeats))
    return {"stages": figures, "effects": table}


def _conclude(
    stages: FromOptimum, parts: Mapping[str, Result], worlds: Mapping[str, World], is_explained: bool = True
) -> Conclusions:
    scenario, study, repeats = stages.scenario, stages.keys, _repeats(stages, parts)
    tables = _effects(stages, repeats, worlds) | {
        "answers": timetables.answers_table(repeats),
        "market_changes": effects.market_changes_table(repeats),
    }
    last, loose = repeats[0]["equilibrium"].summary_as(GameSummary), unsettled(parts)
    summary: dict[str, Any] = heading(scenario, "response") | {
        "status": "approximate" if loose else last.status,
        "unsettled": loose,
        "mover": study.mover,
        "repeats": study.repeat_count,
        "tolerance": tolerance_of(scenario, parts.values()),
        "consumer_surplus": last.consumer_surplus,
        "carriers": last.carriers,
        "effects": _profit_effects(tables["effects"]),
        "drift": _drift(worlds["baseline"], tables["stages"]),
        "widens_choices": not study.from_today and _widens_choices(repeats[0], study.mover),
        "parts": list(parts),
        "text_columns": {"answers": ["waves_before", "waves_after"]},
    }
    by_stage = {stage: [repeat[stage] for repeat in repeats] for stage in stages.names}
    summary |= noise_keys(parts, by_stage)
    if is_explained:
        tables |= {
            "profit_split": splits.profit_split_table(repeats, worlds),
            "answer_split": splits.answer_split_table(repeats, worlds["equilibrium"]),
            "flight_changes": timetables.flight_changes_table(repeats),
            "patterns": timetables.patterns_table(repeats, worlds, study.mover),
        }
        summary["text_columns"]["flight_changes"] = ["old_aircraft", "new_aircraft"]
        summary |= _explanation(stages, repeats, tables["flight_changes"])
    return Conclusions(ResponseSummary.model_validate(summary), tables)


def _explanation(stages: FromOptimum, repeats: Sequence[Repeat], changes: pd.DataFrame) -> dict[str, Any]:
    """The summary's keys on where the study starts, what the anchored carriers do, and what to beware of."""
    study, last = stages.keys, repeats[0]["equilibrium"].summary_as(GameSummary)
    limits = loosened(stages.scenario.carrier(study.mover), stages.changed.carrier(study.mover))
    keys = {
        "start": "today" if study.from_today else "optimum",
        "against": effects.comparisons(stages.names)["equilibrium"],
        "loosened": limits,
        "warnings": study_warnings(stages.scenario, limits, last),
    }
    if not study.from_today:
        return keys
    moved = changes.query("repeat == 1 and stage == 'equilibrium' and change == 'moved'").carrier
    answers = {
        name: {"worth": answer.worth, "hidden_cost": answer.hidden_cost, "moved": int((moved == name).sum())}
        for name, answer in last.answers.items()
    }
    return keys | {"answers": answers}


def _profit_effects(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """By carrier and stage."""
    by_carrier = table[table.measure == "profit"].groupby("carrier", sort=False)
    columns = ["mean", "low", "high", "noise", "clear"]
    return {name: dict(zip(rows.stage, json_rows(rows[columns]))) for name, rows in by_carrier}


def _drift(world: World, stages: pd.DataFrame) -> dict[str, dict[str, float]]:
    """What the optimiser makes of the given plans, before any change."""
    baseline = stages[stages.stage == "baseline"].groupby("carrier").profit.mean()
    return {
        carrier.name: {"as_given": profit, "baseline": baseline[carrier.name]}
        for carrier, profit in zip(world.carriers, evaluate(world, world.given).profits)
        if carrier.chooses and len(carrier.given.timetable)
    }


def _widens_choices(repeat: Repeat, mover: str) -> bool:
    before, after = (
        set(repeat[stage].summary_as(GameSummary).carriers[mover].chooses) for stage in ("baseline", "move")
    )
    return bool(after - before - ({"times"} if "timetable" in before else set()))


def _sweep_columns(result: Result) -> dict[str, dict[str, Any]]:
    """Each carrier's profit effects, and the flights that it changed, as means over the repeats."""
    changed = result.table("answers").groupby("carrier")[["moved", "added", "dropped"]].mean().to_dict("index")
    summary = result.summary_as(ResponseSummary)
    return {
        name: {"effect": {stage: effect.model_dump() for stage, effect in own.items()}, "flights": changed[name]}
        | ({"answer": summary.answers[name].model_dump()} if name in summary.answers else {})
        for name, own in summary.effects.items()
    }


STUDY = Study(
    keys=ResponseKeys,
    summary=ResponseSummary,
    check=_check,
    run=_run,
    conclusions=_conclusions,
    findings=findings,
    headline=headline,
    write_up="experiments.studies.response.paper",
    sweep_columns=_sweep_columns,
    headline_figures=lambda result: _figures(result.summary_as(ResponseSummary)),
    tells_sensitivity=True,
)
