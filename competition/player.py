"""The players of a game, and the way between their plans and the kernels' tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Anchor, Carrier
from airlines.network.timetable import Plan, Profile, Timetable
from airlines.network.world import World
from airlines.operations.costs import timetable_costs
from competition._kernels.annealing.estimate_tables import EstimateTables, build_estimate_tables
from competition._kernels.constraints.rules import Rules, build_rules
from competition._kernels.profit.listing import list_itineraries
from competition._kernels.profit.network import Network, build_network, demand_tables
from competition._kernels.profit.workspace import (
    Rivals,
    Workspace,
    empty_rivals,
    empty_workspace,
    read_timetables,
    route_flights,
    write_flights,
)

Plans = tuple[Plan, ...]  # one for each member of a player


@dataclass(frozen=True, eq=False)
class Player:
    """This is one carrier, or the members of a cartel, who choose for their joint profit."""

    world: World
    members: tuple[int, ...]
    network: Network

    @cached_property
    def carriers(self) -> tuple[Carrier, ...]:
        """Return the members in order, each under the rules by which it chooses."""
        return tuple(self.world.carriers[c].as_anchored for c in self.members)

    @property
    def name(self) -> str:
        """Return the members' names, joined."""
        return " + ".join(carrier.name for carrier in self.carriers)

    @property
    def chooses(self) -> bool:
        """Say whether any member chooses anything."""
        return any(carrier.chooses for carrier in self.carriers)

    @property
    def chooses_fares(self) -> bool:
        """Say whether any member chooses its fares."""
        return any(carrier.chooses_fares for carrier in self.carriers)

    @property
    def chooses_times(self) -> bool:
        """Say whether any member chooses its times."""
        return any(carrier.chooses_times for carrier in self.carriers)

    @property
    def chooses_flights(self) -> bool:
        """Say whether any member may add and drop flights."""
        return any(carrier.chooses_flights for carrier in self.carriers)

    @property
    def anchor(self) -> Anchor | None:
        """Return what holds the player to today's timetable. A cartel has none."""
        return self.carriers[0].anchor

    @cached_property
    def rules(self) -> Rules:
        """Return the members' rules and costs, as the kernels' tables."""
        return build_rules(self.world, self.network, list(self.carriers))

    @cached_property
    def estimate_tables(self) -> EstimateTables:
        """Return the fixed tables of the annealer's estimate."""
        return build_estimate_tables(self.world, self.network)

    @cached_property
    def workspace(self) -> Workspace:
        """Return scratch tables for evaluating plans one at a time, on the main thread."""
        return self.new_workspace(self.new_rivals())

    def new_rivals(self, cases: int = 1) -> Rivals:
        """Make room for what the player faces, in so many cases."""
        return empty_rivals(self.network, cases)

    @cached_property
    def _listing(self) -> Workspace:
        return self.new_workspace(self.workspace.rivals)

    def listed(self, plans: Plans) -> Workspace:
        """List the plans for a rival to face. The next call overwrites what this one returns."""
        self.write(self._listing, plans)
        return self._listing

    @cached_property
    def timetable_cost(self) -> Callable[[Carrier, Timetable], float]:
        """Return the plain model's cost of a member's timetable, as a function that remembers its latest answers."""
        world = self.world  # holding `self` would make a cycle, and keep the player's tables until a collection
        return lru_cache(256)(lambda carrier, flights: sum(timetable_costs(world, carrier, flights)))

    def new_workspace(self, rivals: Rivals, network: Network | None = None) -> Workspace:
        """Make a workspace that faces these rivals, on the player's network or on an altered copy of it."""
        return empty_workspace(network or self.network, rivals, self._ties)

    @cached_property
    def _ties(self) -> int:
        flown = [c.given.timetable for c in self.carriers] + [c.anchor.timetable for c in self.carriers if c.anchor]
        given = (flights.rows[:, :3] for flights in flown)
        return max(int(np.unique(rows, axis=0, return_counts=True)[1].max(initial=1)) for rows in given)

    @cached_property
    def _offer_places(self) -> list[tuple[Array, Array]]:
        """By member, its offers and their markets in the world."""
        offers = self.network.offers
        own = (np.flatnonzero(offers.member == m) for m in range(len(self.members)))
        return [(each, self.network.world_market[offers.market[each]]) for each in own]

    def plans_in(self, profile: Profile) -> Plans:
        """Return the members' plans in a profile."""
        return tuple(profile[c] for c in self.members)

    def placed_in(self, profile: Profile, plans: Plans) -> Profile:
        """Return the profile with the members' plans replaced by these."""
        own = dict(zip(self.members, plans))
        return tuple(own.get(c, plan) for c, plan in enumerate(profile))

    def write(self, workspace: Workspace, plans: Plans) -> None:
        """Put plans in a workspace and list their itineraries."""
        self.write_timetables(workspace, [plan.timetable for plan in plans])
        self.write_fares(workspace, plans)
        list_itineraries(workspace)

    def write_timetables(self, workspace: Workspace, timetables: Sequence[Timetable]) -> None:
        """Put the members' flights in a workspace."""
        write_flights(self.network, workspace.schedule, *route_flights(self.network, timetables))

    def write_fares(self, workspace: Workspace, plans: Plans) -> None:
        """Put the members' fares in a workspace."""
        for plan, (offers, markets) in zip(plans, self._offer_places):
            workspace.fares[offers] = plan.fares[markets]

    def read(self, workspace: Workspace) -> Plans:
        """Return the plans that a workspace holds."""
        return self.with_fares(read_timetables(self.network, workspace.schedule), workspace.fares)

    def with_fares(self, timetables: Sequence[Timetable], offer_fares: Array) -> Plans:
        """Make plans of timetables and of fares by offer. A market with no offer keeps its given fare."""
        plans = []
        for carrier, timetable, (offers, markets) in zip(self.carriers, timetables, self._offer_places):
            fares = carrier.given.fares.copy()
            fares[markets] = offer_fares[offers]
            plans.append(Plan(timetable, fares))
        return tuple(plans)


def players_of(world: World, cartel: tuple[int, ...] = ()) -> tuple[Player, ...]:
    """Return a world's players, in the order of their first members."""
    assert not any(world.carriers[c].anchor for c in cartel), "a cartel's members cannot be anchored"
    demand = demand_tables(world)
    groups = dict.fromkeys(cartel if c in cartel else (c,) for c in range(len(world.carriers)))
    return tuple(
        Player(world, members, build_network(world, demand, [world.carriers[c].as_anchored for c in members]))
        for members in groups
    )
