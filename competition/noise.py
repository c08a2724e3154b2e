"""How far a run's searches can be trusted, and so which tolerance it may claim.

Independent searches of one best response end on different peaks. The median of their shortfalls from the best is the
resolution. From it comes each player's margin: the gain that all its searches may have missed. A profile is an
equilibrium at a tolerance only if every gain found, plus that margin, is within it. All are shares of revenue.
"""

from collections.abc import Iterable, Sequence
from math import ceil
from statistics import median

from competition.player import Player
from competition.settings import Settings


class Noise:
    """This holds the shortfalls of every cooling from scratch that one solve's final searches have made."""

    def __init__(self, settings: Settings) -> None:
        self._given, self._effort, self._params = settings.tolerance, settings.effort, settings.tuning.noise
        self._shortfalls: dict[Player, list[float]] = {}
        self._coolings: dict[Player, int] = {}
        self.rounds = 0  # in which any player annealed

    def add(self, player: Player, shortfalls: Sequence[float], coolings: int) -> None:
        """Note a final search's shortfalls, and the number of coolings that such a search starts with."""
        self._shortfalls.setdefault(player, []).extend(shortfalls)
        self._coolings[player] = coolings

    @property
    def resolution(self) -> float:
        """Return the largest of the players' resolutions, which is 0 where every response was exact."""
        return max((median(own) for own in self._shortfalls.values() if own), default=0.0)

    def margin(self, player: Player) -> float:
        """Return the gain that all of a player's searches may have missed. It is an estimate, and not a bound."""
        if player not in self._shortfalls:
            return 0.0
        own, params = self._shortfalls[player], self._params
        shared = params.shared_shortfall / self._coolings[player] ** 0.25 / self._effort**0.5
        if not own:  # no cooling from scratch found a legal timetable
            return 2 * shared
        if len(own) > 1 and median(own) <= params.agreement:
            return 0.0
        return max(self._missed(own), shared)

    def _missed(self, shortfalls: Sequence[float]) -> float:
        return median(shortfalls) * min(self._params.samples / len(shortfalls), 1) ** 0.5

    def is_wide(self, player: Player, shortfalls: Sequence[float]) -> bool:
        """Say whether these further shortfalls would leave a player a margin that more coolings should narrow."""
        pooled = [*self._shortfalls.get(player, ()), *shortfalls]
        return bool(pooled) and self._missed(pooled) > self._params.wide * (self._given or self._params.aims[-1])

    def resolves(self, margin: float) -> bool:
        """Say whether searches with this margin can stand behind the tolerance that was asked for."""
        return self._given is None or margin <= self._params.most_of_tolerance * self._given

    @property
    def aim(self) -> float:
        """Return the tolerance that iteration now works to: the given one, or one that leaves room for the noise."""
        if self._given is not None:
            return self._given
        aims = self._params.aims
        return max(aims[min(max(self.rounds - 1, 0), len(aims) - 1)], self._finest)

    @property
    def _finest(self) -> float:
        """Return the finest tolerance that a run may choose. Some misses are twice the margin."""
        margin = max(map(self.margin, self._shortfalls), default=0.0)
        return max(min(2 * margin, self._params.aims[-1]), 1.4 * margin)

    def allowed_share(self, margin: float) -> float:
        """Return the gain that a player may still find. Where the aim cannot be resolved, it is the noise itself."""
        return self.aim - margin if self.resolves(margin) else margin

    def claim(self, needed: Iterable[float]) -> float:
        """Return the given tolerance, or else the finest allowed that holds each gain found plus its margin."""
        most = max([self._finest, *needed])
        return self._given or next((step for step in self._params.ladder if step >= most * (1 - 1e-9)), 1.0)

    def shortcoming(self, margin: float) -> str:
        """Say why the tolerance that was asked for cannot be claimed, and what effort might do."""
        assert self._given is not None
        effort = self._effort * (2 * margin / self._given) ** 2  # shortfalls fall about as the root of the effort
        advice = f"a `solver.effort` of about {ceil(effort):,}" if effort <= 1000 else "more than the greatest effort"
        return (
            f"the search may miss {100 * margin:.2g}% of revenue, so it cannot resolve a tolerance of "
            f"{100 * self._given:g}%. That would need {advice}; or leave `solver.tolerance` out"
        )
