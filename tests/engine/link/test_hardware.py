"""What real hardware costs, where each effect must show, and the advice on it."""

import re

import numpy as np
import pytest

import engine
from engine.advice.findings.wavelength import wavelength_fixes
from engine.advice.optimum import search_notices
from engine.advice.rounding import margin_text
from engine.advice.summaries.link import link_summary
from engine.advice.validation.outside_checks import outside_checks
from engine.analysis.assumptions import assumption_steps
from engine.analysis.budget import budget_of
from engine.analysis.design_metrics import BINDING_MARGIN
from engine.analysis.sensitivity import changes_in
from engine.analysis.sweep import sweep
from engine.link.link import Link, design_link
from engine.metrics.performance import performance
from engine.optimization.best_design import applied_values
from engine.physics.retroreflector import effective_area_fraction
from engine.results.optimum import optimize
from engine.scenario.design import design_of, nep_pw_rthz
from tests.support.missions import PAPER
from tests.support.scenarios import built_link
from tests.support.verdicts import messages, on_link, words

PAIR = {
    "orbit.plane_separation_deg": 10,
    "interrogator.power_w": 5,
    "retroreflector.lobe_shape": "pair",
}
SENSITIVE = PAPER.with_values({"receiver.sensitivity_dbm": -43})


def at_500(values, scenario=PAPER, **options):
    return engine.evaluate(scenario.with_values(values), 500, **options)


@pytest.mark.parametrize(
    ("values", "cost_db"),
    [
        ({"interrogator.bias_urad": 1}, 1.3),
        ({"interrogator.isolation_db": 78}, 2.2),
        ({"interrogator.wavefront_nm": 850 / 14}, 0.9),
        ({"retroreflector.lobe_urad": 12, "retroreflector.lobe_shape": "pair"}, 6.6),
    ],
)
def test_what_each_effect_costs_the_baseline(values, cost_db):
    before, after = (at_500(v).budget.ber_margin_db for v in ({}, values))
    assert before - after == pytest.approx(cost_db, abs=0.1)


def test_a_tracking_threshold_saves_a_modulator_of_extinction_2():
    values = {"modulator.extinction_ratio": 2, "interrogator.power_w": 20}
    assert at_500(values).budget.ber_margin_db is None
    assert at_500(values | {"receiver.threshold": "tracking"}).reach.ber_km == pytest.approx(
        722, abs=1
    )


def test_a_hard_decoder_needs_52_nanowatts():
    found = at_500({"requirement.decoder": "hard"}).to_dict()["derived"]
    assert found["outage_threshold_w"] == pytest.approx(52.0e-9, abs=0.1e-9)


def test_every_outside_check_agrees():
    assert [check.agrees for check in outside_checks()] == [True] * 9


def test_a_solid_cube_s_area():
    shares = effective_area_fraction(np.radians([10, 20, 30, 40]), np.sqrt(2), 1.455)
    assert shares == pytest.approx([0.773, 0.539, 0.322, 0.147], abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_budget_sums_to_the_mean_power_with_a_line_for_each_effect(seed):
    scenario = built_link(seed)
    link = design_link(scenario)
    budget, laser, reflector = budget_of(link), scenario.interrogator, scenario.retroreflector
    mean_dbm = 10 * np.log10(performance(link, [])["mean_signal_power_w"][0] * 1e3)
    assert budget.received_dbm == pytest.approx(mean_dbm, abs=1e-6)
    effects = {
        "transmit_bias": laser.bias_urad,
        "transmit_wavefront": laser.wavefront_nm,
        "transmit_obscuration": laser.obscuration,
        "receive_obscuration": laser.obscuration,
        "reflector_bias": reflector.bias_deg,
        "reflector_wavefront": reflector.wavefront_nm,
        "reflector_shaping": reflector.lobe_urad or reflector.defocus_waves,
        "modulator_gaps": scenario.modulator.gaps_lose_light,
    }
    assert {term.name for term in budget.terms} & set(effects) == {n for n in effects if effects[n]}


def test_rows_of_different_hardware_do_not_affect_each_other():
    links = [design_link(built_link(seed)) for seed in range(14)]
    together = performance(Link.join(links))
    for row, link in enumerate(links):
        for name, (alone,) in performance(link).items():
            assert together[name][row] == pytest.approx(alone, rel=2e-3, abs=1e-13)


def test_a_required_margin_judges_as_that_much_loss_and_plots_none():
    required, lossy = (
        at_500({"requirement.margin_db": 3.5}),
        at_500({"retroreflector.optical_loss_db": 4.5}),
    )
    nominal = at_500({})
    assert required.reach.ber_km == pytest.approx(lossy.reach.ber_km, abs=0.1)
    assert (required.failures, required.delivered_mbps[0]) == (["ber", "outage"], 0)
    assert (required.ber[0], required.budget.ber_margin_db) == (
        nominal.ber[0],
        nominal.budget.ber_margin_db,
    )
    assert margin_text(on_link(required.scenario).case.figures.budget.ber_margin_db) == "+3.07 dB"


@pytest.mark.parametrize("values", [{}, {"requirement.margin_db": 3}])
def test_advice_allows_for_the_leak(values):
    leaky = PAPER.with_values(values | {"interrogator.isolation_db": 76})
    verdict = on_link(leaky)
    more_db = float(re.search(r"needs ([\d.]+) dB", verdict.reasons["outage"])[1])
    assert more_db > 1 + leaky.requirement.margin_db - verdict.case.figures.budget.outage_margin_db
    for less_db, passes in ((0, True), (0.2, False)):
        stronger = {"interrogator.power_w": 2 * 10 ** ((more_db - less_db) / 10)}
        assert at_500(stronger, leaky).passes == passes


def test_a_leak_that_no_power_overcomes_is_named_and_counts_toward_saturation():
    leaky = {"interrogator.isolation_db": 50, "interrogator.rin_db_hz": -130}
    assert "the laser's leak into the receiver" in words(on_link(PAPER.with_values(leaky)))
    result = at_500(leaky)
    assert (result.background_power_w[0], result.back_off_db > 0) == (0, True)


@pytest.mark.parametrize(
    "values", [{}, {"modulator.extinction_ratio": 4, "receiver.noise_bandwidth_ratio": 0.6}]
)
def test_an_unfaded_link_just_meets_the_limit_at_its_sensitivity(values):
    still = {
        "interrogator.jitter_urad": 0,
        "receiver.jitter_urad": 0,
        "retroreflector.pointing_3sigma_deg": 0,
    }
    result = at_500(values | still | {"receiver.sensitivity_dbm": -41})
    mean_dbm = result.budget.received_dbm + 10 * np.log10(
        (1 + 1 / result.scenario.modulator.extinction_ratio) / 2
    )
    assert mean_dbm - result.budget.ber_margin_db == pytest.approx(-41, abs=0.01)


def test_a_sensitivity_beyond_shot_noise_is_refused_with_the_best_that_is_allowed():
    with pytest.raises(engine.ScenarioError, match="better than shot noise") as refusal:
        PAPER.with_values({"receiver.sensitivity_dbm": -60})
    best_dbm = float(re.search(r"Allowed: (\S+) dBm", str(refusal.value))[1])
    assert nep_pw_rthz(PAPER.with_values({"receiver.sensitivity_dbm": best_dbm})) < 0.01
    with pytest.raises(engine.ScenarioError):
        PAPER.with_values({"receiver.sensitivity_dbm": best_dbm - 0.02})


def test_studies_hold_the_nep_that_a_sensitivity_came_to():
    nep, rate = nep_pw_rthz(SENSITIVE), "modulator.bandwidth_ghz"
    assert [nep_pw_rthz(v.design) for v in sweep(SENSITIVE, rate, [0.1, 10])] == [nep] * 3
    assert nep_pw_rthz(sweep(SENSITIVE, "receiver.sensitivity_dbm", [-40])[1].design) > 2 * nep
    plain = PAPER.with_values({"receiver.nep_pw_rthz": nep})
    swings = [
        {s.key: s.change for s in changes_in(design_of(d), BINDING_MARGIN, 10)}
        for d in (SENSITIVE, plain)
    ]
    assert swings[0][rate] == pytest.approx(swings[1][rate])
    assert "receiver.sensitivity_dbm" in swings[0].keys() - swings[1].keys()
    found = optimize(SENSITIVE.with_values({"search.vary.1.key": rate}))
    assert (found.scenario.receiver.sensitivity_dbm, nep_pw_rthz(found.scenario)) == (None, nep)
    assert applied_values(SENSITIVE, {"interrogator.power_w": 3}) == {"interrogator.power_w": 3}


def test_a_terminal_shares_only_the_receiver():
    own = {
        "interrogator": {"bias_urad": 3, "wavefront_nm": 90, "isolation_db": 60},
        "retroreflector": {"bias_deg": 3, "wavefront_nm": 90, "lobe_urad": 9, "defocus_waves": 1},
        "modulator.gaps_lose_light": True,
    }
    plain = at_500({"receiver.aperture_cm": 16}, terminal="click")
    assert at_500(own, plain.scenario, terminal="click").budget == plain.budget
    obscured = at_500({"interrogator.obscuration": 0.3}, plain.scenario, terminal="click")
    assert obscured.mean_signal_power_w == pytest.approx(0.91 * plain.mean_signal_power_w)


def test_a_search_shapes_the_return_for_planes_10_degrees_apart():
    vary = [{"key": "retroreflector.lobe_urad"}, {"key": "retroreflector.defocus_waves"}]
    found = optimize(PAPER.with_values(PAIR | {"search.vary": vary}))
    assert link_summary(found.before.case).reach.ber_km is None
    assert link_summary(found.after.case).reach.ber_km > 540
    assert "pair_needs_roll" in messages(link_summary(found.after.case).notices)


def test_a_strong_link_ends_where_a_slightly_shaped_beam_passes_by_its_null():
    strong = {
        "modulator.bandwidth_ghz": 1e-4,
        "retroreflector.pointing_3sigma_deg": 0,
        "interrogator.power_w": 200,
    }
    plain_km, shaped_km = (
        at_500(strong | {"retroreflector.defocus_waves": w}).reach.ber_km for w in (0, 1e-4)
    )
    assert shaped_km == pytest.approx(plain_km, abs=1)


def test_the_steps_run_from_the_paper_s_margin_to_the_design_s():
    values = {
        "interrogator.bias_urad": 1,
        "receiver.threshold": "tracking",
        "requirement.margin_db": 3,
    }
    steps, budget = assumption_steps(PAPER.with_values(values)), at_500(values).budget
    assert [step.label for step in steps[1:]] == [
        "Transmit bias",
        "Tracking threshold",
        "Required margin",
    ]
    assert steps[0].ber_margin_db == pytest.approx(at_500({}).budget.ber_margin_db, abs=0.01)
    assert steps[-1].outage_margin_db == pytest.approx(budget.outage_margin_db - 3, abs=0.01)


def test_notices_of_real_hardware():
    assert "low_strehl" in messages(at_500({"retroreflector.wavefront_nm": 155}).notices)
    assert "low_strehl" not in messages(at_500({"retroreflector.wavefront_nm": 140}).notices)
    free = PAPER.with_values({"search.vary.1.key": "modulator.fill_factor"})
    assert [notice.code for notice in search_notices(free)] == ["fill_factor_is_free"]
    assert not list(search_notices(free.with_values({"modulator.gaps_lose_light": True})))


@pytest.mark.parametrize(
    ("wavelength_nm", "count"), [(850, 0), (905, 0), (532, 3), (1310, 3), (1550, 3)]
)
def test_the_fixes_for_a_wavelength_leave_nothing_to_fix(wavelength_nm, count):
    scenario = PAPER.with_values({"interrogator.wavelength_nm": wavelength_nm})
    fixes = [fix for fix in wavelength_fixes(scenario) if fix.values]
    assert len(fixes) == count
    fixed = scenario.with_values({key: value for fix in fixes for key, value in fix.values.items()})
    # Only a datasheet can give the modulator's values, so that reminder stays.
    left = [
        fix.problem for fix in wavelength_fixes(fixed) if "modulator" in fix.problem or fix.values
    ]
    assert left == ["The modulator's values are still those for 850 nm."] * (wavelength_nm != 850)
    assert not {"quantum_efficiency", "solar_irradiance"} & set(messages(at_500({}, fixed).notices))
