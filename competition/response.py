"""Best responses: by trying every timetable where they are few, and by annealing where they are not."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from airlines.operations.feasibility import Obstacle
from competition.annealing import searches
from competition.annealing.chain import Chain
from competition.enumeration.covering import FEW_TIMETABLES, Catalogue, catalogue_of, cover
from competition.fare_search import thorough_fares
from competition.outcome import NoTimetableError
from competition.session import Session
from competition.sides import Plans, Side
from competition.situation import Priced, Situation


class Response(NamedTuple):
    standing: Priced
    is_legal: bool  # whether the standing plans obey the rules
    found: list[Priced]  # legal plans, best first; never empty
    headroom: float | None = None  # the most by which any timetable could beat the best found
    timetables: int | None = None

    @property
    def best(self) -> Priced:
        return self.found[0]

    @property
    def gain(self) -> float:
        return max(self.best.profit - self.standing.profit, 0.0)


class Responder:
    def __init__(self, session: Session) -> None:
        self.session = session
        self._catalogues: dict[Side, Catalogue | None] = {}
        self._done_ahead: dict[Side, Chain] = {}

    def catalogue(self, side: Side) -> Catalogue | None:
        if side not in self._catalogues:
            self._catalogues[side] = catalogue_of(side, self.session.settings.max_timetables)
        return self._catalogues[side]

    def is_exact(self, side: Side) -> bool:
        """Whether every response of the side tries all its timetables."""
        if not side.chooses_times:
            return True
        catalogue = self.catalogue(side)
        return catalogue is not None and catalogue.count <= min(FEW_TIMETABLES, self.session.settings.max_timetables)

    def respond(self, situations: Sequence[Situation], final: bool) -> list[Response]:
        """Each side's best response. A final search is the strongest, and starts from scratch as well."""
        jobs = [(situation, self._afresh(situation, final)) for situation in situations]
        jobs += [(situation, self._onwards(situation, final)) for situation in situations]  # the shorter, last
        chains = self.session.map(lambda each: each[1] and each[1](), jobs)
        return [
            self._conclude(situation, [c for (own, _), c in zip(jobs, chains) if c and own is situation], final)
            for situation in situations
        ]

    def open_alone(self, situation: Situation) -> Plans:
        """For the only side that chooses. What it faces cannot change, so its final search from scratch runs beside."""
        moves = searches.moves_for(situation.side, self.session)
        chains = [searches.new_chain(situation, self.session) for _ in range(2)]
        first, self._done_ahead[situation.side] = self.session.map(lambda c: searches.from_scratch(c, moves), chains)
        return first.best or situation.standing

    def _afresh(self, situation: Situation, final: bool) -> Callable[[], Chain] | None:
        if ahead := self._done_ahead.pop(situation.side, None):
            return lambda: ahead
        is_wanted = (final and not self.session.stopped) or situation.breaches(situation.standing)
        if self.is_exact(situation.side) or not is_wanted:
            return None
        moves = searches.moves_for(situation.side, self.session)
        return partial(searches.from_scratch, searches.new_chain(situation, self.session), moves)

    def _onwards(self, situation: Situation, final: bool) -> Callable[[], Chain] | None:
        if self.is_exact(situation.side) or (self.session.stopped and not situation.breaches(situation.standing)):
            return None
        moves = searches.moves_for(situation.side, self.session) // (2 if final else 4)
        return partial(searches.from_standing, searches.new_chain(situation, self.session), situation.standing, moves)

    def _conclude(self, situation: Situation, chains: list[Chain], final: bool) -> Response:
        side, standing = situation.side, situation.price(situation.standing)
        is_legal = not situation.breaches(standing.plans)
        annealed = [chain.best for chain in chains if chain.best and not situation.breaches(chain.best)]
        found = _ranked([situation.with_best_fares(plans) for plans in [standing.plans] * is_legal + annealed])
        headroom, timetables = (None, None) if side.chooses_times else (0.0, 1)
        catalogue = self.catalogue(side) if side.chooses_times and (final or self.is_exact(side)) else None
        if catalogue and (covered := cover(situation, catalogue, found[0].profit if found else -1e300, self.session)):
            finalists = covered.finalists if final else covered.finalists[:2]
            found = _ranked(found + [situation.with_best_fares(plans) for plans in finalists])
            headroom, timetables = covered.headroom, catalogue.count
        if not found:
            raise self._no_timetable(situation, chains)
        if final:
            close = [each for each in found if each.profit >= found[0].profit - 0.002 * each.revenue]
            scanned = close if headroom is not None else close[:1]
            found = _ranked([thorough_fares(situation, each.plans) for each in scanned] + found[len(scanned) :])
        return Response(standing, is_legal, found, headroom, timetables)

    def _no_timetable(self, situation: Situation, chains: list[Chain]) -> NoTimetableError:
        """Name the rule that the nearest miss breaks."""
        chains = chains or [searches.from_scratch(searches.new_chain(situation, self.session), 20_000)]
        misses = [situation.breaches(situation.side.read(chain.book)) for chain in chains]
        name, breach = min(filter(None, misses), key=len, default=situation.breaches(situation.standing))[0]
        return NoTimetableError(name, Obstacle(*breach))


def _ranked(found: list[Priced]) -> list[Priced]:
    """Best first, one for each timetable. Of equals to rounding, the earlier stays first."""
    top = max((each.profit for each in found), default=0.0)
    ranked: dict[tuple, Priced] = {}
    for each in sorted(found, key=lambda each: -top if top - each.profit < 1e-12 * each.revenue else -each.profit):
        ranked.setdefault(tuple(plan.timetable for plan in each.plans), each)
    return list(ranked.values())
