"""Whatever changes a design takes its tolerances along, and a remedy covers them."""

import pytest

import engine
from engine.advice.remedies.search import RemedySearch
from engine.analysis.tolerance_effects import rss_margin_db
from tests.support.tolerances import SIX, evaluated, toleranced

POWER, JITTER = "interrogator.power_w", "interrogator.jitter_urad"
FIELD = "modulator.half_fov_deg"
REAL_FIELD = {"modulator": {"unlimited_field": False, "half_fov_deg": 1.5}}


def test_each_remedy_for_the_rss_margin_leaves_little_to_spare():
    scenario = toleranced(SIX, REAL_FIELD, {"requirement.margin_db": 2})
    advice = engine.advise(scenario)
    assert (advice.failures, advice.cautions) == (["outage"], [])
    assert [list(advice.remedies[n].unrounded) for n in (0, -1)] == [[JITTER], [POWER]]
    assert advice.remedies[-1].label.endswith("W (with its tolerance)")
    for remedy in advice.remedies:
        changed = scenario.with_values(remedy.values)
        assert evaluated(changed).passes
        assert 2 <= rss_margin_db(changed) < 2.2


def test_a_wider_field_of_view_is_offered_where_no_power_covers_the_pointing():
    scenario = toleranced({"retroreflector.pointing_3sigma_deg": (1.15, None)}, REAL_FIELD)
    scenario = scenario.with_values({"requirement": {"max_cubesat_power_w": 9, "max_volume_u": 9}})
    assert engine.budget(scenario).rss_margin_db is None
    remedy = next(one for one in engine.advise(scenario).remedies if FIELD in one.values)
    assert remedy.values[FIELD] > 1.5
    assert evaluated(scenario.with_values(remedy.values)).passes


def test_remedies_for_a_failing_link_can_be_applied_with_its_tolerances():
    scenario = toleranced(SIX, {"range.design_km": 600})
    values = next(one.values for one in RemedySearch(scenario).remedies() if POWER in one.values)
    assert evaluated(scenario.with_values(values)).passes
    assert values["tolerances.1.adverse"] == pytest.approx(0.8 * values[POWER], rel=1e-3)


def test_a_sweep_judges_each_value_with_its_tolerance_moved():
    scenario = toleranced({POWER: (4, 5.25)}, REAL_FIELD)
    results = engine.sweep(scenario, POWER, [3, 20]).results
    assert [one.scenario.tolerances[0].adverse for one in results] == [2.4, 16]
    assert [one.failures for one in results] == [["outage"], []]


def test_a_search_leaves_just_enough_for_the_tolerances():
    best = engine.optimize(toleranced(SIX, REAL_FIELD), minimize=POWER, vary={POWER: (1, 6)})
    assert best.scenario.tolerances[0].adverse == pytest.approx(0.8 * best.values[POWER], rel=1e-3)
    assert best.feasible
    assert 0 <= rss_margin_db(best.scenario) < 0.05
