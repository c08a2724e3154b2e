"""The annealer's moves: what they may change, and that the search with them reaches plans known to be good."""

from collections import Counter

import numpy as np
import pytest

from airlines.network.timetable import Plan, Timetable
from airlines.operations.rules import immediate_returns
from competition._kernels.annealing import moves
from competition._kernels.annealing.metropolis import metropolis
from competition.equilibrium.game import Game
from competition.search import annealed
from competition.session import Session
from competition.settings import Settings
from tests.benchmarks import problems
from tests.games import world_of

KNOWN = problems.best_known()


def first_chain(tree, seed=0):
    game = Game(world_of(tree), Session(Settings(seed=seed)))
    return annealed.new_chain(game.facing(game.players[0], game.world.given), game.session)


@pytest.mark.parametrize("seed", range(3))
def test_a_carrier_that_only_retimes_keeps_every_flight_and_its_type(seed):
    tree = problems.retiming_game(200 + 3 * seed)
    red = tree["carriers"][0]
    hub_and_first = {"LHR", red["timetable"][0]["destination"]}
    for row in red["timetable"]:
        row["aircraft"] = "prop" if {row["origin"], row["destination"]} == hub_and_first else "jet"
    red["fleet"]["prop"] = 6
    chain = first_chain(tree, seed)
    annealed.from_scratch(chain, 20_000)
    [carrier], [plan] = chain.player.carriers, chain.player.read(chain.workspace)
    given, flown = (
        Counter((f.origin, f.destination, f.aircraft) for f in each.timetable) for each in (carrier.given, plan)
    )
    assert flown == given
    assert plan.timetable != carrier.given.timetable


def test_a_wave_with_tight_turns_can_shift_later_as_well_as_earlier():
    """If its returns stayed behind, a later wave would need more aircraft, and waves would creep ever earlier."""
    tree = problems.seeded_game(8)
    tree["carriers"][0]["waves"] = {"count": 1, "width": 5}
    world = world_of(tree)
    red = world.carriers[0]
    out = Timetable((red.hub, spoke, 720, 0) for spoke in red.spokes[:2])
    given = Plan(Timetable([*out, *immediate_returns(world, red, out)]), red.given.fares)
    shifts = []
    for seed in range(40):
        chain = first_chain(tree, seed)
        chain.start((given,), annealed.structures_flown(chain.player, (given,)))
        chain.annealer.mix[0] = np.arange(chain.annealer.mix.shape[1]) >= moves.SHIFT_WAVE
        chain.annealer.state.share_on_flown_spokes, before = 1, chain.annealer.free_waves[0, 0]
        chain.pending.weight[:] = 1e6 * chain.scale
        metropolis(chain.annealer, 0, 1, chain.scale, False)
        shifts.append(chain.annealer.free_waves[0, 0] - before)
    assert min(np.count_nonzero(np.sign(shifts) == way) for way in (-1, 1)) >= 8


@pytest.mark.parametrize("name", [name for name in KNOWN if name not in problems.REAL])
def test_each_best_known_plan_is_legal_and_earns_its_profit(name):
    _, problem = problems.posed(name, Settings())
    plans = problems.plans_of(problem, KNOWN[name])
    assert not problem.breaches(plans)
    assert problem.with_best_fares(plans).profit == pytest.approx(KNOWN[name]["profit"], rel=1e-4)
