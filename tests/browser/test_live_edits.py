"""What the page does between an edit and its answer."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.missions import FIVE_WATTS, shown_reach
from tests.support.processes import wait_for
from tests.support.tab import SCRIPTS

_LOG_DRAWS = """() => {
    const { react } = Plotly;
    window.drawn = [];
    Plotly.react = (plot, ...rest) => (drawn.push(plot.parentElement.id), react(plot, ...rest));
    addEventListener("retrolink-visible-drawn", () => drawn.push("the rest"));
}"""
_HOLD_AN_ARROW_KEY = """async scripts => {
    const url = await import(scripts + "scenario/url.js");
    const slider = document.querySelector("#range-slider"), { replaceState } = history;
    let writes = 0;
    history.replaceState = (...values) => (writes++, replaceState.apply(history, values));
    for (let km = 401; km <= 700; km++) {
        slider.value = km;
        for (const kind of ["input", "change"]) slider.dispatchEvent(new Event(kind));
    }
    return [writes, url.address()];
}"""


def test_the_charts_in_sight_are_drawn_first(new_tab):
    tab = new_tab("/optimization#show=papers-sweeps")
    tab.page.evaluate("scrollTo({top: document.body.scrollHeight})")
    tab.page.evaluate(_LOG_DRAWS)
    drawn = tab.set("interrogator.power_w", 5).page.evaluate("drawn")
    first, rest = drawn[: drawn.index("the rest")], drawn[drawn.index("the rest") + 1 :]
    charts = [c.get_attribute("id") for c in tab.page.locator(".chart:has(.js-plotly-plot)").all()]
    assert set(charts[-2:]) <= set(first)
    assert set(charts[:2]) == set(rest[-2:])
    assert sorted([*first, *rest]) == sorted(charts)


@pytest.mark.views("orbits")
def test_the_views_follow_a_drag_to_where_it_rests(new_tab):
    tab = new_tab("/geometry#show=motion")
    slider = tab.page.locator("#range-slider")
    box = slider.bounding_box()
    height = box["y"] + box["height"] / 2
    tab.page.mouse.move(box["x"] + 0.2 * box["width"], height)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 0.8 * box["width"], height, steps=25)
    range_km = float(slider.input_value())
    # The thumb's centre stops 8 px short of each end.
    share = (0.8 * box["width"] - 8) / (box["width"] - 16)
    assert range_km == pytest.approx(400 + 600 * share, abs=15)
    # The button is still down.
    expect(tab.page.locator("#orbits .legend")).to_contain_text(f"{range_km:.4g} km")
    expect(tab.page.locator("#link-verdict")).to_contain_text("Does not close")
    tab.page.mouse.up()
    assert tab.settle().page.url.endswith(f"range.design_km={range_km:.4g}#show=motion")


@pytest.mark.views("orbits")
def test_a_burst_of_edits_ends_on_the_last_and_spares_the_history(new_tab):
    tab = new_tab("/geometry#show=motion")
    writes, address = tab.page.evaluate(_HOLD_AN_ARROW_KEY, tab.page.evaluate(SCRIPTS))
    assert writes < 100
    assert address.endswith("range.design_km=700")
    tab.page.wait_for_url(f"{address}#show=motion")
    assert "Line of sight, 700 km" in tab.settle().traces("orbits")
    assert "at 700 km" in tab.text("#verdict")


@pytest.mark.views
def test_the_documented_control_works(new_tab):
    manual = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text()
    blocks = dict(re.findall(r"(?ms)^```(html|js)\n(.*?)^```", manual))
    tab = new_tab("/geometry")
    tab.page.locator("main").evaluate(
        "(main, html) => main.insertAdjacentHTML('afterbegin', html)", blocks["html"]
    )
    module = tab.page.evaluate(SCRIPTS) + "controls/double-power.js"
    tab.page.route(module, lambda r: r.fulfill(body=blocks["js"], content_type="text/javascript"))
    tab.page.evaluate("async module => (await import(module)).enableDoublePower()", module)
    tab.set("interrogator.power_w", "2500 mW").press("Double the power")
    assert tab.field("interrogator.power_w").input_value() == "5"
    assert shown_reach(FIVE_WATTS) in tab.text("#figure-reach")


def test_an_answer_that_is_cut_short_is_not_shown_as_current(new_tab):
    tab = new_tab("/")
    unfinished = json.dumps({"view": "headline", "content": {"key": "", "html": "Half"}})
    unfinished += '\n{"view": "air", "cont'
    tab.page.route("**/_answer", lambda route: route.fulfill(body=unfinished), times=1)
    tab.field("interrogator.power_w").fill("5")
    tab.field("interrogator.power_w").press("Enter")
    expect(tab.page.locator("#trouble")).to_contain_text("out of date")
    expect(tab.page.locator("body")).to_have_attribute("data-state", "lost")
    assert shown_reach(FIVE_WATTS) in tab.press("Try again").text("#figure-reach")
    expect(tab.page.locator("#trouble")).to_be_hidden()


@pytest.mark.views
def test_an_edit_that_meets_a_rate_limit_is_sent_again(new_tab):
    tab = new_tab("/geometry")
    tab.page.route("**/_answer", lambda route: route.fulfill(status=503), times=1)
    assert shown_reach(FIVE_WATTS) in tab.set("interrogator.power_w", 5).text("#figure-reach")
    tab.forgive_failed_requests()


@pytest.mark.views("windows", "states")
def test_a_waiting_view_is_marked_and_is_asked_for_anew_once_it_is_in_sight(new_tab):
    tab, held = new_tab("/mission#show=span"), []

    def hold_the_unseen(route):
        is_unseen = route.request.post_data_json["urgency"] == "out_of_sight"
        return held.append(route) if is_unseen else route.continue_()

    tab.page.route("**/_answer", hold_the_unseen)
    before, windows = tab.text("#windows"), tab.page.locator("#windows")
    tab.page.set_viewport_size({"width": 1440, "height": 500})
    tab.page.locator('[data-section="interrogator"] > summary').click()
    tab.field("interrogator.full_divergence_urad").fill("20")
    tab.field("interrogator.full_divergence_urad").press("Enter")
    expect(windows).to_have_attribute("aria-busy", "true")
    windows.scroll_into_view_if_needed()
    expect(windows).not_to_have_attribute("aria-busy", "true")
    assert tab.text("#windows") != before
    held.pop().continue_()
    tab.settle()


@pytest.mark.views("remedies", "delay", "compare-air")
def test_no_chart_waits_for_a_slow_view_and_an_unchanged_chart_stays(new_tab):
    tab, held = new_tab("/geometry#show=motion"), []
    tab.page.locator("#delay").scroll_into_view_if_needed()
    tab.page.evaluate(_LOG_DRAWS)
    assert "delay" not in tab.set("interrogator.power_w", 2.001).page.evaluate("drawn")

    def hold_the_slow(route):
        is_slow = route.request.post_data_json["urgency"] == "slow"
        return held.append(route) if is_slow else route.continue_()

    tab.go("Comparison").fold("remedies").page.route("**/_answer", hold_the_slow)
    tab.page.evaluate("drawn.length = 0")
    tab.field("interrogator.power_w").fill("2.2")
    tab.field("interrogator.power_w").press("Enter")
    slow = wait_for(lambda: tab.page.wait_for_timeout(10) or held).pop()
    tab.page.wait_for_function("() => drawn.includes('compare-air')")
    expect(tab.page.locator("#remedies")).to_have_attribute("aria-busy", "true")
    slow.continue_()
    expect(tab.page.locator("#remedies")).to_contain_text("2.2 W")
