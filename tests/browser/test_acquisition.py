"""The search for the CubeSat, as a planner meets it."""

import pytest
from playwright.sync_api import expect

from engine.scenario.urls import to_query
from tests.support.missions import BER_ALONE, PAPER_QUERY, SUN_SYNCHRONOUS, paper

BEAM = "acquisition.divergence_urad"


@pytest.mark.views("search-time", "search-answer")
def test_geometry_says_how_long_the_search_takes_and_what_limits_it(new_tab):
    tab = new_tab(f"/geometry?{PAPER_QUERY}#show=acquisition")
    answer = tab.text("#search-answer")
    assert "takes 41 s with a search beam of 200 µrad" in answer
    assert "limited by position knowledge and by the receiver's field of view" in answer
    assert "needs zoom optics or a beacon" in answer
    traces = tab.traces("search-time")
    assert traces["The link's own beam, 10 µrad"]["y"] == pytest.approx([774.09, 3.8607], rel=1e-3)
    assert traces["Best beam, 200 µrad"]["y"] == pytest.approx([40.69, 0.20294], rel=1e-3)
    assert "GPS fix, 50 m" in tab.export("search-time", "csv").decode()

    tab.press("Search from element sets")
    assert tab.scenario().acquisition.position_error_m == 1000
    tab.set(BEAM, "0.5 mrad")
    assert "Allowed: 10 to 200 µrad" in tab.note(BEAM)
    tab.press("Use the best search beam").set("acquisition.position_error_m", "0.3 km")
    assert tab.scenario().acquisition.divergence_urad is None
    assert "Your position error, 300 m" in tab.traces("search-time")
    expect(tab.page.locator("#search-answer")).not_to_contain_text("makes no search")


@pytest.mark.views("mission-details", "contact-summary", "states", "time-rate", "standings")
def test_the_mission_says_what_the_search_costs(new_tab):
    scenario = paper(BER_ALONE, SUN_SYNCHRONOUS, {"acquisition.position_error_m": 3000})
    tab = new_tab(f"/mission?{to_query(scenario)}")
    assert "Acquisition takes 5.85 min on average, and costs 52.7 GB a day" in tab.text(
        "#mission-details"
    )
    assert "needs zoom optics or a beacon" in tab.text("#mission-details")
    assert "no pass lost" in tab.show("span").text("#figure-acquisition")
    assert any(name.startswith("Searching: 0.8") for name in tab.traces("states"))
    assert max(tab.traces("time-rate")["Lost to acquisition"]["y"]) == pytest.approx(937.2, abs=0.1)
    tab.show("life").press("Search without zoom optics")
    assert "468 passes are lost" in tab.text("#mission-acquisition")
    tab.press("Search from a GPS fix")
    assert "No pass is lost" in tab.text("#mission-details")
    assert "which needs zoom optics" not in tab.text("#mission-details")
    tab.go("Comparison", "standings")
    assert "pays only the constant acquisition time of 0 s" in tab.text("#acquisition-note")
