"""Solving a study's related games so that each tries the others' plans before it claims anything.

Each game is first solved alone, in the folder `unshared`, from which an interrupted study goes on. Only what has met
the others' plans is kept as a part, and the folder goes when the study ends.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from airlines.network.world import World
from competition.equilibrium.challenge import MOST_SOLVES, challenge
from competition.outcome import Answer, Gap, Mixture, Outcome, Status
from experiments.phrases import counted, listed, percent
from experiments.runs import store
from experiments.runs.files import PROVENANCE, SUMMARY, json_bytes
from experiments.runs.plans import Plans, read_plan
from experiments.runs.provenance import fingerprint, provenance
from experiments.runs.result import Result, open_run
from experiments.runs.runner import Part, Runner, settings_of
from experiments.runs.summaries import CarrierFigures, ExpectedFigures, GameSummary, StudySummary, Unshared
from experiments.runs.workers import Workers
from experiments.scenario.building import build_world

MOST_OFFERED = 64  # other runs' profiles that one game is shown
MOST_NAMED = 4

Follow = Callable[[Part, Result], Part]


class _Tried(NamedTuple):
    """What the others' plans made of one game's result."""

    summary: dict[str, Any]
    largest_gain: float
    start: Plans | None


def solve_sharing(runner: Runner, parts: Sequence[Part], follow: Follow | None = None) -> list[Result]:
    """Solve these games, let each try the others' plans, and solve again those that one of them beats.

    With `follow`, the first game is solved first, and each of the others becomes what `follow` makes of its result.
    """
    if len(parts) < 2 or not any(entry.chooses_times for part in parts for entry in part.scenario.carriers):
        return _solve_alone(runner, parts, follow)[1]
    group = fingerprint({part.name: part.fingerprint().encode() for part in parts})
    marks = [fingerprint({"group": group.encode(), "part": part.name.encode()}) for part in parts]
    if (folder := runner.folder) and all(store.keep_part(folder, p.name, mark) for p, mark in zip(parts, marks)):
        for part in parts:
            runner.workers.progress(f"{part.name}: kept from the earlier run")
        return [open_run(folder / part.name) for part in parts]

    def drafting(number: int) -> Runner:
        return Runner(runner.workers, folder / "unshared" / str(number) if folder else None)

    parts, alone = _solve_alone(drafting(0), parts, follow)
    latest, pool, solves = list(alone), [result.plans for result in alone], [0] * len(parts)
    first = tried = _try_all(runner.workers, latest, pool)
    for number in range(1, MOST_SOLVES + 1):
        if not (beaten := {n: each.start for n, each in enumerate(tried) if each.start}):
            break
        runner.workers.progress(f"Solving again from another's better plan: {listed(parts[n].name for n in beaten)}")
        again = drafting(number).solve(*(replace(parts[n], start=start) for n, start in beaten.items()))
        for n, result in zip(beaten, again):
            pool.append(pool[n])
            latest[n], pool[n], solves[n] = result, result.plans, solves[n] + 1
        tried = _try_all(runner.workers, latest, pool)
    results = []
    for n, part in enumerate(parts):
        before = alone[n].summary_as(GameSummary).claimed
        unshared = Unshared(
            profits={name: own.profit for name, own in before.items()},
            largest_gain=first[n].largest_gain,
            solved_again=solves[n],
        )
        summary = tried[n].summary | {"unshared": unshared.model_dump()}
        results.append(runner.copy(_restated(latest[n], summary, marks[n]), part.name))
    return results


def _solve_alone(runner: Runner, parts: Sequence[Part], follow: Follow | None) -> tuple[Sequence[Part], list[Result]]:
    if not follow:
        return parts, runner.solve(*parts)
    [first] = runner.solve(parts[0])
    others = [follow(part, first) for part in parts[1:]]
    return [parts[0], *others], [first, *runner.solve(*others)]


def _try_all(workers: Workers, results: Sequence[Result], pool: list[Plans]) -> list[_Tried]:
    """Each game is shown the plans that follow its own in the pool, which starts with those of the results."""
    done = {n: _Tried(result.summary, 0.0, None) for n, result in enumerate(results)}
    searched = [n for n, result in enumerate(results) if _was_searched(result.summary_as(GameSummary))]
    tasks = [(Result(None, results[n].own_files()), (pool[n + 1 :] + pool[:n])[:MOST_OFFERED]) for n in searched]
    return list((done | {searched[n]: each for n, each in workers.map(_try, tasks)}).values())


def _was_searched(summary: GameSummary) -> bool:
    return any(own.gap_bound is None for own in summary.claimed.values())


def _try(task: tuple[Result, list[Plans]], workers: Workers) -> _Tried:
    result, offered = task
    world, summary = build_world(result.scenario), result.summary
    settings = settings_of(result.scenario, workers)
    outcome, gain, start = challenge(
        world, settings, _outcome(world, result), [each.profile(world) for each in offered]
    )
    if summary["status"] == "mixed" and not outcome.mixture:
        summary = {key: value for key, value in summary.items() if not key.startswith("mixed")} | {"cross_check": None}
    summary |= {"status": outcome.status, "reason": outcome.reason or None}
    for carrier, gap in zip(world.carriers, (outcome.mixture or outcome).gaps):
        summary["mixed_carriers" if outcome.mixture else "carriers"][carrier.name]["gap_found"] = gap.found
    if not start or result.summary_as(GameSummary).was_cut_short:  # its time is spent
        return _Tried(summary, gain, None)
    return _Tried(summary, gain, Plans.of(world, start))


def _outcome(world: World, result: Result) -> Outcome:
    """Read back as much of a game's outcome as a challenge needs."""

    def gaps(figures: Mapping[str, CarrierFigures | ExpectedFigures]) -> tuple[Gap, ...]:
        return tuple(Gap(own.gap_found, own.gap_bound, own.timetables) for own in figures.values())

    summary, names, mixture = result.summary_as(GameSummary), [carrier.name for carrier in world.carriers], None
    if summary.status == "mixed":
        flights, fares = result.table("mixed/flights"), result.table("mixed/fares")
        mixture = Mixture(
            tuple(
                tuple(read_plan(world, c, flights[flights.plan == n], fares[fares.plan == n]) for n in mix)
                for c, mix in zip(world.carriers, summary.mixed.values())
            ),
            tuple(tuple(mix.values()) for mix in summary.mixed.values()),
            np.array([own.profit for own in summary.claimed.values()]),
            np.array([own.revenue for own in summary.claimed.values()]),
            gaps(summary.claimed),
        )
    return Outcome(
        cast(Status, summary.status),
        result.plans.profile(world),
        gaps(summary.carriers),
        summary.reason or "",
        mixture=mixture,
        cartel=tuple(map(names.index, summary.members or ())),
        answers={names.index(name): Answer(**each.model_dump()) for name, each in summary.answers.items()},
        tolerance=summary.tolerance,
    )


def _restated(result: Result, summary: dict[str, Any], mark: str) -> Result:
    """Give a game's result with another summary, and without the tables of a mixture that no longer stands."""
    dropped = ("mixed/", "cross_check/") if summary["status"] != result.status == "mixed" else ()
    files = {name: data for name, data in result.own_files().items() if not name.startswith((PROVENANCE, *dropped))}
    files[SUMMARY] = json_bytes(summary)
    record = provenance(files, result.scenario.solver.seed) | {"seconds": result.provenance["seconds"]}
    return Result(None, files | {PROVENANCE: json_bytes(record | {"fingerprint": mark})})


def noise_keys(parts: Mapping[str, Result], repeats: Mapping[str, Sequence[Result]] | None = None) -> dict[str, Any]:
    """Give the keys of a study's summary on its noise. Parts that an earlier release wrote give none.

    `repeats` holds, by stage, the parts that differ only in their seeds.
    """
    games = {name: part.summary_as(GameSummary) for name, part in parts.items()}
    resolutions = [game.resolution for game in games.values() if game.resolution is not None]
    keys: dict[str, Any] = {}
    if resolutions:
        keys = {"tolerance": max(game.tolerance for game in games.values()), "resolution": max(resolutions)}
    if shared := {name: game.unshared for name, game in games.items() if game.unshared}:
        stages = {stage: [part.summary_as(GameSummary) for part in own] for stage, own in (repeats or {}).items()}
        keys["sharing"] = {
            "largest_gain": max(each.largest_gain for each in shared.values()),
            "solved_again": [name for name, each in shared.items() if each.solved_again],
            "disagreement": {
                stage: _disagreement(own) for stage, own in stages.items() if len(own) > 1 and own[0].unshared
            },
        }
    return keys


def _disagreement(repeats: Sequence[GameSummary]) -> float:
    """Return the widest range of a carrier's profit before the repeats shared plans, as a share of its revenue."""
    return max(
        float(np.ptp([game.unshared.profits[name] for game in repeats if game.unshared]))
        / max(1.0, *(game.claimed[name].revenue for game in repeats))
        for name in repeats[0].carriers
    )


def sharing_findings(summary: StudySummary) -> list[str]:
    """Say where a study's games, each solved alone, were further apart than the tolerance."""
    if not (sharing := summary.sharing) or not (tolerance := summary.tolerance):
        return []
    sentences = []
    if apart := [f"{percent(share)} in {stage}" for stage, share in sharing.disagreement.items() if share > tolerance]:
        sentences.append(
            f"Before they shared plans, the repeats' profits differed by more than the tolerance of "
            f"{percent(tolerance)} of revenue: by {listed(apart)}. The game may have several equilibria, or need a "
            "longer search (a higher `solver.effort`)."
        )
    if again := sharing.solved_again:
        named = listed(again) if len(again) <= MOST_NAMED else counted(len(again), "game")
        sentences.append(
            f"Another game's plan gained up to {percent(sharing.largest_gain)} of revenue, so {named} had to be "
            "solved again from it."
        )
    return sentences
