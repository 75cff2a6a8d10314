import csv
import io
import struct
from urllib.parse import quote
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

import engine
from engine.scenario.files import parse_scenario
from tests.support.missions import FIVE_WATTS, shown_reach
from tests.support.processes import wait_for
from tests.support.tab import Tab

HOSTILE = "<a href=x>=1+1</a>"
_AGAINST_TIME = """all =>
    all.filter(v => v.lastChild?.layout?.meta?.againstTime == "span").map(v => v.id)"""
_HOLD_THE_CURSOR = """() => {
    for (const name of ["mousemove", "mouseover", "mouseout"]) {
        addEventListener(name, event => event.stopPropagation(), true);
    }
}"""


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


@pytest.mark.views("reflector-factor", "gain-map", "air", "outage")
def test_cursor_and_zoom_are_shared(new_tab):
    tab = new_tab("/")
    tab.page.mouse.move(*tab.point("air", 600), steps=2)
    label = tab.page.locator("#outage .hoverlayer")
    expect(label).to_contain_text("This link")
    expect(tab.page.locator("#gain-map .hoverlayer")).to_contain_text("Median")
    line = tab.traces("outage")["This link"]
    at_km = float(tab.page.locator("#outage .cursor-line").get_attribute("data-x"))
    assert at_km == pytest.approx(600, abs=3)
    shown = float(label.text_content().rpartition(":")[2].replace("−", "-"))
    assert shown == pytest.approx(line["y"][line["x"].index(at_km)], rel=5e-3)

    start, stop = tab.point("air", 500), tab.point("air", 700)
    tab.page.mouse.move(*start)
    tab.page.mouse.down()
    tab.page.mouse.move(*stop, steps=5)
    tab.page.mouse.up()
    tab.page.wait_for_function(
        "() => document.querySelector('#gain-map').lastChild.layout.xaxis.range[0] > 450"
    )
    assert tab.x_range("outage") == tab.x_range("air") == pytest.approx([500, 700], abs=3)
    assert tab.set("interrogator.power_w", 2.1).x_range("outage") == pytest.approx(
        [500, 700], abs=3
    )

    def double_click_resets():
        # On a busy machine the two clicks can arrive too far apart to count as one gesture.
        tab.page.mouse.dblclick(*tab.point("outage", 600))
        tab.page.wait_for_timeout(700)
        return tab.settle().x_range("air") == [400, 1000]

    wait_for(double_click_resets)
    assert tab.settle().x_range("gain-map") == tab.x_range("reflector-factor") == [400, 1000]


def line_is_at(tab, view, kind, x):
    across, _ = tab.point(view, x)
    left = tab.page.locator(f"#{view} .{kind}").evaluate("line => line.getBoundingClientRect().x")
    return left == pytest.approx(across, abs=1)


@pytest.mark.parametrize("width", [1440, 390])
@pytest.mark.views("aberration", "reflector-by-separation", "states", "time-range", "time-rate")
def test_lines_lie_where_plotly_draws_their_values(new_tab, width):
    tab = new_tab("/geometry?range.design_km=777", width=width)
    marked = tab.page.locator(".chart:has(.design-line)").evaluate_all("all => all.map(v => v.id)")
    assert len(marked) > 1
    assert [view for view in marked if not line_is_at(tab, view, "design-line", 777)] == []

    timed = tab.go("Mission", "span").page.locator(".chart:visible").evaluate_all(_AGAINST_TIME)
    moment = tab.traces(timed[1])["Range"]["x"][-20]
    tab.page.mouse.move(*tab.point(timed[1], moment), steps=2)
    tab.page.wait_for_selector(f"#{timed[0]} .cursor-line:not([hidden])")
    # Scrolling to each chart would otherwise move the cursor.
    tab.page.evaluate(_HOLD_THE_CURSOR)
    for view in (timed[0], *timed[2:]):
        moment = tab.page.locator(f"#{view} .cursor-line").get_attribute("data-x")
        assert line_is_at(tab, view, "cursor-line", moment), view


@pytest.mark.views("air", "ber", "outage")
def test_a_double_click_undoes_a_zoom_that_came_from_another_page(new_tab):
    tab = new_tab("/")
    start, stop = tab.point("air", 500), tab.point("air", 700)
    tab.page.mouse.move(*start)
    tab.page.mouse.down()
    tab.page.mouse.move(*stop, steps=5)
    tab.page.mouse.up()
    wait_for(lambda: tab.x_range("outage")[0] > 450)
    assert tab.go("Channel").x_range("ber") == pytest.approx([500, 700], abs=3)

    def double_click_resets():
        tab.page.mouse.dblclick(*tab.point("ber", 600))
        tab.page.wait_for_timeout(700)
        return tab.x_range("ber") == [400, 1000]

    wait_for(double_click_resets)


@pytest.mark.views("air", "budget", "gain-density", "orbits", "spot")
def test_a_click_or_the_slider_moves_every_single_range_view(new_tab):
    tab = new_tab("/").click("air", 700)
    range_km = float(tab.field("range.design_km").input_value())
    truth = engine.evaluate(engine.Scenario(), range_km)
    assert range_km == pytest.approx(700, abs=3)
    assert f"{truth.air_bits[0]:.4f} bit" in tab.text("#figure-air")
    pdf = tab.go("Channel").traces("gain-density")["1° (this link)"]
    mean_gain = np.average(10 ** (np.array(pdf["x"]) / 10), weights=pdf["y"])
    assert 10 * np.log10(mean_gain) == pytest.approx(truth.mean_gain_db[0], abs=0.02)

    tab.go("Geometry").page.locator("#range-slider").fill("800")
    expect(tab.page.locator("#link-verdict")).to_contain_text("Does not close at 800 km")
    receiver = list(tab.settle().traces("spot").values())[-1]
    assert "Line of sight, 800 km" in tab.show("motion").traces("orbits")
    assert receiver["x"] == pytest.approx([3.62464e-6 * 800e3], rel=1e-4)
    assert "At 800 km" in tab.go("Overview", "budget").text("#budget")


@pytest.mark.views("ber")
def test_exports_read_back(new_tab):
    tab = new_tab("/channel").run("monte-carlo")
    header, *rows = rows_of(tab.export("ber", "csv"))
    assert header == ["Series", "Range (km)", "Bit error ratio", "95% low", "95% high"]
    plotted = [
        [name, x, y]
        for name, t in tab.traces("ber").items()
        for x, y in zip(t["x"], t["y"], strict=True)
    ]
    assert [[name, float(x), float(y)] for name, x, y, *_ in rows] == plotted
    assert all(float(low) < float(y) < float(high) for _, _, y, low, high in rows if low)

    picture = ElementTree.fromstring(tab.export("ber", "svg"))
    assert {"BER against range", "Range (km)", "FEC limit, 0.0045"} <= set(picture.itertext())
    png = tab.export("ber", "png")
    assert png.startswith(b"\x89PNG")
    assert struct.unpack(">I", png[16:20]) == (1800,)
    assert len(png) > 20_000


@pytest.mark.views
def test_save_and_open(new_tab, tmp_path):
    tab = new_tab("/?name=Ours&interrogator.power_w=5")
    saved = tab.download(tab.page.locator("#save"))
    assert parse_scenario(saved).interrogator.power_w == 5
    (tmp_path / "good.txt").write_bytes(saved.decode().encode("utf-16"))
    (tmp_path / "bad.toml").write_text("[interrogator]\npower_w = -1")
    tab.press("The paper's link").page.set_input_files("#scenario-file", tmp_path / "good.txt")
    expect(tab.page.locator("#figure-reach")).to_contain_text(shown_reach(FIVE_WATTS))
    tab.page.set_input_files("#scenario-file", tmp_path / "bad.toml")
    expect(tab.page.locator("#trouble")).to_contain_text("Laser power: '-1' is out of range")
    assert tab.page.url.endswith("name=Ours&interrogator.power_w=5")
    assert "400" in tab.problems.pop()


@pytest.mark.views("compare-air", "differences")
def test_a_terminal_and_a_pinned_scenario_survive_the_url(new_tab):
    tab = new_tab("/comparison?name=Before").press("Pin this scenario").press("Add a terminal")
    # CLICK's figures, given the other way round.
    for name, value in {
        **{"name": "Ours", "power_w": "200 mW", "jitter_urad": 48, "jitter_as": "3sigma"},
        **{"divergence_urad": 115.1424, "divergence_as": "one_over_e2"},
    }.items():
        tab.set(f"comparison.terminals.1.{name}", value)
    before = tab.set("comparison.show_stock", True).traces("compare-air")["OSIRIS4CubeSat"]["y"]
    tab.set("comparison.osiris_measured_jitter", True).example("5 W laser")
    expect(tab.page.locator("#differences")).to_contain_text("Laser power5 W2 W")

    lines = new_tab(tab.settle().copied_url()).traces("compare-air")
    assert lines == tab.traces("compare-air")
    assert lines["Ours"]["y"] == pytest.approx(lines["CLICK B/C"]["y"], abs=1e-5)
    assert lines["OSIRIS4CubeSat"]["y"][10] < before[10] - 0.01
    truth = engine.evaluate(engine.Scenario(), lines["Before"]["x"])
    assert lines["Before"]["y"] == pytest.approx(truth.air_bits, abs=1e-5)


@pytest.mark.views("air", "compare-air", "standings")
def test_names_stay_text_everywhere(new_tab, browser, tmp_path):
    names = {
        "name": HOSTILE,
        "comparison.terminals.1.name": HOSTILE,
        "comparison.pinned.1.name": "=1+1",
    }
    tab = new_tab("/comparison?" + "&".join(f"{key}={quote(name)}" for key, name in names.items()))
    assert HOSTILE in tab.show("standings").text("#standings")
    for selector in (".scenario-name", ".intro", "#compare-air .legend"):
        assert HOSTILE in tab.show("curves").text(selector)
    tab.page.mouse.move(*tab.point("compare-air", 600), steps=2)
    expect(tab.page.locator("#compare-air .hoverlayer")).to_contain_text(HOSTILE)
    assert tab.page.locator("main a:not([data-field])").count() == 0
    assert HOSTILE in ElementTree.fromstring(tab.export("compare-air", "svg")).itertext()
    assert {HOSTILE, "'=1+1"} <= {row[0] for row in rows_of(tab.export("compare-air", "csv"))}

    (tmp_path / "report.html").write_bytes(tab.download(tab.page.locator("#report")))
    report = Tab(browser, "file:", offline=True)
    report.page.goto((tmp_path / "report.html").as_uri())
    expect(report.page.locator(".js-plotly-plot")).to_have_count(11)
    assert report.text(".scenario-name") == HOSTILE
    assert HOSTILE in report.text("#air .legend")
    assert shown_reach() in report.text("#figure-reach")
    assert [
        link.get_attribute("href") for link in report.page.locator("a:not([data-field])").all()
    ] == [tab.copied_url()]
    assert report.problems == []
    report.context.close()
