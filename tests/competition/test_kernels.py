"""The compiled code against the plain evaluator and the plain rules."""

import numpy as np
import pytest

from airlines.network.timetable import Plan, Timetable
from airlines.operations.rules import breaches
from airlines.profit import evaluate
from competition.annealing import searches
from competition.annealing.starts import random_timetable
from competition.equilibrium.game import Game
from competition.session import Session
from competition.settings import Settings
from tests.games import flights, solved, tiny, varied, world_of


def random_profile(world, seed):
    rng = np.random.default_rng(seed)
    return tuple(
        Plan(random_timetable(world, c, rng), c.given.fares * rng.uniform(0.3, 2, c.given.fares.shape))
        for c in world.carriers
    )


def searched(world, seed, cartel=()):
    game = Game(world, Session(Settings(seed=seed)), cartel)
    situation = game.facing(game.sides[0], random_profile(world, seed))
    return situation, searches.from_scratch(searches.new_chain(situation, game.session), 6000)


@pytest.mark.parametrize("seed", range(24))
def test_a_search_obeys_the_plain_rules_and_knows_its_plain_profit(seed):
    world = world_of(varied(seed))
    situation, chain = searched(world, seed, cartel=(0, 1) if seed % 4 == 3 else ())
    side, plans = situation.side, chain.best
    assert sum(len(plan.timetable) for plan in plans) > 0
    assert not [each for c, plan in zip(side.carriers, plans) for each in breaches(world, c, plan.timetable)]
    # Rivals' random timetables may be fuller than their books; the searched side is what is compared.
    faced = tuple(rival for each in Game(world, Session(Settings())).sides for rival in _as_listed(each, situation))
    plain = evaluate(world, side.placed_in(faced, plans)).profits[list(side.members)].sum()
    assert chain.best_profit + situation.fixed_profit() == pytest.approx(plain, rel=1e-8)
    assert situation.price(plans).profit == pytest.approx(plain, rel=1e-8)


def _as_listed(side, situation):
    return side.read(side.showing(side.plans_in(situation.profile)))


@pytest.mark.parametrize("seed", range(6))
def test_no_nudge_of_the_best_fares_gains(seed):
    world = world_of(varied(seed) | {"demand_cv": [0.02, 0.3, 2][seed % 3]})
    situation, chain = searched(world, seed)
    best, rng = situation.with_best_fares(chain.best), np.random.default_rng(seed)
    for _ in range(20):
        [plan] = best.plans
        nudged = Plan(plan.timetable, plan.fares * rng.normal(1, 1e-3, plan.fares.shape))
        assert situation.price((nudged,)).profit <= best.profit + 1e-9 * best.revenue


@pytest.mark.parametrize("seed", range(8))
def test_whole_games_obey_every_rule(seed):
    world, outcome = solved(varied(100 + seed), {"solver.mixed": False})
    for carrier, plan in zip(world.carriers, outcome.profile):
        assert not breaches(world, carrier, plan.timetable)


@pytest.mark.parametrize("most_timetables", [0, 3_000_000])
@pytest.mark.parametrize("chooses", [["times"], ["fares", "times"], ["timetable"]])
def test_locked_flights_stay_and_others_stay_near(chooses, most_timetables):
    tree = tiny(0, spokes=2, carriers=1, returns="free", waves=None, chooses=chooses, max_shift=20)
    spoke = tree["markets"][0]["destination"]
    given = flights(f"LHR {spoke} 03:03", f"{spoke} LHR 09:00", f"LHR {spoke} 13:00", f"{spoke} LHR 23:55")
    tree["carriers"][0] |= {"timetable": given, "locked": given[:1], "spokes": [spoke], "fleet": {"jet": 1}}
    world, outcome = solved(tree, {"solver.max_timetables": most_timetables, "solver.effort": 0.2, "time_step": 20})
    before, after = world.given[0], outcome.profile[0]
    assert after.timetable != before.timetable
    assert not breaches(world, world.carriers[0], after.timetable)
    assert set(world.carriers[0].locked) <= set(after.timetable)
    assert np.array_equal(before.fares, after.fares) == ("fares" not in chooses)


@pytest.mark.parametrize("keys", [{"fleet": {}}, {"passenger_cost": 5000}, {"spokes": []}])
@pytest.mark.parametrize("most_timetables", [0, 1000])
def test_flying_nothing_is_a_result(keys, most_timetables):
    tree = tiny(1, spokes=2)
    tree["carriers"][0] |= keys
    _, outcome = solved(tree, {"solver.max_timetables": most_timetables, "solver.effort": 0.2})
    assert (outcome.status, outcome.profile[0].timetable) == ("equilibrium", Timetable())
    assert len(outcome.profile[1].timetable)
