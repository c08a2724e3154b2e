"""A mixed equilibrium by double oracle: solve a game of a few plans, add each side's best response to it, repeat."""

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from competition.equilibrium.cross_check import expected
from competition.equilibrium.game import Examined, Game, timetables_of
from competition.games.equilibria import one_equilibrium
from competition.games.tables import Mixes
from competition.response import Response
from competition.sides import Plans, Side
from competition.situation import Lottery, Situation, facing_mixtures, surely

MOST_CELLS = 4000
IDLE_ROUNDS = 6  # after which a plan that is not played may be forgotten
# At first a timetable's new fares replace its old ones instead of joining them, while that brings progress.
REFINING_SHARE, REFINING_PATIENCE = 0.4, 5  # of the rounds; in rounds


class Mixed(NamedTuple):
    lotteries: list[Lottery]  # by side
    situations: dict[Side, Situation]
    responses: dict[Side, Response]
    gains: dict[Side, float]


def examine_mixture(game: Game, lotteries: list[Lottery], final: bool) -> tuple[Mixed, float]:
    """Every side's best response to the others' mixtures, and the largest gain over the gain allowed."""
    situations = {side: facing_mixtures(game.sides, side, lotteries) for side in game.choosing}
    responses = dict(zip(situations, game.responder.respond(list(situations.values()), final)))
    held = dict(zip(game.sides, lotteries))
    cells = [list((held | {side: surely(response.best.plans)}).values()) for side, response in responses.items()]
    now, *deviating = expected(game, [lotteries, *cells])
    gains = {
        side: max(float((each.profits - now.profits)[list(side.members)].sum()), 0.0)
        for side, each in zip(responses, deviating)
    }
    game.record("final search" if final else "double oracle", gains, now)
    allowed = {side: game.settings.allowed_gap(now.revenues[list(side.members)].sum()) for side in gains}
    return Mixed(lotteries, situations, responses, gains), max(gains[side] / allowed[side] for side in gains)


def double_oracle(game: Game, visited: Sequence[Examined], most_rounds: int) -> tuple[Mixed | None, str]:
    """A mixture that passed the final search; or else why there is none."""
    pools = [_Pool([side.plans_in(each.profile) for each in visited]) for side in game.sides]
    strains: list[float] = []
    refining = True
    for number in range(most_rounds):
        if game.session.stopped:
            return None, game.session.stopped
        if prod(len(pool.plans) for pool in pools) > MOST_CELLS:
            return None, f"the search for a mixed equilibrium outgrew {MOST_CELLS:,} combinations of plans"
        _solve_restricted(game, pools, is_first=number == 0)
        lotteries = [pool.lottery() for pool in pools]
        mixed, strain = examine_mixture(game, lotteries, final=False)
        if strain <= 0.5:
            mixed, strain = examine_mixture(game, lotteries, final=True)
            if strain <= 1 and not game.session.stopped:
                return mixed, ""
        strains.append(strain)
        progresses = min(strains[-REFINING_PATIENCE:]) < 0.9 * min(strains[:-REFINING_PATIENCE], default=np.inf)
        refining = refining and progresses and number < REFINING_SHARE * most_rounds
        for side, pool in zip(game.sides, pools):
            if side.chooses:
                pool.learn(mixed.situations[side], mixed.responses[side], refining)
    return None, f"{most_rounds} rounds of double oracle found no mixed equilibrium"


class _Pool:
    """One side's plans in the restricted game, and how it last mixed them."""

    def __init__(self, visited: list[Plans]) -> None:
        self.plans = list({timetables_of(plans): plans for plans in visited}.values())
        self.mix, self.idle = np.zeros(len(self.plans)), np.zeros(len(self.plans), int)

    def lottery(self) -> Lottery:
        played = [n for n in np.argsort(-self.mix, kind="stable") if self.mix[n] > 0]
        return Lottery(tuple(self.plans[n] for n in played), tuple(self.mix[played].tolist()))

    def learn(self, situation: Situation, response: Response, refining: bool) -> None:
        self.idle = np.where(self.mix > 0, 0, self.idle + 1)
        new = [response.best.plans]
        if refining:
            self.plans = [situation.with_best_fares(plans).plans for plans in self.plans]
            new = [plans for plans in new if timetables_of(plans) not in map(timetables_of, self.plans)]
        known = [timetables_of(plans) for plans in self.plans + new]
        # Only fares are forgotten: forgetting a timetable would let the cycle come back.
        kept = [n for n, idle in enumerate(self.idle) if idle <= IDLE_ROUNDS or known[n] not in known[n + 1 :]]
        self.plans = [self.plans[n] for n in kept] + new
        self.mix, self.idle = np.append(self.mix[kept], [0.0] * len(new)), np.append(self.idle[kept], [0] * len(new))


def _solve_restricted(game: Game, pools: list[_Pool], is_first: bool) -> None:
    cells = [[surely(plans) for plans in cell] for cell in product(*(pool.plans for pool in pools))]
    profits = np.array([each.profits for each in expected(game, cells)])
    shape = [len(pool.plans) for pool in pools]
    mixing = [n for n, side in enumerate(game.sides) if side.chooses]
    tables = [profits[:, list(game.sides[n].members)].sum(axis=1).reshape([shape[m] for m in mixing]) for n in mixing]
    near: Mixes | None = None if is_first else tuple(pools[n].mix for n in mixing)
    mixes = dict(zip(mixing, one_equilibrium(tables, near, game.session.new_seed())))
    for n, pool in enumerate(pools):
        mix = np.where((mix := mixes.get(n, np.ones(1))) > 1e-9, mix, 0)
        pool.mix = mix / mix.sum()
