"""Walking through every timetable that fits the caps, and pricing those that might be best."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from airlines.arrays import Array
from competition.compiling.bundles import Bundle, aligned, record
from competition.compiling.kernels import inlined, kernel, whole
from competition.compiling.lanes import SINGLES, filled, larger, largest, load, store
from competition.enumeration.options import KINDS, Options
from competition.pricing.book import Book, list_itineraries
from competition.pricing.fares import improve_fares
from competition.rules.tables import Rules

BATCH = 8192
FARE_STEPS = 60
DOUBT = 10.0  # fares that stop short are taken to hide at most this many times the gain that the gradient promises


class Ceilings(NamedTuple):
    """A timetable takes at most the sum of these over its options and their pairs."""

    alone: Array
    pairs: Array  # [option, option of a later line]; empty where there are no ceilings


NO_CEILINGS = Ceilings(np.zeros(0), np.zeros((0, 0)))


class Batch(NamedTuple):
    choices: Array  # [timetable, line]
    costs: Array


@dataclass(frozen=True, eq=False)
class Tree(Bundle):
    options: Options
    rules: Rules
    cap: Array
    alone: Array
    pairs: Array
    state: Any
    choice: Array  # by depth
    used: Array  # [depth, counter]
    sums: Array  # [depth, (cost, ceiling)]

    def batches(self, to_beat: float, most_tests: int) -> Iterator[Batch]:
        """The timetables whose ceiling is above `to_beat`. Afterwards `state` says whether all were seen."""
        self.state.depth, self.state.tests, self.state.seen, self.state.done = 0, 0, 0, 0
        self.choice[0] = -1
        while not self.state.done and self.state.tests < most_tests:
            batch = Batch(np.zeros((BATCH, len(self.options.lines)), np.int32), np.zeros(BATCH))
            if count := collect(self, to_beat, most_tests, *batch):
                yield Batch(batch.choices[:count], batch.costs[:count])


def new_tree(options: Options, rules: Rules, cap: Array, ceilings: Ceilings = NO_CEILINGS) -> Tree:
    depths = len(options.lines) + 1
    return Tree(
        options=options,
        rules=rules,
        cap=aligned(cap, np.float32),
        alone=ceilings.alone,
        pairs=ceilings.pairs,
        state=record(depth=np.int64, tests=np.int64, seen=np.int64, done=np.int64),
        choice=np.zeros(depths, np.int64),
        used=aligned(np.zeros((depths, len(cap))), np.float32),
        sums=np.zeros((depths, 2)),
    )


@kernel
def collect(tree: Tree, to_beat: float, most_tests: int, choices: Array, costs: Array) -> int:
    """Go on, depth first, until the batch is full. An option only adds to counters, so a full one ends its branch."""
    options, state, count, depth = tree.options, tree.state, 0, tree.state.depth
    while depth >= 0 and count < len(costs) and state.tests < most_tests:
        if depth == len(options.lines):
            state.seen += 1
            costs[count] = tree.sums[depth, 0] + _aircraft_cost(tree, depth)
            if (tree.sums[depth, 1] - costs[count] if len(tree.alone) else np.inf) > to_beat:
                for line in range(depth):
                    choices[count, line] = tree.choice[line]
                count += 1
            depth -= 1
            continue
        tree.choice[depth] += 1
        state.tests += 1
        if tree.choice[depth] == options.first_option[depth + 1]:
            depth -= 1
        elif _descend(tree, depth, tree.choice[depth]):
            depth += 1
            tree.choice[depth] = options.first_option[depth] - 1
    state.depth, state.done = depth, depth < 0
    return count


@inlined
def _descend(tree: Tree, depth: int, option: int) -> bool:
    for counter in range(0, len(tree.cap), SINGLES):
        used = load(tree.used, (depth, counter)) + load(tree.options.used, (option, counter))
        if largest(used - load(tree.cap, (counter,))) > 0:
            return False
        store(tree.used, (depth + 1, counter), used)
    tree.sums[depth + 1, 0] = tree.sums[depth, 0] + tree.options.cost[option]
    if len(tree.alone):
        ceiling = tree.sums[depth, 1] + tree.alone[option]
        for earlier in range(depth):
            ceiling += tree.pairs[tree.choice[earlier], option]
        tree.sums[depth + 1, 1] = ceiling
    return True


@inlined
def _aircraft_cost(tree: Tree, depth: int) -> float:
    cost = 0.0
    for member in range(tree.rules.fleets.shape[0]):
        for kind in range(tree.rules.fleets.shape[1]):
            fleet, away = tree.rules.fleets[member, kind], filled(np.float32(0))
            for counter in range(fleet.start, fleet.start + fleet.ticks, SINGLES):
                away = larger(away, load(tree.used, (depth, counter)))
            cost += fleet.daily_cost * largest(away)
    return cost


@kernel
def write_choices(book: Book, options: Options, choices: Array) -> None:
    """Put one option for each line in the book, -1 being no flights, and list its itineraries."""
    for n in range(len(options.lines)):
        for direction in range(2):
            row = book.schedule.row[2 * options.lines[n] + direction]
            book.schedule.count[row] = options.trips[choices[n]] if choices[n] >= 0 else 0
            for position in range(book.schedule.count[row]):
                flight = book.schedule.flights[row, position]
                flight.minute, flight.kind = divmod(options.flights[choices[n], direction, position], KINDS)
    list_itineraries(book)


@kernel
def price_batch(book: Book, options: Options, choices: Array, costs: Array, to_beat: float, profits: Array) -> None:
    """Fill [timetable, (profit reached, the most that it could reach)]. Fares stop early far below `to_beat`."""
    for n in range(len(costs)):
        write_choices(book, options, choices[n])
        taken, promised, _ = improve_fares(book, whole(FARE_STEPS), 1e-12 * book.size.revenue, to_beat + costs[n])
        profits[n, 0], profits[n, 1] = taken - costs[n], taken - costs[n] + DOUBT * promised
        to_beat = max(to_beat, profits[n, 0]) if to_beat > -np.inf else to_beat
