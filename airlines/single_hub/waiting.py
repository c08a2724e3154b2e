"""Model 1, geography alone: how long aircraft stand waiting for a bank."""

import numpy as np

from airlines.single_hub.hub import Hub


def waiting_penalty(hub: Hub, bank_minutes: int) -> float:
    """Minutes: each route's wait, averaged over the day's banks and divided by its planeloads, summed."""
    _, wait_minutes = hub.next_bank(hub.banks(bank_minutes))
    return float((wait_minutes.mean(axis=0) / np.maximum(hub.planeloads(hub.routes.demand), 1)).sum())
