"""The searches for an anchored carrier's answer: by annealing from today's timetable, and by trying every one."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from airlines.arrays import Array
from airlines.network.timetable import Plan
from competition._kernels.annealing.estimate import Estimate
from competition._kernels.annealing.metropolis import weigh_spokes
from competition._kernels.annealing.refreshing import refresh
from competition._kernels.enumeration.options import Options
from competition._kernels.enumeration.tree import TREE, Batch, new_tree
from competition._kernels.numbering import OUTBOUND, unpack_flight
from competition._kernels.profit.fare_step import improve_fares
from competition._kernels.profit.listing import list_itineraries
from competition.anchoring import ROUNDING, AnchoredProblem, unpaid_changes
from competition.player import Plans, Player
from competition.search import annealed
from competition.search.chain import Chain, Cooling, Stage, new_estimate
from competition.search.exhaustive import Enumerated, StrategySpace, batch_profits, timetable_plans
from competition.search.wave_structures import WaveStructure
from competition.session import Session


class AnchoredChain(Chain):
    """This is a chain whose profit is the anchored payoff.

    It keeps a second copy of its schedule, against the rivals before.

    What there is to gain is the difference between now and before, which is often a hundredth of what a flight
    contributes. So its temperatures are measured in that difference, and profit before counts only for as much as
    keeps the timetable no worse than today's.
    """

    def __init__(self, problem: AnchoredProblem, session: Session) -> None:
        self.problem, self.tuning = problem, session.tuning.anchor
        self.value_today = problem.past.value(problem.past.today)
        self.before = problem.player.new_workspace(problem.past.problem.rivals)
        super().__init__(problem.player, problem.rivals, problem.caps, session.new_seed(), session)
        self.stage_moves_a_flight = self.tuning.stage_moves_a_flight
        self.signal = self.error = 0.0  # money: see `AnchorParams`
        self.annealer.anchor.holds = 1

    def _estimate_before(self) -> Estimate:
        return new_estimate(self.player, self.before)

    @property
    def unit(self) -> float:
        """Return the money that temperatures and penalties are measured in."""
        return max(self.tuning.unit_in_signals * self.signal, 1e-5 * self.scale)

    def start(self, plans: Plans, structures: Sequence[WaveStructure]) -> None:
        """Put the chain at these plans. The first time, also measure the signal there."""
        anchor = self.annealer.anchor
        self.player.write(self.before, plans)
        anchor.surplus = np.nan
        super().start(plans, structures)
        if not anchor.probes and self.movers:
            anchor.leeway, anchor.probing = 1.0, 1
            self._metropolis(self.tuning.probes, 0.0)
            self.signal, anchor.probing = float(np.sqrt(anchor.squares / max(anchor.probes, 1))), 0
            self._tune_annealer()
            self.pending.weight[:] = 3 * self.annealer.least_weight

    def _payoff(self, earned: float, cost: float, steps: int) -> float:
        anchor = self.annealer.anchor
        if np.isnan(anchor.surplus):  # a start, whose returns `recount` may have moved
            self.player.write_timetables(self.before, [self.player.read(self.workspace)[0].timetable])
        surplus = self._surplus(cost - self.pending.spokes.change_cost.sum(), steps)
        refresh(self.annealer.before, self.before)
        if not np.isnan(anchor.surplus):
            self.error += 0.3 * (abs(surplus - anchor.surplus) - self.error)
        anchor.surplus, anchor.width = surplus, max(self.tuning.width_in_errors * self.error, 0.01 * self.scale)
        return earned - cost - max(surplus, 0.0)

    def _surplus(self, operating_cost: float, steps: int) -> float:
        """Return what the schedule in force would have earned before, over today's timetable."""
        list_itineraries(self.before)
        return improve_fares(self.before, steps, 1e-7 * self.scale, -np.inf)[0] - operating_cost - self.value_today

    def reprice(self, steps: int = 1) -> None:
        """Evaluate the schedule exactly, now and before, and refresh both estimates."""
        super().reprice(steps)
        if self.player.carriers[0].chooses_flights:
            weigh_spokes(self.annealer, False)

    def _metropolis(self, count: int, temperature: float, pause: bool = False) -> int:
        anchor = self.annealer.anchor
        if not pause:
            # A surplus a little above 0 is safe from the estimate's error, and costs only the leeway.
            short = (1 - anchor.leeway) / 2 - anchor.surplus / anchor.width
            anchor.leeway = np.clip(anchor.leeway * np.exp(np.clip(short / 2, -1, 1)), self.tuning.least_leeway, 1)
            self._mix_moves(whole_waves=anchor.leeway < self.tuning.most_leeway_for_waves)
        return super()._metropolis(count, temperature, pause)

    def advance(self, moves: int, stage: Stage) -> None:
        """Run one stage, after putting back the spokes whose change of frequency has stopped paying."""
        if self.player.carriers[0].chooses_flights:
            weigh_spokes(self.annealer, True)
        super().advance(moves, stage)

    def _earns_more(self, allowed_loss: float) -> bool:
        spokes, cost = np.asarray(self.pending.spokes), self._proposed_cost()
        list_itineraries(self.workspace)
        needed = self.profit + cost - allowed_loss
        if (earned := improve_fares(self.workspace, 20, 1e-7 * self.scale, needed)[0]) <= needed:
            return False
        change_cost = np.where(spokes["is_open"], spokes["new_change_cost"], spokes["change_cost"]).sum()
        return earned - max(self._surplus(cost - change_cost, 20), 0.0) > needed


def anchored_moves(player: Player, session: Session) -> int:
    """Return the moves of one cooling of an anchored carrier."""
    return int(session.tuning.anchor.share_of_moves * annealed.moves_for(player, session))


def from_today(chain: AnchoredChain, moves: int) -> Chain:
    """Search from today's timetable, hot enough for any flight to move."""
    today = (Plan(chain.problem.past.today, chain.problem.incumbent[0].fares),)
    for factor in chain.tuning.extra_heats if annealed.is_small(chain) else (1.0,):
        _search(chain, today, moves, Cooling(factor * chain.tuning.hot, 1.0, chain.tuning.cold))
    return chain


def from_answer(chain: AnchoredChain, moves: int) -> Chain:
    """Search near the incumbent answer."""
    _search(chain, chain.problem.incumbent, moves, Cooling(chain.tuning.warm, 0.7, chain.tuning.cold))
    return chain


def _search(chain: AnchoredChain, plans: Plans, moves: int, cooling: Cooling) -> None:
    """Cool from these plans, and keep the result only once its changes of frequency pay by exact figures."""
    earlier, past = (chain.best, chain.best_profit), chain.problem.past
    chain.annealer.frozen[:] = False
    for repair in range(chain.tuning.repairs + 2):
        chain.best, chain.best_profit = None, -np.inf
        chain.start(plans, annealed.structures_flown(chain.player, plans))
        chain.cool(moves, cooling)
        annealed.finish(chain, moves)
        if chain.best is None or not past.changed_spokes(chain.best[0].timetable):
            break
        now, before = chain.problem.with_own_workspace(), past.problem.with_own_workspace()
        if not (unpaid := unpaid_changes(now, before, past, chain.best)):
            break
        frozen = unpaid if repair < chain.tuning.repairs else list(chain.player.network.routes.destination[OUTBOUND])
        chain.annealer.frozen[np.isin(chain.player.network.routes.destination[OUTBOUND], frozen)] = True
        plans = past.reverted(chain.best, sorted(set(frozen) & set(past.changed_spokes(chain.best[0].timetable))))
        moves, cooling = max(moves // 2, 1), cooling._replace(hot=chain.tuning.warm)
    if earlier[1] > chain.best_profit:
        chain.best, chain.best_profit = earlier


def enumerate_answers(
    problem: AnchoredProblem, space: StrategySpace, to_beat: float, session: Session
) -> Enumerated | None:
    """Evaluate every timetable now and before. Return None if they are too many, or time runs out.

    `to_beat` is the payoff of a legal timetable, below which the rule on frequency need not be checked.
    """
    most = min(session.tuning.anchor.most_timetables, session.settings.max_timetables)
    if space.count > most or (session.stopped and space.count > session.tuning.enumeration.few_timetables):
        return None
    rounding = ROUNDING * max(problem.staying.revenue, 1.0)
    best: list[tuple[float, float, Options, Array]] = []
    upper_bound = to_beat
    for options in space.structures:
        batches = list(new_tree(options, problem.player.rules, problem.caps).batches(-np.inf, np.iinfo(np.int64).max))
        if not batches:
            continue
        choices = np.concatenate([batch.choices for batch in batches])
        now, before = _values(problem, options, choices, session)
        hidden = np.maximum(before[:, 0] - problem.past.value(problem.past.today), 0.0)
        payoff, highest = (now - (hidden + options.change_cost[choices].sum(axis=1))[:, None]).T
        rows = np.flatnonzero(highest >= to_beat - rounding)
        rows = rows[_changes_pay(problem, options, choices[rows], now[rows, 0], before[rows, 0], session)]
        upper_bound = max(upper_bound, highest[rows].max(initial=-np.inf))
        ties_up = np.where(payoff >= payoff[rows].max(initial=-np.inf) - rounding, np.inf, payoff)
        finalists = rows[np.lexsort((hidden[rows], -ties_up[rows]))][: session.tuning.enumeration.finalists]
        best += [(payoff[n], hidden[n], options, choices[n]) for n in finalists]
    top = max([to_beat, *(entry[0] for entry in best)])
    best.sort(key=lambda entry: (-top, entry[1]) if top - entry[0] < rounding else (-entry[0], 0.0))
    return Enumerated([timetable_plans(problem, options, own) for *_, options, own in best], float(upper_bound - top))


def _values(problem: AnchoredProblem, options: Options, choices: Array, session: Session) -> tuple[Array, Array]:
    """Return, now and before, what timetables earn before the costs of change: as reached, and at most."""
    batches = []
    for part in np.array_split(choices, -(-len(choices) // TREE.batch)):
        used = sum(
            (options.used[column] for column in part.T), np.zeros((len(part), options.used.shape[1]), np.float32)
        )
        costs = (options.cost - options.change_cost)[part].sum(axis=1)
        for fleet in problem.player.rules.fleets[0]:
            costs += fleet.daily_cost * used[:, fleet.start : fleet.start + fleet.ticks].max(axis=1, initial=0).astype(
                float
            )
        batches.append(Batch(np.ascontiguousarray(part, np.int32), costs))
    now, before = (
        np.concatenate(session.map(partial(batch_profits, each, options, -np.inf), batches))
        for each in (problem, problem.past.problem)
    )
    return now, before


def _changes_pay(
    problem: AnchoredProblem, options: Options, choices: Array, now: Array, before: Array, session: Session
) -> Array:
    """Say which timetables obey the rule on frequency, as `unpaid_changes` does for one."""
    todays = options.first_option[-1] + np.arange(len(options.spokes))
    is_flown = np.arange(options.flights.shape[2]) < options.trips[:, None]
    fleet_types = np.sort(np.where(is_flown, unpack_flight(options.flights[:, 0])[1], -1), axis=1)
    row, spoke = np.nonzero((fleet_types[choices] != fleet_types[todays]).any(axis=2))
    if not len(row):
        return np.ones(len(choices), bool)
    reverted = choices[row]
    reverted[np.arange(len(row)), spoke] = todays[spoke]
    distinct, which = np.unique(reverted, axis=0, return_inverse=True)
    was_now, was_before = (values[which.ravel(), 0] for values in _values(problem, options, distinct, session))
    gain, earlier = now[row] - was_now, before[row] - was_before
    is_unpaid = np.minimum(gain, gain - earlier) <= ROUNDING * max(problem.staying.revenue, 1.0)
    return np.bincount(row, is_unpaid, len(choices)) == 0
