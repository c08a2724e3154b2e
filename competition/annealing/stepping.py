"""The annealer's inner loop: draft a move, check it, estimate it, and keep or undo it."""

import math

from competition.annealing.estimate import index_route, route_worth
from competition.annealing.moves import draft_move
from competition.annealing.trips import any_line, flights_on
from competition.annealing.walk import Walk, uniform
from competition.annealing.wave_moves import place_wave
from competition.compiling.kernels import inlined, inner, kernel, truth, whole
from competition.rules.draft import close, flip, spare
from competition.rules.ledger import aircraft_cost, begin_posting, overuse, post_line
from competition.rules.line_checks import mend_returns, review

MOVES_ON_A_LINE = 24  # in a row, while its tables are in the cache and its worth is known
MOVES_BETWEEN_PRICES = 96
STANDS, DRAFTED = whole(0), whole(1)


@kernel
def wander(walk: Walk, member: int, moves: int, temperature: float, pause: bool) -> int:
    """Try moves on one member's lines; returns how many were tried.

    With `pause`, stop at the first that passes, and leave it for `settle` to keep or undo.
    """
    state, line = walk.state, whole(0)
    state.penalty, state.aircraft = overuse(walk.draft, STANDS)[1], aircraft_cost(walk.draft, STANDS)
    for number in range(moves):
        if number % MOVES_ON_A_LINE == 0:
            line = any_line(walk, member, truth(uniform(walk) < state.share_on_flown_lines))
        if number % MOVES_BETWEEN_PRICES == 0 and state.price_rise > 1:
            _adapt_prices(walk)
        move, choice = whole(0), uniform(walk)
        while walk.mix[member, move] < choice:
            move += 1
        draft_move(walk, move, line)
        passes = _passes(walk, temperature * math.log(uniform(walk)))
        if passes and pause:
            return number + 1
        settle(walk, passes)
    return moves


@inlined
def _adapt_prices(walk: Walk) -> None:
    """A counter that is over its cap grows dearer, and one that is not, cheaper."""
    draft, state = walk.draft, walk.state
    for c in range(len(draft.cap)):
        excess = draft.used[0, c] - draft.cap[c]
        factor = state.price_rise if excess > 0 else state.price_fall if excess < 0 else state.price_ease
        draft.price[c] = min(max(draft.price[c] * factor, walk.least_price[c]), state.most_price)
        draft.rebate[c] = state.rebate * (draft.price[c] - walk.least_price[c])
    state.penalty = overuse(draft, STANDS)[1]


@inner
def _passes(walk: Walk, least_gain: float) -> bool:
    """Whether the drafted move mends a fault, or adds none and is estimated to gain enough."""
    draft, state, faults, gain, added = walk.draft, walk.state, 0, 0.0, 0
    for n in range(draft.state.opened * (not draft.state.spoiled)):
        line = whole(draft.opened[n])
        mend_returns(draft, line)
        review(draft, line)
        faults += draft.lines[line].new_faults - draft.lines[line].faults
        gain -= draft.lines[line].new_cost - draft.lines[line].cost
        added += draft.schedule.count[spare(draft, 2 * line)] - flights_on(draft, 2 * line)
    if faults > 0 or draft.state.spoiled or (draft.state.opened == 0 and state.moved_wave < 0):
        return False
    begin_posting(draft)
    for n in range(draft.state.opened):
        post_line(draft, whole(draft.opened[n]))
    state.new_penalty = overuse(draft, DRAFTED)[1]
    within_reach = state.hopeless * draft.state.opened + state.trip_worth * max(added, 0)
    if faults == 0 and state.new_penalty - state.penalty > within_reach - least_gain:
        return False
    state.new_aircraft = aircraft_cost(draft, DRAFTED)
    gain += _flip_and_estimate(walk) - (state.new_penalty - state.penalty) - (state.new_aircraft - state.aircraft)
    return faults < 0 or (gain > least_gain and (state.flipped > 0 or state.moved_wave >= 0))


@inlined
def _flip_and_estimate(walk: Walk) -> float:
    """Route by route, so that a market of two changed routes is counted once."""
    draft, estimate, state, gain = walk.draft, walk.estimate, walk.state, 0.0
    for n in range(2 * draft.state.opened):
        route = 2 * whole(draft.opened[n // 2]) + n % 2
        if draft.differs[route]:
            known = estimate.routes[route]
            if n >= 2 or known.priced_at != state.epoch:
                known.worth = route_worth(estimate, route, truth(False))
                known.priced_at = state.epoch if n < 2 else -1
            flip(draft, route)
            index_route(estimate, route)
            known.new_worth = route_worth(estimate, route, truth(False))
            gain += known.new_worth - known.worth
            state.flipped += 1
    return gain


@kernel
def settle(walk: Walk, kept: bool) -> None:
    draft, state = walk.draft, walk.state
    for n in range(2 * draft.state.opened * (state.flipped > 0)):
        route = 2 * whole(draft.opened[n // 2]) + n % 2
        known = walk.estimate.routes[route]
        if not kept and draft.differs[route]:
            flip(draft, route)
        elif kept and draft.state.opened == 1 and known.priced_at == state.epoch:
            # A line's worth depends only on the other lines, so its own stays known.
            known.priced_at, known.worth = state.epoch + 1, known.new_worth if draft.differs[route] else known.worth
    if kept:
        state.epoch, state.penalty, state.aircraft = state.epoch + 1, state.new_penalty, state.new_aircraft
    elif state.moved_wave >= 0:
        place_wave(walk, state.moved_member, state.moved_wave, state.moved_from)
    state.flipped, state.moved_wave = 0, -1
    close(draft, kept)
