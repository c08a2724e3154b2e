"""The annealer's inner loop: propose a move, check it, estimate it, and keep or undo it."""

import math
from typing import NamedTuple

from competition._kernels.annealing.anchoring import (
    anchored_gain,
    changes_frequency,
    pays,
    propose_anchor,
    settle_anchored,
)
from competition._kernels.annealing.flipping import flip_route, settle_routes
from competition._kernels.annealing.moves import propose
from competition._kernels.annealing.state import BEFORE, NOW, Annealer, uniform
from competition._kernels.annealing.trips import any_spoke, flights_on
from competition._kernels.annealing.wave_moves import place_wave
from competition._kernels.constraints.pending import CURRENT, PROPOSED, close, open_spoke, opened_route, spare
from competition._kernels.constraints.spoke_checks import repair_returns, review
from competition._kernels.constraints.usage import aircraft_cost, apply_spoke, begin_usage, overuse
from competition._kernels.numba_ext.compiling import bool_, inlined, int64, internal, kernel
from competition._kernels.numbering import outbound_route


class SteppingParams(NamedTuple):
    """This says how often the inner loop turns to another spoke, and adapts its penalties."""

    moves_on_a_spoke: int = 12  # in a row, while its tables are in the cache and its worth is known
    moves_between_adaptations: int = 96


STEPPING = SteppingParams()


@kernel
def metropolis(annealer: Annealer, member: int, moves: int, temperature: float, pause: bool) -> int:
    """Try moves on one member's spokes at one temperature, and return how many were tried.

    With `pause`, stop at the first that passes, and leave it for `settle` to keep or undo.
    """
    state, spoke = annealer.state, int64(0)
    state.penalty, state.aircraft = overuse(annealer.pending, CURRENT)[1], aircraft_cost(annealer.pending, CURRENT)
    for number in range(moves):
        if number % STEPPING.moves_on_a_spoke == 0:
            spoke = any_spoke(annealer, member, bool_(uniform(annealer) < state.share_on_flown_spokes))
        if number % STEPPING.moves_between_adaptations == 0 and state.weight_rise > 1:
            _adapt_weights(annealer)
        move, choice = int64(0), uniform(annealer)
        while annealer.mix[member, move] < choice:
            move += 1
        propose(annealer, move, spoke)
        passes = _passes(annealer, temperature * math.log(uniform(annealer)))
        if passes and pause:
            return number + 1
        settle(annealer, passes)
    return moves


@inlined
def _adapt_weights(annealer: Annealer) -> None:
    """Raise the penalty's weight on each counter that is over its cap, and lower it on the others."""
    pending, state = annealer.pending, annealer.state
    for c in range(len(pending.cap)):
        excess = pending.used[CURRENT, c] - pending.cap[c]
        factor = state.weight_rise if excess > 0 else state.weight_fall if excess < 0 else state.weight_ease
        pending.weight[c] = min(max(pending.weight[c] * factor, annealer.least_weight[c]), state.most_weight)
        pending.slack_reward[c] = state.slack_reward * (pending.weight[c] - annealer.least_weight[c])
    state.penalty = overuse(pending, CURRENT)[1]


@internal
def _passes(annealer: Annealer, least_gain: float) -> bool:
    """Say whether the proposed move removes a violation, or adds none and is estimated to gain enough."""
    pending, state, violations, gain, added = annealer.pending, annealer.state, 0, 0.0, 0
    if pending.state.invalid:
        return False
    for n in range(pending.state.opened):
        spoke = int64(pending.opened[n])
        repair_returns(pending, spoke)
        review(pending, spoke)
        violations += pending.spokes[spoke].new_violations - pending.spokes[spoke].violations
        gain -= pending.spokes[spoke].new_cost - pending.spokes[spoke].cost
        added += pending.schedule.count[spare(pending, outbound_route(spoke))] - flights_on(
            pending, outbound_route(spoke)
        )
    if violations > 0 or (pending.state.opened == 0 and state.moved_wave < 0):
        return False
    begin_usage(pending)
    for n in range(pending.state.opened):
        apply_spoke(pending, int64(pending.opened[n]))
    state.new_penalty = overuse(pending, PROPOSED)[1]
    within_reach = state.pruning_threshold * pending.state.opened + state.trip_worth * max(added, 0)
    if violations == 0 and state.new_penalty - state.penalty > within_reach - least_gain:
        return False
    state.new_aircraft = aircraft_cost(pending, PROPOSED)
    if annealer.anchor.holds:
        gain = anchored_gain(annealer) - (state.new_penalty - state.penalty)
    else:
        gain += (
            _flip_and_estimate(annealer) - (state.new_penalty - state.penalty) - (state.new_aircraft - state.aircraft)
        )
    return violations < 0 or (gain > least_gain and (state.flipped > 0 or state.moved_wave >= 0))


@inlined
def _flip_and_estimate(annealer: Annealer) -> float:
    """Put the move in force and estimate its gain, route by route, so that a market of two of them counts once."""
    pending, gain = annealer.pending, 0.0
    for n in range(2 * pending.state.opened):
        if pending.differs[opened_route(pending, n)]:
            gain += flip_route(annealer.estimate, opened_route(pending, n), annealer.state.epoch, n < 2)
            annealer.state.flipped += 1
    return gain


@kernel
def settle(annealer: Annealer, kept: bool) -> None:
    """Keep the pending move, or undo it."""
    pending, state = annealer.pending, annealer.state
    if state.flipped > 0:
        settle_routes(annealer.estimate, pending, state.epoch, kept)
        if annealer.anchor.holds:
            settle_anchored(annealer, kept)
    if kept:
        state.epoch, state.penalty, state.aircraft = state.epoch + 1, state.new_penalty, state.new_aircraft
    elif state.moved_wave >= 0:
        place_wave(annealer, state.moved_member, state.moved_wave, state.moved_from)
    state.flipped, state.moved_wave = 0, -1
    close(pending, kept)


@kernel
def weigh_spokes(annealer: Annealer, may_revert: bool) -> None:
    """Estimate afresh what each spoke's flights gain over the anchor's, by proposing those and undoing the move.

    With `may_revert`, the move is kept for a spoke whose change of frequency no longer pays.
    """
    pending = annealer.pending
    annealer.state.aircraft = aircraft_cost(pending, CURRENT)
    for spoke in range(len(pending.spokes)):
        open_spoke(pending, spoke)
        is_changed = changes_frequency(pending, spoke)
        propose_anchor(pending, spoke)
        review(pending, spoke)
        begin_usage(pending)
        apply_spoke(pending, spoke)
        annealer.state.new_aircraft = aircraft_cost(pending, PROPOSED)
        anchored_gain(annealer)
        now, before = -annealer.move_gains[0, NOW], -annealer.move_gains[0, BEFORE]
        annealer.spoke_gains[spoke, NOW], annealer.spoke_gains[spoke, BEFORE] = now, before
        settle(annealer, bool_(may_revert and is_changed and not pays(now, before)))
