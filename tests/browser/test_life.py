"""Drag and station keeping, as a planner meets them."""

import pytest
from playwright.sync_api import expect

from engine.scenario.urls import to_query
from tests.support.missions import BER_ALONE, CAMERA, FROM_2028, NO_SUN, SIX_U, mission, paper


@pytest.mark.views("headline", "cautions", "mission", "mission-details", "by-month", "remedies")
def test_from_a_caution_on_drag_to_a_kept_plane(new_tab):
    three_years = {"mission.years": 3, "mission.data_gb_per_day": 200, "drag.margin_factor": 1}
    scenario = paper(CAMERA, NO_SUN, BER_ALONE, three_years)
    tab = new_tab(f"/mission?{to_query(scenario)}#show=cautions")
    assert "no drag" in tab.text("#cautions")
    tab.slow_down(150).button("Switch drag on").dblclick()
    assert "the CubeSat's sinking makes" in tab.settle().text("#mission-data")
    assert tab.scenario().drag.mass_kg == 10
    traces = tab.traces("by-month")
    assert len(traces["Optical link: 171 GB a day"]["y"]) == 37
    final_km = [traces[name]["y"][-1] for name in ("Half the drag", "Nominal drag")]
    assert final_km == pytest.approx([504.7, 475.4], abs=0.5)
    assert set(traces["Steady Sun"]["y"]) == {150}

    assert "needs 26 m/s of Δv" in tab.fold("remedies").text("#remedies")
    tab.press("follows the plane")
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
    assert "re-enters on day 13" in tab.run("search").text("#optimum")
    assert tab.press("Apply").scenario().contacts.inclination_error_deg != 0


@pytest.mark.views("headline", "altitudes", "altitudes-answer")
def test_from_no_band_to_a_click_in_one(new_tab):
    needs = {"mission.years": 3, "mission.data_gb_per_day": 5, "range.design_km": 400}
    too_high = {"orbit.cubesat_altitude_km": 550, "contacts.interrogator_keeps": "plane"}
    tab = new_tab(f"/?{to_query(mission(FROM_2028, NO_SUN, needs, too_high))}")
    assert tab.text("#verdict strong") == "Fails on disposal."
    assert tab.text("#mission-dates") == "1 Jan 2028 to 30 Dec 2030"
    tab.button("See how high to fly").click()
    tab.settle("Mission").set("contacts.start_utc", "June 2034")
    assert "no starting altitude" in tab.text("#altitudes-answer")
    assert not [name for name in tab.traces("altitudes") if name.startswith("Meets both")]

    assert tab.press("Try a launch in July 2037, at").text("#verdict strong") == "Passes."
    tab.set("contacts.start_utc", "2028-01")
    tab.set("orbit.cubesat_altitude_km", 400)
    assert "At 400 km, the CubeSat starts too low" in tab.text("#altitudes-answer")
    (band,) = (one for name, one in tab.traces("altitudes").items() if "Meets both" in name)
    for altitude_km in (min(band["x"]), max(band["x"])):
        assert (
            tab.click("altitudes", altitude_km).scenario().orbit.cubesat_altitude_km == altitude_km
        )
        assert tab.text("#verdict strong") == "Passes."
    assert f"{altitude_km - 7.137:.1f} km as launch providers" in tab.note(
        "orbit.cubesat_altitude_km"
    )
    assert tab.click("altitudes", altitude_km + 1).text("#verdict strong") == "Fails on disposal."


@pytest.mark.views("mission", "by-month")
def test_the_lifes_chart_shows_where_the_forecast_begins_and_an_early_date_is_explained(new_tab):
    tab = new_tab("/mission?orbit.cubesat_altitude_km=475")
    traces = tab.traces("by-month")
    observed, forecast = traces["Sun as observed"], traces["Sun as forecast, from Sep 2026"]
    assert observed["x"][-1] == forecast["x"][0] == "2026-09-01T00:00:00.000"
    assert observed["y"][:2] == [131, 120]
    tab.set("contacts.start_utc", "1957-02-01")
    assert "the Sun's activity begins in October 1957" in tab.text("#mission")


@pytest.mark.views("reentries", "reentries-chart")
def test_validation_shows_the_real_reentries_with_their_credit_and_cautions(new_tab):
    tab = new_tab("/validation")
    dots = [len(one["x"]) for one in tab.traces("reentries-chart").values() if "error_x" in one]
    assert (dots, tab.page.locator("#reentries tbody tr").count()) == ([82, 6], 88)
    for words in ("Jonathan McDowell", "a calibration and not a test", "leans to short lives"):
        assert words in tab.text("#reentries")
