"""The solver: iterate best responses; if they do not settle, look elsewhere, then mix, then say so."""

from dataclasses import replace

import numpy as np

from airlines.network.timetable import Profile
from airlines.network.world import World
from competition.equilibrium import every_profile
from competition.equilibrium.double_oracle import double_oracle
from competition.equilibrium.fares import fare_equilibrium
from competition.equilibrium.game import Examined, Game
from competition.equilibrium.iteration import Ending, iterate
from competition.equilibrium.opening import compile_first, opening, random_opening
from competition.equilibrium.verdicts import mixed_outcome, pure_outcome
from competition.outcome import Gap, Outcome
from competition.session import Session
from competition.settings import Settings

OTHER_STARTS = 12
EXACT_ORACLE_ROUNDS, ANNEALED_ORACLE_ROUNDS = 120, 10


def solve(world: World, settings: Settings, start: Profile | None = None, cartel: tuple[int, ...] = ()) -> Outcome:
    """`start` replaces the given plans as the place to begin; the members of `cartel` act as one."""
    if not any(carrier.chooses for carrier in world.carriers):
        return Outcome("evaluated", world.given, (Gap(0.0, 0.0, 1),) * len(world.carriers))
    game = Game(world, Session(settings), cartel)
    with game.session.watching():
        compile_first(game)
        ending = iterate(game, *(random_opening(game) if settings.start_number else opening(game, start)))
        outcome = pure_outcome(game, ending.settled) if ending.settled else _unsettled(game, ending, bool(cartel))
    status = "cartel" if cartel and outcome.status == "equilibrium" else outcome.status
    interrupted = game.session.interrupted and status == "approximate"
    return replace(
        outcome, status=status, rounds=tuple(game.rounds), cycle=ending.cycle, cartel=cartel, interrupted=interrupted
    )


def _unsettled(game: Game, ending: Ending, is_cartel: bool) -> Outcome:
    is_exact = all(map(game.responder.is_exact, game.choosing))
    visited = [each for each in game.examined[-max(len(ending.cycle), 3) :] if each.strain < np.inf]
    found, pure_exists = _elsewhere(game) if is_exact and not game.session.stopped else (None, None)
    found = found or _least_gap(game)
    if found.final and found.strain <= 1:
        return pure_outcome(game, found)
    reason = game.session.stopped or ending.reason
    may_mix = game.settings.mixed and not game.world.runways and not is_cartel and len(game.choosing) > 1
    if may_mix and visited and not game.session.stopped:
        mixed, failure = double_oracle(game, visited, EXACT_ORACLE_ROUNDS if is_exact else ANNEALED_ORACLE_ROUNDS)
        if mixed:
            return replace(mixed_outcome(game, mixed, found, reason), pure_exists=pure_exists)
        reason = f"{reason}, and {failure}"
    return replace(pure_outcome(game, found, reason), pure_exists=pure_exists)


def _elsewhere(game: Game) -> tuple[Examined | None, bool | None]:
    """A pure equilibrium from other starts or among all profiles; and False if all were ruled out."""
    for _ in range(OTHER_STARTS):
        if game.session.stopped:
            return None, None
        if settled := iterate(game, *random_opening(game)).settled:
            return settled, None
    if not every_profile.can_scan(game):
        return None, None
    game.settings.progress("Trying every combination of timetables")
    for profile in every_profile.pure_equilibria(game, game.examined[-1].profile):
        if (examined := game.examine(profile, final=True)).strain <= 1:
            return examined, None
    return None, None if game.session.stopped else False


def _least_gap(game: Game) -> Examined:
    """The best profile seen, with a final search of its own; a harder search may put another ahead of it."""
    for _ in range(2):
        latest = {each.profile: each for each in game.examined}
        best = min(reversed(latest.values()), key=lambda each: each.strain)
        if best.strain == np.inf:
            profile = best.profile
            for side, response in best.responses.items():
                profile = side.placed_in(profile, response.best.plans)
            return game.examine(fare_equilibrium(game.sides, profile), final=True)
        if best.final or game.session.stopped or (best := game.examine(best.profile, final=True)).strain <= 1:
            return best
    return min((each for each in game.examined if each.final), key=lambda each: each.strain, default=best)
