"""A side's best timetable among all of them, and a bound on what any could earn."""

from collections import deque
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from airlines.arrays import Array
from competition.banks import masks_of, menu_of
from competition.enumeration.options import Options, line_options
from competition.enumeration.tree import NO_CEILINGS, Batch, Ceilings, new_tree, price_batch, write_choices
from competition.pricing.book import empty_book
from competition.pricing.fares import open_fares
from competition.session import Session
from competition.sides import Plans, Side
from competition.situation import Situation

MOST_STRUCTURES = 32
FEW_TIMETABLES = 20_000  # so few that every best response tries them all
TESTS_A_PRICING = 60  # options that may be tested against the caps, for each timetable that may be priced
MOST_PAIRED_OPTIONS = 4000
FINALISTS = 6
DIVES, MOST_LOOKED_AT, DOUBT = 40, 200, 2  # a tree is given up where it looks over twice too large


@dataclass(frozen=True, eq=False)
class Catalogue:
    """All of a side's timetables."""

    structures: tuple[Options, ...]  # one for each wave structure open to it
    count: int


class Covered(NamedTuple):
    finalists: list[Plans]  # best first
    headroom: float  # the most by which any timetable could beat the first of them, or what it had to beat


def catalogue_of(side: Side, most_timetables: int) -> Catalogue | None:
    """None where there are too many to walk through."""
    menu = menu_of(side)
    if not most_timetables or not menu or len(menu) > MOST_STRUCTURES:
        return None
    structures, count, tests = [], 0, TESTS_A_PRICING * max(most_timetables, FEW_TIMETABLES)
    for banks in menu:
        if (options := line_options(side, masks_of(side, banks))) is None:
            return None
        timetables, tests_needed = _likely_size(options, side.rules.cap)
        is_unprunable = not _can_prune(side, options) and timetables > DOUBT * max(most_timetables, FEW_TIMETABLES)
        if is_unprunable or tests_needed > DOUBT * tests:
            return None
        tree = new_tree(options, side.rules, side.rules.cap)
        deque(tree.batches(np.inf, tests), maxlen=0)
        if not tree.state.done:
            return None
        structures.append(options)
        count, tests = count + int(tree.state.seen), tests - int(tree.state.tests)
    return Catalogue(tuple(structures), count)


def _likely_size(options: Options, cap: Array) -> tuple[float, float]:
    """The timetables in the tree and the tests to walk it, by Knuth's random dives."""
    random, timetables, tests = np.random.default_rng(0), 0.0, 0.0
    for _ in range(DIVES):
        width, room = 1.0, cap
        for first, end in pairwise(options.first_option):
            looked_at = options.used[first + random.permutation(end - first)[:MOST_LOOKED_AT]]
            fitting = looked_at[(looked_at <= room).all(axis=1)]
            tests += width * (end - first)
            width *= (end - first) * len(fitting) / max(len(looked_at), 1)
            if not width:
                break
            room = room - fitting[0]
        timetables += width
    return timetables / DIVES, tests / DIVES


def _can_prune(side: Side, options: Options) -> bool:
    """Ceilings need every passenger to be worth carrying: one carrier sets every fare, and no wait has a cost."""
    holds = len(side.members) == 1 and side.chooses_fares and side.world.delays is None
    return holds and 0 < len(options.cost) <= MOST_PAIRED_OPTIONS


def cover(situation: Situation, catalogue: Catalogue, to_beat: float, session: Session) -> Covered | None:
    """Price every timetable that might earn more than `to_beat`. None if they are too many, or time runs out."""
    to_beat -= situation.fixed_profit()
    best: list[tuple[float, Options, Array]] = []
    ceiling = to_beat
    for options in catalogue.structures:
        tree = new_tree(
            options, situation.side.rules, situation.caps, _ceilings(situation, options, catalogue, session)
        )
        walk = partial(tree.batches, to_beat, np.iinfo(np.int64).max)
        if catalogue.count > (most := session.settings.max_timetables) and sum(len(b.costs) for b in walk()) > most:
            return None
        batches = walk()
        while group := list(islice(batches, 8)):
            if session.stopped and catalogue.count > FEW_TIMETABLES:
                return None
            floor = max(to_beat, best[0][0] if best else -1e300)
            for batch, profits in zip(group, session.map(partial(_price, situation, options, floor), group)):
                best += [(profits[n, 0], options, batch.choices[n]) for n in np.argsort(-profits[:, 0])[:FINALISTS]]
                ceiling = max(ceiling, profits[:, 1].max())
            best = sorted(best, key=lambda entry: -entry[0])[:FINALISTS]
    finalists = [timetable_plans(situation, options, choices) for _, options, choices in best]
    return Covered(finalists, float(ceiling - max(to_beat, best[0][0])) if best else 0.0)


def timetable_plans(situation: Situation, options: Options, choices: Array) -> Plans:
    """One timetable of a catalogue, with the side's standing fares."""
    side = situation.side
    side.write(situation.book, situation.standing)
    write_choices(situation.book, options, choices)
    return side.read(situation.book)


def _price(
    situation: Situation, options: Options, to_beat: float, batch: Batch, connections_only: bool = False
) -> Array:
    """On a book of its own, so that no result depends on which thread priced what."""
    side, profits = situation.side, np.zeros((len(batch.costs), 2))
    book = side.new_book(situation.background)
    if connections_only:
        people = side.network.people.copy()
        people[side.network.offers.market[side.network.offers.nonstop >= 0]] = 1e-20
        book = empty_book(replace(side.network, people=people), situation.background)
    side.write(book, situation.standing)
    open_fares(book)
    price_batch(book, options, *batch, float(to_beat), profits)
    return profits


def _ceilings(situation: Situation, options: Options, catalogue: Catalogue, session: Session) -> Ceilings:
    """Markets compete only for seats, so together they take no more than each would with the seats to itself."""
    sizes = np.diff(options.first_option)
    pair_count = (sizes.sum() ** 2 - (sizes**2).sum()) // 2
    if not (_can_prune(situation.side, options) and catalogue.count > max(FEW_TIMETABLES, 4 * pair_count)):
        return NO_CEILINGS
    line = np.repeat(np.arange(len(sizes)), sizes)
    first, second = np.nonzero((line[:, None] < line) & (options.trips[:, None] * options.trips > 0))

    def most_taken(*picked: Array) -> Array:
        choices = np.full((len(picked[0]), len(sizes)), -1, np.int32)
        for option in picked:
            choices[np.arange(len(option)), line[option]] = option
        batches = [Batch(part, np.zeros(len(part))) for part in np.array_split(choices, 8)]
        price = partial(_price, situation, options, -np.inf, connections_only=len(picked) > 1)
        return np.concatenate(session.map(price, batches))[:, 1].copy()

    pairs = np.zeros((len(line), len(line)))
    pairs[first, second] = most_taken(first, second)
    return Ceilings(most_taken(np.arange(len(line))), pairs)
