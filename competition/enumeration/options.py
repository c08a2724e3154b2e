"""Every way to fly each line by itself. A timetable is one option for each line."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from airlines.arrays import Array
from airlines.network.clock import DAY, MINUTES, minutes_apart
from competition.compiling.bundles import Bundle, aligned
from competition.compiling.kernels import kernel, truth, whole
from competition.pricing.schedule import empty_schedule
from competition.rules.draft import Draft, add_flight, close, empty_draft, open_line
from competition.rules.ledger import begin_posting, overuse, post_line
from competition.rules.line_checks import review
from competition.rules.tables import GIVEN, ON_STEP, OPEN
from competition.sides import Side

MOST_CANDIDATES = 4_000_000  # screened for one side
MOST_CELLS = 60_000_000  # options × counters
HOPELESS, UNFINISHED, LEGAL = 0, 1, 2
KINDS = 64  # a flight is coded as minute × KINDS + type


@dataclass(frozen=True, eq=False)
class Options(Bundle):
    lines: Array  # those whose flights are chosen
    first_option: Array  # by entry of `lines`, and one more
    trips: Array  # by option
    flights: Array  # [option, direction, position], coded and sorted
    cost: Array  # by option, aircraft aside
    used: Array  # [option, counter]


def line_options(side: Side, wave_masks: Array) -> Options | None:
    """None where there are too many."""
    network = side.network
    draft = empty_draft(network, side.rules, empty_schedule(network))
    draft.wave_mask[:] = wave_masks
    lines = np.flatnonzero(network.members.chooses_times[network.routes.member[::2]])
    found: list[list[Array]] = []
    allowance = MOST_CANDIDATES
    for line in lines.tolist():
        grown, allowance = _grow(side, draft, line, allowance)
        found.append(grown)
        if allowance < 0 or sum(len(level) for each in found for level in each) * len(draft.cap) > MOST_CELLS:
            return None
    levels = [(line, level) for line, each in zip(lines.tolist(), found) for level in each]
    most = max((level.shape[2] for _, level in levels), default=0)
    screened = [_screen(draft, line, level, keep_counters=True) for line, level in levels]
    padded = [np.pad(level, ((0, 0), (0, 0), (0, most - level.shape[2]))) for _, level in levels]
    return Options(
        lines=lines,
        first_option=np.cumsum([0, *(sum(map(len, each)) for each in found)]),
        trips=np.repeat([level.shape[2] for _, level in levels], [len(level) for _, level in levels]).astype(np.int64),
        flights=np.concatenate([np.zeros((0, 2, most), np.int32), *padded]),
        cost=np.concatenate([np.zeros(0), *(each[1] for each in screened)]),
        used=aligned(np.concatenate([np.zeros((0, len(draft.cap))), *(each[2] for each in screened)]), np.float32),
    )


def _grow(side: Side, draft: Draft, line: int, allowance: int) -> tuple[list[Array], int]:
    """The legal options with no trip, one, two and so on, each grown from those with one fewer."""
    route, given = side.network.routes[2 * line], side.rules.given
    kept = given.kind[given.start[2 * line] : given.start[2 * line + 1]]
    fixed = None if side.carriers[route.member].chooses_flights else Counter(kept.tolist())
    trips, level, levels = _trips(side, draft, line, fixed is not None), np.zeros((1, 2, 0), np.int32), []
    for count in range(route.most + 1):
        verdict = _screen(draft, line, level, keep_counters=False)[0]
        if fixed is not None:
            for kind in range(len(side.network.seats)):
                verdict[(level[:, 0] % KINDS == kind).sum(axis=1) > fixed[kind]] = HOPELESS
        if fixed is None or count == len(kept):
            levels.append(level[verdict == LEGAL])
        level = level[verdict != HOPELESS]
        later = np.searchsorted(trips[:, 0], level[:, 0].max(axis=1, initial=-1), side="right")
        allowance -= int((len(trips) - later).sum()) if count < route.most else 0
        if allowance < 0 or count == route.most or not len(level):
            break
        level = _with_one_more(level, trips, later)
    return levels, allowance


def _with_one_more(level: Array, trips: Array, later: Array) -> Array:
    more = len(trips) - later
    trip = np.arange(more.sum()) - np.repeat(np.cumsum(more) - more - later, more)
    grown = np.sort(np.concatenate([np.repeat(level, more, axis=0), trips[trip][:, :, None]], axis=2), axis=2)
    rows = grown.reshape(len(grown), 2 * grown.shape[2])
    return grown[np.unique(rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel(), return_index=True)[1]]


def _trips(side: Side, draft: Draft, line: int, keeps_flights: bool) -> Array:
    """[trip, direction]: every pair of flights that might be part of an option, sorted."""
    network, rules, out, back = side.network, side.rules, 2 * line, 2 * line + 1
    member = network.routes[out].member
    near = [_near_given(side, route) if keeps_flights else MINUTES >= 0 for route in (out, back)]
    on_grid = [(rules.minutes[r] & OPEN > 0) & (rules.minutes[r] & (ON_STEP | GIVEN) > 0) for r in (out, back)]
    leaving = {}
    for kind in np.flatnonzero(np.isfinite(rules.flight_cost[out])).tolist():
        flags, wave = rules.minutes[out], draft.wave_mask[member]
        in_wave = (flags & wave & OPEN > 0) & ((wave & ON_STEP) | (flags & GIVEN) > 0)
        leaving[kind] = np.flatnonzero((in_wave if rules.banked[out, kind] else on_grid[0]) & near[0])
    ready = {kind: (at + network.block[out, kind] + network.routes[out].turn) % DAY for kind, at in leaving.items()}
    may_return = (on_grid[1] | np.isin(MINUTES, np.concatenate([[], *ready.values()]))) & (
        rules.minutes[back] & OPEN > 0
    )
    pairs = [np.zeros((0, 2), int)]
    for kind, minutes in leaving.items():
        if side.carriers[member].immediate_returns:
            both = np.column_stack([minutes, ready[kind]])
        else:
            both = np.stack(np.meshgrid(minutes, MINUTES[may_return], indexing="ij"), axis=-1).reshape(-1, 2)
        pairs.append(both[(may_return & near[1])[both[:, 1]]] * KINDS + kind)
    trips = np.concatenate(pairs).astype(np.int32)
    return trips[np.argsort(trips[:, 0], kind="stable")]


def _near_given(side: Side, route: int) -> Array:
    given, reach = side.rules.given, side.rules.members[side.network.routes[route].member].max_shift
    minutes = given.minute[given.start[route] : given.start[route + 1]]
    return np.asarray((minutes_apart(MINUTES[:, None], minutes) <= (DAY if reach < 0 else reach)).any(axis=1))


def _screen(draft: Draft, line: int, candidates: Array, keep_counters: bool) -> tuple[Array, Array, Array]:
    verdict, cost = np.zeros(len(candidates), np.int8), np.zeros(len(candidates))
    used = np.zeros((len(candidates) * keep_counters, len(draft.cap)), np.float32)
    screen(draft, line, np.ascontiguousarray(candidates), verdict, cost, used)
    return verdict, cost, used


@kernel
def screen(draft: Draft, line: int, candidates: Array, verdict: Array, cost: Array, used: Array) -> None:
    """Check each candidate for a line of an otherwise empty schedule."""
    for n in range(len(candidates)):
        open_line(draft, line)
        for direction in range(2):
            for position in range(candidates.shape[2]):
                minute, kind = divmod(whole(candidates[n, direction, position]), KINDS)
                add_flight(draft, 2 * line + direction, minute, kind)
        if not review(draft, line):
            begin_posting(draft)
            post_line(draft, line)
            if not overuse(draft, whole(1))[0]:
                verdict[n] = UNFINISHED if draft.lines[line].new_faults else LEGAL
        cost[n] = draft.lines[line].new_cost
        for counter in range(used.shape[1] * (n < len(used))):
            used[n, counter] = draft.used[1, counter]
        close(draft, truth(False))
