"""A response's headline figures under other assumptions, with its timetables held and only their fares solved."""

from collections import Counter
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from airlines.network.timetable import Plan, Profile
from airlines.network.world import World
from airlines.operations.costs import timetable_costs
from competition._kernels.profit.contribution import contribution, set_rivals
from competition._kernels.profit.network import build_network, demand_tables
from competition.fares import fare_equilibrium
from competition.player import Player
from competition.problem import Evaluated, facing
from experiments.phrases import counted
from experiments.progress import Countdown, Step
from experiments.runs.summaries import GameSummary
from experiments.runs.workers import Workers
from experiments.scenario.schema.scenario import Scenario
from experiments.scenario.schema.sensitivity import SensitivityEntry
from experiments.studies.response.effects import comparisons, hidden_cost
from experiments.studies.response.timetables import Repeat
from experiments.studies.sensitivity.analysis import Drawn, Draws
from experiments.studies.sensitivity.assumptions import Factors, scaled_world
from experiments.studies.sensitivity.schema import DrawnRange
from experiments.study import HeadlineFigure

BY_DEFAULT = SensitivityEntry(draws=16, hold_timetables=True, sampler="latin_hypercube")
SETTLED_STEP = 1e-6  # of a fare, in units of 1 / α
ONE_CORE = Workers()
MOST_THREADS = 4  # since each draw in hand holds the whole hub's tables
RULES = {"chooses", "fleet", "waves", "hub_capacity", "slots", "locked", "max_shift", "min_headway"}


def named_figures(
    mover: str, before: Mapping[str, float], after: Mapping[str, float], worths: Mapping[str, float]
) -> list[HeadlineFigure]:
    """Name the effects on profit before and after the answer, and the worth of each rival's answer, the mover first."""
    if len(after) == 1:
        return [HeadlineFigure("after_answer", mover, f"{mover}'s effect", after[mover])]
    figures = []
    for name in sorted(after, key=lambda name: name != mover):
        figures.append(HeadlineFigure("before_answer", name, f"{name}'s effect before the answer", before[name]))
        figures.append(HeadlineFigure("after_answer", name, f"{name}'s effect after the answer", after[name]))
        if name in worths and name != mover:
            figures.append(HeadlineFigure("answer_worth", name, f"{name}'s gain from answering", worths[name]))
    return figures


def _effects(mover: str, profits: pd.DataFrame, worths: Mapping[str, float]) -> list[HeadlineFigure]:
    """`profits` has a column for each stage and a row for each carrier, net of hidden cost."""
    against = profits[comparisons(profits.columns)["move"]]
    return named_figures(mover, dict(profits["move"] - against), dict(profits["equilibrium"] - against), worths)


def prices_alike(first: Scenario, second: Scenario) -> bool:
    """Say whether two of a response's games differ only in rules, and so give any plans the same profits."""
    return all(
        getattr(one, key) == getattr(other, key)
        for one, other in zip(first.carriers, second.carriers)
        for key in type(one).model_fields.keys() - RULES
    )


class HeldResponse:
    """One repeat's timetables, to be priced under any draw.

    `worlds` gives each stage's world. Stages that share one object share the work of building its tables.
    """

    def __init__(self, repeat: Repeat, worlds: Mapping[str, World], mover: str) -> None:
        self._games = {stage: game.summary_as(GameSummary) for stage, game in repeat.items() if stage != "reprice"}
        self._worlds, last = worlds, self._games["equilibrium"]
        self._names, self._mover = list(last.carriers), list(last.carriers).index(mover)
        self._profiles = {stage: repeat[stage].plans.profile(worlds[stage]) for stage in self._games}
        self._sets_fares = {stage: ["fares" in own.chooses for own in last.carriers.values()] for stage in self._games}
        for stage, game in self._games.items():  # only the mover's choices differ from one stage to another
            self._sets_fares[stage][self._mover] = "fares" in game.carriers[mover].chooses
        # A change of hub may number the airports anew.
        self._answers_before = repeat["equilibrium"].plans.profile(worlds["baseline"])

    def as_solved(self) -> list[HeadlineFigure]:
        """Give the figures that the repeat itself found."""
        profits = {
            stage: {name: own.profit - hidden_cost(game, name) for name, own in game.carriers.items()}
            for stage, game in self._games.items()
        }
        worths = {name: answer.worth for name, answer in self._games["equilibrium"].answers.items()}
        return _effects(self._names[self._mover], pd.DataFrame(profits), worths)

    def draws(self, ranges: list[DrawnRange], factors: pd.DataFrame, workers: Workers = ONE_CORE) -> Draws:
        """Price the timetables under each row of factors. The kernels release the GIL, so threads share the rows."""
        workers.progress(Step(f"Re-pricing the timetables under {counted(len(factors), 'draw')} of the assumptions"))
        countdown, outcomes = Countdown(len(factors), workers.progress, "draws"), {}
        rows = [factors.loc[n].to_dict() for n in factors.index]
        countdown.start(0)
        # The matrices are small, so BLAS's own threads would only compete with these.
        with threadpool_limits(1, "blas"), ThreadPoolExecutor(min(workers.jobs, MOST_THREADS)) as pool:
            for n, figures in zip(factors.index, pool.map(self.repriced, rows)):
                outcomes[n] = Drawn("evaluated", figures)
                countdown.reach(len(outcomes))
        return Draws(ranges, factors, outcomes, is_resolved=False)

    def repriced(self, factors: Factors) -> list[HeadlineFigure]:
        """Give the figures under one draw, with fares set as in each stage, and hidden costs worked out afresh."""
        pricing = cache(lambda world: _Pricing(scaled_world(world, factors)))
        prices = {stage: _Stage(pricing(self._worlds[stage]), self._sets_fares[stage]) for stage in self._games}
        plans = {stage: prices[stage].equilibrium(self._profiles[stage]) for stage in ("baseline", "equilibrium")}
        for stage in self._games.keys() - plans.keys():
            alone = tuple(
                own if c == self._mover else Plan(own.timetable, today.fares)
                for c, (own, today) in enumerate(zip(self._profiles[stage], plans["baseline"]))
            )
            plans[stage] = _with(alone, self._mover, prices[stage].best(alone, self._mover).plans[0])
        profits = pd.DataFrame({stage: prices[stage].profits(plans[stage]) for stage in self._games}, self._names)
        worths = {}
        for name in self._games["equilibrium"].answers:
            c, last = self._names.index(name), plans["equilibrium"]
            if last[c].timetable == plans["move"][c].timetable:
                worths[name] = 0.0
                continue
            stage, answer = ("move", last[c]) if c == self._mover else ("baseline", self._answers_before[c])
            before, staying = prices[stage], plans["move"][c]
            # Each profit so far is at its carrier's best fares. The hidden cost leaves out the costs of change.
            would_have = before.best(_with(plans[stage], c, answer), c).profit + before.cost_of_change(c, answer)
            hidden = max(would_have - profits.loc[name, stage] - before.cost_of_change(c, plans[stage][c]), 0.0)
            profits.loc[name, "equilibrium"] -= hidden
            standing_still = prices["equilibrium"].best(_with(last, c, staying), c).profit
            worths[name] = profits.loc[name, "equilibrium"] - standing_still
        return _effects(self._names[self._mover], profits, worths)


def _with(profile: Profile, c: int, plan: Plan) -> Profile:
    return (*profile[:c], plan, *profile[c + 1 :])


class _Pricing:
    """The kernels' tables for one world. A carrier's serve every timetable that has the same frequencies."""

    def __init__(self, world: World) -> None:
        self.world, self._demand = world, demand_tables(world)
        self._players: dict[tuple[object, ...], Player] = {}

    def player(self, c: int, plan: Plan, sets_fares: bool) -> Player:
        routes = plan.timetable.departures_by_route.items()
        key = (c, sets_fares, frozenset((route, len(times), max(Counter(times).values())) for route, times in routes))
        if key not in self._players:
            carriers, chooses = list(self.world.carriers), frozenset(["fares"] if sets_fares else [])
            carriers[c] = replace(carriers[c], given=plan, chooses=chooses, anchor=None)
            world = replace(self.world, carriers=tuple(carriers))
            self._players[key] = Player(world, (c,), build_network(world, self._demand, [carriers[c]]))
        return self._players[key]


class _Stage:
    """Prices profiles as one stage does."""

    def __init__(self, pricing: _Pricing, sets_fares: list[bool]) -> None:
        self._pricing, self._sets_fares = pricing, sets_fares

    def _players(self, profile: Profile) -> list[Player]:
        return [self._pricing.player(c, *own) for c, own in enumerate(zip(profile, self._sets_fares))]

    def equilibrium(self, profile: Profile) -> Profile:
        return fare_equilibrium(self._players(profile), profile, SETTLED_STEP)

    def profits(self, profile: Profile) -> np.ndarray:
        players, profits = self._players(profile), []
        for player, plan in zip(players, profile):
            player.write(player.workspace, (plan,))
        for player, plan in zip(players, profile):
            set_rivals(player.workspace, [rival.workspace for rival in players if rival is not player])
            profits.append(contribution(player.workspace) - player.timetable_cost(player.carriers[0], plan.timetable))
        return np.array(profits)

    def best(self, profile: Profile, c: int) -> Evaluated:
        """One carrier's plan at its best fares."""
        players = self._players(profile)
        return facing(players, players[c], profile).with_best_fares((profile[c],))

    def cost_of_change(self, c: int, plan: Plan) -> float:
        world = self._pricing.world
        return timetable_costs(world, world.carriers[c], plan.timetable).of_change
