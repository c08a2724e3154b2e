"""One annealing chain: a player's schedule, cooled against its rivals, and the best plans that it has seen.

Caps are soft while it cools. Each counter has a penalty whose weight rises while it is over its cap, and a reward for
room left under it, so that the chain keeps slack where slack is dear.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Carrier
from airlines.network.clock import DAY
from competition._kernels.annealing import moves
from competition._kernels.annealing.estimate import Estimate, empty_estimate
from competition._kernels.annealing.estimate_tables import binned_rivals
from competition._kernels.annealing.metropolis import metropolis, settle
from competition._kernels.annealing.refreshing import refresh
from competition._kernels.annealing.state import KINDS_OF_MOVE, new_annealer
from competition._kernels.constraints.pending import empty_pending
from competition._kernels.constraints.usage import current_costs, recount
from competition._kernels.profit.fare_step import improve_fares
from competition._kernels.profit.listing import list_itineraries
from competition._kernels.profit.workspace import NO_LEG, Rivals, Workspace
from competition.player import Plans, Player
from competition.search.wave_structures import WaveStructure, masks_of
from competition.session import Session

WINDING_UP = 5  # stages in which a search that must stop is cooled


class Cooling(NamedTuple):
    """This is a fall in temperature, in shares of what a typical flight contributes.

    The caps' relaxation falls with it to 0, where a penalty's weight can only rise.
    """

    hot: float
    relaxation: float
    cold: float


class Stage(NamedTuple):
    """This is a run of moves at one temperature, between two exact evaluations."""

    share: float  # of the search's moves
    temperature: float
    relaxation: float


def stages(cooling: Cooling, count: int, session: Session) -> Iterator[Stage]:
    """Yield a cooling's stages, at geometrically falling temperatures. A session that must stop gets only a few."""
    along = (np.arange(count) + 0.5) / count
    while len(along):
        if session.stopped:
            along = along[:: -(-len(along) // WINDING_UP)]
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** along[0]
        yield Stage(1 / count, temperature, cooling.relaxation * (1 - along[0]) ** 0.8)
        along = along[1:]


def move_mix(carrier: Carrier, routes: int, connecting_share: float, whole_waves: bool = True) -> Array:
    """Return the moves' cumulative probabilities. The more passengers connect, the more re-time single flights."""
    weights = np.zeros(KINDS_OF_MOVE)
    weights[[moves.RETIME_TRIP, moves.SWAP_TRIPS, moves.REORDER, moves.SHIFT_DAY]] = 35, 9, 3, 3
    weights[moves.SHIFT_WAVE] = (40 if carrier.waves and carrier.waves.count else 5) / max(routes, 20)
    if not carrier.immediate_returns:
        connecting = min(connecting_share, 0.5) ** 2
        weights[[moves.RETIME_FLIGHT, moves.SWAP_FLIGHTS]] = 11 + 850 * connecting, 7 + 140 * connecting
        weights[moves.JOIN] = 10 if carrier.max_shift is None else 5
        if carrier.max_shift is None and not carrier.chooses_flights:
            weights[moves.JOIN] += min(1200 * connecting, 140)
    if carrier.chooses_flights:
        weights[[moves.ADD, moves.DROP, moves.REDIRECT, moves.MERGE, moves.SPLIT]] = 4.5, 4, 16, 13, 10
        weights[moves.JOIN_TRIP] = 10
    if np.count_nonzero(carrier.fleet) > 1:
        weights[moves.SWAP_TYPES] = 3
        weights[[moves.CHANGE_TYPE, moves.TRADE_SPOKES]] = (4, 6) if carrier.chooses_flights else 0
    if carrier.anchor or carrier.shift_cost:
        weights[[moves.SLIDE_WAVE, moves.RESTORE]] = 20 / max(routes, 20), 4
    if not whole_waves:
        weights[[moves.SHIFT_WAVE, moves.SLIDE_WAVE]] = 0
    running = np.cumsum(weights)
    return running / running[-1]


def new_estimate(player: Player, workspace: Workspace) -> Estimate:
    """Make an estimate of a workspace's schedule against its rivals."""
    estimate = empty_estimate(player.network, player.estimate_tables, workspace.schedule)
    estimate.routes.markup = 1 / player.network.fare_weight.mean() if player.network.fare_weight.size else 1
    estimate.log_scale[:], estimate.rivals[:] = binned_rivals(estimate.tables, workspace.rivals)
    return estimate


class Chain:
    """This is one player's search, which alternates estimated moves in the kernels with exact evaluations.

    Its `best` is the legal plans of the highest exact profit that it has seen, or None. Chains share nothing that
    they write, so each may run on its own thread.
    """

    def __init__(self, player: Player, rivals: Rivals, caps: Array, seed: int, session: Session) -> None:
        self.session, self.random = session, np.random.default_rng(seed)
        self.params, self.stage_moves_a_flight = session.tuning.penalty, session.tuning.effort.stage_moves_a_flight
        self.player, self.workspace = player, player.new_workspace(rivals)
        self.pending = empty_pending(player.network, player.rules, self.workspace.schedule)
        self.pending.cap[:] = caps
        self.estimate = new_estimate(player, self.workspace)
        self.annealer = new_annealer(player.carriers, self.pending, self.estimate, self._estimate_before(), seed)
        spokes = np.diff(self.annealer.first_spoke)
        self.movers = [m for m, carrier in enumerate(player.carriers) if carrier.chooses_times and spokes[m]]
        self.scale = 1.0  # money: what a typical flight contributes or costs
        self.profit, self.violations, self.turn = -np.inf, 0.0, 0
        self.best: Plans | None = None
        self.best_profit = -np.inf

    def _estimate_before(self) -> Estimate:
        return self.estimate

    @property
    def unit(self) -> float:
        """Return the money that temperatures and penalties are measured in."""
        return self.scale

    def look(self) -> None:
        """Take in the rivals, after they have changed. What was best against the earlier ones is forgotten."""
        estimate = self.estimate
        estimate.log_scale[:], estimate.rivals[:] = binned_rivals(estimate.tables, self.workspace.rivals)
        self.best, self.best_profit = None, -np.inf

    def start(self, plans: Plans, structures: Sequence[WaveStructure]) -> None:
        """Put the chain at these plans, under these wave structures."""
        self.player.write(self.workspace, plans)
        self.pending.wave_mask[:] = masks_of(self.player, structures)
        self.annealer.free_waves[:] = -1
        for m, (carrier, own) in enumerate(zip(self.player.carriers, structures)):
            if own.free and own.times:
                starts = np.array(own.times) - self.player.world.airports.utc_offset_minutes[carrier.hub]
                self.annealer.free_waves[m, : len(starts)] = starts % DAY
        recount(self.pending)
        self.reprice(8)
        self._tune_annealer()
        self.pending.weight[:] = 3 * self.annealer.least_weight

    @property
    def flights(self) -> int:
        """Return the number of flights in the schedule."""
        return int(self.workspace.size.legs) - 1

    @property
    def connecting_share(self) -> float:
        """Return the share of the unconstrained demand that connects."""
        flows = np.asarray(self.workspace.flows)[: self.workspace.size.flows]
        connects = flows["second"] % self.workspace.size.legs != NO_LEG
        return float(flows["demand"] @ connects / (flows["demand"].sum() + 1e-300))

    def stage_count(self, moves: int) -> int:
        """Return how many stages a cooling of so many moves is cut into."""
        return max(round(moves / (self.stage_moves_a_flight * max(self.flights, 30))), 3)

    def reprice(self, steps: int = 1) -> None:
        """Improve the fares exactly, note the plans if they are the best yet, and refresh the estimate."""
        list_itineraries(self.workspace)
        earned = improve_fares(self.workspace, steps, 1e-7 * self.scale, -np.inf)[0]
        cost, self.violations = current_costs(self.pending)
        if self.flights:
            self.scale = max(abs(earned), cost, 1e-9) / self.flights
        self.profit = self._payoff(earned, cost, steps)
        refresh(self.estimate, self.workspace)
        if not self.violations and self.profit > self.best_profit:
            self.best, self.best_profit = self.player.read(self.workspace), self.profit

    def _payoff(self, earned: float, cost: float, steps: int) -> float:
        return earned - cost

    def _tune_annealer(self) -> None:
        """Scale the penalties to what a flight now contributes, and suit the mix of moves to the traffic."""
        held, state = self.player.rules.minutes_held, self.annealer.state
        self.annealer.least_weight[:] = self.params.least_weight * self.unit * np.where(held > 0, held / 120, 0.1)
        state.most_weight, state.pruning_threshold, state.trip_worth = self.scale * np.array(
            [self.params.most_weight, self.params.pruning_threshold, self.params.trip_worth]
        )
        self._mix_moves()

    def _mix_moves(self, whole_waves: bool = True) -> None:
        routes, share = len(self.player.network.routes), self.connecting_share
        self.annealer.mix[:] = [move_mix(carrier, routes, share, whole_waves) for carrier in self.player.carriers]

    def _treat_caps(self, rise: float, relaxation: float) -> None:
        state, params = self.annealer.state, self.params
        state.weight_rise = 1 + rise
        state.weight_fall = 1 - rise * params.fall * relaxation
        state.weight_ease = 1 - rise * params.ease * relaxation
        state.slack_reward = params.slack_reward * relaxation
        self.pending.state.peak_smoothing = params.peak_smoothing * relaxation

    def _metropolis(self, count: int, temperature: float, pause: bool = False) -> int:
        self.turn += 1
        return metropolis(
            self.annealer, self.movers[self.turn % len(self.movers)], count, temperature * self.unit, pause
        )

    def advance(self, moves: int, stage: Stage) -> None:
        """Run one stage of a search of so many moves."""
        if self.turn % 8 == 0:
            self._tune_annealer()
        haste = np.clip(self.params.short_search_moves / (moves + 1), 1, 36) ** 0.5
        rise = self.params.rise if self.player.chooses_flights else self.params.rise_retiming
        self._treat_caps(rise * haste, stage.relaxation)
        for _ in self.movers:
            self._metropolis(int(moves * stage.share / len(self.movers)), stage.temperature)
        self.reprice()

    def cool(self, moves: int, cooling: Cooling) -> None:
        """Run a whole cooling of so many moves."""
        for stage in stages(cooling, self.stage_count(moves), self.session):
            self.advance(moves, stage)

    def enforce(self, temperature: float) -> None:
        """Raise the penalty on whatever is over its cap until nothing is, warming if that alone does not do it."""
        self._treat_caps(0.05 * min(1.0, 150 / max(self.flights, 1)), 0.0)
        for attempt in range(self.params.enforcing_attempts):
            if not self.violations or not self.movers:
                return
            moves = self.params.enforcing_moves_a_flight * max(self.flights, 150)
            self._metropolis(moves, temperature * 1.15 ** max(attempt - 5, 0))
            self.reprice()

    def _harden(self) -> bool:
        """Make the caps hard limits, and say whether the chain is within them and may go on."""
        self._treat_caps(0.0, 0.0)
        self.pending.weight[:], self.pending.slack_reward[:] = 1e3 * self.scale, 0
        return bool(self.movers) and not self.violations and not self.session.stopped

    def quench(self, moves: int, temperature: float) -> None:
        """Cool to a tenth of this temperature with the caps as hard limits."""
        count = self.stage_count(moves)
        if not self._harden():
            return
        for stage in stages(Cooling(temperature, 0, temperature / 10), count, self.session):
            self._metropolis(moves // count, stage.temperature)
            self.reprice()

    def confirm(self, trials: int, nearness: float, hot: float = 0.0) -> None:
        """Evaluate exactly, with their best fares, the moves that the estimate finds near enough to gaining.

        Those that gain are kept; from a temperature `hot` that falls to 0, so are some that lose.
        """
        if not self._harden():
            return
        self.reprice(20)
        fares = self.workspace.fares.copy()
        for temperature in np.linspace(1, 0, trials) ** 2 * hot:
            if self.session.stopped:
                break
            self._metropolis(300, max(nearness, 2 * temperature), pause=True)
            if not self.pending.state.opened and self.annealer.state.moved_wave < 0:
                continue
            is_kept = self._earns_more(temperature * self.unit * self.random.exponential())
            settle(self.annealer, is_kept)
            if is_kept:
                self.reprice(20)
                fares = self.workspace.fares.copy()
            else:
                self.workspace.fares[:] = fares

    def _earns_more(self, allowed_loss: float) -> bool:
        """Say whether the pending move, at its best fares, loses less than `allowed_loss`."""
        to_beat = self.profit + self._proposed_cost() - allowed_loss
        list_itineraries(self.workspace)
        return improve_fares(self.workspace, 20, 1e-6 * self.scale, to_beat)[0] > to_beat

    def _proposed_cost(self) -> float:
        spokes = np.asarray(self.pending.spokes)
        return float(
            np.where(spokes["is_open"], spokes["new_cost"], spokes["cost"]).sum() + self.annealer.state.new_aircraft
        )
