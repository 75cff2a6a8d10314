"""One verdict over four limits, with advice that works when it is followed."""

import re
from itertools import product

import numpy as np
import pytest

import engine
from engine.advice.rounding import round_beside, round_down, round_reach_km, round_up
from engine.scenario.design import design_range_km, possible_ranges_km
from tests.support.missions import PAPER, mission
from tests.support.scenarios import extreme_link, random_link
from tests.support.verdicts import messages, on_link, summary_of, words

POWER, RANGE = "interrogator.power_w", "range.design_km"
CLEAN = mission({RANGE: 450})


def failures_of(scenario, values=()):
    changed = scenario.with_values(dict(values))
    return engine.evaluate(changed, design_range_km(changed)).failures


def figure(pattern, text):
    return float(re.search(pattern.replace("#", r"(\d[\d.]*(?:e[-+]\d+)?)"), text)[1])


def notices_of(scenario):
    return messages(engine.evaluate(scenario, scenario.range.design_km).notices)


@pytest.mark.parametrize(
    ("link", "power", "volume"), list(product(range(4), (False, True), (False, True)))
)
def test_every_combination_of_failures_is_named_in_order(link, power, volume):
    values, failures = [
        ({}, []),
        ({RANGE: 520}, ["outage"]),
        ({RANGE: 620, "requirement.max_outage": 0.5}, ["ber"]),
        ({RANGE: 800}, ["ber", "outage"]),
    ][link]
    limits = {"max_cubesat_power_w": 2 if power else 5, "max_volume_u": 1 if volume else 2}
    scenario = CLEAN.with_values(values | {f"requirement.{k}": v for k, v in limits.items()})
    failures = failures + ["power"] * power + ["volume"] * volume
    document, verdict = engine.evaluate(scenario, "400,410").to_dict(), on_link(scenario)
    assert (document["passes"], document["failures"]) == (not failures, failures)
    assert verdict.state == ("fails" if failures else "passes")
    assert re.findall("ber|outage|power|volume", verdict.heading.lower()) == failures
    assert list(verdict.reasons) == failures
    assert all(reason in words(verdict) for reason in verdict.reasons.values())


@pytest.mark.parametrize(
    ("values", "cautions", "said"),
    [
        ({"modulator.unlimited_field": True}, ["hidden_outage_floor"], "an unlimited field"),
        ({POWER: 200}, [], "the laser backs off by up to"),
        # It saturates at 400 km, which is plotted, and not at the design range.
        ({POWER: 200, RANGE: 900}, [], "937 Mbit/s at 900 km"),
    ],
)
def test_a_caution_still_passes(values, cautions, said):
    scenario = CLEAN.with_values(values)
    result, verdict = engine.evaluate(scenario), on_link(scenario)
    assert (result.passes, result.failures, result.cautions) == (True, [], cautions)
    assert verdict.state == ("caution" if cautions else "passes")
    assert said in words(verdict)


def test_the_verdict_is_at_the_budgets_range_by_quadrature():
    assert engine.evaluate(CLEAN, 800).failures == ["ber", "outage"]
    assert engine.evaluate(CLEAN, "800,900").passes
    few = CLEAN.with_values({"simulation.trials": 100})
    sampled = engine.evaluate(few, 450, "monte-carlo")
    assert sampled.outage[0] > few.requirement.max_outage or sampled.outage_is_upper_bound[0]
    assert sampled.passes
    assert engine.evaluate(few, 500, "monte-carlo").failures == ["outage"]


def test_a_terminal_is_judged_on_its_own_link_and_resources():
    assert engine.evaluate(PAPER, terminal="click").verdict.heading == "The link passes"
    assert engine.evaluate(CLEAN, 1000, terminal="click").failures == ["outage"]


def test_evaluate_leaves_the_verdict_until_it_is_asked_for(monkeypatch):
    monkeypatch.setattr("engine.results.evaluation.judge", None)
    assert engine.evaluate(CLEAN).reach.ber_km


def test_the_baseline_needs_its_margin_in_laser_power():
    baseline = PAPER
    assert "it needs 0.93 dB more laser power (2.48 W)" in words(on_link(baseline))
    assert failures_of(baseline, {POWER: 2 * 10**0.09}) == ["outage"]
    assert failures_of(baseline, {POWER: 2.48}) == []


def check_stated_figures(scenario):
    """Tries the advice, the margins and the reaches. Returns whether power was advised."""
    verdict, power_w = on_link(scenario), scenario.interrogator.power_w
    budget, reach = verdict.case.figures.budget, summary_of(scenario).reach
    margins_db = {"ber": budget.ber_margin_db, "outage": budget.outage_margin_db}
    curable = {name for name, margin_db in margins_db.items() if margin_db is not None}

    def failures_at(new_w):
        return set(failures_of(scenario, {POWER: new_w})) if 1e-6 <= new_w <= 1e5 else set()

    for name, margin_db in margins_db.items():
        assert (name not in verdict.failures) == (margin_db is not None and margin_db >= 0)
        if margin_db is not None:
            assert name not in failures_at(power_w * 10 ** (-margin_db / 10))
        if reach_km := getattr(reach, f"{name}_km"):
            shown_km = max(round_reach_km(reach_km), possible_ranges_km(scenario.orbit)[0])
            for range_km in (reach_km, shown_km):
                assert name not in engine.evaluate(scenario, range_km).failures
    advised = curable & set(verdict.failures)
    assert advised == {name for name, reason in verdict.reasons.items() if "dB more" in reason}
    for name in advised:
        advised_w = power_w * 10 ** (figure("needs # dB", verdict.reasons[name]) / 10)
        assert name not in failures_at(advised_w)
        assert name not in failures_at(figure(r"power \(# W", verdict.reasons[name]))
        assert advised_w > 1e5 or name in failures_at(advised_w * 10**-0.03)
    return bool(advised)


def test_stated_figures_hold_on_random_links():
    assert sum(check_stated_figures(random_link(seed)) for seed in range(30)) >= 8


@pytest.mark.parametrize("seed", range(6))
def test_stated_figures_hold_just_above_an_outage_floor(seed):
    rng = np.random.default_rng(seed)
    field = {"unlimited_field": False, "half_fov_deg": 1.4307 + 10 ** rng.uniform(-4, -2)}
    scenario = CLEAN.with_values({"modulator": field, RANGE: rng.uniform(480, 900)})
    assert check_stated_figures(scenario)


@pytest.mark.parametrize("seed", range(8))
def test_any_scenario_has_a_verdict(seed):
    scenario = extreme_link(seed)
    assert list(on_link(scenario).failures) == failures_of(scenario)


@pytest.mark.parametrize("share", [-3e-4, -1e-4, -3e-5, 3e-5, 1e-4, 3e-4])
def test_figures_agree_with_the_verdict_at_the_brink(share):
    range_km = summary_of(CLEAN).reach.outage_km * (1 + share)
    scenario = CLEAN.with_values({RANGE: range_km})
    verdict = on_link(scenario)
    check_stated_figures(scenario)
    stated_km = figure("(?:out to|reach of) # km", words(verdict))
    assert stated_km == round_reach_km(summary_of(scenario).reach.outage_km)
    is_beyond = verdict.passes and stated_km < range_km
    assert ("at the very edge" in words(verdict)) == is_beyond
    assert verdict.passes or stated_km < range_km


@pytest.mark.parametrize("seed", range(12))
def test_following_a_notice_removes_it(seed):
    rng = np.random.default_rng(seed)
    scenario = CLEAN.with_values(
        {
            "interrogator.wavelength_nm": rng.uniform(400, 1600),
            "orbit.plane_separation_deg": rng.uniform(5, 40),
            "receiver": {"half_fov_urad": 2, "responsivity_a_w": 2, "saturation_uw": 1e-6},
            "retroreflector.diameter_cm": rng.uniform(8, 20),
            "retroreflector.pointing_3sigma_deg": rng.uniform(1.5, 9),
            "requirement": {"max_cubesat_power_w": 1, "max_volume_u": 0.5},
        }
    )
    notices = notices_of(scenario)
    for code, pattern, key in (
        ("aberration_outside_field", "above # µrad", "receiver.half_fov_urad"),
        ("quantum_efficiency", "at most # A/W", "receiver.responsivity_a_w"),
        ("outage_floor", "at least #°", "modulator.half_fov_deg"),
        ("over_power", "draws # W", "requirement.max_cubesat_power_w"),
        ("over_volume", "takes #U", "requirement.max_volume_u"),
    ):
        assert code not in notices_of(scenario.with_values({key: figure(pattern, notices[code])}))


def test_orbits_that_never_come_close_enough():
    sentence = words(
        on_link(CLEAN.with_values({"orbit.interrogator_altitude_km": 1200, RANGE: 900}))
    )
    assert "these orbits never come closer than 800 km" in sentence
    reach_km = figure("reaches only # km", sentence)
    # That is a little under the outage reach, since these orbits have more aberration.
    assert 420 < reach_km < 463.3
    lowered = {"orbit.interrogator_altitude_km": 400 + reach_km, RANGE: None}
    assert failures_of(CLEAN, lowered | {RANGE: reach_km}) == []


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"orbit.plane_separation_deg": 8}, "at any range, because of aberration"),
        (
            {"modulator.unlimited_field": False, "modulator.half_fov_deg": 1},
            "at any range. .*No laser power is enough at 450 km, because the CubeSat's",
        ),
        ({"interrogator.rin_db_hz": -90}, "at any range. No laser power is enough"),
        (
            {"retroreflector.diameter_cm": 70, POWER: 0.02, RANGE: 400},
            "at 400 km; both limits are met only farther out",
        ),
    ],
)
def test_other_causes_are_not_blamed_on_distance(values, said):
    sentence = words(on_link(CLEAN.with_values(values)))
    assert re.search(f"Does not close {said}", sentence)
    assert "never come closer" not in sentence


def test_rounding_keeps_to_its_side():
    assert (round_up(2.0000000000000004), round_up(2.001), round_down(0.68557)) == (2, 2.01, 0.685)
    assert (round_up(0.92, places=1), round_down(-0.001, places=2)) == (1, -0.01)
    assert round_beside(4.5001e-3, 4.5e-3, met=False) == 4.51e-3
    assert round_beside(2.4356, 2.4357, met=True, digits=4) == 2.435
