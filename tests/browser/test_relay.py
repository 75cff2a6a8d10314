"""Several interrogators and the way to the ground, as a planner meets them."""

import csv
import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from engine.scenario.urls import to_query
from tests.support.catalogues import as_csv
from tests.support.missions import mission
from tests.support.relays import FROM_800_KM, SHORT_LIFE, TEN_GB, trailing_sets

RELAY = mission(FROM_800_KM, TEN_GB, SHORT_LIFE, {"relay.count": 4})


@pytest.mark.views("headline", "best-remedy", "mission")
def test_enough_interrogators_bring_the_data_down_within_six_hours_with_no_radio(new_tab):
    tab = new_tab("/")
    for key, typed in {
        "orbit.cubesat_altitude_km": "500",
        "orbit.interrogator_altitude_km": "800",
        "contacts.sun_synchronous": True,
        "contacts.start_utc": "January 2028",
        "mission.years": "3 months",
        "mission.disposal_years": "25",
        "mission.data_gb_per_day": "10",
    }.items():
        tab.draw_only([]).set(key, typed)
    tab.draw_only(["headline", "best-remedy", "mission"]).set("mission.max_latency_h", "6 h")
    expect(tab.page.locator("#headline")).to_contain_text("Fails on outage and latency")
    expect(tab.page.locator("#best-remedy")).to_contain_text("6 interrogators")
    flown = tab.press("Apply").scenario()
    expect(tab.page.locator('#headline [data-verdict="passes"]')).to_be_visible()
    assert (flown.relay.count, flown.radio.is_flown, flown.mission.max_latency_h) == (6, False, 6)

    waits = tab.go("Mission").text("#waits")
    oldest = re.search(r"oldest byte (.+) h on the CubeSat, and (.+) min on an interrogator", waits)
    worst_h = float(tab.text("#figure-life-latency .value").removesuffix(" h"))
    assert float(oldest[1]) + float(oldest[2]) / 60 == pytest.approx(worst_h, abs=0.011)


@pytest.mark.views("states", "span-scene", "windows")
def test_each_interrogator_has_a_lane_and_a_place_in_the_picture(new_tab):
    tab = new_tab(f"/mission?{to_query(RELAY)}#show=span")
    names = [f"Interrogator {number}" for number in range(1, 5)]
    assert tab.page.locator("#states .ytick").all_text_contents()[-4:] == names
    lanes = tab.page.evaluate("document.querySelector('#states .js-plotly-plot').data")[-8:]
    # Each span takes three points. The eight stations see each interrogator some 40 times a day.
    spans = [len(lane["x"]) // 3 for lane in lanes]
    table = tab.download(tab.button("Download windows as CSV")).decode("utf-8-sig")
    readers = [row["interrogator"] for row in csv.DictReader(io.StringIO(table))]
    assert spans[:4] == [readers.count(name) for name in names]
    assert min(spans[:4]) > 0
    assert all(35 < count < 60 for count in spans[4:])

    drawn = tab.traces("span-scene")
    places_km = [[drawn[name][axis][0] for axis in "xy"] for name in names]
    apart_km = np.linalg.norm(np.diff(places_km, axis=0), axis=1)
    assert apart_km == pytest.approx(2**0.5 * 7171, rel=0.02)
    assert "Svalbard" in drawn


@pytest.mark.views
def test_my_own_mission_asks_how_many_there_are_unless_it_is_a_formation(new_tab):
    tab = new_tab("/").press("My own mission…")
    tab.page.get_by_label("Who chooses the interrogator").select_option("own")
    count = tab.page.locator("#own-mission").get_by_label("Number of interrogators")
    count.fill("30")
    assert "1 to 24" in tab.press("Check this mission").text("#own-relay-count-fault")
    count.fill("4")
    assert tab.press("Check this mission").scenario().relay.count == 4

    tab.press("My own mission…")
    expect(count).to_have_value("4")
    tab.page.locator("#own-contacts-interrogator_keeps").select_option("formation")
    expect(count).to_be_hidden()
    assert tab.press("Check this mission").scenario().relay.count == 1


@pytest.mark.views("states")
def test_interrogators_are_added_from_orbit_files_as_cubesats_are(new_tab, tmp_path):
    sets = trailing_sets(0, 20, 40)
    first, others = sets["contacts.interrogator"], sets["relay.others"]
    others[0] = others[0].model_copy(update={"name": "<b>SECOND</b>"})
    (tmp_path / "all.csv").write_text(as_csv([sets["contacts.cubesat"], first, *others]))
    tab = new_tab("/mission?relay.count=3#show=span").upload(tmp_path / "all.csv")
    tab.page.locator('[data-role="interrogator"] .matches').get_by_text("OBJECT 10").click()
    assert "a count of 3" in tab.settle().text('[data-slot="faults"]')
    tab.press("Use only the chosen objects")
    tab.page.locator('[data-role="cubesat"] .matches button').first.click()
    for name in ("<b>SECOND", "OBJECT 12"):
        tab.page.get_by_label(f"Another interrogator: {name}").first.click()
    assert tab.scenario().relay.others == tuple(others)
    lanes = tab.page.locator("#states .ytick").all_text_contents()[-3:]
    assert lanes == ["OBJECT 10", "<b>SECOND</b>", "OBJECT 12"]

    left = tab.press("Remove OBJECT 10").scenario()
    assert (left.contacts.interrogator, *left.relay.others) == tuple(others)
    assert tab.press("Use circular orbits").scenario() == mission()
