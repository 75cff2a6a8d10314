"""The picture of the orbits, in 3-D and flat."""

from datetime import datetime

import erfa
import numpy as np
import pytest
from playwright.sync_api import expect

from engine.mission.orbits.ephemeris import ephemeris_of
from engine.scenario.urls import to_query
from tests.support.missions import paper, radio
from tests.support.processes import wait_for

_COLOUR = "name => getComputedStyle(document.body).getPropertyValue(name)"


def points_km(tab, view, name):
    trace = tab.traces(view)[name]
    return np.transpose([trace[axis] for axis in "xyz"])


def test_on_geometry_it_follows_the_design_range_and_is_loaded_only_there(webgl_tab):
    tab, scripts = webgl_tab.draw_only(["orbit-scene"]), []
    tab.page.on("request", lambda sent: "/orbits/" in sent.url and scripts.append(sent.url))
    tab.open(
        "/?orbit.plane_separation_deg=2&range.design_km=420&interrogator.power_w=4&modulator.half_fov_deg=1.6"
    )
    assert scripts == []
    for range_km, colour in ((420, "--good"), (800, "--bad")):
        tab.go("Geometry").page.locator("#range-slider").fill(str(range_km))
        cubesat, *_, interrogator = points_km(tab.settle(), "orbit-scene", "Line of sight")
        lengths_km = np.linalg.norm([cubesat, interrogator, cubesat - interrogator], axis=1)
        assert lengths_km == pytest.approx([6771, 7171, range_km], abs=0.1)
        line = tab.traces("orbit-scene")["Line of sight"]
        assert line["line"]["color"] == tab.page.evaluate(_COLOUR, colour)
    assert scripts
    poles = [
        np.cross(*points_km(tab, "orbit-scene", f"{name}'s orbit")[[0, 24]])
        for name in ("CubeSat", "Interrogator")
    ]
    assert np.degrees(erfa.sepp(*poles)) == pytest.approx(2, abs=0.01)
    # The mission starts at the March equinox, when the Sun lies along the x axis.
    assert np.degrees(erfa.sepp(points_km(tab, "orbit-scene", "Sun")[0], [1, 0, 0])) < 0.5
    expect(tab.page.locator("#orbit-scene canvas").first).to_be_visible()


def test_on_mission_it_follows_the_cursor_and_turns_the_stations(webgl_tab):
    scenario = paper(radio(5, "Svalbard"), {"contacts.hours": 240})
    tab = webgl_tab.draw_only(["span-scene", "time-range"])
    tab.open(f"/mission?{to_query(scenario)}#show=span")
    assert "Link up" in tab.text("#span-scene .legend")
    tab.page.mouse.move(*tab.point("time-range", "2026-03-24 09:00"), steps=2)
    expect(tab.page.locator("#span-scene")).to_contain_text("2026-03-24")
    tab.page.wait_for_timeout(300)

    ephemeris = ephemeris_of(scenario)
    moment = datetime.fromisoformat(tab.text("#span-scene .reading")[:19] + "Z")
    states = ephemeris.states(np.array([(moment - ephemeris.start).total_seconds()]))
    for name, state in zip(("CubeSat", "Interrogator"), states, strict=True):
        # Between frames the page leaves out Earth's bulge, and it gives the time to a second.
        missed_km = points_km(tab, "span-scene", name)[0] - state.position_m[:, 0] / 1e3
        assert np.linalg.norm(missed_km) < 40
    longitude, latitude = erfa.c2s(points_km(tab, "span-scene", "Svalbard")[0])
    turned = erfa.gmst82(2440587.5, moment.timestamp() / 86400)
    assert np.degrees([erfa.anp(longitude - turned), latitude]) == pytest.approx(
        [15.4, 78.2], abs=0.1
    )

    tab.page.locator("#span-scene [type=range]").press("End")
    expect(tab.page.locator("#time-range .cursor-line")).to_be_visible()
    expect(tab.page.locator("#span-scene")).to_contain_text("2026-03-30")


@pytest.mark.views("orbit-scene")
def test_without_webgl_it_is_flat_and_can_zoom_to_the_pair(new_tab):
    tab = new_tab("/geometry")
    assert "flat without WebGL" in tab.text("#orbit-scene")
    assert None in tab.traces("orbit-scene")["CubeSat's orbit"]["x"]
    assert np.ptp(tab.x_range("orbit-scene")) > 2 * 7171
    tab.page.get_by_label("Zoom to the pair").check()
    wait_for(lambda: np.ptp(tab.x_range("orbit-scene")) < 5000)
