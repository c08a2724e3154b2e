"""Best-response iteration, from one start, until it settles, cycles or runs out."""

from collections.abc import Sequence
from typing import NamedTuple

from airlines.network.timetable import Plan, Profile, Timetable
from competition.equilibrium.fares import fare_equilibrium
from competition.equilibrium.game import Examined, Game, timetables_of
from competition.outcome import NoTimetableError
from competition.sides import Side

WORTH_MOVING = 0.4  # of the gap allowed: stopping short of the tolerance leaves room for a harder search
PATIENCE = 8  # rounds of annealed responses without a smaller gap


class Ending(NamedTuple):
    settled: Examined | None  # by a final search
    cycle: tuple[int, ...] = ()  # positions in the game's rounds
    reason: str = ""


def iterate(game: Game, profile: Profile, order: Sequence[Side]) -> Ending:
    """Each round searches every side against one profile; then they move in turn, and all re-price."""
    seen: dict[tuple[Timetable, ...], int] = {}
    strains: list[float] = []
    is_exact = all(map(game.responder.is_exact, order))
    for _ in range(game.settings.max_rounds):
        examined = game.examine(profile, final=False)
        if examined.strain <= (1 if is_exact else WORTH_MOVING) and not game.session.stopped:
            examined = game.examine(profile, final=True)
            if examined.final and examined.strain <= 1:
                return Ending(examined)
        if game.session.stopped:
            return Ending(None, reason=game.session.stopped)
        seen[timetables_of(profile)] = len(game.rounds) - 1
        strains.append(examined.strain)
        profile = fare_equilibrium(game.sides, _moved(game, examined, order))
        if (key := timetables_of(profile)) in seen and not (
            key == timetables_of(examined.profile) and len(strains) < 4
        ):
            return Ending(None, tuple(range(seen[key], len(game.rounds))), "best responses went round a cycle")
        if not is_exact and min(strains[-PATIENCE:]) > min(strains):
            return Ending(None, reason=f"{PATIENCE} rounds of best responses in a row brought no smaller gap")
    return Ending(None, reason=f"best responses had not settled after max_rounds ({game.settings.max_rounds})")


def _moved(game: Game, examined: Examined, order: Sequence[Side]) -> Profile:
    """A side takes its response if that still pays after the moves before it."""
    profile = examined.profile
    for side in order:
        response = examined.responses[side]
        if profile is not examined.profile:
            situation = game.facing(side, profile)
            if game.responder.is_exact(side) or (game.world.runways and situation.breaches(response.best.plans)):
                response = game.responder.respond([situation], final=False)[0]
            else:
                repriced = [situation.with_best_fares(response.best.plans)]
                response = response._replace(standing=situation.with_best_fares(situation.standing), found=repriced)
        if game.strain(response) > (0.01 if game.responder.is_exact(side) else 0.1):
            profile = side.placed_in(profile, response.best.plans)
    return profile


def first_moves(game: Game, profile: Profile, order: Sequence[Side]) -> Profile:
    """Each side in turn answers those before it, so that every timetable then obeys the rules."""
    for turn, side in enumerate(order):
        try:
            response = game.responder.respond([game.facing(side, profile)], final=False)[0]
        except NoTimetableError as error:
            if error.obstacle.rule != "runways":
                raise
            # The given flights of those still to move may be what fills the runways.
            response = game.responder.respond([game.facing(side, _without(profile, order[turn + 1 :]))], final=False)[0]
        profile = side.placed_in(profile, response.best.plans)
    return profile


def _without(profile: Profile, sides: Sequence[Side]) -> Profile:
    for side in sides:
        own = zip(side.carriers, side.plans_in(profile))
        profile = side.placed_in(profile, tuple(Plan(Timetable(), p.fares) if c.chooses_times else p for c, p in own))
    return profile
