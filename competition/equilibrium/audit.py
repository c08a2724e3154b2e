"""A fresh search for deviations from plans that someone claims are an equilibrium."""

from collections.abc import Sequence

from airlines.arrays import Array
from airlines.network.timetable import Plan, Profile
from airlines.network.world import World
from competition.equilibrium.cross_check import expected
from competition.equilibrium.double_oracle import examine_mixture
from competition.equilibrium.game import Game
from competition.equilibrium.verdicts import gaps_of, plain_gains
from competition.outcome import Gap
from competition.session import Session
from competition.settings import Settings
from competition.situation import Lottery

Mix = Sequence[tuple[Plan, float]]  # one carrier's plans and their probabilities


def _fresh_game(world: World, settings: Settings, cartel: tuple[int, ...] = ()) -> Game:
    """Its random numbers are none that a solve, or an audit of another effort, has drawn."""
    return Game(world, Session(settings, stream=1 + round(1000 * settings.effort)), cartel)


def audit(world: World, settings: Settings, profile: Profile, cartel: tuple[int, ...] = ()) -> tuple[Gap, ...]:
    game = _fresh_game(world, settings, cartel)
    examined = game.examine(profile, final=True)
    return gaps_of(game, plain_gains(game, examined), examined.responses)


def audit_mixture(world: World, settings: Settings, mixes: Sequence[Mix]) -> tuple[Gap, ...]:
    game = _fresh_game(world, settings)
    mixed = examine_mixture(game, _lotteries(mixes), final=True)[0]
    return gaps_of(game, mixed.gains, mixed.responses)


def expected_payoffs(world: World, mixes: Sequence[Mix]) -> tuple[Array, Array]:
    """Profits and revenues by carrier."""
    return expected(_fresh_game(world, Settings()), [_lotteries(mixes)])[0]


def _lotteries(mixes: Sequence[Mix]) -> list[Lottery]:
    return [Lottery(tuple((plan,) for plan, _ in mix), tuple(chance for _, chance in mix)) for mix in mixes]
