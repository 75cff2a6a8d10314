"""A radio beside the optical link, as a planner meets it."""

import csv
import io

import pytest
from playwright.sync_api import expect

from engine.scenario.pins import pinned_of
from engine.scenario.urls import to_query
from tests.support.missions import CAMERA, NO_SUN, PICTURES, mission, paper, radio


def button(tab, label):
    return tab.page.locator("main").get_by_role("button", name=label, exact=True)


def rows(file):
    return list(csv.DictReader(io.StringIO(file.decode("utf-8-sig"))))


@pytest.mark.views("downlinks")
def test_two_clicks_answer_whether_to_fly_a_radio(new_tab):
    tab = new_tab(
        f"/comparison?{to_query(mission(CAMERA, NO_SUN, PICTURES))}#show=radio", fresh=True
    )
    expect(tab.page.locator("#downlinks")).to_be_hidden()
    button(tab.slow_down(150), "X band").dblclick()
    button(tab, "Svalbard").dblclick()
    assert (
        tab.settle().text("#downlink-choice").startswith("Fly the radio alone, because the optical")
    )
    assert pinned_of(tab.scenario()) == pinned_of(mission(CAMERA, NO_SUN, PICTURES))
    assert tab.note("comparison.radio.rate_mbps") == "Assumed: typical of X band"
    table = rows(tab.download(button(tab, "Download the table as CSV").first))
    assert [(row["links"], row["verdict"]) for row in table] == [
        ("Optical alone", "Fails on outage and data"),
        ("Radio alone", "Passes"),
        ("Both links", "Fails on outage"),
    ]

    # The first press's answer is held back, so that all of them are made before any is answered.
    held = []
    tab.settle().page.route("**/_answer", lambda route: held.append(route), times=1)
    for label in ("Troll", "S band", "Svalbard", "Add this radio to the design"):
        button(tab, label).click()
    held[0].continue_()
    flown = mission(CAMERA, NO_SUN, PICTURES, radio(5, "Troll"), {"radio.power_w": 11})
    assert tab.scenario() == flown
    button(tab, "UHF").click()
    button(tab, "Troll").click()
    button(tab.settle(), "Troll").click()
    assert "needs at least one station" in tab.settle().text('[data-slot="faults"]')
    assert tab.press("Fly without a radio").scenario().radio == flown.radio


@pytest.mark.views("downlinks")
def test_an_own_station_that_never_sees_the_cubesat_on_a_phone(new_tab):
    tab = new_tab(f"/comparison?{to_query(paper(NO_SUN))}#show=radio", width=390)
    button(tab, "S band").click()
    button(tab, "Own station…").click()
    dialog = tab.page.get_by_role("dialog", name="Your own station")
    for label, typed in (("name", "<b>Ours</b>"), ("latitude", "78.23N"), ("longitude", "15°24'E")):
        dialog.get_by_label(f"Station {label}").click()
        tab.page.keyboard.type(typed)
    button(tab, "Add the station").dblclick()
    (station,) = tab.scenario().comparison.radio.stations
    assert (station.latitude_deg, station.longitude_deg) == (78.23, 15.4)
    assert "no station ever sees the CubeSat" in tab.text("#downlinks .notices")
    assert "radio to <b>Ours</b>. It draws 11 W" in tab.text("#downlinks")

    tab.page.locator('main [name="comparison.radio.stations.1.latitude_deg"]').fill("45 S")
    tab.page.get_by_text("It sends to").last.click()
    assert "Fly the radio alone (with a caution)" in tab.settle().text("#downlink-choice")
    assert "Radio alone: This assumes no drag" in tab.text("#downlink-cautions")
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.views
def test_a_late_answer_neither_closes_the_dialog_nor_lets_it_replace_a_station(new_tab):
    compared = paper({"comparison": radio(5, "Svalbard")})
    tab, held = new_tab(f"/comparison?{to_query(compared)}#show=radio"), []
    tab.page.route("**/_answer", lambda route: held.append(route), times=1)
    button(tab, "Troll").click()
    button(tab, "Own station…").click()
    dialog = tab.page.get_by_role("dialog", name="Your own station")
    for label, typed in (("name", "Ours"), ("latitude", "50"), ("longitude", "1")):
        dialog.get_by_label(f"Station {label}").fill(typed)
    held[0].continue_()
    tab.settle().page.keyboard.type("2")
    button(tab, "Add the station").click()
    stations = tab.scenario().comparison.radio.stations
    assert [one.name for one in stations] == ["Svalbard", "Troll", "Ours"]
    assert (stations[2].latitude_deg, stations[2].longitude_deg) == (50, 12)


@pytest.mark.views("states", "time-rate", "time-store", "radio-passes")
def test_the_span_shows_both_links_and_exports_the_passes(new_tab):
    station = {"name": "=Svalbard", "latitude_deg": 78.23, "longitude_deg": 15.41}
    values = {"radio.rate_mbps": 5, "radio.stations": [station]}
    tab = new_tab(f"/mission?{to_query(paper(CAMERA, NO_SUN, PICTURES, values))}#show=span")
    assert [name.split(":")[0] for name in tab.traces("states")][::5] == [
        "Optical link up",
        "Radio up",
    ]
    assert max(tab.traces("time-rate")["Radio"]["y"]) == 5
    sent_gb = {name.split(":")[0]: one["y"][-1] for name, one in tab.traces("time-store").items()}
    parts = ("On board", "Sent by the optical link", "Sent by the radio")
    assert sum(sent_gb[part] for part in parts) == pytest.approx(20)
    passes = rows(tab.download(tab.button("Download the radio's passes as CSV")))
    assert (len(passes), passes[0]["start_utc"]) == (10, "2026-03-20T12:18:07Z")
    assert passes[0]["station"] == "'=Svalbard"
