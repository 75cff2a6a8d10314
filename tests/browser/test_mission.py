"""A year of the mission and its close-up, as a planner meets them."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from engine.mission.studies.outlook import outlook_of
from engine.results.contacts import plan_contacts
from engine.scenario.urls import from_query, to_query
from tests.support.missions import (
    BER_ALONE,
    CAMERA,
    FIVE_WATTS,
    FORMATION_EXAMPLE,
    PICTURES,
    mission,
    paper,
)
from tests.support.processes import wait_for
from tests.support.tab import Tab

SPAN_CHARTS = ("states", "time-range", "time-rate", "time-aberration", "time-store")
STEPPED = {"modulator.rate_halvings": 2, "contacts.acquisition_s": 60}


def moments(tab, view):
    return [datetime.fromisoformat(end).replace(tzinfo=UTC) for end in tab.x_range(view)]


@pytest.mark.views("headline", "life-store", "mission", "remedies")
def test_the_camera_job_needs_no_arithmetic(new_tab):
    tab = new_tab("/")
    assert "No mission is stated yet" in tab.text("#mission-reasons")
    held = {"contacts.ltan_h": "10:30", "drag.mass_kg": "", "requirement.max_outage": 0.9}
    for key, value in (CAMERA | PICTURES | held).items():
        tab.set(key, value)
    # Stepping through the year by brute force has them meet every 4.07 days.
    assert re.search(r"≤ 30 days gap of 4(\.0\d)? days", tab.text("#figure-contact"))
    tab.press("See the mission").settle("Mission")
    assert re.search(r"(59|6\d)% of the data is lost", tab.text("#mission-reasons"))
    assert max(tab.show("data").traces("life-store")["On the CubeSat"]["y"]) == 32

    tab.show("life").fold("remedies").press("GB of storage")
    assert 80 <= float(tab.field("mission.storage_gb").input_value()) < 83
    assert tab.text("#verdict strong") == "Passes with a caution."
    assert tab.text("#figure-life-lost .value") == "0 GB"


@pytest.mark.views(
    "headline", "by-month", "span-and-life", "mission", "mission-details", "contact-summary"
)
def test_the_year_leads_and_the_report_agrees(new_tab, browser, tmp_path):
    tab = new_tab(f"/mission?{to_query(paper(BER_ALONE))}")
    assert "3.35 GB a day" in tab.text("#mission-verdict")
    assert "from day 9, because the two orbit planes drift apart" in tab.text("#mission")
    assert "This span could carry 309 GB a day, but the whole life 3.35 GB" in tab.show(
        "span"
    ).text("#span-and-life")
    months, angle = tab.show("life").traces("by-month").values()
    assert months["y"] == pytest.approx([1224 / 11.5] + [0] * 12, rel=0.01)
    # Nodes that are opposite put the planes twice the inclination apart.
    assert max(angle["y"]) == pytest.approx(2 * 51.6, abs=0.1)

    assert "This assumes no drag" in tab.text("#mission-details")
    tab.set("contacts.sun_synchronous", True)
    assert tab.text("#figure-life-daily .value") == "187 GB"
    assert "The link passes with a caution" in tab.go("Overview").text("#verdict")

    # The report has the mission only once a need is stated.
    tab.go("Mission").set("mission.data_gb_per_day", 0)
    (tmp_path / "report.html").write_bytes(tab.download(tab.page.locator("#report")))
    report = Tab(browser, "file:", offline=True)
    report.page.goto((tmp_path / "report.html").as_uri())
    assert report.text("#figure-daily") == tab.show("span").text("#figure-daily")
    for part in ("#requirements", "#mission-verdict"):
        assert report.text(part) == tab.show("life").text(part)
    plotted = report.page.locator("#by-month").evaluate("plot => plot.data.map(trace => trace.y)")
    assert plotted == [trace["y"] for trace in tab.traces("by-month").values()]
    report.context.close()


def test_no_view_waits_for_the_life_and_the_verdict_is_not_green_meanwhile(new_tab):
    green = {"interrogator.power_w": 0.06}
    tab, held = new_tab(f"/?{to_query(mission(FORMATION_EXAMPLE, green))}#show=budget"), []
    assert tab.text("#verdict strong") == "Passes."
    tab.page.route(
        "**/_answer",
        lambda route: (
            held.append(route)
            if "best-remedy" in route.request.post_data_json["views"]
            else route.continue_()
        ),
    )
    before = tab.text("#figure-outage")
    tab.field("interrogator.power_w").fill("0.05")
    tab.field("interrogator.power_w").press("Enter")
    expect(tab.page.locator("#budget")).to_contain_text("+16.99")
    expect(tab.page.locator("#verdict")).to_have_attribute("data-verdict", "undecided")
    assert (tab.marks(), tab.marks("#mission-reasons")) == ("✓✓✓✓", "……………")
    assert tab.text("#figure-outage") != before
    wait_for(lambda: tab.page.wait_for_timeout(10) or held)[0].continue_()
    assert tab.settle().text("#verdict strong") == "Passes."
    assert tab.page.locator("[aria-busy]").count() == 0


@pytest.mark.views(
    "by-window",
    "states",
    "time-range",
    "time-rate",
    "time-aberration",
    "time-store",
    "windows",
)
def test_a_click_on_a_window_zooms_the_span(new_tab):
    scenario = paper(STEPPED, PICTURES)
    tab, windows = (
        new_tab(f"/mission?{to_query(scenario)}#show=span"),
        plan_contacts(scenario).windows,
    )
    whole = tab.x_range("states")
    assert set(tab.traces("time-rate")["Optical link"]["y"]) == {0, 937.2071, 468.6036, 234.3018}

    def shows(window):
        room = (window.end_utc - window.start_utc) / 4
        wanted = [window.start_utc - room, window.end_utc + room]
        gaps = [
            a - b for view in SPAN_CHARTS for a, b in zip(moments(tab, view), wanted, strict=True)
        ]
        return max(map(abs, gaps)) < timedelta(seconds=2)

    last = windows[-1]
    middle = last.start_utc + (last.end_utc - last.start_utc) / 2
    tab.page.mouse.click(*tab.point("states", f"{middle:%Y-%m-%d %H:%M:%S}", "Link up"))
    wait_for(lambda: shows(last))
    start, end = (f"{moment:%Y-%m-%dT%H:%M:%S}" for moment in (last.start_utc, last.end_utc))
    assert sum(start < x < end for x in tab.traces("time-range")["Range"]["x"]) > 25

    def double_click_resets():
        tab.page.mouse.dblclick(*tab.point("time-rate", f"{middle:%Y-%m-%d %H:%M:%S}"))
        tab.page.wait_for_timeout(700)
        return all(tab.x_range(view) == whole for view in SPAN_CHARTS)

    wait_for(double_click_resets)
    tab.page.locator('[data-window="0"]').press("Enter")
    wait_for(lambda: shows(windows[0]))
    tab.page.mouse.move(*tab.point("by-window", len(windows), 1), steps=2)
    tab.page.wait_for_selector("#by-window .hoverlayer > g")
    tab.page.wait_for_timeout(200)
    tab.page.mouse.down()
    tab.page.mouse.up()
    wait_for(lambda: shows(last))
    start, end = moments(tab.draw_only(["by-month"]).show("life"), "by-month")
    assert end - start == timedelta(days=365)


@pytest.mark.views("contact-summary")
def test_now_is_stored_as_the_moment_it_meant(new_tab):
    before = datetime.now(UTC).replace(microsecond=0)
    tab = new_tab("/mission?interrogator.power_w=-1#show=span").set("contacts.start_utc", "Now")
    assert "now" not in tab.page.url.lower()
    start = from_query(tab.press("Reset this input").page.url).contacts.start_utc
    assert before <= start <= datetime.now(UTC)
    assert f"from {start:%Y-%m-%d %H:%M} UTC" in tab.text("#contact-verdict")


@pytest.mark.views("mission", "by-month")
def test_a_preset_brings_its_mission_and_takes_it_away(new_tab):
    tab = new_tab("/mission?contacts.node_offset_deg=40")
    tab.example("Formation, 150 km ahead")
    # It is down only for the first search.
    assert "the longest gap is 0.4 s" in tab.settle().text("#mission-verdict")
    ticks = tab.page.locator(".xtick, .ytick, .y2tick").all_text_contents()
    assert "10000" in ticks
    assert [tick for tick in ticks if re.search(r"\de", tick)] == []
    assert tab.example("5 W laser").scenario() == mission(FIVE_WATTS, {"name": "5 W laser"})


@pytest.mark.views("optimum")
def test_the_search_for_data_states_the_life(new_tab):
    vary = {"search.vary": [{"key": "interrogator.power_w", "low": 1, "high": 4}]}
    tab = new_tab(f"/optimization?{to_query(paper(BER_ALONE, vary))}#show=optimizer").set(
        "search.objective", "data"
    )
    row = tab.run("search").text("#optimum tr:has-text('Capacity a day')")
    best = from_query(tab.press("Apply").page.url)
    assert best.interrogator.power_w == 4
    assert row.endswith(f"3.35 GB{outlook_of(best).gigabytes_per_day:.3g} GB")
