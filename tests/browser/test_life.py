"""Drag and station keeping, as a planner meets them."""

import pytest
from playwright.sync_api import expect

from engine.scenario.urls import to_query
from tests.support.missions import BER_ALONE, CAMERA, NO_SUN, SIX_U, mission, paper


@pytest.mark.views("headline", "cautions", "mission", "mission-details", "by-month", "remedies")
def test_from_a_caution_on_drag_to_a_kept_plane(new_tab):
    three_years = {"mission.years": 3, "mission.data_gb_per_day": 200}
    scenario = paper(CAMERA, NO_SUN, BER_ALONE, three_years)
    tab = new_tab(f"/mission?{to_query(scenario)}#show=cautions")
    assert "A real CubeSat sinks" in tab.text("#cautions")
    tab.slow_down(150).button("Switch drag on").dblclick()
    assert "the CubeSat's sinking makes" in tab.settle().text("#mission-data")
    assert tab.scenario().drag.mass_kg == 10
    traces = tab.traces("by-month")
    assert len(traces["Solar flux of 150 sfu: 171 GB a day"]["y"]) == 37
    suns = ("Quiet Sun", "Solar flux of 150 sfu", "Active Sun")
    final_km = [traces[f"{sun}, altitude"]["y"][-1] for sun in suns]
    assert final_km == pytest.approx([523, 475.4, 150], abs=0.5)

    assert "needs 26 m/s of Δv" in tab.fold("remedies").text("#remedies")
    tab.press("Apply The interrogator keeps the plane")
    assert tab.text("#figure-life-daily .value") == "243 GB"
    assert "must be launched at an inclination of 97.7" in tab.text("#mission-orbits")
    assert tab.scenario().contacts.interrogator_keeps == "plane"


@pytest.mark.views
def test_a_size_fills_in_its_mass_and_area_and_a_fault_offers_its_fix(new_tab):
    tab = new_tab("/geometry")
    tab.page.get_by_text("Drag and station keeping").click()
    tab.type("drag.solar_flux_sfu", 70).press("3U")
    drag = tab.scenario().drag
    assert (drag.mass_kg, drag.area_m2, drag.solar_flux_sfu) == (4, 0.03905, 70)
    expect(tab.button("3U")).to_have_attribute("aria-pressed", "true")
    tab.set("drag.mass_kg", 5)
    assert (tab.note("drag.mass_kg"), tab.note("drag.area_m2")) == (
        "",
        "Assumed: typical of a 3U that tumbles",
    )

    tab.set("contacts.interrogator_keeps", "formation")
    assert "needs equal altitudes" in tab.note("contacts.interrogator_keeps")
    assert (
        tab.press("Put the interrogator at 400 km").scenario().orbit.interrogator_altitude_km == 400
    )


@pytest.mark.views("headline", "cautions")
def test_each_idealisation_is_named_and_one_click_removes_it(new_tab):
    real = mission(CAMERA, NO_SUN, {"range.design_km": 400, "mission.data_gb_per_day": 5})
    ideal = {"modulator.unlimited_field": True, "acquisition.position_error_m": None}
    tab = new_tab(f"/mission?{to_query(real.with_values(ideal | {'drag.mass_kg': None}))}")
    for name, removal in {
        "an unlimited field of view": "Use the real field of view",
        "no drag": "Switch drag on",
        "no search for the CubeSat": "Switch the search on",
    }.items():
        expect(tab.page.locator("#verdict")).to_have_class("overall caution")
        assert f"This assumes {name}." in tab.text("#idealisations")
        tab.press(removal)
    assert (tab.scenario(), tab.text("#verdict strong")) == (real, "Passes.")
    expect(tab.page.locator("#idealisations")).to_be_hidden()


@pytest.mark.views("optimum")
def test_the_search_for_data_varies_the_inclination_error(new_tab):
    low = {"orbit.cubesat_altitude_km": 300, "orbit.interrogator_altitude_km": 400}
    search = {"search.objective": "data", "search.vary.1.key": "interrogator.power_w"}
    tab = new_tab(
        f"/optimization?{to_query(paper(CAMERA, low, SIX_U, NO_SUN, search))}#show=optimizer"
    )
    tab.set("search.vary.1.key", "contacts.inclination_error_deg")
    assert tab.field("search.vary.1.low").get_attribute("placeholder") == "auto: -0.5"
    assert "down on day 31" in tab.run("search").text("#optimum")
    assert tab.press("Apply").scenario().contacts.inclination_error_deg != 0
