import numpy as np
import pytest

from airlines.single_hub.qsi import connection_qsi, market_share, nonstop_qsi
from experiments.scenario.building import find_market
from tests.airlines.single_hub.small_hub import carrier, flights, market, small_hub

RIVAL = carrier("Blue", timetable=flights("EAST HOME 08:00", "HOME WEST 10:00", "WEST HOME 15:00", "HOME EAST 22:00"))


def industry_of(origin, destination, rivals=(), **columns):
    rows = [market("HOME", "EAST", 400, 100), market("HOME", "WEST", 250, 150), market("EAST", "WEST", 60, 200)]
    rows = [row | {"industry_qsi": None, **columns} for row in rows]
    hub = small_hub(markets=rows, carriers=[carrier(), *rivals])
    return [column[find_market(hub.world, origin, destination)] for column in hub.industry]


def test_a_daily_nonstop_of_150_seats_scores_as_published():
    assert nonstop_qsi(150) == pytest.approx(7.3766)
    assert nonstop_qsi(100, flights_a_day=3) == pytest.approx(0.8268 * 21)


def test_a_connection_scores_three_hundredths_and_less_when_slow():
    assert connection_qsi(150) == pytest.approx(0.221298)
    assert connection_qsi(150, relative_elapsed=2) == pytest.approx(0.221298 * 0.626332, rel=1e-5)


def test_a_share_is_own_score_over_everyones():
    assert market_share(np.array([10.0, 10, 0]), np.array([30.0, 0, 0])).tolist() == [0.25, 1, 0]


def test_without_data_the_industry_is_its_others():
    assert industry_of("EAST", "WEST", others=2) == pytest.approx([14.7532, 60 + 120 + (40 + 240) / 2])


def test_a_rivals_nonstops_and_connections_join_the_industry():
    assert industry_of("HOME", "EAST", [RIVAL])[0] == pytest.approx(7.3766 + 5.7876)
    assert industry_of("EAST", "WEST", [RIVAL]) == pytest.approx([7.3766 + 0.03 * 5.7876, 240])


def test_given_columns_replace_what_is_derived():
    assert industry_of("WEST", "EAST", [RIVAL], industry_qsi=5, connection_minutes=120) == [5, 120]
    twice_as_slow = industry_of("EAST", "WEST", [RIVAL], connection_minutes=120)[0]
    assert twice_as_slow == pytest.approx(7.3766 + 0.173628 * 0.626332, rel=1e-6)


def test_a_connection_scores_by_its_smaller_aircraft():
    rows = flights("EAST HOME 08:00", "HOME EAST 22:00")
    rows += [row | {"aircraft": "prop"} for row in flights("HOME WEST 10:00", "WEST HOME 15:00")]
    hub = small_hub(
        aircraft=[{"name": "jet", "seats": 100}, {"name": "prop", "seats": 50}],
        markets=[market("EAST", "WEST", 60, 200, industry_qsi=None)],
        carriers=[carrier(), carrier("Blue", timetable=rows)],
    )
    assert hub.industry.qsi[find_market(hub.world, "EAST", "WEST")] == pytest.approx(7.3766 + 0.5998 * 0.21)
