"""Proposed waves: read, given widths and places, and fitted to the mover's limits."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from airlines.arrays import Array
from airlines.network.carrier import Carrier
from airlines.network.clock import DAY, MINUTES, Window, clock, minutes_apart, read_clock
from airlines.network.waves import Waves, WaveTimes
from airlines.network.world import World
from airlines.operations.feasibility import obstacles
from airlines.operations.rules import bound_by_waves
from competition.easing import Step, least_easing
from experiments import progress
from experiments.errors import InputError, Problem
from experiments.phrases import counted, listed
from experiments.proposing.defaults import DEFAULTS, SUPPLIED, Notes
from experiments.runs.runner import settings_of
from experiments.runs.workers import Workers
from experiments.scenario.building import build_world
from experiments.scenario.schema.scenario import Scenario
from experiments.studies.changes import with_changes
from experiments.studies.response.decision import PLACED
from experiments.studies.response.schema import MOST_OPTIONS

WavesRequest = int | str | Sequence[int] | Sequence[str]
MOST_WAVES = 48
FINEST_MINUTES = 5  # widths and placed times are multiples of this
OUT_OF_REACH = 1e7  # what a placing pays for a flight that cannot reach a wave, beside squared minutes
# Caps and aircraft can be bought. Only if they are no help does the timetable's own shape give way.
EASED_IN_TURN = (("hub_capacity", "fleet"), ("hub_capacity", "fleet", "max_shift", "min_headway"))


class Structure(NamedTuple):
    """A number of waves, with their times and width in minutes where those are known."""

    number: int
    times: WaveTimes = ()
    width: int | None = None

    @property
    def name(self) -> str:
        """What answers call it."""
        return counted(self.number, "wave")


def read_waves(request: WavesRequest, width: Any = None) -> list[Structure]:
    """Read `10`, `6-11` or `06:30,09:00`, or a list of counts or of times."""
    if width is not None and not re.fullmatch(r"\d{1,3}", str(width)):
        raise InputError(Problem("study.change.waves.width", f"'{width}' is not a width", "Write whole minutes"))
    width = None if width is None else int(width)
    is_list = isinstance(request, Collection) and not isinstance(request, str | Integral)
    text = (",".join(map(str, request)) if is_list else str(request)).strip()  # type: ignore[arg-type]
    words, place = re.split(r"[\s,]+", text.strip(",")), f"--waves {text[:60]}"
    if span := re.fullmatch(r"(\d{1,3}) *[-–] *(\d{1,3})", text):
        counts = list(range(int(span[1]), int(span[2]) + 1))
    elif all(re.fullmatch(r"\d{1,3}", word) for word in words):
        counts = sorted(set(map(int, words)))
    elif all(re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", word) for word in words):
        times = tuple(sorted(set(map(read_clock, words))))
        return [Structure(len(times), times, width)]
    else:
        raise InputError(Problem(place, "is not understood", "Write 10, or 6-11, or times as 06:30,09:00,12:15"))
    if not counts or counts[0] < 1 or counts[-1] > MOST_WAVES:
        raise InputError(Problem(place, f"is not from 1 to {MOST_WAVES} waves", "Write 10, or a rising range as 6-11"))
    if len(counts) > MOST_OPTIONS:
        raise InputError(Problem(place, f"has over the limit of {MOST_OPTIONS} structures", "Compare fewer"))
    return [Structure(count, width=width) for count in counts]


def placed_waves(departures: Array, hours: Window, count: int, width: int, step: int, reach: int) -> WaveTimes:
    """Place waves within the hours, so that the departures' squared minutes from the nearest one's middle sum to least.

    As few departures as can be are left more than `reach` from a wave. Returns none if the waves do not fit.
    """
    opens = _day_begins(departures, hours)
    since, weight = np.unique(_since(opens, departures, hours), return_counts=True)
    starts = np.arange(-opens % step, max(min(hours.length, DAY - step) - width, -opens % step) + 1, step)
    away = np.abs(since - (starts[:, None] + width / 2))
    cost = weight * (away**2 + OUT_OF_REACH * (away - width / 2 > reach))  # by [start, departure]
    even = np.ptp(since) / count
    spacing = max(width + step, min(DEFAULTS.least_spacing * even, np.ptp(starts) / max(count - 1, 1) - step))
    is_later = since >= starts[:, None] + width / 2
    between = np.array(
        [(np.minimum(cost[i], cost) * (is_later[i] & ~is_later)).sum(axis=1) for i in range(len(starts))]
    )
    between[starts - starts[:, None] < spacing] = np.inf
    least, earlier = (cost * ~is_later).sum(axis=1), []
    for _ in range(count - 1):
        earlier.append((least[:, None] + between).argmin(axis=0))
        least = (least[:, None] + between).min(axis=0)
    least += (cost * is_later).sum(axis=1)
    chosen = [int(least.argmin())]
    for before in reversed(earlier):
        chosen.append(int(before[chosen[-1]]))
    return tuple(sorted(int(opens + starts[i]) % DAY for i in chosen)) if np.isfinite(least.min()) else ()


def _day_begins(departures: Array, hours: Window) -> int:
    """At a hub that never closes, the day begins in the middle of the longest lull."""
    if hours.length < DAY:
        return hours.start
    times = np.unique(departures)
    lulls = np.diff(times, append=times[0] + DAY)
    return int(times[lulls.argmax()] + lulls.max() // 2) % DAY


def _since(opens: int, departures: Array, hours: Window) -> Array:
    """Minutes into the day. A departure just before the hub opens is early, and not late."""
    half_night = (DAY - hours.length) // 2
    return (departures - opens + half_night) % DAY - half_night


def _completed(asked: Structure, world: World, carrier: Carrier, departures: Array) -> Structure:
    hours, width = world.airports.hours[carrier.hub], asked.width
    if width is None and carrier.waves:
        width = carrier.waves.width
    if width is None:
        day = np.ptp(_since(_day_begins(departures, hours), departures, hours))
        width = int(np.clip(DEFAULTS.share_in_waves * day / asked.number, *DEFAULTS.widths_minutes))
        if len(asked.times) > 1:
            width = min(width, max(int(np.diff(asked.times).min()) - FINEST_MINUTES, 0))
        width = FINEST_MINUTES * round(width / FINEST_MINUTES)
    if shut := [clock(t) for t in asked.times if not hours.includes((t + np.arange(width + 1)) % DAY).any()]:
        raise InputError(Problem(f"--waves {','.join(shut)}", f"the hub is open only in {hours}", "Move them inside"))
    reach = DEFAULTS.mover_shift_minutes if carrier.max_shift is None else carrier.max_shift
    step = max(world.time_step, FINEST_MINUTES)
    if not (times := asked.times or placed_waves(departures, hours, asked.number, width, step, reach)):
        cause = f"{asked.name} of {width} minutes do not fit apart in the hub's hours, {hours}"
        raise InputError(Problem("--waves", cause, "Ask for fewer, or set study.change.waves.width"))
    return Structure(asked.number, times, width)


def wave_keys(
    game: Scenario,
    mover: str,
    asked: list[Structure],
    notes: Notes,
    workers: Workers | None,
    as_set: Collection[str] = (),
) -> tuple[Scenario, dict[str, Any]]:
    """Give the game with the mover's shift limit, and the study's keys that fly these waves.

    Without workers, nothing is searched, and so nothing eased.
    """
    world, entry = build_world(game), game.carrier(mover)
    c = game.carriers.index(entry)
    carrier, flights = world.carriers[c], world.carriers[c].given.timetable
    departures = flights.departure[bound_by_waves(world, carrier, flights)]
    if len(flights) and not len(departures):
        cause = "has only long-haul flights from its hub, and waves do not bind those"
        raise InputError(Problem(f"--mover {mover}", cause, "Propose a timetable with --timetable"))
    if not len(departures):
        departures = MINUTES[world.airports.hours[carrier.hub].includes(MINUTES)]
    structures = [_completed(each, world, carrier, departures) for each in asked]
    notes.supplied += _placing_notes(mover, asked[0], structures, bool(carrier.waves))
    if entry.max_shift is None and f"carriers.{mover}.max_shift" not in as_set:
        farthest = max(_farthest(departures, each) for each in structures) + DEFAULTS.shift_room_minutes
        shift = max(DEFAULTS.mover_shift_minutes, -(-farthest // FINEST_MINUTES) * FINEST_MINUTES)
        why = ", so that every flight can reach a wave" if shift > DEFAULTS.mover_shift_minutes else ""
        notes.supplied.append(f"{SUPPLIED} a `max_shift` for {mover}, taken as {shift} minutes{why}.")
        entry = entry.model_copy(update={"max_shift": shift})
        game = game.model_copy(update={"carriers": [entry if e.name == mover else e for e in game.carriers]})
    change: dict[str, Any] = {} if entry.chooses_times else {"chooses": [*entry.chooses, "times"]}
    if workers and "timetable" not in entry.chooses:  # one that may drop flights fits any waves
        change |= _eased(game, c, structures, notes, workers)
    waves = {each.name: {"times": list(map(clock, each.times)), "width": each.width} for each in structures}
    if len(waves) > 1:
        return game, {"change": change, "compare": waves}
    return game, {"change": change | {"waves": waves[structures[0].name]}}


def _as_waves(structure: Structure) -> Waves:
    return Waves(structure.width or 0, menu=(structure.times,))


def _farthest(departures: Array, structure: Structure) -> int:
    inside = MINUTES[_as_waves(structure).within(structure.times, MINUTES)]
    return int(minutes_apart(np.unique(departures)[:, None], inside).min(axis=1).max())


def _placing_notes(mover: str, asked: Structure, structures: list[Structure], has_waves: bool) -> list[str]:
    notes = []
    if not asked.times:
        notes.append(f"{PLACED} as near as they can be to {mover}'s departures today, not searched for.")
    if asked.width is None:
        widths = [f"{each.width} minutes" + (f" for {each.name}" if structures[1:] else "") for each in structures]
        taken = listed(widths) if len({each.width for each in structures}) > 1 else f"{structures[0].width} minutes"
        notes.append(f"The width of a wave is taken as {taken}{', as today' if has_waves else ''}.")
    return notes


def _eased(game: Scenario, c: int, structures: list[Structure], notes: Notes, workers: Workers) -> dict[str, Any]:
    """Ease the limits for each structure in turn, so that all of them, and their one control, have the same."""
    name, keys, steps = game.carriers[c].name, dict[str, Any](), dict[str, Step]()
    fixed = [e.model_copy(update={"chooses": [each for each in e.chooses if each == "fares"]}) for e in game.carriers]
    held, settings = game.model_copy(update={"carriers": fixed}), settings_of(game, workers)
    for structure in structures:
        workers.progress(progress.Step(f"Fitting {structure.name} to {name}'s caps and fleet"))
        world = build_world(with_changes(held, {name: keys}, "the eased limits"))
        own = world.carriers[c]
        own = replace(own, waves=_as_waves(structure), chooses=own.chooses | {"times"}, anchor=None)
        world = replace(world, carriers=(*world.carriers[:c], own, *world.carriers[c + 1 :]))
        easing = next(filter(None, (least_easing(world, c, settings, rules) for rules in EASED_IN_TURN)), None)
        if easing is None:
            raise InputError(_unfit(world, own, structure))
        keys |= easing.keys
        steps |= {s.what: s._replace(given=steps.get(s.what, s).given) for s in easing.steps}
    if steps:
        which = "the waves" if len(structures) == 1 else "every structure"
        notes.eased.append(
            f"To fit {which}, `respond` eased {listed(map(str, steps.values()))}: the least with which a short search "
            "found a timetable. The control has the same limits, so the waves are not credited with them."
        )
        workers.progress(notes.eased[-1])
    return keys


def _unfit(world: World, carrier: Carrier, structure: Structure) -> Problem:
    lasting = [each for each in obstacles(world, carrier) if each.rule not in EASED_IN_TURN[-1]]
    cause = f"no timetable of {carrier.name} was found in {structure.name}, whatever its caps, fleet and shift limit"
    if lasting:
        return Problem("--waves", f"{cause}: {lasting[0].detail}", lasting[0].hint)
    return Problem("--waves", cause, "Ask for more waves, or set a larger study.change.waves.width")
