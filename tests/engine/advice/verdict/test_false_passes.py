"""Designs and missions that must not be shown as plainly green."""

from datetime import timedelta

import numpy as np
import pytest

import engine
from engine.results.comparison import comparison_rows
from engine.results.fades import design_fading
from engine.scenario.presets import PRESETS
from tests.support.catalogues import STATION, element_set
from tests.support.missions import (
    AS_PUBLISHED,
    BER_ALONE,
    CAMERA,
    FORMATION,
    NO_SUN,
    STEADY_SUN,
    mission,
    paper,
)
from tests.support.orbit_files import BEACON, START, behind
from tests.support.verdicts import messages, of_mission, on_life, on_link, summary_of, words

REAL_FIELD = {"modulator.unlimited_field": False}
BOUGHT = {"interrogator.power_w": 2.48, "modulator.half_fov_deg": 1.44}


def preset(name):
    return next(one.values for one in PRESETS if one.name == name)


def test_a_field_of_view_just_over_the_floor_keeps_its_caution():
    found, real = (engine.evaluate(paper(BOUGHT, more), 500) for more in ({}, REAL_FIELD))
    assert (real.failures, real.outage[0]) == (["outage"], pytest.approx(1.87e-4, rel=0.02))
    assert (found.passes, found.cautions) == (True, ["hidden_outage_floor"])
    remedies = engine.advise(paper(BOUGHT)).remedies
    assert remedies[-1].values["interrogator.power_w"] == pytest.approx(3.65, abs=0.04)
    for remedy in remedies:
        after = engine.evaluate(paper(BOUGHT, remedy.values), 500)
        assert (after.passes, after.cautions) == (True, [])


def test_a_mission_that_only_the_unlimited_field_closes_has_a_caution():
    # Pointing leaves this field 2% of the time: within the outage limit, but over the FEC limit.
    values = {"modulator.half_fov_deg": 0.93, "requirement.max_outage": 0.1}
    scenario = paper(
        FORMATION, NO_SUN, values, {"interrogator.power_w": 0.05, "range.design_km": 150}
    )
    assert of_mission(on_life(scenario.with_values(REAL_FIELD))) == ("contact",)
    verdict = on_life(scenario)
    assert (of_mission(verdict), verdict.state) == ((), "caution")
    assert "hidden_outage_floor" in messages(verdict.cautions)


@pytest.mark.parametrize(("days", "is_far"), [(-2000, True), (300, False), (400, True)])
def test_a_start_over_a_year_from_the_epoch_is_a_caution(days, is_far):
    pair = {"cubesat": behind(3), "interrogator": BEACON, "start_utc": START + timedelta(days)}
    verdict = on_life(paper({"contacts": pair}))
    assert (
        any(f"{abs(days):,} days from the epoch" in one.message for one in verdict.cautions)
        == is_far
    )


@pytest.mark.parametrize(("days", "said"), [(900, "has decayed"), (0, "would come down on day")])
def test_a_satellite_that_is_down_or_about_to_be_fails_the_mission(days, said):
    doomed = element_set(2, 15.9, 51.6, bstar=5e-3, name="EMBER")
    lasting = STATION.model_copy(update={"bstar": 0.0})
    start = STATION.epoch_utc + timedelta(days)
    verdict = on_life(
        paper({"contacts": {"cubesat": doomed, "interrogator": lasting, "start_utc": start}})
    )
    assert of_mission(verdict) == ("contact", "life")
    assert f"EMBER (2) {said}" in words(verdict)
    assert not verdict.case.outlook.daily_gigabytes[0 if days else 30 :].any()


def test_each_compared_row_has_its_missions_verdict_and_its_delivered_data():
    camera = preset("Camera mission") | CAMERA | {"mission.years": 1, "contacts.start_utc": None}
    camera |= AS_PUBLISHED | BER_ALONE | REAL_FIELD | {"modulator.half_fov_deg": 1.5}
    pinned = {f"comparison.pinned.1.{key}": value for key, value in camera.items()}
    rows = list(comparison_rows(paper(camera, pinned, {"mission.storage_gb": 32})))
    own, kept = (row.mission for row in rows[:2])
    assert [row.verdict.failures for row in rows[:2]] == [["data"], []]
    assert own.capacity_gb_per_day == kept.capacity_gb_per_day == pytest.approx(242, abs=1)
    assert own.lost_gb_per_day / 20 == pytest.approx(0.59, abs=0.01)
    assert (own.sent_gb_per_day, kept.sent_gb_per_day) == pytest.approx((8.1, 19.9), abs=0.15)
    # Terminals wait as long between passes. They send so briefly that their power is no trouble.
    assert rows[2].verdict.heading == rows[4].verdict.heading == "Fails on data"


def test_retransmission_is_bounded_by_the_tracking_air():
    values = {"requirement.fades": "retransmit", "range.design_km": 400}
    scenario = paper(values, {"interrogator": {"jitter_urad": 4, "power_w": 5}})
    verdict, result = summary_of(scenario), engine.evaluate(scenario, 400)
    assert (result.delivered_mbps[0], result.air_mbps[0]) == pytest.approx((615, 361), abs=1)
    assert verdict.delivered_mbps < verdict.air_mbps
    assert verdict.air_bits == pytest.approx(result.tracking_air_bits[0])
    assert "threshold follows the fades" in verdict.text
    totals = engine.contacts(scenario.with_values(CAMERA)).totals
    assert totals.air_bound_gigabytes < totals.delivered_gigabytes < totals.bound[1]


@pytest.mark.parametrize(("ber", "overhead"), [(0.2, 0.067), (0.02, 0.067), (4.5e-3, 0)])
def test_a_code_beyond_shannons_bound_fails_and_has_a_remedy(ber, overhead):
    code = {"requirement": {"fec_ber": ber, "fec_overhead": overhead}}
    scenario = paper(code, REAL_FIELD, {"modulator.half_fov_deg": 1.7, "range.design_km": 420})
    needed = 1 / (1 + ber * np.log2(ber) + (1 - ber) * np.log2(1 - ber)) - 1
    advice = engine.advise(scenario)
    assert (advice.failures, advice.cautions) == (["code"], [])
    (remedy,) = advice.remedies
    assert needed <= remedy.values["requirement.fec_overhead"] < 1.01 * needed
    said = f"at least {remedy.values['requirement.fec_overhead']:g}."
    assert said in words(on_link(scenario))
    assert said in messages(engine.evaluate(scenario, 420).notices)["fec_beyond_capacity"]
    assert engine.evaluate(scenario.with_values(remedy.values), 420).passes


def test_fades_are_stated_with_the_required_margin():
    # The reference has gaps that pass 0.7 of the light, which here is part of the insertion loss.
    gaps = {"modulator.gaps_lose_light": False, "modulator.insertion_loss_db": 7.549}
    farther = {"interrogator.power_w": 12, "orbit.interrogator_altitude_km": 800}
    scenario = mission(preset("As built"), gaps, farther, {"range.design_km": 500})
    result = engine.evaluate(scenario, 500)
    assert 1 / result.fading.fades_per_s == pytest.approx(213, rel=0.02)
    # Taking the margin off is the same as a laser, and so a return, that is 3 dB weaker.
    weaker = {"requirement.margin_db": 0, "retroreflector.optical_loss_db": 4}
    truth = engine.evaluate(scenario.with_values(weaker), 500).fading.fades_per_s
    assert 1 / truth < 20
    for found in (design_fading(scenario), result.fading_with_margin):
        assert found.fades_per_s == pytest.approx(truth, rel=1e-3)


@pytest.mark.parametrize(
    ("key", "harmless", "harmful"),
    [("modulator.half_fov_deg", 1.55, 1.3), ("interrogator.power_w", 6, 0.5)],
)
def test_a_harmful_extreme_counts_whatever_it_is_called(key, harmless, harmful):
    rows = []
    for adverse, favourable in ((harmless, harmful), (harmful, harmless)):
        tolerance = {"key": key, "adverse": adverse, "favourable": favourable}
        verdict = on_link(mission({"interrogator.power_w": 5, "tolerances": [tolerance]}))
        assert "outage" in verdict.failures
        rows.append(verdict.to_dict()["requirements"])
    assert rows[0] == rows[1]


def test_data_that_is_left_on_board_is_not_shown_as_delivered():
    orbits = {"orbit.cubesat_altitude_km": 600, "orbit.interrogator_altitude_km": 900}
    scenario = mission(
        orbits, NO_SUN, STEADY_SUN, {"interrogator.power_w": 5, "mission.data_gb_per_day": 1}
    )
    patient = scenario.with_values({"mission.max_wait_days": 365})
    late, allowed = (on_life(one).mission_rows[1] for one in (scenario, patient))
    # The link ends after 20 days, and the data of the last 30 has not yet had its wait.
    assert late.achieved == pytest.approx(20 / 335, abs=0.003)
    assert "95% of the data is still in orbit at the end" in allowed.remark


def test_a_fleet_that_is_never_reached_has_no_margin_and_no_storage_would_help():
    values = {"fleet.count": 3, "mission.data_gb_per_day": 1, "mission.storage_gb": 0}
    verdict = on_life(mission(values, {"orbit.cubesat_altitude_km": 160}))
    assert [(row.met, row.margin) for row in verdict.mission_rows[:2]] == [(False, None)] * 2
    assert "no storage is enough" in verdict.reasons["data"]
