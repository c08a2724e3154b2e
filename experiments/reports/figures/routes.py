"""Each carrier's routes, on a map centred on its hub, where every route is straight and of true length."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from airlines.arrays import Array
from experiments.phrases import counted
from experiments.reports.figures.chart import POINTS_AN_INCH, WIDTH_INCHES, Chart, Sheet
from experiments.reports.figures.coastlines import outlines, projected
from experiments.reports.figures.style import INK, MOST_CARRIERS, amounts, colour, plain, tint
from experiments.runs.files import read_csv
from experiments.runs.result import Result
from experiments.runs.summaries import GameSummary

MANY_SPOKES = 40  # beyond which a map takes the page's width
LABEL_POINTS = 6.5
TURNS = np.radians([0, 45, -45, 90, -90, 135, -135, 180])  # from straight beyond the route's end
HUB_LABEL = {"weight": "bold", "bbox": {"facecolor": "white", "linewidth": 0, "pad": 0.6}}
FILLS = {"land": "#f1f1ee", "lakes": "white", "borders": "none"}
COAST = "#c4c4c4"
CAPTION = (
    "Routes flown, by flights each way. Each map is centred on the carrier's hub and keeps distances and "
    "bearings from it. Coastlines and borders are Natural Earth's, without small islands. Where names would overlap, "
    "the busier spoke is named, and a remote one at the edge."
)


def routes_chart(result: Result) -> Chart:
    """Chart the routes flown in one game's result, on a map for each carrier."""
    return Chart(CAPTION, partial(_plot, result))


def _plot(result: Result, sheet: Sheet) -> None:
    flights, carriers = result.flights, result.summary_as(GameSummary).carriers
    places = places_of(result)
    networks = {
        (c, name): _network(flights[flights.carrier == name], figures.hub, places)
        for c, (name, figures) in enumerate(carriers.items())
        if name in flights.carrier.unique()[:MOST_CARRIERS]
    }
    every = pd.concat(networks.values())
    columns = 1 if max(map(len, networks.values())) > MANY_SPOKES and len(networks) < 3 else 2 + len(networks) // 5
    columns = min(columns, len(networks))
    low, high = _frame(_near(every[["x", "y"]].to_numpy()), (0.45, 0.6) if columns == 1 else (0.7, 1.1))
    inches = (WIDTH_INCHES - 0.8) / columns
    height = inches * (high - low)[1] / (high - low)[0]
    grid = sheet.panels(len(networks), columns, height + 0.45, sharex=True, sharey=True)
    most = int(every.flights.max())
    for axes, ((c, name), network) in zip(grid, networks.items()):
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        _backdrop(axes, places[carriers[name].hub], low, high)
        _routes(axes, network, colour(c), most)
        _labels(
            axes, _within(network, low, high), (high - low)[0] / (POINTS_AN_INCH * sheet.width_inches(axes, inches))
        )
        axes.set_title(plain(name))
    counts = sorted({1, (most + 1) // 2, most})
    sheet.legend(
        [(Line2D([], [], color=tint(INK), lw=_width(n, most)), f"{counted(n, 'flight')} a day") for n in counts]
    )
    sheet.xlabel("East of the hub (km)")
    sheet.ylabel("North of the hub (km)")


def places_of(result: Result) -> dict[str, tuple[float, float]]:
    """Give each airport's (lat, lon) by its code, far sooner than by loading a large hub's scenario."""
    airports = read_csv(result.file("input/airports.csv"), ["code"])
    return dict(zip(airports.code, zip(airports.lat, airports.lon)))


def _network(own: pd.DataFrame, hub: str, places: dict[str, Any]) -> pd.DataFrame:
    """Place the hub, then its spokes from the busiest down."""
    counts = own.destination[own.origin == hub].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    codes = [hub, *counts.index]
    x, y = projected([places[code] for code in codes], places[hub]).T
    return pd.DataFrame({"code": codes, "x": x, "y": y, "flights": [0, *counts]})


def _near(points: Array) -> Array:
    """Leave out a large network's few remote spokes, which would shrink all the rest."""
    km = np.hypot(*points.T)
    return points[km <= 1.1 * np.quantile(km, 0.95)] if len(points) > MANY_SPOKES else points


def _frame(points: Array, shapes: tuple[float, float]) -> tuple[Array, Array]:
    """Find corners that hold every point with room for its name, at a height over width within `shapes`."""
    width, height = np.maximum(np.ptp(points, axis=0), 100) * (1.2, 1.15)
    size = np.array([max(width, height / shapes[1]), max(height, width * shapes[0])])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return middle - size / 2, middle + size / 2


def _backdrop(axes: Axes, centre: Any, low: Array, high: Array) -> None:
    """Artists that are added so leave the limits as they are."""
    for layer, lines in outlines(centre, float(np.abs([low, high]).max())).items():
        if lines:
            path = Path.make_compound_path(*(Path(line) for line in lines))
            axes.add_artist(PathPatch(path, facecolor=FILLS[layer], edgecolor=COAST, linewidth=0.4, zorder=0))
    axes.set_aspect("equal")
    amounts(axes.xaxis)
    amounts(axes.yaxis)


def _width(flights: Any, most: int) -> Any:
    return 0.25 + 2 * flights / max(most, 4)


def _routes(axes: Axes, network: pd.DataFrame, shade: str, most: int) -> None:
    spokes = network.iloc[1:]
    lines = [[(0, 0), end] for end in zip(spokes.x, spokes.y)]
    axes.add_collection(LineCollection(lines, colors=[tint(shade)], linewidths=_width(spokes.flights, most)))
    axes.plot(spokes.x, spokes.y, "o", color=shade, markersize=2.5)
    axes.plot(0, 0, "o", color="white", markeredgecolor=INK, markersize=5, zorder=4)


def _within(network: pd.DataFrame, low: Array, high: Array) -> pd.DataFrame:
    """Spokes beyond the frame are named, with their distance, where their routes leave it."""
    points = network[["x", "y"]].to_numpy()
    beyond = ((points < low) | (points > high)).any(axis=1)
    margin = (high - low) * (0.075, 0.03)
    edge = np.where(points < 0, low + margin, high - margin)
    x, y = (points / np.where(beyond, (points / edge).max(axis=1), 1)[:, None]).T
    names = [
        f"{code} {km:,.0f} km" if far else code for code, km, far in zip(network.code, np.hypot(*points.T), beyond)
    ]
    return network.assign(x=x, y=y, code=names, beyond=beyond)


def _labels(axes: Axes, network: pd.DataFrame, km_a_point: float) -> None:
    """Each name takes the first place round its airport that no dot or earlier name has."""
    points = network[["x", "y"]].to_numpy() / km_a_point
    corners = np.array([axes.get_xlim(), axes.get_ylim()]).T / km_a_point
    taken = np.column_stack([points, np.full_like(points, 1.2)])[~network.beyond]  # middles and half sizes
    for number, (code, point, bearing) in enumerate(zip(network.code, points, _outwards(points))):
        half, turned = np.array([0.38 * len(code), 0.48]) * LABEL_POINTS, bearing + TURNS
        ways = np.column_stack([np.cos(turned), np.sin(turned)])
        places = point + ways / np.abs(ways).max(axis=1, keepdims=True) * (half + (2.2 if number else 4))
        if network.beyond.iloc[number]:
            inside = np.clip(point, corners[0] + half + 1, corners[1] - half - 1)
            places = inside + np.outer([1, -1, 2, -2], [0, LABEL_POINTS])
        is_free = ~(np.abs(taken[:, :2] - places[:, None]) < taken[:, 2:] + half).all(axis=2).any(axis=1)
        is_free &= ((places - half > corners[0]) & (places + half < corners[1])).all(axis=1)
        if is_free.any() or not number:
            place = places[is_free.argmax()]
            taken = np.vstack([taken, [*place, *half]])
            look: dict[str, Any] = {"size": LABEL_POINTS, "c": INK} | ({} if number else HUB_LABEL)
            x, y = place * km_a_point
            axes.text(x, y, plain(code), ha="center", va="center_baseline", in_layout=False, **look)


def _outwards(points: Array) -> Array:
    """Return the bearing of each route; for the hub, the one that is furthest from any."""
    bearings = np.arctan2(points[1:, 1], points[1:, 0])
    around = np.sort(bearings)
    gaps = np.diff(around, append=around[0] + 2 * np.pi)
    return np.array([(around + gaps / 2)[gaps.argmax()], *bearings])
