"""The wave structures that a player's searches are held to."""

from collections.abc import Sequence
from itertools import cycle, islice, product
from math import prod
from typing import NamedTuple

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Carrier
from airlines.network.clock import DAY
from airlines.network.timetable import Timetable
from airlines.network.waves import WaveTimes
from airlines.network.world import World
from airlines.operations.rules import chosen_waves
from competition._kernels.constraints.rules import wave_mask
from competition.player import Player
from competition.tuning import EffortParams

FEW_WAVES = 5  # so few that they may do best far from evenly spread
LONGEST_MENU = 10_000


class WaveStructure(NamedTuple):
    """This is one member's waves; with no times, a rolling hub."""

    times: WaveTimes | None = None
    width: int = 0
    free: bool = False  # whether the search may move them


def masks_of(player: Player, structures: Sequence[WaveStructure]) -> Array:
    """Return, by member and UTC minute, where its medium-haul flights may leave the hub."""
    return np.array([wave_mask(player.world, c, own.times, own.width) for c, own in zip(player.carriers, structures)])


def menu_of(player: Player) -> list[tuple[WaveStructure, ...]]:
    """Return every structure open to a player; none where a member places its waves freely."""
    menus = [
        [WaveStructure(times, c.waves.width) for times in c.waves.menu]
        if c.waves and c.chooses_times
        else [WaveStructure()]
        for c in player.carriers
    ]
    return list(islice(product(*menus), LONGEST_MENU))


def structure_flown(world: World, carrier: Carrier, flights: Timetable) -> WaveStructure:
    """Return the structure that fits a timetable best. Waves that it does not need go in its longest pauses."""
    times = chosen_waves(world, carrier, flights)
    if times is None or carrier.waves is None:
        return WaveStructure()
    hours = world.airports.hours[carrier.hub]
    spots = np.flatnonzero(hours.includes(np.arange(DAY)) & (np.arange(DAY) % world.time_step == 0))
    for _ in range(carrier.waves.count - len(times) if len(spots) else 0):
        since = (spots[:, None] - np.array([*times, hours.start - 60, hours.start + hours.length])) % DAY
        times = (*times, int(spots[np.minimum(since, DAY - since).min(axis=1).argmax()]))
    return WaveStructure(times, carrier.waves.width, free=bool(carrier.waves.count))


def trial_structures(
    player: Player, random: np.random.Generator, params: EffortParams, least: int = 1
) -> list[Sequence[WaveStructure]]:
    """Draw at least so many structures to start searches in, spread over those open to the player."""
    choices = [
        c.waves.count * params.free_trials or len(c.waves.menu) for c in player.carriers if c.waves and c.chooses_times
    ]
    is_free = any(c.waves and c.waves.count and c.chooses_times for c in player.carriers)
    count = max(min(prod(choices), params.free_trials if is_free else params.menu_trials), least)
    if not is_free and prod(choices) <= params.menu_trials:
        return list(islice(cycle(menu_of(player)), count))
    spreads = ((random.permutation(count) + random.uniform(size=count)) / count for _ in player.carriers)
    own = [[_trial(player.world, c, along, random) for along in spread] for c, spread in zip(player.carriers, spreads)]
    return list(zip(*own))


def _trial(world: World, carrier: Carrier, along: float, random: np.random.Generator) -> WaveStructure:
    """Draw one structure. `along`, from 0 to 1, is a place in the menu, or how early free waves end."""
    hours, step, waves = world.airports.hours[carrier.hub], world.time_step, carrier.waves
    if not waves or not carrier.chooses_times:
        return WaveStructure()
    if waves.menu:
        return WaveStructure(waves.menu[int(along * len(waves.menu))], waves.width)
    opens, closes = (360, 1320) if hours.length == DAY else (hours.start, hours.start + hours.length)
    margin = (closes - opens) / (waves.count + 1)
    ends = opens + margin * random.uniform(0, 0.8), closes - waves.width - margin * along * 0.8
    scatter = random.choice([0.08, 0.7]) if waves.count <= FEW_WAVES else 0.08
    starts = np.linspace(*ends, waves.count) + margin * random.normal(0, scatter, waves.count)
    starts = np.clip(starts, opens + step - 1, closes) // step * step
    return WaveStructure(tuple(int(start) % DAY for start in starts), waves.width, free=True)
