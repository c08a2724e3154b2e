"""The pages in headless Chromium with the network off, and their figures against the runs' files."""

import json
import re
import zipfile
from types import SimpleNamespace

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import experiments
from tests.experiments.reports.runs import KINDS
from tests.experiments.studies.test_response_from_today import MEETING_BLUE, today, trips
from tests.games import run
from tests.needs import ROOT, program

pytestmark = pytest.mark.filterwarnings("ignore:.*given timetable breaks")
PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1366, "height": 768}
MOVER, RIVAL, THIRD = "Red", "</script><b>&lt;%{x}", '=1+1,"中'
# Shows that a request, a console error and an overflow would each be noticed.
FAULTY = '<img src="absent.png"><script>missing()</script><div style="width: 900px">wide</div>'


@pytest.fixture(scope="module")
def visit():
    """Open a file, and note all else that it asks for and all that it complains of."""
    with sync_playwright() as playwright:
        installed = program("chromium", "chromium-browser", "google-chrome")
        browser = playwright.chromium.launch(executable_path=installed, args=["--disable-gpu"])

        def opened(path, screen=PHONE):
            page, faults = browser.new_context(offline=True, viewport=screen).new_page(), []
            page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
            page.on("console", lambda message: faults.append(message.text))
            page.on("pageerror", lambda error: faults.append(error.message))
            page.set_default_timeout(120_000)  # a busy machine is no fault of the page
            page.goto(path.as_uri())
            return SimpleNamespace(page=page, faults=faults)

        yield opened


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Three carriers, two of them awkwardly named, two structures, and a warning from the import."""
    tree = today({}, carriers=3, compare={"<b>two": MEETING_BLUE["waves"], "late": {"times": ["10:00", "15:00"]}})
    tree["carriers"][1]["name"], tree["carriers"][2]["name"] = RIVAL, THIRD
    notes = [{"basis": "warning", "text": "Unfit: <i>seats</i> are short.", "step": "import"}]
    return run(tmp_path_factory.mktemp("study"), tree | {"currency": "EUR", "sources": {"notes": notes}})


@pytest.fixture(scope="module")
def decision(visit, study):
    return visit(experiments.report(study), DESKTOP)


@pytest.fixture
def page(decision):
    yield decision.page
    assert decision.faults == []


def overflow(page):
    return page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")


def cells(page, selector):
    return page.eval_on_selector_all(
        f"{selector} tbody tr", "rows => rows.map(r => [...r.cells].map(c => c.innerText))"
    )


def number(text):
    digits, suffix = re.fullmatch(r"±?([-+\d.e]+)(m|bn)?\*?", text.replace(",", "").replace("−", "-")).groups()
    return float(digits) * {None: 1, "m": 1e6, "bn": 1e9}[suffix]


def card(page, name):
    return {label: [number(each) for each in rest if each] for label, *rest in cells(page, f"#{name}")}


def to_three_figures(amounts):
    return pytest.approx(list(amounts), rel=0.005, abs=1e-6)


def traces(chart):
    return chart.evaluate("chart => chart.data")


def minutes(times):
    return [60 * int(time[:2]) + int(time[3:]) for time in times]


def test_a_fault_would_be_noticed(visit, tmp_path):
    (tmp_path / "faulty.html").write_text(FAULTY)
    seen = visit(tmp_path / "faulty.html")
    assert any("absent.png" in each for each in seen.faults) and any("missing" in each for each in seen.faults)
    assert overflow(seen.page) > 0


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "response" not in kind])
def test_other_studies_pages_need_no_script_and_fit_a_phone(visit, run_of, page_of, kind):
    assert "default-src 'none'" in page_of(kind)
    assert "<script" not in page_of(kind)
    seen = visit(run_of(kind).folder / "report.html")
    assert (seen.faults, overflow(seen.page)) == ([], 0)
    seen.page.close()


def test_the_first_screen_has_the_runs_figures(page, study):
    effects = study.table("effects").query("measure == 'profit'").set_index(["carrier", "stage"])
    for label, stage in (("Before answers", "move"), ("After answers", "equilibrium")):
        mean, noise = effects.loc[(MOVER, stage), ["mean", "noise"]]
        assert mean and card(page, "worth")[label] == to_three_figures([mean, noise, 365 * mean])
    answers = [study.part("equilibrium").summary["answers"][name] for name in (RIVAL, THIRD)]
    assert any(each["worth"] for each in answers)
    assert card(page, "rivals")["Its answer is worth"] == to_three_figures(each["worth"] for each in answers)
    assert card(page, "rivals")["Hidden cost, already taken off"] == to_three_figures(
        -each["hidden_cost"] for each in answers
    )
    noises = [effects.noise[name, "equilibrium"] for name in (RIVAL, THIRD)]
    assert card(page, "rivals")["Noise of the line above"] == to_three_figures(noises)
    assert re.search(r"\nWhy\. .+\s+How sure\. ", page.inner_text("#verdict"))
    aircraft = [study.part(stage).carriers.aircraft[MOVER] for stage in ("baseline", "control", "equilibrium")]
    assert card(page, "needs")["Aircraft"] == aircraft
    assert all(time in page.inner_text("#change") for time in study.part("move").carriers.waves[MOVER])
    assert "Unfit: <i>seats</i> are short." in page.inner_text("#assumed") and "EUR" in page.inner_text("#worth")


@pytest.mark.parametrize(
    ("label", "stage"),
    [("Today", "baseline"), ("Control", "control"), ("The change", "move"), ("After answers", "equilibrium")],
)
def test_switching_stage_draws_its_waves_and_its_queue(page, study, label, stage):
    page.get_by_role("button", name=label, exact=True).click()
    leaving = study.part(stage).flights.query("origin == 'LHR'")
    *waves, queue = page.locator("#day .chart").all()
    for name, chart in zip((MOVER, RIVAL, THIRD), waves, strict=True):
        bars = traces(chart)[0]
        drawn = [middle - 7.5 for middle, count in zip(bars["x"], bars["y"]) for _ in range(count)]
        assert drawn == sorted(minutes(leaving.departure[leaving.carrier == name]))
    waits, times = traces(queue)[0], minutes(leaving.departure)
    expected = [20 * sum(max(0, 1 - abs(at - time) / 30) for time in times) for at in waits["x"]]
    assert waits["y"] == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("spoke", ["DUB", "AMS"])
def test_picking_a_route_shows_everyones_flights_before_and_after(page, study, spoke):
    page.get_by_role("button", name="After answers", exact=True).click()
    page.select_option("#route-choice", label=f"LHR–{spoke}")
    shown = cells(page, "#route-table")
    assert [row[2] for row in shown] == ["Today", "After answers"] * 6
    for (name, origin, label, times, _), drawn in zip(shown, traces(page.locator("#route-chart")), strict=True):
        flights = study.part("baseline" if label == "Today" else "equilibrium").flights
        own = flights[(flights.carrier == name) & (flights.origin == origin)]
        own = own[(own.origin == spoke) | (own.destination == spoke)]
        assert times.split() == sorted(own.departure) and drawn["x"] == minutes(times.split())


def test_the_waterfall_has_the_split_of_profit(page, study):
    split = study.table("profit_split").query("stage == 'equilibrium'").set_index("carrier")
    for name in (MOVER, RIVAL):
        page.select_option("#money-carrier", label=name)
        for view in ("By step", "By source, after answers"):
            page.select_option("#money-view", label=view)
            *steps, total = traces(page.locator("#money-chart"))[0]["x"]
            assert [sum(steps), total] == pytest.approx([split.effect[name]] * 2, abs=1e-3)
        assert steps[:4] == pytest.approx(list(split.loc[name, ["local_passengers", "connections", "fares", "queues"]]))


def test_the_structures_and_the_ranges_are_the_runs(page, study):
    options = study.table("options")
    assert [row[0] for row in cells(page, "#structures")] == list(options.name)
    assert [number(row[2]) for row in cells(page, "#structures")] == to_three_figures(options.after_answer)
    assert traces(page.locator("#structures-chart"))[1]["x"] == pytest.approx(list(options.after_answer))
    assert "<b>two " in page.locator("#structures-chart .ytick text").all_text_contents()
    own = "figure == 'after_answer' and carrier == 'Red'"
    values = study.table("sensitivity_values").query(own).value
    low, high = re.search(r"assumptions the worth runs from (\S+) to (\S+)", page.inner_text("#sure")).groups()
    assert [number(low), number(high)] == to_three_figures([values.min(), values.max()])
    drivers = study.table("sensitivity_drivers").query(own)
    assert traces(page.locator("#ranges-chart"))[2]["x"] == pytest.approx(list(drivers.at_high))


def test_the_map_shares_out_the_change_in_revenue(page, study):
    land, *_, spokes, _ = traces(page.locator("#map-chart"))
    revenue = [study.part(stage).carriers.revenue[MOVER] for stage in ("control", "equilibrium")]
    assert sum(number(text.split()[1]) for text in spokes["hovertext"]) == pytest.approx(
        revenue[1] - revenue[0], abs=1.1
    )
    assert len(land["x"]) > 100


def test_a_table_sorts_and_searches(page, study):
    changes = study.table("market_changes")
    for ascending in (False, True):
        page.get_by_role("button", name="Revenue change").click()
        shown = [number(row[3]) for row in cells(page, "#markets-table")]
        assert shown == pytest.approx(sorted(changes.revenue_change, reverse=not ascending), abs=0.51)
    page.fill("#markets-search", "red dub")
    own = changes.query("carrier == @MOVER and (origin == 'DUB' or destination == 'DUB')")
    assert 0 < len(own) < len(changes)
    assert {tuple(row[1:3]) for row in cells(page, "#markets-table")} == set(zip(own.origin, own.destination))
    page.fill("#markets-search", "")


def test_a_download_has_the_rows_and_keeps_text_as_text(page, study):
    def downloaded(name):
        with page.expect_download() as download:
            page.click(f"#{name}-download")
        return pd.read_csv(download.value.path(), encoding="utf-8-sig")

    assert set(downloaded("markets").carrier) == {MOVER, RIVAL, f"'{THIRD}"}
    keys = ["origin", "destination", "old_departure", "new_departure", "shift_minutes"]
    moved = study.table("flight_changes").query("stage != 'control'")
    assert len(moved) and sorted(downloaded("moved")[keys].values.tolist()) == sorted(moved[keys].values.tolist())


def test_names_stay_text_in_the_charts_too(page):
    labels = page.locator("#route-chart .ytick text").all_text_contents()
    assert all(f"{name} from LHR " in labels for name in (RIVAL, THIRD))
    assert f"{RIVAL} at LHR" in page.inner_text("#day") and RIVAL in page.inner_text("#rivals")


def test_the_charts_fit_the_paper_when_printed(page):
    widest = "Math.max(...[...document.querySelectorAll('.chart .main-svg')].map(each => each.width.baseVal.value))"
    page.evaluate(f"addEventListener('beforeprint', () => window.printedWidth = {widest})")
    assert page.pdf(format="A4").startswith(b"%PDF")
    assert page.evaluate("printedWidth") < 700 < page.evaluate(widest)


def lone(folder):
    return run(folder, today(MEETING_BLUE, carriers=1)).folder


def separate_hubs(folder):
    tree = today(MEETING_BLUE)
    tree["carriers"][1] |= {"hub": "AMS", "spokes": ["LHR", "DUB"], "timetable": trips("LHR 9", "DUB 15", hub="AMS")}
    return run(folder, tree).folder


def released(folder):
    with zipfile.ZipFile(ROOT / "tests/released/format_1.zip") as archive:
        archive.extractall(folder, [name for name in archive.namelist() if name.startswith("response/")])
    return folder / "response"


@pytest.mark.parametrize("make", [lone, separate_hubs, released])
def test_every_shape_of_response_has_its_page(visit, tmp_path, make):
    folder = make(tmp_path)
    summary, seen = json.loads((folder / "summary.json").read_text("utf-8")), visit(experiments.report(folder))
    worth = card(seen.page, "worth")["After answers" if len(summary["carriers"]) > 1 else "The change"]
    assert worth[:1] == to_three_figures([summary["effects"][summary["mover"]]["equilibrium"]["mean"]])
    for name, own in summary["carriers"].items():
        seen.page.select_option("#map-carrier", label=name)
        assert f"{name} at {own['hub']}" in seen.page.inner_text("#day")
        assert f"round {own['hub']}" in seen.page.inner_text("#map-note")
    seen.page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert (seen.faults, overflow(seen.page)) == ([], 0)
    seen.page.close()
