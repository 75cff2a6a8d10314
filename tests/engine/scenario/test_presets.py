"""Every claim in a preset's text. Each test quotes its figures, so that neither changes alone."""

import itertools
import math
import re

import pytest

import engine
from engine.scenario.cubesat_sizes import size_of
from engine.scenario.design import design_range_km
from engine.scenario.presets import HALVES, PRESETS
from tests.support.missions import PAPER
from tests.support.verdicts import of_mission, on_life

DEFAULT = engine.Scenario()
BY_NAME = {preset.name: preset for preset in PRESETS}


def loaded(name, figures):
    assert re.findall(r"\d+(?:\.\d+)?", BY_NAME[name].lesson) == figures.split()
    return DEFAULT.with_values(BY_NAME[name].changes())


def at_design_range(scenario, values=()):
    changed = scenario.with_values(dict(values))
    return engine.evaluate(changed, design_range_km(changed))


def test_every_preset_has_its_test():
    assert len(PRESETS) == len([name for name in globals() if name.startswith("test_preset_")])


@pytest.mark.parametrize("preset", PRESETS[1:], ids=lambda preset: preset.name)
def test_no_example_but_the_papers_idealises_anything(preset):
    scenario = DEFAULT.with_values(preset.changes())
    assert not scenario.modulator.unlimited_field
    assert (scenario.drag.mass_kg, scenario.contacts.nodal_drift) == (10, True)
    assert scenario.acquisition.searches


def test_any_hardware_combines_with_any_mission_and_neither_sets_the_others_keys():
    by_half = {half: [one.own_values() for one in PRESETS if one.half == half] for half in HALVES}
    for hardware, orbits in itertools.product(*by_half.values()):
        assert not any(key.startswith(HALVES["mission"]) for key in hardware)
        assert all(key.startswith(HALVES["mission"]) for key in orbits)
        assert engine.evaluate(DEFAULT.with_values(hardware | orbits), 500).air_bits[0] >= 0


def test_preset_paper():
    scenario = loaded("The paper as published", figures="2 850 10 1 1")
    laser, reflector = scenario.interrogator, scenario.retroreflector
    assert (laser.power_w, laser.wavelength_nm, scenario.modulator.bandwidth_ghz) == (2, 850, 1)
    assert (reflector.diameter_cm, reflector.kind) == (10, "cats_eye")
    result = engine.evaluate(scenario, 500)
    assert result.resources.cubesat_power_w == pytest.approx(2.435)
    assert (result.reach.ber_km, result.reach.outage_km) == pytest.approx((588.5, 473.9), abs=0.1)


def test_preset_5_w():
    scenario = loaded("5 W laser", figures="2.5")
    assert scenario.interrogator.power_w == 5 == 2.5 * DEFAULT.interrogator.power_w
    before_km, after_km = (at_design_range(one).reach.ber_km for one in (DEFAULT, scenario))
    assert after_km / before_km == pytest.approx(1.2, abs=0.01)
    near_urad, far_urad = engine.evaluate(scenario, [before_km, after_km]).aberration_urad
    assert far_urad > 1.5 * near_urad
    still = scenario.with_values({"orbit.transverse_velocity_m_s": 0})
    near_db, far_db = engine.evaluate(still, [600, 6000]).mean_gain_db
    assert near_db - far_db == pytest.approx(40, abs=0.1)


@pytest.mark.parametrize("power_w", [2, 1e5])
def test_preset_one_degree(power_w):
    scenario = loaded("Real 1° modulator", figures="1.1")
    assert (scenario.modulator.half_fov_deg, scenario.modulator.unlimited_field) == (1, False)
    result = at_design_range(scenario, {"interrogator.power_w": power_w})
    assert (result.reach.ber_km, result.budget.ber_margin_db) == (None, None)
    floor = math.exp(-(3**2) / 2)
    assert f"{floor:.1%}" == "1.1%"
    # At 2 W the beam's own fades add a little.
    assert result.outage[0] == pytest.approx(floor, rel=0.02 if power_w > 2 else 0.05)


def test_preset_wider_modulator():
    scenario = loaded("Real 1.45° modulator", figures="430")
    assert (scenario.modulator.half_fov_deg, scenario.modulator.unlimited_field) == (1.45, False)
    result, baseline = at_design_range(scenario), engine.evaluate(PAPER)
    assert result.resources.pixels / baseline.resources.pixels == pytest.approx(2, abs=0.15)
    assert (baseline.budget.range_km, result.budget.range_km) == (500, 430)
    assert (result.failures, result.cautions) == ([], [])
    assert engine.evaluate(scenario, 500).failures == ["outage"]


def test_preset_formation():
    scenario = loaded("Same-altitude formation", figures="300 8 500 15")
    assert scenario.orbit.interrogator_altitude_km == scenario.orbit.cubesat_altitude_km
    result, baseline = at_design_range(scenario), at_design_range(DEFAULT)
    assert (result.budget.range_km, result.passes) == (300, True)
    assert result.budget.received_dbm - baseline.budget.received_dbm == pytest.approx(8, abs=0.5)
    assert 15 < result.aberration_urad[0] / baseline.aberration_urad[0] < 16
    assert engine.evaluate(scenario, 100).back_off_db > result.back_off_db == 0


def test_preset_planes_apart():
    scenario = loaded("Planes 5° apart", figures="3")
    assert scenario.orbit.plane_separation_deg == 5
    result = at_design_range(scenario)
    offset_cm = result.aberration_urad[0] * 1e-6 * result.range_km[0] * 1e5
    assert offset_cm > result.to_dict()["derived"]["receive_aperture_cm"]
    still = at_design_range(scenario, {"orbit.transverse_velocity_m_s": 0})
    assert still.mean_gain_db[0] - result.mean_gain_db[0] == pytest.approx(3, abs=0.2)


def test_preset_1550_nm():
    scenario = loaded("1550 nm, InP modulator", figures="2 10")
    laser, usual = scenario.interrogator, DEFAULT.interrogator
    assert (laser.wavelength_nm, scenario.modulator.extinction_ratio) == (1550, 2)
    assert laser.full_divergence_urad == 2 * usual.full_divergence_urad
    assert laser.power_w == 10 * usual.power_w
    assert scenario.modulator.bandwidth_ghz == DEFAULT.modulator.bandwidth_ghz / 10
    assert at_design_range(scenario).passes
    narrow = {"interrogator.full_divergence_urad": usual.full_divergence_urad}
    assert at_design_range(scenario, narrow).budget.ber_margin_db is None
    assert at_design_range(scenario, narrow | {"modulator.extinction_ratio": 10}).passes
    assert "ber" in at_design_range(scenario, {"interrogator.power_w": laser.power_w / 2}).failures


def test_preset_camera():
    scenario = loaded("Camera mission", figures="6 20 2028 32 40 96 500 9")
    orbits, verdict = scenario.orbit, on_life(scenario)
    assert (orbits.cubesat_altitude_km, orbits.interrogator_altitude_km) == (500, 600)
    assert (scenario.mission.data_gb_per_day, scenario.mission.storage_gb) == (20, 96)
    assert verdict.case.outlook.longest_gap_s / 86400 == pytest.approx(3, abs=0.1)
    assert (of_mission(verdict), verdict.case.outlook.storage.lost_gigabytes) == ((), 0)
    small = on_life(scenario.with_values({"mission.storage_gb": 32})).case.outlook.storage
    assert 0.4 < small.lost_gigabytes / small.made_gigabytes < 0.45
    assert (size_of(scenario.drag).name, scenario.mission.years) == ("6U", 3)
    assert scenario.contacts.interrogator_keeps == "plane"
    assert verdict.case.outlook.acquisition.mean_s > scenario.contacts.acquisition_s + 30
    assert (round(verdict.case.outlook.delta_v_m_s), verdict.state) == (9, "passes")
    assert at_design_range(scenario).passes


def test_preset_relay():
    scenario = loaded("Relay of six interrogators", figures="300 10")
    verdict, orbit = on_life(scenario), scenario.orbit
    assert orbit.interrogator_altitude_km - orbit.cubesat_altitude_km == 300
    assert (verdict.state, round(verdict.case.outlook.longest_gap_s / 3600)) == ("passes", 4)
    assert (scenario.mission.data_gb_per_day, scenario.mission.max_latency_h) == (10, 6)
    assert (scenario.relay.count, scenario.radio.is_flown) == (6, False)
    assert on_life(scenario.with_values({"relay.count": 5})).failures == ["latency"]


def test_preset_lead():
    scenario = loaded("Formation, 150 km ahead", figures="6 2.4")
    verdict = on_life(scenario)
    assert (scenario.contacts.lead_km, scenario.contacts.ltan_h) == (150, 6)
    assert (verdict.state, verdict.case.outlook.window_count) == ("passes", 1)
    assert verdict.case.outlook.longest_gap_s < 1
    assert scenario.interrogator.power_w == DEFAULT.interrogator.power_w / 40
    assert (size_of(scenario.drag).name, round(verdict.case.outlook.delta_v_m_s, 1)) == ("6U", 2.4)
    unkept = scenario.with_values({"contacts.interrogator_keeps": "height"})
    assert on_life(unkept).case.outlook.longest_gap_s > 30 * 86400
    assert at_design_range(scenario).passes


def test_preset_release():
    scenario = loaded("Release from a carrier", figures="6 17")
    verdict = on_life(scenario)
    outlook = verdict.case.outlook
    assert (verdict.state, scenario.mission.years, outlook.delta_v_m_s) == ("passes", 0.25, 0)
    assert outlook.daily_gigabytes.nonzero()[0].tolist() == list(range(17))


def test_preset_as_built():
    scenario = loaded("As built", figures="3 350")
    assert (scenario.interrogator.power_w, scenario.requirement.margin_db) == (3, 3)
    assert scenario.modulator.bandwidth_ghz == DEFAULT.modulator.bandwidth_ghz / 10
    result = at_design_range(scenario)
    assert (result.budget.range_km, result.passes, result.notices) == (350, True, ())
    assert not at_design_range(scenario, {"range.design_km": 400}).passes
    assert not at_design_range(scenario, {"modulator.bandwidth_ghz": 0.2}).passes


def test_preset_solid_cube():
    scenario = loaded("25 mm solid cube", figures="1550 10 200 5 0.1")
    result, cube = at_design_range(scenario), scenario.retroreflector
    assert (result.budget.range_km, result.passes, result.notices) == (200, True, ())
    assert (cube.diameter_cm, cube.pointing_3sigma_deg) == (2.5, 5)
    assert result.delivered_mbps[0] == pytest.approx(10)
    assert result.resources.volume_u < 0.1
    assert of_mission(on_life(scenario)) == ()
    # Malitson's Sellmeier terms for fused silica, with the wavelength in µm.
    terms = ((0.6961663, 0.0684043), (0.4079426, 0.1162414), (0.8974794, 9.896161))
    square = 1 + sum(strength / (1 - (line / 1.55) ** 2) for strength, line in terms)
    assert cube.refractive_index == pytest.approx(math.sqrt(square), abs=1e-3)
