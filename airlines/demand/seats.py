"""Spill: daily demand varies, so some who ask for a flight find it full."""

import numpy as np
from scipy.special import gammainc, gammaincc

from airlines.arrays import Array

EMPTY_LOAD = 1e-100  # keeps seats / load finite


def accepted_share(load: Array, seats: Array | float, demand_cv: float) -> Array:
    """The share of a flight's askers who get a seat, when their number is gamma distributed."""
    shape = 1 / demand_cv**2
    room = seats / np.maximum(load, EMPTY_LOAD)
    return gammainc(shape + 1, shape * room) + room * gammaincc(shape, shape * room)
