"""`hubwave calibrate`: fitting a scenario's `positions`, and reporting how well they fit and what they imply."""

import os
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from airlines.arrays import Array
from airlines.network.world import World
from airlines.profit import evaluate
from competition.calibration.filling import Filled, fill
from competition.calibration.fitting import EVERY_CARRIER, Fit, fit
from competition.calibration.offers import offers_of
from competition.settings import silent
from experiments.bundled import scenario_path
from experiments.data import economics, saving
from experiments.data.observations import Observed, given_fares, read_observed
from experiments.data.provenance import notes, printable, with_assumed_comments
from experiments.errors import InputError, Problem, warn
from experiments.phrases import WIDTH, bullets, first_few
from experiments.runs.files import csv_bytes
from experiments.runs.plans import fare_rows
from experiments.scenario.building import build_world
from experiments.scenario.loading import checked, derive, load
from experiments.scenario.schema.scenario import Scenario
from experiments.scenario.schema.sources import SourcesEntry
from experiments.scenario.writing import scenario_files

HEADING = b"# Made by `hubwave calibrate`, which set `positions` and each carrier's `fares`. See calibration.txt.\n"
RESULT = "After calibration"
MEASURED_AFRESH = (RESULT, "Implausible:", "Missed:")  # how the notes begin that a later calibration replaces

CLOSE = 0.001  # the relative error that the report counts as a match
UNSERVED, TOO_MANY = "no itinerary", "too many for the seats or the demand"


@dataclass(frozen=True, eq=False, repr=False)
class Calibrated:
    """What `calibrate` fitted, and how well.

    Attributes
    ----------
    scenario : pathlib.Path
        The fitted `scenario.yaml`, ready to run.
    positions : pandas.DataFrame
        Its `positions` table: an appeal and a cost for each carrier and market direction.
    fit : pandas.DataFrame
        Observed against fitted passengers and fares, with their relative errors.
    implied : pandas.DataFrame
        The marginal cost and the fare elasticities that the fit implies, by carrier and market direction.
    carriers : pandas.DataFrame
        The means of those over each carrier's passengers, and its `load_factor` and `margin`.
    warnings : tuple of str
        What could not be fitted, or makes no sense.
    report : str
        The whole account, as in `calibration.txt`.
    """

    scenario: Path
    positions: pd.DataFrame
    fit: pd.DataFrame
    implied: pd.DataFrame
    carriers: pd.DataFrame
    warnings: tuple[str, ...]
    report: str
    _currency: str | None = None

    def __repr__(self) -> str:
        lines = [f"Calibrated {self.scenario}", *_fit_lines(self.fit, self.carriers, self._currency)]
        return "\n".join([*lines, f"  warnings: {len(self.warnings)} (see .warnings and .report)"])


def calibrate(
    scenario: str | Path | Scenario,
    out: str | Path,
    *,
    observed: str | Path | pd.DataFrame | None = None,
    set: Mapping[str, Any] | None = None,
    load_factor: float | None = None,
    margin: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Calibrated:
    """Fit appeals and costs, so that the fare equilibrium on the given timetables has the observed traffic.

    Parameters
    ----------
    scenario : str, pathlib.Path or Scenario
        A YAML file, a bundled example's name, or a scenario. Its carriers need a `timetable`.
    out : str or pathlib.Path
        The folder for the fitted `scenario.yaml` and the tables. A file that you made or edited is never overwritten.
    observed : str, pathlib.Path or pandas.DataFrame, optional
        Rows of `carrier`, `origin`, `destination`, `passengers` (a day, each way) and `fare`. A row with no carrier
        is the market's total. Without it, costs are fitted so that the scenario's own fares are the equilibrium.
    set : dict, optional
        Values to replace in the scenario first, by dotted path.
    load_factor : float, optional
        The share of each carrier's seats to fill. The passengers that this needs, beyond those observed, are added to
        the `demand` of each route's own market. By default none are added.
    margin : float, optional
        The share of revenue to leave as profit, by scaling the aircraft's costs. By default they stay as given.
    progress : callable, optional
        Is given a line of text whenever the fit has to start again.

    Returns
    -------
    Calibrated

    Raises
    ------
    InputError
        If the scenario or the observations are bad, or `out` cannot be written.

    Warns
    -----
    HubwaveWarning
        For each of the result's `warnings`.

    Examples
    --------
    >>> import pandas as pd
    >>> observed = pd.DataFrame(
    ...     [["AA", "ORD", "LGA", 1150, 182.4], ["UA", "ORD", "LGA", 980, 191.1]],
    ...     columns=["carrier", "origin", "destination", "passengers", "fare"],
    ... )
    >>> fitted = hubwave.calibrate("ohare/scenario.yaml", "fitted", observed=observed)  # doctest: +SKIP
    >>> fitted.implied[["carrier", "origin", "destination", "marginal_cost"]]  # doctest: +SKIP
    """
    out = Path(out)
    economics.check_aims(load_factor, margin)
    loaded, place = _load(scenario, set, out)
    world = build_world(loaded)
    if not any(len(carrier.given.timetable) for carrier in world.carriers) or not len(offers_of(world)):
        hint = "Give the carriers the `timetable` that the observed passengers flew"
        raise InputError(Problem(place, "no given flight serves any market, so there is nothing to fit", hint))
    seen = _observed(observed, world)
    tree, texts = loaded.model_dump(exclude_defaults=True), [_what_is_fitted(seen)]
    fitted = fit(world, seen.observations, progress or silent)
    unseen = np.zeros(len(seen.is_written))
    if load_factor is not None:
        filled = fill(fitted.world, load_factor, is_estimate=False)
        tree["markets"] = economics.filled_markets(tree["markets"], filled)
        fitted, unseen = _refitted(filled, fitted, seen, progress or silent)
        texts.append(economics.filling_note(economics.added_shares(filled)))
    figures = economics.economics(fitted.world)
    if margin is not None:
        factors = economics.cost_factors(fitted.world, figures, margin)
        scaled, tree = economics.with_costs_scaled(fitted.world, tree, factors)
        figures = economics.economics(scaled)
        texts.append(economics.scaling_note(scaled, factors, margin))
    rows, implied, positions = _fit_table(fitted, seen, unseen), _offer_table(fitted), _positions(loaded, fitted)
    carriers = _carrier_table(implied).join(figures[["load_factor", "margin"]])
    aims = {"load_factor": load_factor, "margin": margin}
    warnings = (*seen.warnings, *_fit_warnings(fitted, rows, implied), *_economic_warnings(figures, aims))
    stated = [
        f"The {key.replace('_', ' ')} is a stated {100 * aim:.3g}%." for key, aim in aims.items() if aim is not None
    ]
    texts.append(_result_note(figures))
    own_notes = notes("calibrate", {"fitted": texts, "assumed": stated, "warning": warnings})
    sources = _sources(loaded, observed, own_notes, margin)
    report = _report(
        loaded.name, texts[:-1], _fit_lines(rows, carriers, loaded.currency), SourcesEntry(**sources), warnings
    )
    files = {"fit.csv": csv_bytes(rows), "implied.csv": csv_bytes(implied), "calibration.txt": f"{report}\n".encode()}
    files |= scenario_files(_fitted_scenario(tree | {"sources": sources}, fitted, positions))
    files["scenario.yaml"] = HEADING + with_assumed_comments(files.pop("scenario.yaml"), _text_of(scenario))
    saving.save(out, files)
    for warning in warnings:
        warn(warning)
    return Calibrated(out / "scenario.yaml", positions, rows, implied, carriers, warnings, report, loaded.currency)


def _load(scenario: str | Path | Scenario, settings: Mapping[str, Any] | None, out: Path) -> tuple[Scenario, str]:
    """The scenario to fit, and its name in a message."""
    if isinstance(scenario, Scenario):
        return derive(scenario, settings) if settings else scenario, scenario.name
    source = scenario_path(scenario)
    if source.resolve().parent == out.resolve() and source.name == "scenario.yaml":
        raise InputError(Problem(str(source), "would be overwritten", "Name another folder with --out"))
    return load(source, settings), str(source)


def _text_of(scenario: str | Path | Scenario) -> bytes:
    return b"" if isinstance(scenario, Scenario) else scenario_path(scenario).read_bytes()


def _observed(observed: str | Path | pd.DataFrame | None, world: World) -> Observed:
    if observed is None:
        return given_fares(world)
    if isinstance(observed, pd.DataFrame):
        return read_observed(observed, world)
    if not isinstance(observed, str | os.PathLike):
        raise InputError(Problem("observed", f"is a {type(observed).__name__}", "Give a DataFrame, or a file's path"))
    return read_observed(Path(observed), world)


def _refitted(filled: Filled, before: Fit, observed: Observed, progress: Callable[[str], None]) -> tuple[Fit, Array]:
    """Fit the filled world exactly. Also return the passengers that were added to each observation."""
    seen, offers = observed.observations, before.offers
    added = np.where(filled.is_local, filled.carried - filled.known, 0)[offers.carrier, offers.market]
    counted = before.observation >= 0
    unseen = np.bincount(before.observation[counted], added[counted], len(seen.market))
    # Where the first fit could not seat all who were observed, those it seated are the base.
    now = np.bincount(before.observation[counted], filled.known[offers.carrier, offers.market][counted], len(unseen))
    passengers = np.where(
        seen.passengers > 0, np.where(before.scaled_down, now, seen.passengers) + unseen, seen.passengers
    )
    again = fit(filled.world, seen._replace(passengers=passengers), progress)
    return replace(again, scaled_down=again.scaled_down | before.scaled_down), unseen


def _positions(scenario: Scenario, fitted: Fit) -> pd.DataFrame:
    """Both directions of every market touched, since a lone row would stand for its reverse too."""
    world, offers = fitted.world, fitted.offers
    codes, markets = world.airports.codes, world.markets
    touched = np.zeros((len(world.carriers), len(markets)), bool)
    touched[offers.carrier, offers.market] = fitted.observation >= 0
    for own, before, after in zip(touched, build_world(scenario).carriers, world.carriers):
        own |= (before.appeal != after.appeal) | (before.market_cost != after.market_cost)
    touched |= touched[:, world.market_of[markets.destination, markets.origin]]
    rows = {(row.carrier, row.origin, row.destination): (row.appeal, row.cost) for row in scenario.positions}
    for c, m in zip(*np.nonzero(touched)):
        carrier, own_appeal = world.carriers[c], scenario.carriers[c].appeal
        key = (carrier.name, codes[markets.origin[m]], codes[markets.destination[m]])
        rows[key] = (float(carrier.appeal[m] - own_appeal), float(carrier.market_cost[m]))
    columns = ["carrier", "origin", "destination", "appeal", "cost"]
    return pd.DataFrame([(*key, *figures) for key, figures in sorted(rows.items())], columns=columns)


def _sources(scenario: Scenario, observed: object, texts: list[dict[str, Any]], margin: float | None) -> dict[str, Any]:
    """The scenario's `sources` with this calibration's added. What an earlier one fitted may still stand."""
    sources = (scenario.sources or SourcesEntry()).completed().model_dump()
    sources["basis"]["positions"] = "fitted"
    if margin is not None:
        sources["margin"] = margin
    if observed is not None:
        name = Path(observed).name if isinstance(observed, str | os.PathLike) else "a DataFrame"
        sources["files"].append({"step": "calibrate", "name": printable(name), "kind": "observed traffic"})
    kept = [
        note
        for note in sources["notes"]
        if note not in texts and not (note["step"] == "calibrate" and note["text"].startswith(MEASURED_AFRESH))
    ]
    return sources | {"notes": [*kept, *texts]}


def _fitted_scenario(tree: dict[str, Any], fitted: Fit, positions: pd.DataFrame) -> Scenario:
    tree = tree | {"positions": positions.to_dict("records")}
    for entry, carrier in zip(tree["carriers"], fitted.world.carriers):
        solved = fare_rows(fitted.world, carrier, carrier.given).drop(columns="carrier")
        served = {*zip(solved.origin, solved.destination)}
        kept = [row for row in entry.get("fares", []) if (row["origin"], row["destination"]) not in served]
        entry["fares"] = [*kept, *solved.to_dict("records")]
    return checked(tree)


def _routes(world: World, carrier: Array, market: Array) -> pd.DataFrame:
    codes, names = np.array(world.airports.codes), np.array([*(each.name for each in world.carriers), ""], object)
    ends = {"origin": codes[world.markets.origin[market]], "destination": codes[world.markets.destination[market]]}
    return pd.DataFrame({"carrier": names[carrier], **ends})


def _priced(world: World) -> Array:
    """[passengers, revenue, per-leg costs][carrier, market], by the plain evaluator; the last carrier is all."""
    sums = []
    for carrier, earnings in zip(world.carriers, evaluate(world, world.given).carriers):
        sold, carried = earnings.itineraries, earnings.carried.sum(axis=1)
        revenue = (earnings.carried * carrier.given.fares[sold.market]).sum(axis=1)
        amounts = (carried, revenue, carried * carrier.passenger_cost * (1 + sold.stops))
        sums.append([np.bincount(sold.market, amount, len(world.markets)) for amount in amounts])
    return np.moveaxis(np.array([*sums, np.sum(sums, axis=0)], float), 1, 0)


def _offer_table(fit: Fit) -> pd.DataFrame:
    """Each carrier in each market direction that it serves. `marginal_cost` has the per-leg cost in it."""
    offers = fit.offers
    passengers, revenue, leg_costs = _priced(fit.world)[:, offers.carrier, offers.market]
    flown = np.where(passengers > 0, passengers, np.nan)
    return _routes(fit.world, offers.carrier, offers.market).assign(
        passengers=passengers,
        fare=revenue / flown,
        appeal=fit.terms.appeal,
        marginal_cost=fit.terms.cost + leg_costs / flown,
        own_elasticity=fit.own_elasticity,
        market_elasticity=fit.market_elasticity,
        observed=fit.observation >= 0,
    )


def _fit_table(fit: Fit, observed: Observed, unseen: Array) -> pd.DataFrame:
    """A row for each observation that was written or fitted. An error leaves out the passengers that were added."""
    seen = observed.observations
    passengers, revenue, _ = _priced(fit.world)[:, seen.carrier, seen.market]
    served = np.isin(np.arange(len(seen.market)), fit.observation)
    table = _routes(fit.world, seen.carrier, seen.market).assign(
        observed_passengers=seen.passengers,
        passengers=passengers,
        observed_fare=seen.fare,
        fare=revenue / np.where(passengers > 0, passengers, np.nan),
    )
    flown = served & (seen.passengers != 0)
    table = table.assign(
        passengers_error=((table.passengers - unseen) / table.observed_passengers - 1).where(flown),
        fare_error=(table.fare / table.observed_fare - 1).where(flown),
        note=np.select([~served, fit.scaled_down], [UNSERVED, TOO_MANY], ""),
        unseen=unseen,
    )
    return table[served | np.array(observed.is_written)].reset_index(drop=True)


def _carrier_table(offers: pd.DataFrame) -> pd.DataFrame:
    """Means over passengers."""
    figures = ["fare", "marginal_cost", "own_elasticity", "market_elasticity"]
    totals = offers[figures].mul(offers.passengers, axis=0).assign(passengers=offers.passengers)
    totals = totals.groupby(offers.carrier, sort=False).sum()
    return totals[figures].div(totals.passengers, axis=0).assign(passengers=totals.passengers)


def _named(rows: pd.DataFrame) -> str:
    return first_few((rows.carrier + " " + rows.origin + "-" + rows.destination).str.strip(), 5)


def _fit_warnings(fit: Fit, rows: pd.DataFrame, offers: pd.DataFrame) -> Iterator[str]:
    if not fit.converged:
        yield f"The fit did not settle in {fit.steps} steps: a condition is still off by {fit.error:.2g}."
    if len(unserved := rows[(rows.note == UNSERVED) & (rows.observed_passengers != 0)]):
        yield f"No itinerary serves {len(unserved):,} observed markets, so nothing is fitted there: {_named(unserved)}."
    if idle := _idle_markets(fit):
        yield (
            f"No itinerary of any carrier serves {len(idle):,} of the scenario's market directions: "
            f"{first_few(idle, 5)}."
        )
    if len(cut := rows[rows.note == TOO_MANY].sort_values("passengers_error")):
        yield (
            f"In {len(cut):,} markets the seats or the `demand` cannot hold the observed passengers, so fewer are "
            f"fitted: {_named(cut)}. Check that passengers are a day's, each way, and only those over this hub."
        )
    if fit.load_factor_cap:
        yield (
            "Some flights would be so full that no cost makes their fares an equilibrium. Appeals are lowered "
            f"to hold flights to about {fit.load_factor_cap:.0%} of their seats."
        )
    fitted = offers[offers.observed & (offers.passengers > 1e-9)].sort_values("passengers", ascending=False)
    if len(negative := fitted[fitted.marginal_cost < -CLOSE * fitted.fare]):
        yield (
            f"The implied cost of a passenger is negative in {len(negative):,} of {len(fitted):,} markets: "
            f"{_named(negative)}. Fares there are lower than a carrier would choose for such passengers and so few "
            "seats: raise the fare weights or the seats."
        )


def _economic_warnings(figures: pd.DataFrame, aims: Mapping[str, float | None]) -> Iterator[str]:
    remedies = {
        "load_factor": "If the observations leave out passengers who go on abroad or by another hub, add --load-factor "
        "0.8; or check the seats."
        if aims["load_factor"] is None
        else "Check that every route has a market with demand, and the seats.",
        "margin": "The fitted cost of a passenger comes on top of the aircraft's costs: add --margin 0.12 to scale "
        "those, or check them."
        if aims["margin"] is None
        else "Carriers that share a fleet type reach it only together: give each its own, and check the fare weights.",
    }
    return economics.implausible(figures, remedies, aims)


def _result_note(figures: pd.DataFrame) -> str:
    each = (f"{name} {row.load_factor:.0%} and {row.margin:.0%}" for name, row in figures.iterrows())
    return f"{RESULT}, the load factors and margins are: {'; '.join(each)}."


def _report(name: str, texts: list[str], fits: Iterable[str], sources: SourcesEntry, warnings: Sequence[str]) -> str:
    earlier = [text for text in sources.texts("warning") if text not in warnings]
    lists = {"Assumed": sources.texts("assumed"), "Earlier warnings": earlier, "Warnings": warnings}
    listed = (line for title, items in lists.items() for line in bullets(title, items))
    return "\n".join([name, "", *(textwrap.fill(text, WIDTH) for text in texts), *fits, *listed])


def _idle_markets(fit: Fit) -> list[str]:
    markets = fit.world.markets
    idle = np.setdiff1d(np.flatnonzero(markets.demand > 0), fit.offers.market)
    idle = idle[np.argsort(-markets.demand[idle], kind="stable")]
    return [fit.world.airports.route_name(markets.origin[m], markets.destination[m]) for m in idle]


def _what_is_fitted(observed: Observed) -> str:
    seen = observed.observations
    if np.isnan(seen.passengers).all():
        return "With no passengers observed, costs are fitted: those that make the fares the equilibrium."
    what = "Appeals" if np.isnan(seen.fare).all() else "Appeals and costs"
    if (seen.carrier == EVERY_CARRIER).any():
        return f"{what} are fitted. A market's total moves all its carriers alike: it cannot tell them apart."
    return f"{what} are fitted for each carrier and market direction observed."


def _fit_lines(rows: pd.DataFrame, carriers: pd.DataFrame, currency: str | None) -> Iterator[str]:
    unit = f" {currency}" if currency else ""
    for figure in ("passengers", "fare"):
        if len(errors := rows[f"{figure}_error"].dropna().abs()):
            close = (errors <= CLOSE).sum()
            yield f"  {figure}: {close:,} of {len(errors):,} within {CLOSE:.1%}; largest error {errors.max():.4%}"
    for name, row in carriers.iterrows():
        yield (
            f"  {name}: {row.passengers:,.6g} passengers a day at a mean fare of {row.fare:,.2f}{unit} and cost of "
            f"{row.marginal_cost:,.2f}{unit}; fare elasticity {row.own_elasticity:.2f} alone, "
            f"{row.market_elasticity:.2f} if all fares move; load factor {row.load_factor:.1%}, margin {row.margin:.1%}"
        )
