"""The nashpy cross-check: is the result an equilibrium of a small game of its strongest alternatives?"""

from collections.abc import Sequence
from itertools import combinations, product
from math import prod

import numpy as np

from airlines.arrays import Array
from airlines.network.timetable import Plan
from competition.equilibrium.game import Game, Payoffs
from competition.games.equilibria import all_equilibria
from competition.games.tables import scaled
from competition.outcome import PairCheck
from competition.sides import Plans, Side
from competition.situation import Lottery, Situation, surely

ALTERNATIVES = 3
LARGE_GAME_FLIGHTS = 1000  # beyond which one alternative fewer is priced
RECENT_ROUNDS = 4


def expected(game: Game, cells: Sequence[Sequence[Lottery]]) -> list[Payoffs]:
    """Every carrier's expected payoffs, in each cell: a lottery for each side."""
    draws = []
    for cell, lotteries in enumerate(cells):
        for picks in product(*(zip(*lottery) for lottery in lotteries)):
            profile = game.world.given
            for side, (plans, _) in zip(game.sides, picks):
                profile = side.placed_in(profile, plans)
            draws.append((cell, prod(chance for _, chance in picks), profile))
    sums = np.zeros((len(cells), 2, len(game.world.carriers)))
    for (cell, chance, _), payoffs in zip(draws, game.payoffs([profile for *_, profile in draws])):
        sums[cell] += chance * np.array(payoffs)
    return [Payoffs(*each) for each in sums]


def alternatives(game: Game, situation: Situation, found: Sequence[Plans]) -> dict[str, Plans]:
    """The side's strongest other plans, of those that its searches found, those it held, and other fares."""
    side, standing = situation.side, situation.standing
    labelled = [("deviation", plans) for plans in found]
    labelled += [("visited", side.plans_in(each.profile)) for each in game.examined[-RECENT_ROUNDS:]]
    labelled += [("fares moved", _scaled_fares(side, standing, by)) for by in (0.97, 1.03) if side.chooses_fares]
    ranked = sorted(labelled, key=lambda entry: -situation.price(entry[1]).profit)
    most = ALTERNATIVES - (sum(len(plan.timetable) for plan in situation.profile) > LARGE_GAME_FLIGHTS)
    chosen: dict[str, Plans] = {}
    for label, plans in ranked:
        is_new = not any(_alike(plans, other) for other in (standing, *chosen.values()))
        if len(chosen) < most and is_new and not situation.breaches(plans):
            chosen[f"{len(chosen) + 1}: {label}"] = plans
    return chosen


def _scaled_fares(side: Side, plans: Plans, factor: float) -> Plans:
    return tuple(Plan(p.timetable, p.fares * factor) if c.chooses_fares else p for c, p in zip(side.carriers, plans))


def _alike(first: Plans, second: Plans) -> bool:
    return all(a.timetable == b.timetable and np.allclose(a.fares, b.fares, 1e-7) for a, b in zip(first, second))


def cross_check(game: Game, played: Sequence[Lottery], others: dict[Side, dict[str, Plans]]) -> tuple[PairCheck, ...]:
    """One check for each pair of sides that choose, with the rest held to what they play."""
    return tuple(_check_pair(game, played, pair, others) for pair in combinations(game.choosing, 2))


def _check_pair(
    game: Game, played: Sequence[Lottery], pair: tuple[Side, Side], others: dict[Side, dict[str, Plans]]
) -> PairCheck:
    import nashpy

    held = dict(zip(game.sides, played))
    rows, columns = ({"final": held[s], **{label: surely(p) for label, p in others[s].items()}} for s in pair)
    cells = [list((held | dict(zip(pair, cell))).values()) for cell in product(rows.values(), columns.values())]
    payoffs = expected(game, cells)
    first, second = (
        np.array([each.profits[list(side.members)].sum() for each in payoffs]).reshape(len(rows), len(columns))
        for side in pair
    )
    allowed = [game.settings.allowed_gap(payoffs[0].revenues[list(side.members)].sum()) for side in pair]
    # With its tolerance added to each side's final plan, an ε-equilibrium is an exact one.
    lenient = scaled([first + allowed[0] * _final(len(rows))[:, None], second + allowed[1] * _final(len(columns))])
    return PairCheck(
        sides=(pair[0].name, pair[1].name),
        labels=(tuple(rows), tuple(columns)),
        payoffs=(first, second),
        regrets=(float(first[:, 0].max() - first[0, 0]), float(second[0].max() - second[0, 0])),
        agrees=all(nashpy.Game(*lenient).is_best_response(_final(len(rows)), _final(len(columns)))),
        equilibria=tuple((row, column) for row, column in all_equilibria([first, second])),
    )


def _final(count: int) -> Array:
    return np.eye(count)[0]
