import json

import numpy as np
import pytest

import engine
from engine.analysis.compare import contenders, standings
from engine.link.link import system_of
from engine.metrics.performance import performance
from engine.scenario.design import possible_ranges_km
from tests.support.missions import PAPER
from tests.support.scenarios import random_link


def evaluated(values, ranges_km=(500,), **options):
    return engine.evaluate(PAPER.with_values(values), ranges_km, **options)


def assert_reach_matches_a_dense_scan(scenario):
    closest_km, farthest_km = possible_ranges_km(scenario.orbit)
    range_km = np.linspace(closest_km, farthest_km, 1200)
    found = performance(system_of(scenario).at(range_km * 1e3), ["ber", "outage"])
    limits, reach = scenario.requirement, engine.evaluate(scenario, range_km[:1]).reach
    for met, reach_km in (
        (found["ber"] <= limits.fec_ber, reach.ber_km),
        (found["outage"] <= limits.max_outage, reach.outage_km),
    ):
        broken = ~met & np.logical_or.accumulate(met)
        if not met.any():
            assert reach_km is None
        elif not broken.any():
            assert reach_km == farthest_km
        else:
            assert range_km[broken.argmax() - 1] - 1 <= reach_km <= range_km[broken.argmax()] + 1


@pytest.mark.parametrize(
    "values",
    [
        {"modulator.bandwidth_ghz": 1e-4},
        {"retroreflector.diameter_cm": 70, "interrogator.power_w": 0.02},
        {"orbit.plane_separation_deg": 14, "interrogator.power_w": 100},
        {"receiver.half_fov_urad": 1.5, "receiver.jitter_urad": 0.2, "interrogator.power_w": 15},
        {"orbit.cubesat_altitude_km": 800, "orbit.interrogator_altitude_km": 400},
    ],
)
def test_reach_is_the_end_of_the_first_span(values):
    assert_reach_matches_a_dense_scan(PAPER.with_values(values))


@pytest.mark.parametrize("seed", [2, 3, 5, 7, 11, 13])
def test_reach_on_random_links(seed):
    assert_reach_matches_a_dense_scan(random_link(seed))


def test_a_span_need_not_start_at_the_closest_range():
    # Aberration vanishes near 490 km, and only there does so large a reflector work.
    values = {"retroreflector.diameter_cm": 70, "interrogator.power_w": 0.02}
    result = evaluated(values, [400, 490])
    assert result.ber[0] > 4.5e-3 > result.ber[1]
    edge = evaluated(values, result.reach.ber_km + np.array([-1, 1]))
    assert edge.ber[0] < 4.5e-3 < edge.ber[1]


def test_reach_ignores_the_plotted_grid():
    coarse = PAPER.with_values({"range": {"points": 2, "start_km": 900, "stop_km": 950}})
    assert engine.evaluate(coarse).reach == engine.evaluate(PAPER).reach


@pytest.mark.parametrize("seed", range(12))
def test_budget_sums_to_the_power_and_margins_land_on_the_limits(seed):
    scenario = random_link(seed)
    link = system_of(scenario).at(np.array([scenario.range.design_km * 1e3]))
    result = engine.evaluate(scenario, [scenario.range.design_km])
    total_dbm = sum(term.db for term in result.budget.terms)
    assert total_dbm == pytest.approx(10 * np.log10(result.mean_signal_power_w[0] * 1e3), abs=2e-3)
    for name, margin_db, limit in (
        ("ber", result.budget.ber_margin_db, scenario.requirement.fec_ber),
        ("outage", result.budget.outage_margin_db, scenario.requirement.max_outage),
    ):

        def after_losing(db, name=name):
            return performance(link.with_power_scaled(10 ** (-db / 10)), [name])[name][0]

        if margin_db is None:
            assert after_losing(-60) > limit
        else:
            assert after_losing(margin_db - 0.05) < limit < after_losing(margin_db + 0.05)


def test_no_power_is_enough_for_a_real_one_degree_modulator():
    budget = evaluated({"modulator.unlimited_field": False}).budget
    assert (budget.ber_margin_db, budget.outage_margin_db) == (None, None)


def test_near_field_keeps_the_aberration():
    result = evaluated({"orbit.interrogator_altitude_km": 400}, [0.001, 1, 30])
    assert result.mean_gain_db.max() < 0
    assert result.aberration_urad[2] == pytest.approx(30 * result.aberration_urad[1], rel=1e-4)


@pytest.mark.parametrize(
    ("code", "values"),
    [
        ("near_field", {"interrogator.full_divergence_urad": 1.5}),
        ("detector_saturated", {"interrogator.power_w": 200}),
        (
            "aberration_outside_field",
            {"receiver.half_fov_urad": 4, "orbit.plane_separation_deg": 5},
        ),
        ("aberration_past_null", {"orbit.plane_separation_deg": 15}),
        ("hidden_outage_floor", {"modulator.half_fov_deg": 1.43}),
        ("outage_floor", {"modulator.half_fov_deg": 1, "modulator.unlimited_field": False}),
        ("over_power", {"retroreflector.kind": "corner_cube"}),
        ("over_volume", {"retroreflector.diameter_cm": 10.001}),
        ("quantum_efficiency", {"receiver.responsivity_a_w": 0.69}),
        ("solar_irradiance", {"interrogator.wavelength_nm": 1550}),
        (
            "reach_at_last_range",
            {"modulator.bandwidth_ghz": 1e-6, "retroreflector.diameter_cm": 1.5}
            | {"interrogator.power_w": 1e5},
        ),
    ],
)
def test_each_notice_comes_only_with_its_cause(code, values):
    quiet = {"modulator.half_fov_deg": 1.44}
    assert evaluated(quiet).notices == ()
    assert code in [notice.code for notice in evaluated(quiet | values).notices]


def test_gain_and_dark_current_change_no_metric():
    plain, other = evaluated({}), evaluated({"receiver": {"apd_gain": 7, "dark_current_na": 900}})
    assert plain.to_dict()["points"] == other.to_dict()["points"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ranges_km": [100]}, "range_km: 100 km .* Allowed: 400 to 5188.6 km"),
        ({"ranges_km": [float("nan")]}, "range_km: 'nan' is not a number"),
        ({"ranges_km": []}, "Allowed: 1 to 2000"),
        ({"method": "guess"}, "method: 'guess' .* quadrature, monte-carlo"),
        ({"terminal": "clik"}, "terminal: 'clik' .* Did you mean click"),
    ],
)
def test_bad_arguments_are_named(options, words):
    with pytest.raises(engine.ScenarioError, match=words):
        engine.evaluate(PAPER, **options)


def test_json_is_strict_and_its_scenario_loads_again(tmp_path):
    result = evaluated(
        {"interrogator.rin_db_hz": -80, "simulation.trials": 999}, method="monte-carlo"
    )
    document = result.to_dict()
    assert document["scenario"]["receiver"]["aperture_cm"] is None
    assert document["derived"]["receive_aperture_cm"] == pytest.approx(16.007, abs=1e-3)
    for content in (document, document["scenario"]):
        (tmp_path / "out.json").write_text(json.dumps(content, allow_nan=False))
        assert engine.load_scenario(tmp_path / "out.json") == result.scenario


def test_compared_terminals_match_evaluate_on_the_whole_scenario():
    changes = {"power_w": 7, "jitter_urad": 3, "full_divergence_urad": 14, "optical_loss_db": 2}
    scenario = PAPER.with_values(
        {"interrogator": changes, "modulator.insertion_loss_db": 3, "retroreflector.diameter_cm": 6}
    )
    found = {standing.name: standing.reach for standing in standings(contenders(scenario))}
    truth = engine.evaluate(scenario, 500, terminal="click").reach
    assert vars(found["CLICK B/C"]) == pytest.approx(vars(truth))
