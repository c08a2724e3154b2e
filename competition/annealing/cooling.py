"""How a chain is cooled: its temperatures, how it treats caps on the way, and which moves it tries."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Carrier
from competition.annealing import moves
from competition.session import Session

MOVES_A_FLIGHT = 30  # between two exact pricings
WINDING_UP = 5  # stretches in which a search that must stop is cooled


class Cooling(NamedTuple):
    """Temperatures are shares of what a typical flight takes. Leniency falls to 0, where caps are enforced."""

    hot: float
    leniency: float
    cold: float = 0.004


class Stretch(NamedTuple):
    share: float  # of the search's moves
    temperature: float
    leniency: float


def stretches(cooling: Cooling, count: int, session: Session) -> Iterator[Stretch]:
    along = (np.arange(count) + 0.5) / count
    while len(along):
        if session.stopped:
            along = along[:: -(-len(along) // WINDING_UP)]
        yield Stretch(
            1 / count, cooling.hot * (cooling.cold / cooling.hot) ** along[0], cooling.leniency * (1 - along[0])
        )
        along = along[1:]


def stretch_count(all_moves: int, flights: int) -> int:
    return max(round(all_moves / (MOVES_A_FLIGHT * max(flights, 30))), 3)


def move_mix(carrier: Carrier, routes: int, connecting_share: float) -> Array:
    """Cumulative probabilities. Where many passengers connect, single flights must find their places."""
    free, adds, types = not carrier.immediate_returns, carrier.chooses_flights, np.count_nonzero(carrier.fleet) > 1
    weights = {
        moves.RETIME_FLIGHT: min(6 + 450 * connecting_share**2, 100) * free,
        moves.RETIME_TRIP: 25,
        moves.SWAP_FLIGHTS: 5 * free,
        moves.SWAP_TRIPS: 4,
        moves.REORDER: 2,
        moves.SHIFT_DAY: 2,
        moves.SWAP_TYPES: 3 * types,
        moves.SHIFT_WAVE: (40 if carrier.waves and carrier.waves.count else 5) / max(routes, 20),
        moves.ADD: 9 * adds,
        moves.DROP: 4 * adds,
        moves.REDIRECT: 10 * adds,
        moves.CHANGE_TYPE: 4 * adds * types,
    }
    running = np.cumsum([weights[move] for move in sorted(weights)])
    return running / running[-1]
