"""The solver: iterate best responses; if they do not settle, look elsewhere, then mix, then say so."""

from dataclasses import replace

import numpy as np

from airlines.network.timetable import Profile
from airlines.network.world import World
from competition.equilibrium import every_profile
from competition.equilibrium.double_oracle import double_oracle
from competition.equilibrium.game import Examined, Game
from competition.equilibrium.iteration import Ending, iterate, opening, random_opening
from competition.equilibrium.verdicts import mixed_outcome, pure_outcome, unresolved
from competition.fares import fare_equilibrium
from competition.noise import Noise
from competition.outcome import Gap, Outcome
from competition.search.first_run import compile_first
from competition.session import Session
from competition.settings import Settings


def solve(world: World, settings: Settings, start: Profile | None = None, cartel: tuple[int, ...] = ()) -> Outcome:
    """Solve a world's game.

    `start` replaces the given plans as the place to begin. The carriers at the positions in `cartel` act as one
    player.
    """
    if not any(carrier.chooses for carrier in world.carriers):
        return Outcome(
            "evaluated", world.given, (Gap(0.0, 0.0, 1),) * len(world.carriers), tolerance=Noise(settings).aim
        )
    game = Game(world, Session(settings), cartel)
    with game.session.watching():
        if movers := [player for player in game.choosing if player.chooses_times]:
            compile_first(movers[0], world.given, game.session, lambda: not all(map(game.responder.is_exact, movers)))
        ending = iterate(game, *(random_opening(game) if settings.start_number else opening(game, start)))
        outcome = pure_outcome(game, ending.settled) if ending.settled else _unsettled(game, ending, bool(cartel))
    status = "cartel" if cartel and outcome.status == "equilibrium" else outcome.status
    interrupted = game.session.interrupted and status == "approximate"
    return replace(
        outcome,
        status=status,
        rounds=tuple(game.rounds),
        cycle=ending.cycle,
        cartel=cartel,
        interrupted=interrupted,
        resolution=game.noise.resolution,
    )


def _unsettled(game: Game, ending: Ending, is_cartel: bool) -> Outcome:
    is_exact = all(map(game.responder.is_exact, game.choosing))
    visited = [each for each in game.examined[-max(len(ending.cycle), 3) :] if each.gap_ratio < np.inf]
    found, pure_exists = _elsewhere(game) if is_exact and not game.session.stopped else (None, None)
    found = found or _least_gap(game)
    if found.final and found.gap_ratio <= 1:
        return pure_outcome(game, found)
    reason = game.session.stopped or ending.reason
    # Shared runways and an anchor's rule on frequency are stated against one plan of each rival, not a mixture.
    may_mix = (
        game.settings.mixed and not game.world.runways and not is_cartel and not game.pasts and len(game.choosing) > 1
    )
    if may_mix and visited and not unresolved(game, found.responses) and not game.session.stopped:
        params = game.tuning.iteration
        mixed, failure = double_oracle(
            game, visited, params.exact_oracle_rounds if is_exact else params.annealed_oracle_rounds
        )
        if mixed:
            return replace(mixed_outcome(game, mixed, found, reason), pure_exists=pure_exists)
        reason = f"{reason}, and {failure}"
    return replace(pure_outcome(game, found, reason), pure_exists=pure_exists)


def _elsewhere(game: Game) -> tuple[Examined | None, bool | None]:
    """Look for a pure equilibrium from other starts or among all profiles. Also return False if all were ruled out."""
    for _ in range(game.tuning.iteration.other_starts):
        if game.session.stopped:
            return None, None
        if settled := iterate(game, *random_opening(game)).settled:
            return settled, None
    if not every_profile.can_scan(game):
        return None, None
    game.settings.progress("Trying every combination of timetables")
    for profile in every_profile.pure_equilibria(game, game.examined[-1].profile):
        if (examined := game.examine(profile, final=True)).gap_ratio <= 1:
            return examined, None
    return None, None if game.session.stopped else False


def _least_gap(game: Game) -> Examined:
    """Return the best profile seen, with a final search of its own. A harder search may put another ahead of it."""
    for _ in range(2):
        latest = {each.profile: each for each in game.examined}
        best = min(reversed(latest.values()), key=lambda each: each.gap_ratio)
        if best.gap_ratio == np.inf:
            profile = best.profile
            for player, response in best.responses.items():
                profile = player.placed_in(profile, response.best.plans)
            return game.examine(fare_equilibrium(game.players, profile), final=True)
        if best.final or game.session.stopped or (best := game.examine(best.profile, final=True)).gap_ratio <= 1:
            return best
    return min((each for each in game.examined if each.final), key=lambda each: each.gap_ratio, default=best)
