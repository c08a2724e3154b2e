"""What the day's flights offer in each market, and from that its `others`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from airlines.arrays import Array
from airlines.demand.choice import log_pulls
from airlines.demand.itineraries import itineraries
from airlines.network.timetable import Timetable
from airlines.network.world import World
from experiments.importers.timetables.day import Places, block_rows
from experiments.scenario.building import build_world
from experiments.scenario.schema.scenario import Scenario

TRAVELLING_SHARE = 0.5  # of `demand`, at the reference fares
UNSEEN_PULL = 0.02  # for what no file shows: two stops, changes of airline, carriers too small to report
BISECTIONS = 40


@dataclass(frozen=True, eq=False)
class Service:
    """Pulls at the reference fare, counted in ideal nonstops: [pair, direction × segment × ideal time]."""

    pairs: pd.MultiIndex
    in_game: Array
    outside: Array
    weights: Array  # of the columns, summing to 1

    @property
    def total(self) -> pd.Series:
        return pd.Series((self.in_game + self.outside) @ self.weights, self.pairs)

    def others(self) -> pd.Series:
        """Such that the carriers win their pull's share of those who really flew, and the other half stay home."""
        in_game, outside = self.in_game @ self.weights, self.outside @ self.weights + UNSEEN_PULL
        wanted = TRAVELLING_SHARE * in_game / (in_game + outside)
        at_most = (in_game + outside) / TRAVELLING_SHARE - in_game  # exact if the pull were even over the day
        low, high = np.log(at_most) - 10, np.log(at_most)
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            too_many = (self.in_game / (self.in_game + np.exp(middle)[:, None])) @ self.weights >= wanted
            low, high = np.where(too_many, middle, low), np.where(too_many, high, middle)
        return pd.Series(np.exp(high), self.pairs)


def service(flights: pd.DataFrame, pairs: pd.MultiIndex, places: Places, template: Mapping[str, Any]) -> Service:
    """Every nonstop, and every connection within one brand. `template` gives the day, segments and carrier rules."""
    airports = {code for pair in pairs for code in pair}
    flights = flights[flights.origin.isin(airports) | flights.destination.isin(airports)]
    world = _whole_network(flights, pairs, places, template)
    pulls = np.zeros((2, len(world.markets), sum(len(segment.ideal_times) for segment in world.segments)))
    for in_game, stops, hub, timetable in _offers(world, flights):
        carrier = replace(world.carriers[0], hub=hub)
        sold = itineraries(world, carrier, timetable)
        if (wanted := sold.stops == stops).any():
            each = [log_pulls(world, carrier, sold, carrier.given.fares, s)[wanted] for s in range(len(world.segments))]
            np.add.at(pulls[int(in_game)], sold.market[wanted], np.exp(np.hstack(each)))
    ends = [[world.airports.index[code] for code in pairs.get_level_values(level)] for level in (0, 1)]
    both_ways = np.concatenate([pulls[:, world.market_of[*ends]], pulls[:, world.market_of[*ends[::-1]]]], axis=2)
    weights = np.concatenate([segment.share * segment.ideal_shares for segment in world.segments])
    return Service(pairs, both_ways[1], both_ways[0], np.tile(weights, 2) / 2)


def _whole_network(flights: pd.DataFrame, pairs: pd.MultiIndex, places: Places, template: Mapping[str, Any]) -> World:
    codes = sorted({*flights.origin, *flights.destination, *(code for pair in pairs for code in pair)})
    anyone = {**template["carriers"][0], "spokes": codes, "timetable": [], "fleet": {}}
    tree = {
        **template,
        "airports": [{"code": code, **places[code]} for code in codes],
        "markets": [{"origin": a, "destination": b, "demand": 1, "fare": 1} for a, b in pairs],
        "block_times": block_rows(flights),
        "carriers": [anyone],
    }
    return build_world(Scenario.model_validate(tree))


def _offers(world: World, flights: pd.DataFrame) -> Iterator[tuple[bool, int, int, Timetable]]:
    """Whether they are in the game, their stops, where they stop, and the flights that make those itineraries."""
    origin, destination = (flights[end].map(world.airports.index).to_numpy() for end in ("origin", "destination"))
    rows = np.column_stack([origin, destination, flights.departure, np.zeros(len(flights), int)])
    in_game = (flights.carrier != "").to_numpy()
    for side in (True, False):
        yield side, 0, -1, Timetable(rows[in_game == side])
    seller = flights.carrier.where(in_game, flights.brand)
    for own in seller.groupby(seller).indices.values():
        game_hubs = {world.airports.index[code] for code in flights.hub.iloc[own] if code}
        for hub in np.intersect1d(origin[own], destination[own]).tolist():
            there = own[(origin[own] == hub) | (destination[own] == hub)]
            if len({*origin[there], *destination[there]}) > 2:
                yield hub in game_hubs, 1, hub, Timetable(rows[there])
