"""One annealing chain: a side's schedule, cooled against a background, and the best plans that it has seen."""

from collections.abc import Sequence

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Carrier
from airlines.network.clock import DAY
from competition.annealing import moves
from competition.annealing.estimate import empty_estimate
from competition.annealing.estimate_tables import binned_background
from competition.annealing.refreshing import refresh
from competition.annealing.stepping import settle, wander
from competition.annealing.walk import Walk
from competition.banks import Banks, masks_of
from competition.compiling.bundles import record
from competition.pricing.book import Background, list_itineraries
from competition.pricing.fares import improve_fares
from competition.rules.draft import empty_draft
from competition.rules.ledger import recount, standing_costs
from competition.session import Session
from competition.sides import Plans, Side

PRICE_RISE = 0.02  # of a counter that is over its cap, each time that prices are adapted
PRICE_FALL = 0.3  # as a share of the rise
LEAST_PRICE = 0.05  # of `scale`, for two hours of an aircraft
HOPELESS = 0.5  # of `scale`: a move that adds more penalty than this is not worth estimating
BLUR = 0.1  # see `aircraft_cost`
MOVES_A_FLIGHT = 30  # between two exact pricings


class Chain:
    def __init__(self, side: Side, background: Background, caps: Array, seed: int, session: Session) -> None:
        self.session = session
        self.side, self.book = side, side.new_book(background)
        self.draft = empty_draft(side.network, side.rules, self.book.schedule)
        self.draft.cap[:] = caps
        self.estimate = empty_estimate(side.network, side.estimate_tables, self.book.schedule)
        self.estimate.routes.markup = 1 / side.network.fare_weight.mean() if side.network.fare_weight.size else 1
        self.walk = _new_walk(side, self, seed)
        lines = np.diff(self.walk.first_line)
        self.movers = [m for m, carrier in enumerate(side.carriers) if carrier.chooses_times and lines[m]]
        self.scale = 1.0  # money: what a typical flight takes or costs
        self.profit, self.wrong, self.turn = -np.inf, 0.0, 0
        self.best: Plans | None = None
        self.best_profit = -np.inf
        self.look()

    def look(self) -> None:
        """Take in the background, after it has changed."""
        self.estimate.log_scale[:], self.estimate.background[:] = binned_background(
            self.estimate.tables, self.book.background
        )
        self.best, self.best_profit = None, -np.inf

    def start(self, plans: Plans, banks: Sequence[Banks]) -> None:
        self.side.write(self.book, plans)
        self.hold_to(banks)
        self.reprice(8)
        self._rest_prices()
        self.draft.price[:] = 4 * self.walk.least_price

    def hold_to(self, banks: Sequence[Banks]) -> None:
        world = self.side.world
        self.draft.wave_mask[:] = masks_of(self.side, banks)
        for m, (carrier, own) in enumerate(zip(self.side.carriers, banks)):
            self.walk.free_waves[m] = -1
            if own.free and own.times:
                starts = np.array(own.times) - world.airports.utc_offset_minutes[carrier.hub]
                self.walk.free_waves[m, : len(starts)] = starts % DAY
        recount(self.draft)

    @property
    def flights(self) -> int:
        return int(self.book.size.legs) - 1

    def reprice(self, steps: int = 1) -> None:
        """Improve the fares exactly, note the plans if they are the best yet, and refresh the estimate."""
        list_itineraries(self.book)
        taken = improve_fares(self.book, steps, 1e-7 * self.scale, -np.inf)[0]
        cost, self.wrong = standing_costs(self.draft)
        self.profit = taken - cost
        if self.flights:
            self.scale = max(abs(taken), cost, 1e-9) / self.flights
        refresh(self.estimate, self.book)
        if not self.wrong and self.profit > self.best_profit:
            self.best, self.best_profit = self.side.read(self.book), self.profit

    def _rest_prices(self) -> None:
        held = self.side.rules.minutes_held
        self.walk.least_price[:] = LEAST_PRICE * self.scale * np.where(held > 0, held / 120, 0.1)
        self.walk.state.most_price = 100 * self.scale
        self.walk.state.hopeless = HOPELESS * self.scale

    def cool(self, count: int, hot: float, cold: float, lenient: tuple[float, float]) -> None:
        """Temperatures are shares of `scale`. Leniency, from 1 to 0, is how freely caps may be exceeded."""
        state = self.walk.state
        stretches = max(round(count / (MOVES_A_FLIGHT * max(self.flights, 30))), 1)
        for along in (np.arange(stretches) + 0.5) / stretches if self.movers else ():
            if self.session.stopped:
                return
            leniency = lenient[0] + (lenient[1] - lenient[0]) * along
            rate = PRICE_RISE * min(1.0, 100 / max(self.flights, 1))
            self._rest_prices()
            state.price_rise, state.price_fall = 1 + rate, 1 - rate * PRICE_FALL * leniency
            self.draft.state.blur = BLUR * leniency
            self._wander(count // stretches, hot * (cold / hot) ** along)
            self.reprice()

    def _wander(self, count: int, temperature: float, pause: bool = False) -> int:
        self.turn += 1
        return wander(self.walk, self.movers[self.turn % len(self.movers)], count, temperature * self.scale, pause)

    def enforce(self, count: int, temperature: float) -> None:
        """Raise the price of whatever is over its cap until nothing is, warming if that alone does not do it."""
        state = self.walk.state
        state.price_rise, state.price_fall = 1.05, 1.0
        for attempt in range(40):
            if not self.wrong or not self.movers:
                return
            self._wander(count, temperature * 1.15**attempt)
            self.reprice()

    def _harden(self) -> None:
        self.walk.state.price_rise, self.draft.state.blur = 1.0, 0.0
        self.draft.price[:] = 1e3 * self.scale

    def quench(self, count: int, hot: float, cold: float) -> None:
        """Cool with the caps as hard limits."""
        if self.wrong or not self.movers:
            return
        self._harden()
        stretches = max(round(count / (MOVES_A_FLIGHT * max(self.flights, 30))), 3)
        for temperature in np.geomspace(hot, cold, stretches):
            if self.session.stopped:
                return
            self._wander(count // stretches, temperature)
            self.reprice()

    def confirm(self, trials: int, temperature: float) -> None:
        """Price exactly, with their best fares, the moves that the estimate finds close; keep those that gain."""
        if self.wrong or not self.movers:
            return
        self._harden()
        self.reprice(20)
        fares = self.book.fares.copy()
        for _ in range(trials):
            if self.session.stopped:
                break
            if self._wander(300, temperature, pause=True) == 300 and not self.draft.state.opened:
                continue
            cost = self._drafted_cost()
            list_itineraries(self.book)
            gains = improve_fares(self.book, 20, 1e-6 * self.scale, self.profit + cost)[0] - cost > self.profit
            settle(self.walk, gains)
            if gains:
                self.reprice(20)
                fares = self.book.fares.copy()
            else:
                self.book.fares[:] = fares

    def _drafted_cost(self) -> float:
        lines = np.asarray(self.draft.lines)
        return float(np.where(lines["is_open"], lines["new_cost"], lines["cost"]).sum() + self.walk.state.new_aircraft)


def _new_walk(side: Side, chain: Chain, seed: int) -> Walk:
    index, real = np.int64, np.float64
    state = record(
        random=np.uint64,
        **dict.fromkeys(("epoch", "flipped", "moved_member", "moved_wave", "moved_from"), index),
        **dict.fromkeys(
            (
                "penalty",
                "new_penalty",
                "aircraft",
                "new_aircraft",
                "hopeless",
                "price_rise",
                "price_fall",
                "most_price",
            ),
            real,
        ),
        share_on_flown_lines=real,
    )
    state.random, state.moved_wave = seed, -1
    state.share_on_flown_lines = 0.6 if any(carrier.chooses_flights for carrier in side.carriers) else 1.0
    most_waves = max(carrier.waves.count if carrier.waves else 0 for carrier in side.carriers)
    return Walk(
        draft=chain.draft,
        estimate=chain.estimate,
        state=state,
        mix=np.array([_move_mix(carrier, len(side.network.routes)) for carrier in side.carriers]),
        first_line=np.searchsorted(side.network.routes.member[::2], np.arange(len(side.members) + 1)),
        free_waves=np.full((len(side.members), most_waves), -1, np.int64),
        least_price=np.zeros(len(side.rules.cap), np.float32),
    )


def _move_mix(carrier: Carrier, routes: int) -> Array:
    free, adds, types = not carrier.immediate_returns, carrier.chooses_flights, np.count_nonzero(carrier.fleet) > 1
    weights = {
        moves.RETIME_FLIGHT: 40 * free,
        moves.RETIME_TRIP: 25,
        moves.SWAP_FLIGHTS: 4 * free,
        moves.SWAP_TRIPS: 3,
        moves.REORDER: 2,
        moves.SHIFT_DAY: 2,
        moves.SWAP_TYPES: 3 * types,
        moves.SHIFT_WAVE: (40 if carrier.waves and carrier.waves.count else 4) / max(routes, 20),
        moves.ADD: 12 * adds,
        moves.DROP: 4 * adds,
        moves.REDIRECT: 10 * adds,
        moves.CHANGE_TYPE: 4 * adds * types,
    }
    running = np.cumsum([weights[move] for move in sorted(weights)])
    return running / running[-1]
