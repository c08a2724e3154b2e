"""The state of the annealer's inner loop, and its random numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Carrier
from competition._kernels.annealing.estimate import Estimate
from competition._kernels.constraints.pending import PendingMove
from competition._kernels.numba_ext.bundles import Bundle, record
from competition._kernels.numba_ext.compiling import inlined, int64, internal
from competition._kernels.numbering import OUTBOUND

KINDS_OF_MOVE = 19
NOW, BEFORE = 0, 1  # the rivals that an anchored carrier faces, and those that it faced


@dataclass(frozen=True, eq=False)
class Annealer(Bundle):
    """This holds all that the inner loop reads and writes."""

    pending: PendingMove
    estimate: Estimate
    before: Estimate  # of the same flights against an anchor's rivals; with no anchor, `estimate` again
    state: Any  # a record
    anchor: Any  # a record, which anchoring.py explains
    move_gains: Array  # [opened spoke, NOW or BEFORE]: what the pending move gains there, before the costs of change
    spoke_gains: Array  # [spoke, NOW or BEFORE]: what its flights gain over the anchor's, with the rest held
    frozen: Array  # by spoke: whether it must keep the anchor's number of flights of each type
    mix: Array  # [member, move]: cumulative probabilities
    first_spoke: Array  # by member, and one more
    free_waves: Array  # [member, wave]: the minute at which it starts, or -1
    least_weight: Array  # by counter: the penalty at which it rests while it is not over its cap


def new_annealer(
    carriers: Sequence[Carrier], pending: PendingMove, estimate: Estimate, before: Estimate, seed: int
) -> Annealer:
    """Make the inner loop's state. A chain sets its penalties and its mix of moves."""
    counts = ("epoch", "flipped", "moved_member", "moved_wave", "moved_from")
    sums = ("penalty", "new_penalty", "aircraft", "new_aircraft")
    settings = (
        "pruning_threshold",
        "trip_worth",
        "weight_rise",
        "weight_fall",
        "weight_ease",
        "most_weight",
        "slack_reward",
    )
    columns = dict.fromkeys(counts, np.int64) | dict.fromkeys((*sums, *settings, "share_on_flown_spokes"), float)
    state = record(random=np.uint64, **columns)
    state.random, state.moved_wave = seed, -1
    state.share_on_flown_spokes = 0.6 if any(carrier.chooses_flights for carrier in carriers) else 1.0
    most_waves = max(carrier.waves.count if carrier.waves else 0 for carrier in carriers)
    return Annealer(
        pending=pending,
        estimate=estimate,
        before=before,
        state=state,
        anchor=record(
            **dict.fromkeys(("holds", "probing", "probes"), np.int64),
            **dict.fromkeys(("surplus", "new_surplus", "leeway", "width", "squares"), float),
        ),
        move_gains=np.zeros((len(pending.spokes), 2)),
        spoke_gains=np.zeros((len(pending.spokes), 2)),
        frozen=np.zeros(len(pending.spokes), bool),
        mix=np.ones((len(carriers), KINDS_OF_MOVE)),
        first_spoke=np.searchsorted(pending.network.routes.member[OUTBOUND], np.arange(len(carriers) + 1)),
        free_waves=np.full((len(carriers), most_waves), -1, np.int64),
        least_weight=np.zeros(len(pending.cap), np.float32),
    )


@internal
def uniform(annealer: Annealer) -> float:
    """Draw a number strictly between 0 and 1, by SplitMix64."""
    annealer.state.random += np.uint64(0x9E3779B97F4A7C15)
    bits = annealer.state.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52


@inlined
def below(annealer: Annealer, count: int) -> int:
    """Draw a whole number from 0 up to, but not at, `count`."""
    return int(uniform(annealer) * count)


@inlined
def either_way(annealer: Annealer) -> int:
    """Draw 1, for later, or -1, for earlier."""
    return 1 if uniform(annealer) < 0.5 else -1


@internal
def some_minutes(annealer: Annealer) -> int:
    """Draw the size of a shift: mostly a step or two, sometimes an hour or more."""
    return 1 - int(math.log(uniform(annealer)) * (7.0 if uniform(annealer) < 0.55 else 35.0))
