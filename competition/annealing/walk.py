"""The state of one annealing walk, and its random numbers."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from airlines.arrays import Array
from competition.annealing.estimate import Estimate
from competition.compiling.bundles import Bundle
from competition.compiling.kernels import inlined, inner, whole
from competition.rules.draft import Draft


@dataclass(frozen=True, eq=False)
class Walk(Bundle):
    draft: Draft
    estimate: Estimate
    state: Any  # a record: see `Chain`
    mix: Array  # [member, move]: cumulative probabilities
    first_line: Array  # by member, and one more
    free_waves: Array  # [member, wave]: the minute at which it starts, or -1
    least_price: Array  # by counter: the penalty at which it rests while it is not over its cap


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
