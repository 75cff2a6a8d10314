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
def test_one_click_answers_whether_to_fly_a_radio(new_tab):
    tab = new_tab(f"/comparison?{to_query(mission(CAMERA, NO_SUN, PICTURES))}#show=radio")
    expect(tab.page.locator("#downlinks")).to_be_hidden()
    button(tab.slow_down(150), "X band").dblclick()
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
    for label in ("UHF", "S band", "Add this radio to the design"):
        button(tab, label).click()
    held[0].continue_()
    assert tab.scenario() == mission(CAMERA, NO_SUN, PICTURES, radio(5), {"radio.power_w": 11})


def stations(tab):
    """The one control for the stations, which the page's sentence on them leads to."""
    tab.page.locator("main").get_by_role("link", name="Ground stations").click()
    return tab.page.get_by_role("group", name="Ground stations")


@pytest.mark.views("downlinks")
def test_an_own_station_that_never_sees_the_cubesat_on_a_phone(new_tab):
    tab = new_tab(f"/comparison?{to_query(paper(NO_SUN))}#show=radio", width=390)
    button(tab, "S band").click()
    stations(tab.settle()).get_by_role("button", name="Own station…").click()
    dialog = tab.page.get_by_role("dialog", name="Your own station")
    for label, typed in (("name", "<b>Ours</b>"), ("latitude", "78.23N"), ("longitude", "15°24'E")):
        dialog.get_by_label(f"Station {label}").click()
        tab.page.keyboard.type(typed)
    tab.button("Add the station").dblclick()
    (station,) = tab.scenario().radio.stations
    assert (station.latitude_deg, station.longitude_deg) == (78.23, 15.4)
    assert "no station ever sees the CubeSat" in tab.text("#downlinks .notices")
    assert "radio to <b>Ours</b>. It draws 11 W" in tab.text("#downlinks")

    tab.set("radio.stations.1.latitude_deg", "45 S")
    assert "Fly the radio alone (with a caution)" in tab.text("#downlink-choice")
    assert "Radio alone: This assumes no drag" in tab.text("#downlink-cautions")
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.views
def test_a_late_answer_neither_closes_the_dialog_nor_lets_it_replace_a_station(new_tab):
    compared = paper(radio(None, "Svalbard"), {"comparison.radio.rate_mbps": 5})
    tab, held = new_tab(f"/comparison?{to_query(compared)}#show=radio"), []
    choice = stations(tab)
    tab.page.route("**/_answer", lambda route: held.append(route), times=1)
    choice.get_by_role("button", name="Troll").click()
    choice.get_by_role("button", name="Own station…").click()
    dialog = tab.page.get_by_role("dialog", name="Your own station")
    for label, typed in (("name", "Ours"), ("latitude", "50"), ("longitude", "1")):
        dialog.get_by_label(f"Station {label}").fill(typed)
    held[0].continue_()
    tab.settle().page.keyboard.type("2")
    tab.button("Add the station").click()
    listed = tab.scenario().radio.stations
    assert [one.name for one in listed] == ["Svalbard", "Troll", "Ours"]
    assert (listed[2].latitude_deg, listed[2].longitude_deg) == (50, 12)

    assert len(tab.press("All eight").scenario().radio.stations) == 9
    assert len(tab.press("Remove your station Ours").scenario().radio.stations) == 8
    assert len(tab.press("Troll").scenario().radio.stations) == 7
    assert not tab.press("All eight").scenario().radio.stations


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
    parts = ("On the CubeSat", "Sent by the optical link", "Sent by the radio")
    assert sum(sent_gb[part] for part in parts) == pytest.approx(20)
    passes = rows(tab.download(tab.button("Download the radio's passes as CSV")))
    assert (len(passes), passes[0]["start_utc"]) == (10, "2026-03-20T12:18:07Z")
    assert passes[0]["station"] == "'=Svalbard"
