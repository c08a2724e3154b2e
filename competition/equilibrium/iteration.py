"""Best-response iteration, from one start, until it settles, cycles or runs out."""

from collections.abc import Sequence
from typing import NamedTuple

from airlines.network.timetable import Plan, Profile, Timetable
from competition.equilibrium.fares import fare_equilibrium
from competition.equilibrium.game import Examined, Game, timetables_of
from competition.outcome import NoTimetableError
from competition.sides import Side

WORTH_MOVING = 0.4  # of the gap allowed: stopping short of the tolerance leaves room for a harder search
COMFORTABLE = 0.6  # of the gap allowed: a final search that passes by less is first tried to be bettered
PATIENCE = 12  # rounds of annealed responses without a smaller gap
FARE_PATIENCE = 3  # rounds in which only fares move


class Ending(NamedTuple):
    settled: Examined | None  # by a final search
    cycle: tuple[int, ...] = ()  # positions in the game's rounds
    reason: str = ""


def iterate(game: Game, profile: Profile, order: Sequence[Side], is_polished: bool) -> Ending:
    """Each round searches every side against one profile; then they move in turn, and all re-price."""
    is_exact, passed = all(map(game.responder.is_exact, order)), None
    history: list[tuple[int, Examined]] = []  # with its position in the game's rounds
    ending = Ending(None, reason=f"best responses had not settled after max_rounds ({game.settings.max_rounds})")
    for number in range(game.settings.max_rounds):
        examined = _examine(game, profile, is_exact, final=is_polished and number == 0)
        if examined.final and examined.strain <= 1:
            if is_exact or examined.strain <= COMFORTABLE or passed:
                return Ending(examined)
            passed = examined
        history.append((len(game.rounds) - 1, examined))
        profile = fare_equilibrium(game.sides, _moved(game, examined, order))
        if stuck := _stuck(game, history, profile, is_exact):
            ending = stuck
            break
    return Ending(passed) if passed else ending


def _examine(game: Game, profile: Profile, is_exact: bool, final: bool) -> Examined:
    """A quick search, and the final one if that finds little."""
    examined = game.examine(profile, final)
    is_quiet = examined.strain <= (1 if is_exact else WORTH_MOVING)
    return game.examine(profile, final=True) if is_quiet and not final and not game.session.stopped else examined


def _stuck(game: Game, history: list[tuple[int, Examined]], coming: Profile, is_exact: bool) -> Ending | None:
    if game.session.stopped:
        return Ending(None, reason=game.session.stopped)
    before = [position for position, each in history if timetables_of(each.profile) == timetables_of(coming)]
    only_fares_moved = bool(before) and before[-1] == history[-1][0]
    if len(before) > (FARE_PATIENCE if only_fares_moved else 0):
        return Ending(None, tuple(range(before[-1], len(game.rounds))), "best responses went round a cycle")
    strains = [each.strain for _, each in history]
    if not is_exact and min(strains[-PATIENCE:]) > min(strains):
        return Ending(None, reason=f"{PATIENCE} rounds of best responses in a row brought no smaller gap")
    return None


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
