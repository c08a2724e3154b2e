"""One annealing chain: a side's schedule, cooled against a background, and the best plans that it has seen.

Caps are soft while it cools. Each counter has a price that rises while it is over its cap, and a rebate for
room left under it, so that the walk keeps slack where slack is dear.
"""

from collections.abc import Sequence

import numpy as np

from airlines.arrays import Array
from airlines.network.clock import DAY
from competition.annealing.cooling import MOVES_A_FLIGHT, Cooling, Stretch, move_mix, stretch_count, stretches
from competition.annealing.estimate import empty_estimate
from competition.annealing.estimate_tables import binned_background
from competition.annealing.refreshing import refresh
from competition.annealing.stepping import settle, wander
from competition.annealing.walk import new_walk
from competition.banks import Banks, masks_of
from competition.pricing.book import NO_LEG, Background, list_itineraries
from competition.pricing.fares import improve_fares
from competition.rules.draft import empty_draft
from competition.rules.ledger import recount, standing_costs
from competition.session import Session
from competition.sides import Plans, Side

PRICE_RISE = 0.008  # each time that prices are adapted; faster in a search too short for that
SHORT_SEARCH = 250_000  # moves
PRICE_FALL, PRICE_EASE = 0.6, 0.12  # under the cap and at it, as shares of the rise
REBATE = 0.6  # of the price
BLUR = 0.33  # see `aircraft_cost`
# In units of `scale`:
LEAST_PRICE = 0.09  # for two hours of an aircraft
HOPELESS, TRIP_WORTH = 0.5, 1.5  # the most that changing a line, and adding a trip, is thought to gain
ENFORCING_ATTEMPTS = 40


class Chain:
    def __init__(self, side: Side, background: Background, caps: Array, seed: int, session: Session) -> None:
        self.session, self.random = session, np.random.default_rng(seed)
        self.side, self.book = side, side.new_book(background)
        self.draft = empty_draft(side.network, side.rules, self.book.schedule)
        self.draft.cap[:] = caps
        self.estimate = empty_estimate(side.network, side.estimate_tables, self.book.schedule)
        self.estimate.routes.markup = 1 / side.network.fare_weight.mean() if side.network.fare_weight.size else 1
        self.walk = new_walk(side.carriers, self.draft, self.estimate, seed)
        lines = np.diff(self.walk.first_line)
        self.movers = [m for m, carrier in enumerate(side.carriers) if carrier.chooses_times and lines[m]]
        self.scale = 1.0  # money: what a typical flight takes or costs
        self.profit, self.wrong, self.turn = -np.inf, 0.0, 0
        self.best: Plans | None = None
        self.best_profit = -np.inf
        self.look()

    def look(self) -> None:
        """Take in the background, after it has changed."""
        estimate = self.estimate
        estimate.log_scale[:], estimate.background[:] = binned_background(estimate.tables, self.book.background)
        self.best, self.best_profit = None, -np.inf

    def start(self, plans: Plans, banks: Sequence[Banks]) -> None:
        self.side.write(self.book, plans)
        self.draft.wave_mask[:] = masks_of(self.side, banks)
        self.walk.free_waves[:] = -1
        for m, (carrier, own) in enumerate(zip(self.side.carriers, banks)):
            if own.free and own.times:
                starts = np.array(own.times) - self.side.world.airports.utc_offset_minutes[carrier.hub]
                self.walk.free_waves[m, : len(starts)] = starts % DAY
        recount(self.draft)
        self.reprice(8)
        self._suit_walk()
        self.draft.price[:] = 3 * self.walk.least_price

    @property
    def flights(self) -> int:
        return int(self.book.size.legs) - 1

    @property
    def connecting_share(self) -> float:
        flows = np.asarray(self.book.flows)[: self.book.size.flows]
        connects = flows["second"] % self.book.size.legs != NO_LEG
        return float(flows["askers"] @ connects / (flows["askers"].sum() + 1e-300))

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

    def _suit_walk(self) -> None:
        """To today's scale and traffic."""
        held, state, share = self.side.rules.minutes_held, self.walk.state, self.connecting_share
        self.walk.least_price[:] = LEAST_PRICE * self.scale * np.where(held > 0, held / 120, 0.1)
        state.most_price, state.hopeless, state.trip_worth = self.scale * np.array([100, HOPELESS, TRIP_WORTH])
        self.walk.mix[:] = [move_mix(carrier, len(self.side.network.routes), share) for carrier in self.side.carriers]

    def _treat_caps(self, rise: float, leniency: float) -> None:
        state = self.walk.state
        state.price_rise, state.rebate, self.draft.state.blur = 1 + rise, REBATE * leniency, BLUR * leniency
        state.price_fall, state.price_ease = 1 - rise * PRICE_FALL * leniency, 1 - rise * PRICE_EASE * leniency

    def _wander(self, count: int, temperature: float, pause: bool = False) -> int:
        self.turn += 1
        return wander(self.walk, self.movers[self.turn % len(self.movers)], count, temperature * self.scale, pause)

    def advance(self, moves: int, stretch: Stretch) -> None:
        """One stretch of a search of so many moves."""
        if self.turn % 8 == 0:
            self._suit_walk()
        self._treat_caps(PRICE_RISE * np.clip(SHORT_SEARCH / (moves + 1), 1, 36) ** 0.5, stretch.leniency)
        for _ in self.movers:
            self._wander(int(moves * stretch.share / len(self.movers)), stretch.temperature)
        self.reprice()

    def cool(self, moves: int, cooling: Cooling) -> None:
        for stretch in stretches(cooling, stretch_count(moves, self.flights), self.session):
            self.advance(moves, stretch)

    def enforce(self, temperature: float) -> None:
        """Raise the price of whatever is over its cap until nothing is, warming if that alone does not do it."""
        self._treat_caps(0.05 * min(1.0, 150 / max(self.flights, 1)), 0.0)
        for attempt in range(ENFORCING_ATTEMPTS):
            if not self.wrong or not self.movers:
                return
            self._wander(MOVES_A_FLIGHT * max(self.flights, 150) // 2, temperature * 1.15 ** max(attempt - 5, 0))
            self.reprice()

    def _harden(self) -> bool:
        """Make the caps hard limits, if the schedule is within them."""
        self._treat_caps(0.0, 0.0)
        self.draft.price[:], self.draft.rebate[:] = 1e3 * self.scale, 0
        return bool(self.movers) and not self.wrong and not self.session.stopped

    def quench(self, moves: int, temperature: float) -> None:
        count = stretch_count(moves, self.flights)
        for stretch in (
            stretches(Cooling(temperature, 0, temperature / 10), count, self.session) if self._harden() else ()
        ):
            self._wander(moves // count, stretch.temperature)
            self.reprice()

    def confirm(self, trials: int, nearness: float, hot: float = 0.0) -> None:
        """Price exactly, with their best fares, the moves that the estimate finds near enough.

        Those that gain are kept; from a temperature `hot` that falls to 0, so are some that lose.
        """
        if not self._harden():
            return
        self.reprice(20)
        fares = self.book.fares.copy()
        for temperature in np.linspace(1, 0, trials) ** 2 * hot:
            if self.session.stopped:
                break
            self._wander(300, max(nearness, 2 * temperature), pause=True)
            if not self.draft.state.opened and self.walk.state.moved_wave < 0:
                continue
            to_beat = self.profit + self._drafted_cost() - temperature * self.scale * self.random.exponential()
            list_itineraries(self.book)
            is_kept = improve_fares(self.book, 20, 1e-6 * self.scale, to_beat)[0] > to_beat
            settle(self.walk, is_kept)
            if is_kept:
                self.reprice(20)
                fares = self.book.fares.copy()
            else:
                self.book.fares[:] = fares

    def _drafted_cost(self) -> float:
        lines = np.asarray(self.draft.lines)
        return float(np.where(lines["is_open"], lines["new_cost"], lines["cost"]).sum() + self.walk.state.new_aircraft)
