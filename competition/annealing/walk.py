"""The state of one annealing walk, and its random numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Carrier
from competition.annealing.estimate import Estimate
from competition.compiling.bundles import Bundle, record
from competition.compiling.kernels import inlined, inner, whole
from competition.rules.draft import Draft

KINDS_OF_MOVE = 12


@dataclass(frozen=True, eq=False)
class Walk(Bundle):
    draft: Draft
    estimate: Estimate
    state: Any  # a record
    mix: Array  # [member, move]: cumulative probabilities
    first_line: Array  # by member, and one more
    free_waves: Array  # [member, wave]: the minute at which it starts, or -1
    least_price: Array  # by counter: the penalty at which it rests while it is not over its cap


def new_walk(carriers: Sequence[Carrier], draft: Draft, estimate: Estimate, seed: int) -> Walk:
    counts = ("epoch", "flipped", "moved_member", "moved_wave", "moved_from")
    sums = ("penalty", "new_penalty", "aircraft", "new_aircraft")
    settings = ("hopeless", "trip_worth", "price_rise", "price_fall", "price_ease", "most_price", "rebate")
    columns = dict.fromkeys(counts, np.int64) | dict.fromkeys((*sums, *settings, "share_on_flown_lines"), float)
    state = record(random=np.uint64, **columns)
    state.random, state.moved_wave = seed, -1
    state.share_on_flown_lines = 0.6 if any(carrier.chooses_flights for carrier in carriers) else 1.0
    most_waves = max(carrier.waves.count if carrier.waves else 0 for carrier in carriers)
    return Walk(
        draft=draft,
        estimate=estimate,
        state=state,
        mix=np.ones((len(carriers), KINDS_OF_MOVE)),
        first_line=np.searchsorted(draft.network.routes.member[::2], np.arange(len(carriers) + 1)),
        free_waves=np.full((len(carriers), most_waves), -1, np.int64),
        least_price=np.zeros(len(draft.cap), np.float32),
    )


@inner
def uniform(walk: Walk) -> float:
    """SplitMix64, strictly between 0 and 1."""
    walk.state.random += np.uint64(0x9E3779B97F4A7C15)
    bits = walk.state.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (whole((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52


@inlined
def below(walk: Walk, count: int) -> int:
    return int(uniform(walk) * count)


@inlined
def either_way(walk: Walk) -> int:
    return 1 if uniform(walk) < 0.5 else -1


@inner
def some_minutes(walk: Walk) -> int:
    """Mostly a step or two, sometimes an hour or more."""
    return 1 - int(math.log(uniform(walk)) * (6.0 if uniform(walk) < 0.55 else 50.0))
