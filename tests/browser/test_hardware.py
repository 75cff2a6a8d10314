"""Real hardware on the pages, and a form that stays simple."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support.missions import PAPER_QUERY


def labels_in_sight(tab):
    return tab.page.locator("#form :is(label, .elsewhere):visible").all_text_contents()


@pytest.mark.views
def test_the_search_box_finds_a_field_by_label_symbol_or_key(new_tab):
    tab = new_tab("/noise")
    at_first, box = labels_in_sight(tab), tab.page.get_by_role("searchbox", name="Find an input")
    assert len(at_first) < 16
    for typed, found in (
        ("isolation", ["Laser to detector isolation"]),
        ("θ_FOV", ["Receiver field of view (half-angle)"]),
        ("gamma", ["Obscuration"]),
        ("Requirement.margin_dB", ["Required margin"]),
        ("contacts hours", ["Span, on Mission (A span in detail, and real satellites)"]),
        ("warp drive", []),
        ("refractive", ["Refractive index"]),
    ):
        box.fill(typed)
        assert labels_in_sight(tab) == found
        assert bool(tab.text("#no-field")) != bool(found)
    assert re.match("Not used.*Cat's eye", tab.note("retroreflector.refractive_index"))
    box.fill("")
    assert labels_in_sight(tab) == at_first


@pytest.mark.views
def test_a_field_with_no_effect_is_hidden_unless_it_was_changed(new_tab):
    tab = new_tab("/validation").set("retroreflector.f_number", 2)
    expect(tab.field("retroreflector.lobe_shape")).to_be_hidden()
    expect(tab.field("retroreflector.depth_ratio")).to_be_hidden()
    tab.set("retroreflector.kind", "corner_cube").set("retroreflector.lobe_urad", 12)
    for name in ("lobe_shape", "depth_ratio", "f_number"):
        expect(tab.field(f"retroreflector.{name}")).to_be_visible()
    assert re.match("Not used.*Corner cube", tab.note("retroreflector.f_number"))


@pytest.mark.views
def test_a_new_wavelength_offers_its_fixes(new_tab):
    tab = new_tab("/validation").set("interrogator.wavelength_nm", 1550)
    assert "now takes a 29.2 cm telescope" in tab.text(".fixes")
    tab.press("Keep 16 cm").press("Use an InGaAs APD").press("Use 0.27")
    assert tab.text(".fixes") == "The modulator's values are still those for 850 nm."
    assert tab.field("receiver.responsivity_a_w").input_value() == "0.93"


@pytest.mark.views("spot")
def test_the_pattern_of_a_pair_of_lobes_meets_the_track(new_tab):
    shaped = "retroreflector.lobe_urad=12&retroreflector.lobe_shape=pair"
    tab = new_tab(f"/geometry?{shaped}&orbit.plane_separation_deg=10&interrogator.power_w=5")
    beam, track, receiver = tab.traces("spot").values()
    row, column = np.unravel_index(np.argmax(beam["z"]), np.shape(beam["z"]))
    assert (abs(beam["x"][column]), beam["y"][row]) == pytest.approx((12e-6 * 500e3, 0), abs=0.7)
    assert min(track["x"]) < receiver["x"][0] < max(track["x"])


@pytest.mark.views("assumptions", "budget", "noise-terms", "outside-checks", "tracking")
def test_the_overview_steps_from_the_ideal_link_to_the_built_one(new_tab):
    tab = new_tab(f"/?{PAPER_QUERY}#show=budget")
    assert "keeps every ideal assumption" in tab.text("#assumptions")
    tab.set("interrogator.bias_urad", 1).set("retroreflector.wavefront_nm", 850 / 14)
    steps = tab.traces("assumptions")["BER margin"]
    assert steps["y"] == ["The paper's assumptions", "Transmit bias", "Reflector wavefront"]
    # The last is Maréchal's (2π/14)² nepers.
    assert np.diff([0, *steps["x"]]) == pytest.approx([3.08, -1.3, -0.875], abs=0.05)

    tab.example("As built")
    assert tab.settle().marks() == "✓✓✓✓"
    assert "beyond the 3 dB required" in tab.text("#figure-margin")
    assert tab.note("interrogator.bias_urad").startswith("Assumed")
    assert "Required margin +3.00" in tab.text("#budget")
    assert "Leak from the laser" in tab.go("Noise").traces("noise-terms")
    fixed, fixed_with_margin, tracking, _ = tab.traces("tracking").values()
    assert min(np.subtract(fixed_with_margin["y"], fixed["y"])) < -0.01
    assert max(np.subtract(tracking["y"], fixed["y"])) > 1e-3
    assert "9 of 9 figures agree" in tab.go("Validation").text("#outside-checks")
