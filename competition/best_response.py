"""Best responses: by trying every timetable where they are few, and by annealing where they are not."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from airlines.operations.feasibility import Obstacle
from competition.anchoring import AnchoredProblem
from competition.fares import thorough_fares
from competition.noise import Noise
from competition.outcome import NoTimetableError
from competition.player import Plans, Player
from competition.problem import Evaluated, ResponseProblem
from competition.search import anchored, annealed
from competition.search.chain import Chain
from competition.search.exhaustive import Enumerated, StrategySpace, enumerate_best, strategy_space_of
from competition.session import Session

Search = Callable[[], Chain]  # ready to run, on any thread
Chains = dict[ResponseProblem, list[Chain]]


class Response(NamedTuple):
    """This holds what a search for one player's best response found."""

    incumbent: Evaluated
    is_legal: bool  # whether the incumbent plans may stand
    found: list[Evaluated]  # legal plans, best first; never empty
    bound_gap: float | None = None  # the most by which any timetable could beat the best found
    timetables: int | None = None
    margin: float = 0.0  # the share of revenue that the searches may have missed
    allowed_gap: float = np.inf  # the gain that may be found, in money, with that margin left

    @property
    def best(self) -> Evaluated:
        """Return the best legal plans found."""
        return self.found[0]

    @property
    def gain(self) -> float:
        """Return what the best plans earn above the incumbent ones."""
        return max(self.best.profit - self.incumbent.profit, 0.0)

    @property
    def gap_ratio(self) -> float:
        """Return the gain over the gain allowed, which is infinite if the incumbent plans may not stand."""
        return self.gain / self.allowed_gap if self.is_legal else np.inf


def _shortfalls(chains: Sequence[Chain]) -> list[float]:
    """Return how far each chain that found legal plans ended below the best of them, as a share of revenue."""
    legal = [chain for chain in chains if chain.best]
    best = max((chain.best_profit for chain in legal), default=0.0)
    revenue = max([1.0, *(chain.workspace.size.revenue for chain in legal)])
    return [(best - chain.best_profit) / revenue for chain in legal]


class Responder:
    """This finds best responses for one solve, and remembers each player's strategy space between rounds."""

    def __init__(self, session: Session) -> None:
        self.session, self.noise = session, Noise(session.settings)
        self._strategy_spaces: dict[Player, StrategySpace | None] = {}
        self._has_answered: set[Player] = set()  # anchored players that have had their first, hot search
        self._done_ahead: dict[Player, Chain] = {}

    def strategy_space(self, player: Player) -> StrategySpace | None:
        """Return all of a player's timetables, or None where they are too many."""
        if player not in self._strategy_spaces:
            self._strategy_spaces[player] = strategy_space_of(player, self.session)
        return self._strategy_spaces[player]

    def is_exact(self, player: Player) -> bool:
        """Say whether every response of the player tries all its timetables."""
        if not player.chooses_times:
            return True
        strategy_space = self.strategy_space(player)
        few = min(self.session.tuning.enumeration.few_timetables, self.session.settings.max_timetables)
        return strategy_space is not None and strategy_space.count <= few

    def respond(self, problems: Sequence[ResponseProblem], final: bool) -> list[Response]:
        """Search for each problem's best response.

        A final search is the strongest. It starts from scratch as well, several times if that is cheap, and goes on
        where those searches disagree.
        """
        fresh = {problem: self._afresh(problem, final) for problem in problems}
        fresh_chains, warm_chains = self._run(fresh, {problem: self._onwards(problem, final) for problem in problems})
        if final:
            self._go_on([p for p in problems if self._disagree(p, fresh_chains[p])], fresh_chains, warm_chains)
        responses = [self._conclude(p, fresh_chains[p] + warm_chains[p], final) for p in problems]
        searched = [p for p, r in zip(problems, responses) if r.bound_gap is None and not p.player.anchor]
        for problem in searched if final and not self.session.stopped else ():
            self._note_noise(problem, fresh_chains[problem], warm_chains[problem])
        self.noise.rounds += bool(searched)
        return [self._with_allowance(problem, response) for problem, response in zip(problems, responses)]

    def _go_on(self, unsure: list[ResponseProblem], fresh: Chains, warm: Chains) -> None:
        """Add coolings while a player's margin is too wide for the tolerance, and then reheat each one's best plans."""
        for _ in range(self.session.tuning.noise.further_batches):
            wide = [
                p for p in unsure if not self.session.stopped and self.noise.is_wide(p.player, _shortfalls(fresh[p]))
            ]
            [more] = self._run({p: self._coolings(p, 2) for p in wide})
            for problem in wide:
                fresh[problem] += more[problem]
        [reheats] = self._run({problem: self._reheats(problem, fresh[problem] + warm[problem]) for problem in unsure})
        for problem in unsure:
            warm[problem] += reheats[problem]

    def _run(self, *batches: dict[ResponseProblem, list[Search]]) -> list[Chains]:
        """Run all the searches side by side, in order, and give their chains in the same shape."""
        searches = [search for batch in batches for own in batch.values() for search in own]
        chains = iter(self.session.map(lambda search: search(), searches))
        return [{problem: [next(chains) for _ in own] for problem, own in batch.items()} for batch in batches]

    def _note_noise(self, problem: ResponseProblem, fresh: list[Chain], warm: list[Chain]) -> None:
        """A large timetable gets one cooling from scratch, so the search from its incumbent is the second opinion."""
        coolings = annealed.coolings(problem.player, self.session)
        self.noise.add(problem.player, _shortfalls(fresh if coolings > 1 else fresh + warm), coolings)

    def _with_allowance(self, problem: ResponseProblem, response: Response) -> Response:
        margin = self.noise.margin(problem.player) if response.bound_gap is None else 0.0
        allowed = problem.allowed_gap(self.noise.allowed_share(margin), response.incumbent)
        return response._replace(margin=margin, allowed_gap=allowed)

    def open_alone(self, problem: ResponseProblem) -> Plans:
        """Return first plans for the only player that chooses.

        What it faces cannot change, so its final search from scratch runs now, on another thread.
        """
        moves = annealed.moves_for(problem.player, self.session)
        chains = [annealed.new_chain(problem, self.session) for _ in range(2)]
        first, self._done_ahead[problem.player] = self.session.map(lambda c: annealed.from_scratch(c, moves), chains)
        return first.best or problem.incumbent

    def _afresh(self, problem: ResponseProblem, final: bool) -> list[Search]:
        """Return the searches from scratch: those of a final search, or one where the incumbent breaks a rule."""
        player, is_final = problem.player, final and not self.session.stopped
        ahead = self._done_ahead.pop(player, None)
        done: list[Search] = [lambda: ahead] if ahead else []
        if self.is_exact(player) or not (is_final or problem.breaches(problem.incumbent)):
            return done
        if isinstance(problem, AnchoredProblem):
            moves = anchored.anchored_moves(player, self.session)
            return [partial(anchored.from_today, anchored.AnchoredChain(problem, self.session), moves)]
        count = annealed.coolings(player, self.session) if is_final else 1
        return done + self._coolings(problem, count - len(done))

    def _coolings(self, problem: ResponseProblem, count: int) -> list[Search]:
        moves = annealed.moves_for(problem.player, self.session)
        return [partial(annealed.from_scratch, annealed.new_chain(problem, self.session), moves) for _ in range(count)]

    def _disagree(self, problem: ResponseProblem, fresh: list[Chain]) -> bool:
        """Say whether several coolings from scratch ended far enough apart for more searching to pay."""
        if len(fresh) < 2 or self.session.stopped:
            return False
        profits, revenue = [chain.best_profit for chain in fresh], max(c.workspace.size.revenue for c in fresh)
        return bool(np.median(profits) < max(profits) - self.session.tuning.noise.worth_more * revenue)

    def _reheats(self, problem: ResponseProblem, chains: list[Chain]) -> list[Search]:
        best, moves = (
            max(chains, key=lambda chain: chain.best_profit).best,
            annealed.moves_for(problem.player, self.session) // 2,
        )
        assert best is not None
        return [
            partial(annealed.reheated, annealed.new_chain(problem, self.session), best, moves, hot)
            for hot in self.session.tuning.temperature.reheats
        ]

    def _onwards(self, problem: ResponseProblem, final: bool) -> list[Search]:
        """Return the search from the incumbent plans."""
        if self.is_exact(problem.player) or (self.session.stopped and not problem.breaches(problem.incumbent)):
            return []
        if isinstance(problem, AnchoredProblem):
            chain, moves = (
                anchored.AnchoredChain(problem, self.session),
                anchored.anchored_moves(problem.player, self.session),
            )
            if problem.player not in self._has_answered and not final:
                self._has_answered.add(problem.player)
                return [partial(anchored.from_today, chain, moves)]
            return [partial(anchored.from_answer, chain, moves if final else moves // 2)]
        moves = annealed.moves_for(problem.player, self.session) // (2 if final else 4)
        return [partial(annealed.from_incumbent, annealed.new_chain(problem, self.session), problem.incumbent, moves)]

    def _conclude(self, problem: ResponseProblem, chains: list[Chain], final: bool) -> Response:
        """Rank what the chains found, with what enumeration and a thorough search of fares can add."""
        player, incumbent = problem.player, problem.evaluate(problem.incumbent)
        is_legal = not problem.breaches(incumbent.plans)
        cooled = [chain.best for chain in chains if chain.best and not problem.breaches(chain.best)]
        found = [problem.with_best_fares(plans) for plans in ([incumbent.plans, *cooled] if is_legal else cooled)]
        if isinstance(problem, AnchoredProblem) and not problem.breaches(problem.staying.plans):
            # An answer that has stopped gaining is taken back, however little it loses.
            is_legal = is_legal and problem.ranked([found[0], problem.staying])[0] is found[0]
            found.append(problem.staying)
        found = problem.ranked(found)
        bound_gap: float | None
        bound_gap, timetables = (None, None) if player.chooses_times else (0.0, 1)
        space = self.strategy_space(player) if player.chooses_times and (final or self.is_exact(player)) else None
        if space and (enumerated := self._enumerate(problem, space, found[0].profit if found else -1e300)):
            finalists = enumerated.finalists if final else enumerated.finalists[:2]
            found = problem.ranked(found + [problem.with_best_fares(plans) for plans in finalists])
            bound_gap, timetables = enumerated.bound_gap, space.count
        if not found:
            raise self._no_timetable(problem, chains)
        if final:
            close = [each for each in found if each.profit >= found[0].profit - 0.002 * each.revenue]
            scanned = close if bound_gap is not None else close[:1]
            found = problem.ranked([thorough_fares(problem, each.plans) for each in scanned] + found[len(scanned) :])
        return Response(incumbent, is_legal, found, bound_gap, timetables)

    def _enumerate(self, problem: ResponseProblem, space: StrategySpace, to_beat: float) -> Enumerated | None:
        if isinstance(problem, AnchoredProblem):
            return anchored.enumerate_answers(problem, space, to_beat, self.session)
        return enumerate_best(problem, space, to_beat, self.session)

    def _no_timetable(self, problem: ResponseProblem, chains: list[Chain]) -> NoTimetableError:
        """Name the rule that the nearest miss breaks."""
        chains = chains or [annealed.from_scratch(annealed.new_chain(problem, self.session), 20_000)]
        misses = [problem.breaches(problem.player.read(chain.workspace)) for chain in chains]
        name, breach = min(filter(None, misses), key=len, default=problem.breaches(problem.incumbent))[0]
        return NoTimetableError(name, Obstacle(breach.rule, breach.detail))
