"""Each carrier's routes, on a map centred on its hub, where every route is straight and of true length."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from airlines.arrays import Array
from airlines.network.geography import EARTH_RADIUS_KM
from experiments.figures.style import GREY, INK, WIDTH_INCHES, Chart, amounts, colour, key, panels, plain
from experiments.folders.result import Result
from experiments.scenario.schema.values import world_airports

MANY_SPOKES = 40  # beyond which a map takes the page's width
LABEL_POINTS = 6.5
CAPTION = (
    "Routes flown. Each map is centred on the carrier's hub and keeps distances and bearings from it. Grey dots are "
    "the world's other airports. Where names would overlap, the busier spoke is named."
)


def chart(result: Result) -> Chart:
    return Chart(CAPTION, lambda: _plot(result))


def _plot(result: Result) -> Figure:
    flights, carriers = result.flights, result.summary["carriers"]
    places = {row.code: (row.lat, row.lon) for row in result.scenario.airports}
    networks = {
        (c, name): _network(flights[flights.carrier == name], figures["hub"], places)
        for c, (name, figures) in enumerate(carriers.items())
        if figures["flights"]
    }
    every = pd.concat(networks.values())
    columns = 1 if max(map(len, networks.values())) > MANY_SPOKES and len(networks) < 3 else 2 + len(networks) // 5
    columns = min(columns, len(networks))
    low, high = _frame(every[["x", "y"]].to_numpy(), (0.45, 0.6) if columns == 1 else (0.7, 1.1))
    inches = (WIDTH_INCHES - 0.8) / columns
    height = inches * (high - low)[1] / (high - low)[0]
    figure, grid = panels(len(networks), columns, height + 0.45, sharex=True, sharey=True)
    grid[0].set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    most = int(every.flights.max())
    for axes, ((c, name), network) in zip(grid, networks.items()):
        _backdrop(axes, places[carriers[name]["hub"]], low, high)
        _routes(axes, network, colour(c), most)
        _labels(axes, network, (high - low)[0] / (72 * inches))
        axes.set_title(plain(name))
    counts = sorted({1, (most + 1) // 2, most})
    key(figure, [(Line2D([], [], color=GREY, lw=_width(n, most)), f"{n} a day each way") for n in counts])
    figure.supxlabel("East of the hub (km)")
    figure.supylabel("North of the hub (km)")
    return figure


def _network(own: pd.DataFrame, hub: str, places: dict[str, Any]) -> pd.DataFrame:
    """The hub, then its spokes from the busiest down."""
    counts = own.destination[own.origin == hub].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    codes = [hub, *counts.index]
    x, y = projected([places[code] for code in codes], places[hub]).T
    return pd.DataFrame({"code": codes, "x": x, "y": y, "flights": [0, *counts]})


def projected(places: Iterable[Any], centre: Any) -> Array:
    """(lat, lon) as km east and north, by the azimuthal equidistant projection."""
    (lat, lon), (lat0, lon0) = np.radians(np.array(list(places), float)).T, np.radians(centre)
    east = np.cos(lat) * np.sin(lon - lon0)
    north = np.cos(lat0) * np.sin(lat) - np.sin(lat0) * np.cos(lat) * np.cos(lon - lon0)
    up = np.sin(lat0) * np.sin(lat) + np.cos(lat0) * np.cos(lat) * np.cos(lon - lon0)
    bearing, km = np.arctan2(east, north), EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up)
    return np.column_stack([km * np.sin(bearing), km * np.cos(bearing)])


def _frame(points: Array, shapes: tuple[float, float]) -> tuple[Array, Array]:
    """Corners that hold every point with room for its name, at a height over width within `shapes`."""
    width, height = np.maximum(np.ptp(points, axis=0), 100) * (1.25, 1.2)
    size = np.array([max(width, height / shapes[1]), max(height, width * shapes[0])])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    return middle - size / 2, middle + size / 2


def _backdrop(axes: Axes, centre: Any, low: Array, high: Array) -> None:
    """Airports trace the land well enough to spare a coastline's download. One dot a cell keeps the file small."""
    dots = projected(((each["lat"], each["lon"]) for each in world_airports().values()), centre)
    dots = dots[((dots > low) & (dots < high)).all(axis=1)]
    dots = dots[np.unique(dots // ((high - low)[0] / 90), axis=0, return_index=True)[1]]
    axes.plot(*dots.T, ".", color="#cfcfcf", markersize=2.6, markeredgewidth=0, zorder=0)
    axes.set_aspect("equal")
    amounts(axes.xaxis)
    amounts(axes.yaxis)


def _width(flights: Any, most: int) -> Any:
    return 0.25 + 2 * flights / max(most, 4)


def _routes(axes: Axes, network: pd.DataFrame, shade: str, most: int) -> None:
    spokes = network.iloc[1:]
    lines = [[(0, 0), end] for end in zip(spokes.x, spokes.y)]
    axes.add_collection(LineCollection(lines, colors=shade, linewidths=_width(spokes.flights, most), alpha=0.6))
    axes.plot(spokes.x, spokes.y, "o", color=shade, markersize=2.5)
    axes.plot(0, 0, "o", color="white", markeredgecolor=INK, markersize=5)


def _labels(axes: Axes, network: pd.DataFrame, km_a_point: float) -> None:
    """Each name lies beyond its route's end; the hub's lies where fewest routes pass."""
    points, taken = network[["x", "y"]].to_numpy(), np.empty((0, 4))
    bearings = np.arctan2(points[:, 1], points[:, 0])
    around = np.sort(bearings[1:])
    gaps = np.diff(around, append=around[:1] + 2 * np.pi)
    bearings[0] = (around + gaps / 2)[gaps.argmax()] if len(around) else 0
    for number, (code, point, bearing) in enumerate(zip(network.code, points, bearings)):
        half = np.array([0.37 * len(code), 0.52]) * LABEL_POINTS * km_a_point
        middle = point + np.array([np.cos(bearing), np.sin(bearing)]) * (half + (2.5 if number else 5) * km_a_point)
        if not (np.abs(taken[:, :2] - middle) < taken[:, 2:] + half).all(axis=1).any():
            taken = np.vstack([taken, [*middle, *half]])
            look: dict[str, Any] = {"size": LABEL_POINTS, "weight": "normal" if number else "bold", "c": INK}
            axes.text(middle[0], middle[1], plain(code), ha="center", va="center", in_layout=False, **look)
