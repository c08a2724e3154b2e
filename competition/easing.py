"""The least easing of a carrier's limits under which a timetable is found, where none was under the limits given.

Every easing is shown by a timetable that the plain rules pass. It is the least that short searches find, so it is
enough, and less may be.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from airlines.network.carrier import Limit
from airlines.network.clock import DAY, Window
from airlines.network.timetable import Plan, Profile, Timetable
from airlines.network.world import World
from airlines.operations.aircraft import aircraft_needed
from airlines.operations.feasibility import kept_flights, obstacles
from airlines.operations.rules import breaches
from airlines.operations.slots import movements
from competition._kernels.profit.network import build_network, demand_tables
from competition.player import Plans, Player, players_of
from competition.problem import facing
from competition.search import annealed
from competition.search.chain import Cooling
from competition.search.first_run import compile_first
from competition.search.wave_structures import trial_structures
from competition.session import Session
from competition.settings import Settings

RULES = ("hub_capacity", "slots", "runways", "fleet", "max_shift", "waves", "min_headway")  # in the order tried


@dataclass(frozen=True)
class EasingParams:
    """This says how hard the least easing is looked for.

    Attributes
    ----------
    moves_a_flight, least_moves
        One search makes so many moves for each flight, and at least so many. It looks for any legal timetable, and
        so is far shorter than a best response.
    hot
        The temperature that each search starts at, in shares of what a typical flight contributes.
    first_tries
        The searches, each in another wave structure and longer, before easing is given up as no help.
    enforcing_attempts
        How long a search that ends over a cap goes on trying to get under it.
    halvings, near_enough
        The most searches that narrow one rule's easing down. They end once at most this share of it is in doubt.
    bounds_alone
        Of a rule with several numbers, so many then get one more search each.
    """

    moves_a_flight: int = 150
    least_moves: int = 15_000
    hot: float = 0.3
    first_tries: int = 3
    enforcing_attempts: int = 15
    halvings: int = 10
    near_enough: float = 0.15
    bounds_alone: int = 6


class Bound(NamedTuple):
    """This is one number of a scenario that can be eased: a fleet type's count, one row's cap, or a rule's minutes."""

    rule: str
    subject: str = ""  # the fleet type, or what a cap counts
    minutes: int = 0  # of a cap's block or window
    airport: int = -1  # of slots and runways, which have a bound for each window
    start: int = -1


Values = Mapping[Bound, int]


class Step(NamedTuple):
    """This is one number eased, named for a message."""

    rule: str
    what: str
    given: int
    eased: int

    def __str__(self) -> str:
        return f"{self.what} from {self.given} to {self.eased}"


@dataclass(frozen=True, eq=False)
class Easing:
    """This holds limits under which a carrier can fly, and the plan that shows it.

    With no steps, none needed easing.
    """

    steps: tuple[Step, ...]
    keys: dict[str, Any]  # values by their path within the carrier's entry, such as `waves.width`
    runways: list[dict[str, Any]]  # rows to replace the scenario's `runways`; empty where those stand
    plan: Plan  # legal, and not a best response


def least_easing(
    world: World,
    carrier: int,
    settings: Settings,
    rules: Sequence[str] = RULES,
    profile: Profile | None = None,
    params: EasingParams | None = None,
) -> Easing | None:
    """Find how little the limits of the carrier at this position need be eased, or None if easing them is no help.

    Of `rules`, the first that is enough alone is eased; failing that, several are, the later ones being spared first.
    The rivals fly as in `profile`, or as given. The carrier must choose its times, and not be anchored.
    """
    params = params or EasingParams()
    penalty = replace(settings.tuning.penalty, enforcing_attempts=params.enforcing_attempts)
    session = Session(replace(settings, tuning=replace(settings.tuning, penalty=penalty)))
    search = _Search(world, carrier, profile or world.given, session, params)
    rules = [rule for rule in rules if any(bound.rule == rule for bound in search.given)]
    with session.watching():
        compile_first(search.players[carrier], search.profile, session, lambda: True)
        tries = (search.attempt(search.lifted(rules), None, number) for number in range(params.first_tries))
        if not (found := next(filter(None, tries), None)):
            return None
        singles = (search.attempt(search.lifted([rule]), found) for rule in rules)
        if len(search.eased_rules(found.values) | set(rules[:1])) > 1:
            found = next(filter(None, singles), found)
        for rule in reversed(rules):
            found = search.narrowed(found, rule)
    if session.interrupted:
        raise KeyboardInterrupt
    return search.easing(found)


class _Found(NamedTuple):
    """This is a plan, and the tightest values that it obeys which are no tighter than those given."""

    values: Values
    plan: Plan


def _bound_of(limit: Limit) -> Bound:
    bound = Bound(limit.rule, limit.counts, limit.window.length)
    return bound if limit.rule == "hub_capacity" else bound._replace(airport=limit.airport, start=limit.window.start)


class _Search:
    """This holds short searches for one carrier's timetable, each under other limits."""

    def __init__(self, world: World, position: int, profile: Profile, session: Session, params: EasingParams) -> None:
        self.world, self.position, self.carrier = world, position, world.carriers[position]
        assert self.carrier.chooses_times and not self.carrier.anchor
        self.profile, self.session, self.params = profile, session, params
        self.players, self.demand = players_of(world), demand_tables(world)
        self.given: dict[Bound, int] = {}
        for bound, value in self._bounds():
            self.given[bound] = min(value, self.given.get(bound, value))

    def _bounds(self) -> Iterator[tuple[Bound, int]]:
        carrier, names = self.carrier, self.world.aircraft.names
        yield from ((Bound("fleet", names[t]), int(carrier.fleet[t])) for t in set(kept_flights(carrier).aircraft))
        yield from ((_bound_of(limit), limit.cap) for limit in (*carrier.limits, *self.world.runways))
        yield Bound("min_headway"), carrier.min_headway
        if carrier.max_shift is not None:
            yield Bound("max_shift"), carrier.max_shift
        if carrier.waves:
            yield Bound("waves"), carrier.waves.width

    def lifted(self, rules: Sequence[str]) -> Values:
        """Return the given values, with these rules eased so far that they cannot bind."""
        kept = len(kept_flights(self.carrier))
        everyone = kept + sum(len(plan.timetable) for plan in self.profile)
        minutes = {"min_headway": 1, "max_shift": DAY // 2, "waves": DAY - 1}
        return self.given | {
            bound: minutes.get(bound.rule, value + (kept if bound.rule == "fleet" else everyone))
            for bound, value in self.given.items()
            if bound.rule in rules
        }

    def eased_rules(self, values: Values) -> set[str]:
        return {bound.rule for bound, value in values.items() if value != self.given[bound]}

    def _world_under(self, values: Values) -> World:
        def capped(limits: Sequence[Limit]) -> tuple[Limit, ...]:
            return tuple(replace(limit, cap=max(limit.cap, values[_bound_of(limit)])) for limit in limits)

        old, fleet = self.carrier, zip(self.world.aircraft.names, self.carrier.fleet)
        new = replace(
            old,
            fleet=np.array([values.get(Bound("fleet", name), owned) for name, owned in fleet]),
            limits=capped(old.limits),
            min_headway=values[Bound("min_headway")],
            max_shift=values.get(Bound("max_shift")),
            waves=old.waves and replace(old.waves, width=values[Bound("waves")]),
        )
        carriers = tuple(new if each is old else each for each in self.world.carriers)
        return replace(self.world, carriers=carriers, runways=capped(self.world.runways))

    def attempt(self, values: Values, near: _Found | None, number: int = 0) -> _Found | None:
        """Search briefly under these values, from a plan found earlier or else from the given one.

        A higher `number` makes it longer, and from the given plan takes the next wave structure.
        """
        world = self._world_under(values)
        carrier = world.carriers[self.position]
        if self.session.stopped or any(obstacles(world, carrier)):
            return None
        player = Player(world, (self.position,), build_network(world, self.demand, [carrier]))
        players = [player if each.members == player.members else each for each in self.players]
        problem = facing(players, player, self.profile)
        plans: Plans = (near.plan if near else carrier.given,)
        if problem.breaches(plans):
            chain, cold = annealed.new_chain(problem, self.session), self.session.tuning.temperature.cold
            trials = trial_structures(player, chain.random, self.session.tuning.effort)
            chain.start(plans, annealed.structures_flown(player, plans) if near else trials[-1 - number % len(trials)])
            moves = max(self.params.moves_a_flight * len(plans[0].timetable), self.params.least_moves)
            chain.cool(moves * 2**number, Cooling(self.params.hot, 1.0, cold))
            if not chain.best:
                chain.enforce(cold)
            if not chain.best or problem.breaches(plans := chain.best):
                return None
        return _Found(self._tightest(values, plans[0].timetable), plans[0])

    def _tightest(self, values: Values, flights: Timetable) -> Values:
        """Take back whatever part of the easing a legal timetable does not use."""
        world, carrier, tightest = self.world, self.carrier, dict(self.given)
        everyone = [flights if c == self.position else plan.timetable for c, plan in enumerate(self.profile)]
        used = [
            (Bound("fleet", name), n) for name, n in zip(world.aircraft.names, aircraft_needed(world, carrier, flights))
        ]
        used += zip(map(_bound_of, carrier.limits), movements(world, carrier.limits, [flights]))
        runways = zip(world.runways, *(movements(world, world.runways, each) for each in ([flights], everyone)))
        used += [(_bound_of(limit), total) for limit, own, total in runways if own]
        for bound, count in used:
            if bound in tightest:
                tightest[bound] = max(tightest[bound], int(count))
        in_minutes = [bound for bound in map(Bound, ("waves", "max_shift", "min_headway")) if bound in values]
        tightest |= {bound: values[bound] for bound in in_minutes}
        for bound in in_minutes:
            tightest[bound] = self._least_minutes(tightest, bound, flights)
        return tightest

    def _least_minutes(self, values: dict[Bound, int], bound: Bound, flights: Timetable) -> int:
        def is_legal(minutes: int) -> bool:
            world = self._world_under(values | {bound: minutes})
            return not breaches(world, world.carriers[self.position], flights)

        tighter = range(self.given[bound], values[bound], 1 if values[bound] > self.given[bound] else -1)
        return [*tighter, values[bound]][bisect_left(tighter, True, key=is_legal)]

    def narrowed(self, found: _Found, rule: str) -> _Found:
        """Try a rule as given if others are eased too; then narrow all its bounds together, and then each alone."""
        bounds = [bound for bound in self.given if bound.rule == rule]
        if {rule} < self.eased_rules(found.values):
            found = self.attempt({**found.values, **{bound: self.given[bound] for bound in bounds}}, found) or found
        found = self._halved(found, bounds, self.params.halvings)
        eased = [bound for bound in bounds if found.values[bound] != self.given[bound]]
        for bound in eased[: self.params.bounds_alone] if len(bounds) > 1 else ():
            found = self._halved(found, [bound], 1)
        return found

    def _halved(self, found: _Found, bounds: Sequence[Bound], searches: int) -> _Found:
        """Search halfway between what failed, at first the values given, and what was enough."""
        failed = {bound: self.given[bound] for bound in bounds}
        for _ in range(searches):
            # A timetable may use less of one bound than a search that failed for want of another.
            failed = {b: sorted((self.given[b], value, found.values[b]))[1] for b, value in failed.items()}
            halfway = {bound: value + int((found.values[bound] - value) / 2) for bound, value in failed.items()}
            if all(
                abs(found.values[b] - value) <= self.params.near_enough * abs(found.values[b] - self.given[b])
                for b, value in failed.items()
            ):
                break
            if tighter := self.attempt({**found.values, **halfway}, found):
                found = tighter
            elif halfway == failed:
                break
            else:
                failed = halfway
        return found

    def easing(self, found: _Found) -> Easing:
        """Put what was found in a scenario's terms."""
        world, rules = self._world_under(found.values), self.eased_rules(found.values)
        carrier, codes = world.carriers[self.position], world.airports.codes

        def row(limit: Limit) -> dict[str, Any]:
            return {"airport": codes[limit.airport], "hours": str(limit.window), limit.counts: limit.cap}

        blocks: dict[int, dict[str, int]] = {}
        for bound, value in found.values.items():
            if bound.rule == "hub_capacity":
                blocks.setdefault(bound.minutes, {"minutes": bound.minutes})[bound.subject] = value
        keys = {
            "fleet": {name: int(count) for name, count in zip(world.aircraft.names, carrier.fleet) if count},
            "hub_capacity": list(blocks.values()),
            "slots": [row(limit) for limit in carrier.limits if limit.rule == "slots"],
            "max_shift": carrier.max_shift,
            "min_headway": carrier.min_headway,
            "waves.width": found.values.get(Bound("waves")),
        }
        return Easing(
            steps=tuple(
                Step(bound.rule, self._named(bound), self.given[bound], value)
                for bound, value in found.values.items()
                if value != self.given[bound]
            ),
            keys={path: value for path, value in keys.items() if path.partition(".")[0] in rules},
            runways=[row(each) | {"minutes": each.window.length} for each in world.runways if "runways" in rules],
            plan=found.plan,
        )

    def _named(self, bound: Bound) -> str:
        if bound.rule in ("slots", "runways"):
            window = Window(bound.start, bound.minutes)
            return f"`{bound.rule}` for {bound.subject} at {self.world.airports.codes[bound.airport]} in {window}"
        if bound.rule == "hub_capacity":
            return f"`hub_capacity` for {bound.subject} in {bound.minutes} minutes"
        return {"fleet": f"the `fleet` of {bound.subject}", "waves": "`waves.width`"}.get(bound.rule, f"`{bound.rule}`")
