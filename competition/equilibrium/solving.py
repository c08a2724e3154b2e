"""The solver's entry."""

from airlines.network.timetable import Profile
from airlines.network.world import World
from competition.outcome import Gap, Outcome
from competition.settings import Settings


def solve(world: World, settings: Settings, start: Profile | None = None, cartel: tuple[int, ...] = ()) -> Outcome:
    if any(carrier.chooses for carrier in world.carriers):
        raise NotImplementedError("only scenarios in which nobody chooses can be run")
    return Outcome("evaluated", world.given, (Gap(0.0, 0.0, 1),) * len(world.carriers))
