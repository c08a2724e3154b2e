"""The searches made of chains: from where a side stands, from scratch, and all sides together."""

import numpy as np

from competition.annealing.chain import Chain
from competition.annealing.starts import fresh_plans
from competition.banks import Banks, banks_flown, trial_banks
from competition.session import Session
from competition.sides import Plans, Side
from competition.situation import Situation

HOT, WARM, COLD = 0.1, 0.015, 0.005


def moves_for(side: Side, session: Session) -> int:
    """The moves of one full search."""
    flights = sum(
        max(len(c.given.timetable), 7 * int(c.fleet.sum()) * c.chooses_flights) * c.chooses_times for c in side.carriers
    )
    return int(session.settings.effort * 2000 * (flights + 20))


def new_chain(situation: Situation, session: Session) -> Chain:
    return Chain(situation.side, situation.background, situation.caps, session.new_seed(), session)


def _flown(side: Side, plans: Plans) -> list[Banks]:
    return [banks_flown(side.world, carrier, plan.timetable) for carrier, plan in zip(side.carriers, plans)]


def finish(chain: Chain, moves: int) -> Chain:
    chain.enforce(max(moves // 200, 2000), COLD)
    chain.quench(moves // 10, COLD, COLD / 10)
    chain.confirm(min(moves // 1000, 60_000_000 // (chain.book.size.flows + 100) ** 2 * 20), 0.003)
    return chain


def from_standing(chain: Chain, plans: Plans, moves: int, heat: float) -> Chain:
    chain.start(plans, _flown(chain.side, plans))
    chain.cool(moves, heat, COLD, (0.5, 0))
    return finish(chain, moves)


def from_scratch(chain: Chain, moves: int) -> Chain:
    side, random = chain.side, np.random.default_rng(int(chain.walk.state.random))
    along = random.uniform()
    banks = [trial_banks(side.world, c, along, random) if c.waves else Banks() for c in side.carriers]
    chain.start(fresh_plans(side, random), banks)
    chain.cool(moves, HOT, COLD, (1, 0))
    return finish(chain, moves)
