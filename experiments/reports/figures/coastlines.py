"""The land round an airport, from a small extract of Natural Earth, which is in the public domain."""

import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from airlines.arrays import Array
from airlines.network.geography import EARTH_RADIUS_KM

LAYERS = ("land", "lakes", "borders")
FARTHEST_KM = 19_000  # nearer the antipode than this, the projection smears a coast round the whole map


@cache
def _natural_earth() -> dict[str, Any]:
    return dict(json.loads(Path(__file__).with_name("natural_earth.json").read_text("utf-8")))


def projected(places: Iterable[Any], centre: Any) -> Array:
    """Turn (lat, lon) into km east and north of the centre, by the azimuthal equidistant projection."""
    (lat, lon), (lat0, lon0) = np.radians(np.array(list(places), float)).T, np.radians(centre)
    east = np.cos(lat) * np.sin(lon - lon0)
    north = np.cos(lat0) * np.sin(lat) - np.sin(lat0) * np.cos(lat) * np.cos(lon - lon0)
    up = np.sin(lat0) * np.sin(lat) + np.cos(lat0) * np.cos(lat) * np.cos(lon - lon0)
    bearing, km = np.arctan2(east, north), EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up)
    return np.column_stack([km * np.sin(bearing), km * np.cos(bearing)])


def outlines(centre: tuple[float, float], reach_km: float) -> dict[str, list[Array]]:
    """Give the lines that come within reach of a (lat, lon), in km east and north of it, by layer.

    `land` and `lakes` are rings, to be filled. Land that lies about the antipode has no inside on this projection, so
    its coast is given among the `borders`.
    """
    found: dict[str, list[Array]] = {layer: [] for layer in LAYERS}
    for layer in LAYERS:
        for line in _natural_earth()[layer]:
            points = projected(line, centre)
            km = np.hypot(*points.T)
            if (points.min(axis=0) > reach_km).any() or (points.max(axis=0) < -reach_km).any():
                continue
            if km.max() < FARTHEST_KM and not (layer == "land" and _is_inside_out(line, points)):
                found[layer].append(points)
            else:
                pieces = np.split(points, np.flatnonzero(km >= FARTHEST_KM))
                found["borders"] += [piece[1:] for piece in pieces if len(piece) > 2]
    return found


def _is_inside_out(ring: list[Any], points: Array) -> bool:
    """A ring round the antipode turns the other way than it does on a map centred on its own coast."""
    return bool(_signed_area(points) * _signed_area(projected(ring, ring[0])) < 0)


def _signed_area(ring: Array) -> float:
    return float(ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]) / 2
