"""One game being solved: its sides, its searches, and the record of every round."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from airlines.arrays import Array
from airlines.network.timetable import Profile, Timetable
from airlines.network.world import World
from airlines.profit import evaluate
from competition.outcome import Round
from competition.response import Responder, Response
from competition.session import Session
from competition.sides import Plans, Side, sides_of
from competition.situation import Situation, facing


class Payoffs(NamedTuple):
    """By carrier, from the plain evaluator."""

    profits: Array
    revenues: Array


@dataclass(frozen=True, eq=False)
class Examined:
    """A profile, and every choosing side's best response to it."""

    profile: Profile
    responses: dict[Side, Response]
    final: bool
    strain: float  # the largest gain found, over the gain allowed; infinite where a plan breaks a rule


def timetables_of(profile: Profile | Plans) -> tuple[Timetable, ...]:
    return tuple(plan.timetable for plan in profile)


class Game:
    def __init__(self, world: World, session: Session, cartel: tuple[int, ...] = ()) -> None:
        self.world, self.session, self.settings = world, session, session.settings
        self.sides = sides_of(world, cartel)
        self.choosing = [side for side in self.sides if side.chooses]
        self.responder = Responder(session)
        self.rounds: list[Round] = []
        self.examined: list[Examined] = []
        self._payoffs: dict[Profile, Payoffs] = {}

    def facing(self, side: Side, profile: Profile) -> Situation:
        return facing(self.sides, side, profile)

    def payoffs(self, profiles: Sequence[Profile]) -> list[Payoffs]:
        def plainly(profile: Profile) -> Payoffs:
            evaluation = evaluate(self.world, profile)
            return Payoffs(evaluation.profits, np.array([earnings.revenue for earnings in evaluation.carriers]))

        new = [profile for profile in dict.fromkeys(profiles) if profile not in self._payoffs]
        is_large = sum(len(plan.timetable) for profile in new[:1] for plan in profile) > 300  # else threads only wait
        self._payoffs.update(zip(new, self.session.map(plainly, new) if is_large else map(plainly, new)))
        return [self._payoffs[profile] for profile in profiles]

    def examine(self, profile: Profile, final: bool) -> Examined:
        """Search every side against the same profile, and record the round."""
        situations = [self.facing(side, profile) for side in self.choosing]
        responses = dict(zip(self.choosing, self.responder.respond(situations, final)))
        strain = max(self.strain(response) for response in responses.values())
        gains = {side: response.gain for side, response in responses.items()}
        self.record("final search" if final else "best response", gains, self.payoffs([profile])[0])
        self.examined.append(Examined(profile, responses, final and not self.session.stopped, strain))
        return self.examined[-1]

    def strain(self, response: Response) -> float:
        return response.gain / self.settings.allowed_gap(response.standing.revenue) if response.is_legal else np.inf

    def record(self, phase: str, gains: dict[Side, float], payoffs: Payoffs) -> None:
        by_carrier = np.zeros(len(self.world.carriers))
        for side, gain in gains.items():
            by_carrier[list(side.members)] = gain
        self.rounds.append(Round(phase, by_carrier, *payoffs))
        figures = (
            f"{side.name} {_shown(payoffs.profits[list(side.members)].sum())} (gap {_shown(round(gain, 9))})"
            for side, gain in gains.items()
        )
        self.settings.progress(f"Round {len(self.rounds)}, {phase}: {', '.join(figures)}")


def _shown(amount: float) -> str:
    return format(amount, ",.0f" if abs(amount) >= 100 else ".3g")
