"""Drag and station keeping, as a planner meets them."""

import json

import pytest
from playwright.sync_api import expect

from engine.scenario.urls import to_query
from tests.support.missions import CAMERA, FORMATION, NO_SUN, SIX_U, paper
from tests.support.processes import wait_for


@pytest.mark.views("headline", "cautions", "mission", "mission-details", "by-month")
def test_from_a_caution_on_drag_to_a_kept_plane(new_tab):
    tab = new_tab(f"/mission?{to_query(paper(CAMERA, NO_SUN, {'mission.years': 3}))}#show=cautions")
    assert "a 10 kg 6U would carry 171 GB a day" in tab.text("#cautions")
    tab.slow_down(150).button("Switch drag on").dblclick()
    assert "the CubeSat's sinking makes" in tab.settle().text("#mission-data")
    assert tab.note("drag.mass_kg") == "Assumed: typical of a 6U"
    traces = tab.traces("by-month")
    assert len(traces["Solar flux of 150 sfu: 171 GB a day"]["y"]) == 37
    suns = ("Quiet Sun", "Solar flux of 150 sfu", "Active Sun")
    final_km = [traces[f"{sun}, altitude"]["y"][-1] for sun in suns]
    assert final_km == pytest.approx([523, 475.4, 150], abs=0.5)

    tab.press("The interrogator keeps the plane: 243 GB a day, for 26 m/s")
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
def test_a_pass_is_not_green_while_drag_is_being_checked(new_tab):
    """The answer is cut short after the first study, so that a job must finish the view."""
    real = {"modulator.half_fov_deg": 1.5, "interrogator.power_w": 0.05, "range.design_km": 150}
    tab, held = new_tab("/mission?drag.mass_kg=1&orbit.cubesat_altitude_km=200#show=cautions"), []

    def without_the_second_study(route):
        parts = [json.loads(line) for line in route.fetch().text().splitlines()]
        whole = [p for p in parts if p.get("view") == "headline" and p["content"]["key"]]
        kept = [p for p in parts if p not in whole or "deferred" in p["content"]]
        route.fulfill(body="".join(f"{json.dumps(part)}\n" for part in kept))

    def hold_the_job(route):
        is_job = "deferred" in route.request.post_data and not held
        return held.append(route) if is_job else route.continue_()

    tab.page.route("**/_answer", without_the_second_study)
    tab.page.route("**/_dash-update-component*", hold_the_job)
    tab.page.goto(
        f"{tab.base_url}/mission?{to_query(paper(FORMATION, NO_SUN, real))}#show=cautions"
    )
    verdict = tab.page.locator("#verdict")
    expect(verdict).to_contain_text("Checking what drag would do")
    expect(verdict).to_have_class("overall undecided")
    wait_for(lambda: tab.page.wait_for_timeout(10) or held)[0].continue_()
    assert "would re-enter after about 238 days" in tab.settle().text("#cautions")
    expect(verdict).to_have_class("overall caution")


@pytest.mark.views("optimum")
def test_the_search_for_data_varies_the_inclination_error(new_tab):
    low = {"orbit.cubesat_altitude_km": 300, "orbit.interrogator_altitude_km": 400}
    search = {"search.objective": "data", "search.vary.1.key": "interrogator.power_w"}
    tab = new_tab(
        f"/optimization?{to_query(paper(CAMERA, low, SIX_U, NO_SUN, search))}#show=optimizer"
    )
    tab.set("search.vary.1.key", "contacts.inclination_error_deg")
    assert tab.field("search.vary.1.low").get_attribute("placeholder") == "auto: -0.5"
    assert "re-enters too soon" in tab.run("search").text("#optimum")
    assert tab.press("Apply").scenario().contacts.inclination_error_deg != 0
