"""Ruling out every combination of timetables, where they are few.

Each combination's fares are brought near their equilibrium, and a few deviations that paid lately are
tried against it. The few combinations that survive are for an exact best response to judge.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.timetable import Profile
from competition.compiling.bundles import Bundle, bundle_at, record
from competition.compiling.kernels import inlined, inner, kernel, whole
from competition.enumeration.options import Options, line_options
from competition.enumeration.tree import new_tree, price_batch, write_choices
from competition.equilibrium.fares import fare_equilibrium
from competition.equilibrium.game import Game
from competition.pricing.book import Book
from competition.pricing.fares import improve_fares
from competition.pricing.takings import face, face_nobody, takings
from competition.sides import Side

MOST_PROFILES = 250_000
CHALLENGERS = 12  # deviations remembered for each side
FARE_ROUNDS = 8
# Profit can be off by about this share of revenue for each unit of 1 / α that fares have still to move.
UNSETTLED = 0.3


@dataclass(frozen=True, eq=False)
class Roster(Bundle):
    """One side's timetables."""

    book: Book
    trial: Book  # for deviations; it shares the book's background
    options: Options
    choices: Array
    costs: Array
    challengers: Array  # positions in `choices`, latest first; then -1
    state: Any
    chooses: int


def can_scan(game: Game) -> bool:
    if game.world.runways or not all(map(game.responder.is_exact, game.sides)):
        return False
    catalogues = [game.responder.catalogue(side) for side in game.sides if side.chooses_times]
    is_plain = all(each and len(each.structures) == 1 for each in catalogues)
    return is_plain and prod(each.count for each in catalogues if each) <= MOST_PROFILES * game.settings.effort


def pure_equilibria(game: Game, profile: Profile) -> Iterator[Profile]:
    """Each combination of timetables from which, at the fare equilibrium found, no exact best response gains."""
    rosters = [_roster(game, side, profile) for side in game.sides]
    addresses = np.array([roster.address for roster in rosters])
    position, end = 0, prod(len(roster.costs) for roster in rosters)
    while position < end and not game.session.stopped:
        until = min(position + 5000, end)
        position = next_survivor(rosters[0], addresses, position, until, game.settings.tolerance)
        if position < until:
            for side, roster in zip(game.sides, rosters):
                profile = side.placed_in(profile, side.read(roster.book)) if side.chooses else profile
            profile, position = fare_equilibrium(game.sides, profile), position + 1
            if not any(_is_beaten(game, side, roster, profile) for side, roster in zip(game.sides, rosters)):
                yield profile


def _roster(game: Game, side: Side, profile: Profile) -> Roster:
    catalogue = game.responder.catalogue(side) if side.chooses_times else None
    options = catalogue.structures[0] if catalogue else line_options(side, np.zeros((1, 1), np.uint8))
    assert options is not None
    batches = list(new_tree(options, side.rules, side.rules.cap).batches(-np.inf, np.iinfo(np.int64).max))
    book = side.new_book(side.new_background())
    trial = side.new_book(book.background)
    for each in (book, trial):
        side.write(each, side.plans_in(profile))
    choices, costs = (np.concatenate(column) for column in zip(*batches))
    state = record(listed=np.int64, tried=np.int64, profit=float)
    state.listed = state.tried = -1
    return Roster(book, trial, options, choices, costs, np.full(CHALLENGERS, -1), state, int(side.chooses))


def _is_beaten(game: Game, side: Side, roster: Roster, profile: Profile) -> bool:
    if not side.chooses:
        return False
    profits = np.zeros((len(roster.costs), 2))
    situation = game.facing(side, profile)
    standing = situation.price(situation.standing)
    to_beat = standing.profit - situation.fixed_profit() + game.settings.allowed_gap(standing.revenue)
    price_batch(situation.book, roster.options, roster.choices, roster.costs, to_beat, profits)
    if profits[:, 0].max() <= to_beat:
        return False
    best = int(profits[:, 0].argmax())
    roster.challengers[:] = [best, *(n for n in roster.challengers.tolist() if n != best), -1][:CHALLENGERS]
    return True


@kernel
def next_survivor(like: Roster, addresses: Array, start: int, end: int, tolerance: float) -> int:
    """The first combination from `start` that no challenger rules out, left in the books; or `end`."""
    for position in range(start, end):
        rest = position
        for n in range(len(addresses)):
            roster = bundle_at(like, addresses[n])
            rest, own = divmod(rest, len(roster.costs))
            if own != roster.state.listed:
                write_choices(roster.book, roster.options, roster.choices[own])
                roster.state.listed = own
        if not _is_ruled_out(like, addresses, tolerance):
            return position
    return end


@inlined
def _is_ruled_out(like: Roster, addresses: Array, tolerance: float) -> bool:
    for _ in range(FARE_ROUNDS):
        longest = 0.0
        for n in range(len(addresses)):
            roster = bundle_at(like, addresses[n])
            if roster.chooses:
                face_nobody(roster.book, whole(0))
                for other in range(len(addresses)):
                    if other != n:
                        face(roster.book, whole(0), bundle_at(like, addresses[other]).book)
                taken, _, length = improve_fares(roster.book, whole(1), 0.0, -np.inf)
                roster.state.profit, longest = taken - roster.costs[roster.state.listed], max(longest, length)
        for n in range(len(addresses) * (longest < 1)):
            if _is_challenged(bundle_at(like, addresses[n]), tolerance + UNSETTLED * longest):
                return True
        if longest < 1e-3:
            break
    return False


@inner
def _is_challenged(roster: Roster, margin: float) -> bool:
    to_beat = roster.state.profit + margin * max(roster.book.size.revenue, 1.0)
    for rank in range(CHALLENGERS):
        challenger = roster.challengers[rank]
        if challenger < 0:
            break
        if challenger != roster.state.tried:
            write_choices(roster.trial, roster.options, roster.choices[challenger])
            roster.state.tried = challenger
        # Whatever its fares, a deviation that earns more is a deviation.
        needed = to_beat + roster.costs[challenger]
        if takings(roster.trial) > needed or improve_fares(roster.trial, whole(3), 0.0, needed)[0] > needed:
            roster.challengers[rank], roster.challengers[0] = roster.challengers[0], challenger
            return True
    return False
