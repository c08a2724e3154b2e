"""The fare equilibrium on fixed timetables: each side in turn takes a Newton step."""

from collections.abc import Sequence

import numpy as np

from airlines.network.timetable import Profile
from competition.pricing.fares import improve_fares
from competition.pricing.takings import face_rivals
from competition.sides import Side

MOST_ROUNDS = 400
SETTLED = 1e-8  # the longest step, in units of 1 / α


def fare_equilibrium(sides: Sequence[Side], profile: Profile, settled: float = SETTLED) -> Profile:
    """The fares that the steps end on. Whether they are an equilibrium is for the searches to say."""
    pricing = [side for side in sides if side.chooses_fares]
    for side in sides:
        side.write(side.book, side.plans_in(profile))
    for _ in range(MOST_ROUNDS):
        longest = 0.0
        for side in pricing:
            face_rivals(side.book, [rival.book for rival in sides if rival is not side])
            longest = max(longest, improve_fares(side.book, 1, 0.0, -np.inf)[2])
        if longest < settled:
            break
    for side in pricing:
        timetables = [plan.timetable for plan in side.plans_in(profile)]
        profile = side.placed_in(profile, side.with_fares(timetables, side.book.fares))
    return profile
