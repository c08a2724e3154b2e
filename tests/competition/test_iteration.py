"""When best-response iteration may stop."""

from competition.equilibrium.game import Game
from competition.equilibrium.iteration import iterate, opening
from competition.session import Session
from competition.settings import Settings
from competition.tuning import EffortParams, IterationParams, Tuning
from tests.games import tiny, world_of

COOLED_ONCE = Tuning(effort=EffortParams(final_moves=1, many_flights=0))  # as a real hub is


def passing_final_searches(seed):
    """The largest share of the gap allowed that each one found."""
    world = world_of(tiny(seed, 6, fleet={"jet": 4}, returns="free", waves=None))
    game = Game(world, Session(Settings(seed=seed, effort=0.1, tolerance=0.03, tuning=COOLED_ONCE)))
    assert iterate(game, *opening(game, None)).settled
    return [each.gap_ratio for each in game.examined if each.final and each.gap_ratio <= 1]


def test_a_single_cooling_that_finds_much_of_the_gap_allowed_is_followed_by_another():
    runs = [passing_final_searches(seed) for seed in range(10)]
    for first, *later in runs:
        assert len(later) == (first > IterationParams().comfortable_cooled_once)
    assert {len(run) for run in runs} == {1, 2}
