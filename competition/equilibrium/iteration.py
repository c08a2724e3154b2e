"""Best-response iteration: the profile that it opens with, and its rounds until it settles, cycles or runs out."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from airlines.network.carrier import Carrier
from airlines.network.timetable import Plan, Profile, Timetable
from airlines.operations.aircraft import imbalances
from competition.equilibrium.game import Examined, Game, timetables_of
from competition.fares import fare_equilibrium
from competition.outcome import NoTimetableError
from competition.player import Player
from competition.problem import ResponseProblem
from competition.search.annealed import coolings, random_timetable, together


class Ending(NamedTuple):
    """This says how an iteration ended: settled, or else with a reason."""

    settled: Examined | None  # by a final search
    cycle: tuple[int, ...] = ()  # positions in the game's rounds
    reason: str = ""


def iterate(game: Game, profile: Profile, order: Sequence[Player], is_polished: bool) -> Ending:
    """Iterate best responses from a profile.

    Each round searches every player against one profile. Then they move in turn, and all re-price.
    """
    is_exact, passed = all(map(game.responder.is_exact, order)), None
    history: list[tuple[int, Examined]] = []  # with its position in the game's rounds
    ending = Ending(None, reason=f"best responses had not settled after max_rounds ({game.settings.max_rounds})")
    for number in range(game.settings.max_rounds):
        examined = _examine(game, profile, is_exact, final=is_polished and number == 0)
        if examined.final and examined.gap_ratio <= 1:
            if is_exact or passed or _is_comfortable(game, examined):
                return Ending(examined)
            passed = examined
        history.append((len(game.rounds) - 1, examined))
        profile = fare_equilibrium(game.players, _moved(game, examined, order))
        if stuck := _stuck(game, history, profile, is_exact):
            ending = stuck
            break
    return Ending(passed) if passed else ending


def _is_comfortable(game: Game, examined: Examined) -> bool:
    """Say whether a final search that passes may end the iteration, or its gains are first worth taking.

    One cooling is one draw among peaks whose heights differ. If it beats the plans, a luckier one beats them by more.
    """
    params = game.tuning.iteration
    if game.pasts and examined.gap_ratio > params.comfortable:
        return False
    once = [response for player, response in examined.responses.items() if _is_cooled_once(game, player)]
    return all(response.gap_ratio <= params.comfortable_cooled_once for response in once)


def _is_cooled_once(game: Game, player: Player) -> bool:
    """Say whether a player is so large that a final search cools it from scratch only once."""
    return not player.anchor and not game.responder.is_exact(player) and coolings(player, game.session) == 1


def _examine(game: Game, profile: Profile, is_exact: bool, final: bool) -> Examined:
    """Make a quick search, and the final one if that finds little."""
    examined = game.examine(profile, final)
    is_quiet = examined.gap_ratio <= (1 if is_exact else game.tuning.iteration.worth_moving)
    return game.examine(profile, final=True) if is_quiet and not final and not game.session.stopped else examined


def _stuck(game: Game, history: list[tuple[int, Examined]], coming: Profile, is_exact: bool) -> Ending | None:
    if game.session.stopped:
        return Ending(None, reason=game.session.stopped)
    before = [position for position, each in history if timetables_of(each.profile) == timetables_of(coming)]
    only_fares_moved = bool(before) and before[-1] == history[-1][0]
    if len(before) > (game.tuning.iteration.fare_patience if only_fares_moved else 0):
        return Ending(None, tuple(range(before[-1], len(game.rounds))), "best responses went round a cycle")
    gap_ratios = [each.gap_ratio for _, each in history]
    if not is_exact and min(gap_ratios[-game.tuning.iteration.patience :]) > min(gap_ratios):
        return Ending(
            None, reason=f"{game.tuning.iteration.patience} rounds of best responses in a row brought no smaller gap"
        )
    return None


def _moved(game: Game, examined: Examined, order: Sequence[Player]) -> Profile:
    """Let each player take its response, if that still pays after the moves before it."""
    profile = examined.profile
    for player in order:
        response = examined.responses[player]
        if profile is not examined.profile:
            problem = game.facing(player, profile)
            if game.responder.is_exact(player) or (game.world.runways and problem.breaches(response.best.plans)):
                response = game.responder.respond([problem], final=False)[0]
            else:
                repriced = [problem.with_best_fares(response.best.plans)]
                response = response._replace(incumbent=problem.with_best_fares(problem.incumbent), found=repriced)
        if response.gap_ratio > (0.01 if game.responder.is_exact(player) else 0.1):
            profile = player.placed_in(profile, response.best.plans)
    return profile


def first_moves(game: Game, profile: Profile, order: Sequence[Player]) -> Profile:
    """Let each player in turn answer those before it, so that every timetable then obeys the rules."""
    for turn, player in enumerate(order):
        try:
            response = game.responder.respond([game.facing(player, profile)], final=False)[0]
        except NoTimetableError as error:
            if error.obstacle.rule != "runways":
                raise
            # The given flights of those still to move may be what fills the runways.
            response = game.responder.respond([game.facing(player, _without(profile, order[turn + 1 :]))], final=False)[
                0
            ]
        profile = player.placed_in(profile, response.best.plans)
    return profile


def _without(profile: Profile, players: Sequence[Player]) -> Profile:
    for player in players:
        own = zip(player.carriers, player.plans_in(profile))
        profile = player.placed_in(profile, tuple(Plan(Timetable(), p.fares) if c.chooses_times else p for c, p in own))
    return profile


class Opening(NamedTuple):
    """This holds the profile that iteration starts from, and the order in which players move."""

    profile: Profile
    order: list[Player]
    is_polished: bool = False  # whether it is ready for a final search


def opening(game: Game, start: Profile | None) -> Opening:
    """Return the usual opening. From a start, those whose plans are legal stay put until a search shows that moving
    pays.
    """
    if not start:
        return _from_scratch(game, game.world.given, game.choosing)
    profile = tuple(map(_permitted, game.world.carriers, start))
    return _from_scratch(
        game, profile, game.choosing, [player for player in game.choosing if _is_legal(game, player, profile)]
    )


def random_opening(game: Game) -> Opening:
    """Return an opening from random timetables and fares, with a random order of moves."""
    random = game.session.random
    profile = tuple(
        Plan(
            random_timetable(game.world, c, random) if c.chooses_flights else c.given.timetable,
            c.given.fares * (random.uniform(0.3, 2.5) if c.chooses_fares else 1),
        )
        for c in game.world.carriers
    )
    return _from_scratch(game, profile, [game.choosing[n] for n in random.permutation(len(game.choosing))])


def _from_scratch(game: Game, profile: Profile, order: list[Player], staying: Sequence[Player] = ()) -> Opening:
    """Build first plans. Annealed players cool together, unless they share runways, which go to whoever moves first."""
    for player, past in game.pasts.items():  # an anchored carrier starts from today's timetable, whatever the start
        profile = player.placed_in(profile, (Plan(past.today, player.plans_in(profile)[0].fares),))
    staying = [p for p in order if (_is_legal(game, p, profile) if p.anchor else p in staying)]
    timed = [player for player in order if player.chooses_times]
    annealed = [
        s
        for s in timed
        if s not in staying and not s.anchor and not game.responder.is_exact(s) and not game.world.runways
    ]
    if annealed:
        game.settings.progress(f"Building timetables for {', '.join(player.name for player in annealed)}")
        if len(order) == 1:
            profile = order[0].placed_in(profile, game.responder.open_alone(game.facing(order[0], profile)))
        else:
            profile = together(game.players, annealed, profile, game.session)
    built = [player for player in annealed if _is_legal(game, player, profile)]
    profile = first_moves(game, profile, [player for player in timed if player not in (*staying, *built)])
    if len(order) > 1:
        profile = _settled(game, profile, [player for player in built if _is_cooled_once(game, player)])
    return Opening(fare_equilibrium(game.players, profile), order, is_polished=built == timed)


def _settled(game: Game, profile: Profile, players: Sequence[Player]) -> Profile:
    """Let players that cooled against moving rivals adjust to where those ended, so no tolerance is spent on that."""
    if not players:
        return profile
    profile = fare_equilibrium(game.players, profile)
    responses = game.responder.respond([game.facing(player, profile) for player in players], final=False)
    for player, response in zip(players, responses):
        profile = player.placed_in(profile, response.best.plans)
    return profile


def _is_legal(game: Game, player: Player, profile: Profile) -> bool:
    return not ResponseProblem(player, player.workspace, profile).breaches(player.plans_in(profile))


def _permitted(carrier: Carrier, plan: Plan) -> Plan:
    """Return a start from another game, with whatever this carrier does not choose put back as given."""

    def counts(each: Plan) -> Counter[tuple[int, int, int]]:
        return Counter((flight.origin, flight.destination, flight.aircraft) for flight in each.timetable)

    may_fly = not imbalances(plan.timetable) if carrier.chooses_flights else counts(plan) == counts(carrier.given)
    return Plan(
        plan.timetable if carrier.chooses_times and may_fly else carrier.given.timetable,
        plan.fares if carrier.chooses_fares else carrier.given.fares,
    )
