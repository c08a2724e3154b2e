import io

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import experiments
from experiments.reports.figures import style
from experiments.reports.figures.coastlines import projected
from experiments.reports.figures.timetable import busiest_hour
from experiments.reports.reporting import charts_of
from experiments.reports.write_up import write_up_type
from tests.airlines.single_hub.small_hub import carrier, run_small


def test_the_waves_count_each_hub_movement_once(run_of):
    result = run_of("equilibrium")
    figure = experiments.figure(result.folder, "waves")
    assert isinstance(figure, Figure)
    for axes, (name, own) in zip(figure.axes, result.flights.groupby("carrier", sort=False), strict=True):
        above, below = (patch.get_data().values for patch in axes.patches)
        assert axes.get_title("left") == f"{name} at LHR"
        assert (above.sum(), below.sum()) == ((own.origin == "LHR").sum(), -(own.destination == "LHR").sum())
        hour, minute = map(int, own.departure[own.origin == "LHR"].min().split(":"))
        assert np.flatnonzero(above)[0] == (60 * hour + minute) // 30


def test_the_busiest_hour_may_span_midnight():
    assert busiest_hour(np.array([10, 600, 610, 1420, 1430])) == ("23:40", 3)


def test_the_gantt_chart_has_a_bar_for_each_flight(run_of):
    result = run_of("evaluated")
    [axes] = experiments.figure(result, "aircraft").axes
    lengths = [np.ptp(path.vertices[:, 0]) for bars in axes.collections for path in bars.get_paths()]
    assert sorted(lengths) == sorted(result.flights.block_minutes)


def test_the_map_keeps_distances_from_the_hub(run_of):
    result = run_of("evaluated")
    [axes] = experiments.figure(result, "routes").axes
    lengths = sorted(np.hypot(*line[1]) for line in axes.collections[0].get_segments())
    assert lengths == pytest.approx(sorted(result.flights.groupby("destination").km.first().drop("LHR")), abs=0.1)
    land = axes.patches[0].get_path()
    assert land.contains_point((0, 0)) and not land.contains_point((0, -130))  # the hub, and the Channel
    assert np.sign(projected([(10, -10), (-10, 10)], (0, 0))).tolist() == [[-1, 1], [1, -1]]


def test_the_stages_are_the_movers_effects(run_of):
    result = run_of("response")
    effects = result.summary["effects"]["A"]
    line = experiments.figure(result, "stages").axes[0].lines[-1]
    assert list(line.get_ydata()) == [0, *(effects[stage]["mean"] for stage in ("move", "reprice", "equilibrium"))]


def test_the_wave_games_equilibrium_is_shaded(run_of):
    result = run_of("wave_game")
    [axes] = experiments.figure(result, "wave_game").axes
    [shaded] = [cell for cell in axes.patches if cell.get_facecolor() != (1, 1, 1, 1)]
    [stable], options = result.summary["pure_equilibria"], result.summary["options"]
    assert tuple(shaded.get_center()) == tuple(options[name].index(stable["choices"][name]) for name in "BA")


def test_a_sweep_is_drawn_with_its_ranges(run_of):
    result = run_of("sweep")
    profits = result.table("results").query("carrier == 'A'").groupby("carriers.A.appeal").profit
    axes = experiments.figure(result, "sweep_2").axes[0]
    assert list(axes.lines[0].get_ydata()) == profits.mean().tolist()
    assert [bar[:, 1].tolist() for bar in axes.collections[0].get_segments()] == profits.agg(
        ["min", "max"]
    ).values.tolist()


def test_an_unknown_figure_is_refused_with_the_nearest(run_of):
    with pytest.raises(experiments.InputError, match="Did you mean 'waves'"):
        experiments.figure(run_of("evaluated"), "wave")


def test_the_users_settings_neither_change_a_figure_nor_are_changed(run_of):
    result = run_of("equilibrium")
    chart = charts_of(result)["gaps"]
    usual = chart.svg("gaps")
    with matplotlib.rc_context({"axes.facecolor": "red", "font.size": 30}):
        assert chart.svg("gaps") == usual
        assert matplotlib.rcParams["font.size"] == 30


@pytest.mark.filterwarnings("error::UserWarning")
def test_chinese_names_need_no_chinese_font(run_of, monkeypatch):
    monkeypatch.setattr(style, "_fonts", lambda: [style.FONT])
    result = run_of("wave_game")
    assert charts_of(result)["wave_game"].pdf().startswith(b"%PDF")


def test_dollars_are_not_mathematics_when_the_user_saves_a_figure(run_of):
    figure = experiments.figure(run_of("wave_game"), "wave_game")
    with style.styled(**{"svg.fonttype": "none"}):
        figure.savefig(file := io.StringIO(), format="svg")
    assert "&lt;b&gt;$1$</text>" in file.getvalue()


def test_a_carrier_that_flies_nothing_has_a_page_without_figures(tmp_path):
    result = run_small(tmp_path, carriers=[carrier()])
    assert experiments.figure_names(result) == ()
    assert "from 0 flights" in experiments.report(result).read_text("utf-8")


def drawn(axes):
    """The data on a panel, whatever its style."""
    lines = [line.get_xydata().tolist() for line in axes.lines]
    return repr(lines), len(axes.patches), len(axes.collections)


@pytest.mark.parametrize("kind", ["equilibrium", "response", "cartel", "wave_game", "bank_time", "delays", "sweep"])
def test_every_figure_takes_the_place_of_the_users_axes_and_leaves_the_rest(run_of, kind):
    result, settings = run_of(kind), dict(matplotlib.rcParams)
    own = write_up_type(result.kind)(result).charts()
    for name in own or experiments.figure_names(result):  # the figures of any game are tried once
        figure = Figure((12, 5))
        other, given = figure.subplots(1, 2)
        place = given.get_position().padded(1e-9)
        assert experiments.figure(result, name, ax=given) is figure
        panels = figure.axes[1:]
        assert list(map(drawn, panels)) == list(map(drawn, experiments.figure(result, name).axes))
        assert all(place.contains(*corner) for axes in panels for corner in axes.get_position().corners())
        assert not (other.has_data() or figure.legends or figure.texts)
        assert figure.get_size_inches().tolist() == [12, 5]
    assert dict(matplotlib.rcParams) == settings


def test_a_figure_of_several_panels_takes_axes_for_each(run_of):
    result = run_of("equilibrium")
    grid = Figure().subplots(2, 2, sharex="col")
    experiments.figure(result, "waves", ax=grid[:, 1])
    assert [axes.get_title() for axes in grid[:, 1]] == [f"{name} at LHR" for name in result.carriers.index]
    assert [axes.get_xlabel() for axes in grid[:, 1]] == ["", "Local time at the hub"]
    assert grid[0, 1].get_ylim() == grid[1, 1].get_ylim() != grid[0, 0].get_ylim()


def test_axes_placed_by_hand_are_split_too(run_of):
    figure = Figure()
    experiments.figure(run_of("equilibrium"), "waves", ax=figure.add_axes((0.5, 0.1, 0.4, 0.3)))
    upper, lower = (axes.get_position() for axes in figure.axes)
    assert (lower.x0, lower.y0, upper.x1, upper.y1) == pytest.approx((0.5, 0.1, 0.9, 0.4))


def test_unfit_axes_are_refused(run_of):
    with pytest.raises(experiments.InputError, match="holds 3 axes, and this figure needs 2"):
        experiments.figure(run_of("equilibrium"), "waves", ax=Figure().subplots(3))
    for unfit in (Figure(), [], "left"):
        with pytest.raises(experiments.InputError, match="ax: is neither"):
            experiments.figure(run_of("equilibrium"), "waves", ax=unfit)
