"""Planted violations, which the final search and the cross-check must catch; and stopping early."""

import os
import signal
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from airlines.network.timetable import Plan, Timetable
from airlines.operations.rules import breaches
from airlines.profit import evaluate
from competition.equilibrium.game import Game
from competition.equilibrium.solving import solve
from competition.equilibrium.verdicts import audit, pure_outcome
from competition.session import Session
from competition.settings import Settings
from tests.games import case, solved, tiny, varied, world_of


@pytest.fixture(scope="module")
def medium():
    """Only Blue goes on choosing, so that each audit is one search. It has aircraft to spare for moved flights."""
    world, outcome = solved(
        case("medium"), {"solver": {"effort": 0.2, "tolerance": 0.01}, "carriers.Blue.fleet.jet": 45}
    )
    carriers = [
        c if c.name == "Blue" else replace(c, chooses=frozenset(), given=p)
        for c, p in zip(world.carriers, outcome.profile)
    ]
    return replace(world, carriers=tuple(carriers)), outcome.profile


def shifted(rows, moved, minutes):
    return np.column_stack([rows[:, :2], (rows[:, 2] + minutes * moved) % 1440, rows[:, 3]])


def one_flight_moved(rows, hub):
    return (shifted(rows, np.arange(len(rows)) == n, by) for n in range(len(rows)) for by in (-60, 60))


def wave_shifted(rows, hub):
    waves = ((rows[:, 0] == hub) & ((rows[:, 2] - start) % 1440 < 90) for start in range(300, 1380, 30))
    return (shifted(rows, wave, by) for wave in waves if wave.sum() > 2 for by in (-30, 30, 60))


def route_dropped(rows, hub):
    return (rows[(rows[:, :2] != spoke).all(axis=1)] for spoke in set(rows[:, 0]) - {hub})


@pytest.mark.parametrize("spoil", [one_flight_moved, wave_shifted, route_dropped])
def test_the_final_search_finds_a_planted_loss(medium, spoil):
    world, (red, blue, green) = medium
    carrier = world.carriers[1]
    spoilt = map(Timetable, spoil(blue.timetable.rows, carrier.hub))
    planted = [(red, Plan(each, blue.fares), green) for each in spoilt if not breaches(world, carrier, each)]
    worst = min(planted[:12], key=lambda profile: evaluate(world, profile).profits[1])
    loss = evaluate(world, (red, blue, green)).profits[1] - evaluate(world, worst).profits[1]
    assert loss > 300
    assert audit(world, Settings(effort=0.2), worst)[1].found >= 0.95 * loss


def test_the_cross_check_catches_a_search_that_missed_a_deviation():
    world, outcome = solved(case("tiny_settles"))
    planted = (Plan(outcome.profile[0].timetable, outcome.profile[0].fares * 1.2), outcome.profile[1])
    game = Game(world, Session(Settings(tolerance=1e-5)))
    examined = game.examine(planted, final=True)
    blind = {player: each._replace(found=[each.incumbent]) for player, each in examined.responses.items()}
    caught = pure_outcome(game, replace(examined, responses=blind, gap_ratio=0.0))
    assert (caught.status, caught.cross_check[0].agrees) == ("approximate", False)
    assert "cross-check" in caught.reason
    assert caught.gaps[0].found > 100


def assert_stopped_with_legal_plans(world, outcome, reason):
    assert outcome.status == "approximate"
    assert reason in outcome.reason
    for carrier, plan in zip(world.carriers, outcome.profile):
        assert not breaches(world, carrier, plan.timetable)


def test_the_time_limit_gives_the_best_so_far():
    world, outcome = solved(case("medium"), {"solver.time_limit": 0.2, "solver.effort": 1000})
    assert_stopped_with_legal_plans(world, outcome, "time limit")


def test_ctrl_c_gives_the_best_so_far():
    def interrupt(message):
        if message.startswith("Building"):
            os.kill(os.getpid(), signal.SIGINT)

    world = world_of(case("medium"))
    outcome = solve(world, Settings(effort=0.05, tolerance=1e-9, progress=interrupt))
    assert_stopped_with_legal_plans(world, outcome, "interrupted")
    assert outcome.interrupted


def test_the_cap_on_rounds_is_named():
    world, outcome = solved(
        case("medium"), {"solver": {"effort": 0.02, "max_rounds": 1, "mixed": False, "tolerance": 1e-9}}
    )
    assert_stopped_with_legal_plans(world, outcome, "max_rounds")


def test_threads_change_no_result():
    world = world_of(varied(7))
    one, three = (solve(world, Settings(effort=0.1, max_rounds=3, mixed=False, threads=n)) for n in (1, 3))
    assert [gap.found for gap in one.gaps] == [gap.found for gap in three.gaps]
    for first, second in zip(one.profile, three.profile):
        assert first.timetable == second.timetable
        assert np.array_equal(first.fares, second.fares)


def test_a_run_with_no_tolerance_claims_one_that_holds_its_gaps_and_its_noise():
    world, outcome = solved(tiny(1, spokes=5, returns="free", waves=None) | {"solver": {"effort": 0.1}})
    revenues = [earnings.revenue for earnings in evaluate(world, outcome.profile).carriers]
    needed = max((gap.found + gap.margin) / revenue for gap, revenue in zip(outcome.gaps, revenues))
    assert (outcome.status, outcome.resolution > 0) == ("equilibrium", True)
    margin = max(gap.margin / revenue for gap, revenue in zip(outcome.gaps, outcome.rounds[-1].revenues))
    finest = max(needed, min(2 * margin, 0.005), 1.4 * margin)
    assert 0.001 < finest <= outcome.tolerance <= 1.5 * finest


def test_exact_responses_have_no_noise_and_claim_the_finest_tolerance():
    _, outcome = solved(case("tiny_settles") | {"solver": {}})
    assert (outcome.status, outcome.tolerance, outcome.resolution) == ("equilibrium", 0.001, 0)


def test_a_tolerance_finer_than_the_noise_is_not_claimed():
    _, outcome = solved(tiny(1, spokes=5, returns="free", waves=None) | {"solver": {"effort": 0.1, "tolerance": 1e-4}})
    assert (outcome.status, outcome.tolerance) == ("approximate", 1e-4)
    assert "cannot resolve a tolerance of 0.01%" in outcome.reason
    assert "effort" in outcome.reason


def test_more_freedom_never_earns_less():
    tree = tiny(4, spokes=6, returns="free", fleet={"jet": 4})
    tree["carriers"][1] |= {"chooses": []}
    earnings = []
    for waves in ({"times": ["06:30", "12:00", "17:30"], "width": 30}, {"count": 3, "width": 30}, None):
        world, outcome = solved(tree, {"carriers.Red.waves": waves, "solver": {"effort": 0.4}})
        earnings.append(evaluate(world, outcome.profile).carriers[0])
    for bound, freer in pairwise(earnings):
        assert freer.profit >= bound.profit - 0.001 * bound.revenue
