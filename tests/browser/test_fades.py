"""Fades in time on the Channel page, and retransmission on every page."""

import re

import pytest
from playwright.sync_api import expect


@pytest.mark.views("fade-lengths", "fading", "failing-blocks", "interleaver", "power-in-time")
def test_fades_are_simulated_as_a_job_that_can_be_cancelled(new_tab):
    tab = new_tab("/channel?simulation.trials=1e7#show=in-time")
    assert "Most come from transmit jitter" in tab.text("#fading")
    bar = tab.job("time-simulation")
    bar.get_by_role("button", name="Simulate fades").click()
    expect(bar).to_contain_text(re.compile(r"\d%"))
    bar.get_by_role("button", name="Cancel").click()
    expect(bar).to_contain_text("Cancelled")

    tab.set("simulation.trials", 1e5).run("time-simulation")
    assert re.match(r"An interleaver of [\d.]+ ms, which is [\d.]+ MB", tab.text("#interleaver"))
    power, threshold = tab.traces("power-in-time").values()
    assert min(power["y"]) < threshold["y"][0] < max(power["y"])
    # Each bin is drawn as two corners.
    counted = sum(tab.traces("fade-lengths")["Simulated"]["y"]) / 2
    by_formula = float(re.search(r"every ([\d.]+) s", tab.text("#fading"))[1])
    assert counted == pytest.approx(1 / by_formula, rel=0.3)
    assert b"95% low" in tab.export("failing-blocks", "csv")
    assert "press Simulate fades" in tab.set("interrogator.jitter_hz", 50).text("#interleaver")


@pytest.mark.views("standings")
def test_retransmission_closes_the_link_that_no_interleaver_can(new_tab):
    tab = new_tab("/comparison?modulator.half_fov_deg=1#show=standings")
    assert "no practical interleaver can help" in tab.text("#link-verdict")
    tab.set("requirement.fades", "retransmit")
    assert tab.marks() == "✓✓✓"
    # 937 Mbit/s, less the 1.1% of the time that pointing leaves the field.
    assert "926 Mbit/s" in tab.text("#link-verdict")
    assert tab.text("#figure-outage .required") == "≤ 0.5"
    own = tab.text("#standings tr:has-text('This link (2 W)')")
    assert "926 Mbit/s at 500 km" in own
    assert "km, retransmitting" in own
