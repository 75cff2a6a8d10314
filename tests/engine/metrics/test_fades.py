"""Fades in time, against closed forms, counted crossings and quadrature."""

import numpy as np
import pytest
from scipy.signal import fftconvolve

import engine
from engine.advice.summaries.fades import fading_text
from engine.numerics.sampling.time_series import spell_lengths
from engine.results.fades import simulate_in_time
from tests.support.direct_model import DirectModel
from tests.support.missions import PAPER
from tests.support.scenarios import built_link
from tests.support.verdicts import on_link, words

STILL_CUBESAT = {"retroreflector.pointing_3sigma_deg": 0, "receiver.jitter_urad": 0}
REAL_FIELD = {"modulator.unlimited_field": False}
STILL_BEAM = {"interrogator.jitter_urad": 0, "receiver.jitter_urad": 0}
FEW = {"simulation.trials": 30_000}


def at(values, range_km=500):
    return engine.evaluate(PAPER.with_values(values), range_km)


@pytest.mark.parametrize(("range_km", "hz"), [(400, 100), (480, 100), (560, 7), (640, 3000)])
def test_one_rayleigh_error_has_the_closed_form_s_fades(range_km, hz):
    result = at(STILL_CUBESAT | {"interrogator.jitter_hz": hz}, range_km)
    fading, outage = result.to_dict()["fading"], result.outage[0]
    truth_ms = 1e3 / (2 * hz * np.sqrt(-np.pi * np.log(outage)))
    assert fading["mean_fade_ms"] == pytest.approx(truth_ms, rel=0.02)
    assert fading["main_cause"] == "transmit_jitter"


def test_the_modulator_s_edge_has_the_closed_form_s_fades():
    fading = at(REAL_FIELD | STILL_BEAM).fading
    assert (fading.fades_per_s, fading.mean_fade_ms) == pytest.approx((4.18e-3, 2660), rel=0.02)
    assert fading.main_cause == "cubesat_pointing"


@pytest.mark.parametrize(("range_km", "state"), [(400, "never"), (2000, "always")])
def test_a_link_without_fades_says_whether_it_is_never_in_outage_or_always(range_km, state):
    result = at(STILL_CUBESAT | STILL_BEAM, range_km)
    fading = result.to_dict()["fading"]
    assert (fading["mean_fade_ms"], fading["always_in_outage"]) == (None, state == "always")
    assert fading_text(result.fading, 0).endswith(f"the link is {state} in outage.")


def test_crossings_counted_in_filtered_noise_with_all_three_errors_moving():
    values = {"retroreflector": {"pointing_3sigma_deg": 5, "wander_hz": 50, "bias_deg": 1}}
    values |= {"receiver.jitter_urad": 35, "interrogator.bias_urad": 1.2, "range.design_km": 470}
    scenario = PAPER.with_values(
        values | {"modulator": {"unlimited_field": False, "half_fov_deg": 5}}
    )
    model, rng, step_s, count = DirectModel(scenario), np.random.default_rng(3), 1e-4, 1_000_000

    def length(sigma, offset, hz):
        kernel = np.exp(-((2 * np.pi * hz * step_s * np.arange(-150, 151)) ** 2))
        noise = rng.standard_normal((2, count))
        along, across = fftconvolve(noise, kernel[None] / np.linalg.norm(kernel), "valid", axes=1)
        return np.hypot(sigma * along + offset, sigma * across)

    tx, rr, rx = map(length, model.sigmas, model.offsets, (100, 50, 100))
    down = (
        model.unfaded_w * model.transmit(tx) * model.reflector(rr) * model.receiver(rx) < 44.07e-9
    )
    counted, fading = np.sum(down[1:] & ~down[:-1]), engine.evaluate(scenario, 470).fading
    assert min(fading.fades_per_s_by_cause.values()) > 0.1 * fading.fades_per_s
    assert counted == pytest.approx(
        fading.fades_per_s * len(down) * step_s, abs=5 * np.sqrt(counted)
    )


@pytest.mark.parametrize("seed", range(10, 26))
def test_simulated_fades_agree_with_rice_s_formula_and_the_hard_decoder(seed):
    settings = {"retroreflector.wander_hz": [0.05, 30][seed % 2], "requirement.margin_db": 0}
    scenario = built_link(seed).with_values(FEW | settings | {"simulation.seed": seed})
    found, range_km = simulate_in_time(scenario).fades, scenario.range.design_km
    rice_hz = engine.evaluate(scenario, range_km).fading.fades_per_s
    # An interval is four standard errors wide. Sampling in steps also misses a few short fades.
    error_hz = np.ptp(found.fades_per_s_interval) / 4
    assert found.fades_per_s == pytest.approx(rice_hz, abs=5 * error_hz + 0.02 * rice_hz)
    hard = engine.evaluate(scenario.with_values({"requirement.decoder": "hard"}), range_km).outage[
        0
    ]
    error = np.ptp(found.failing_interval[0]) / 4
    assert found.failing_fraction[0] == pytest.approx(hard, abs=5 * error + 1e-3 * hard)
    assert found.fades_per_s_by_length.sum() == pytest.approx(found.fades_per_s)


@pytest.mark.parametrize(
    ("values", "fails"),
    [
        ({"range.design_km": 590}, 0),
        ({"range.design_km": 620}, 1),
        (REAL_FIELD | {"modulator.half_fov_deg": 1.3}, 0),
        (REAL_FIELD | {"modulator.half_fov_deg": 0.8}, 1),
    ],
)
def test_the_deepest_interleaver_does_what_the_tracking_ber_says(values, fails):
    scenario = PAPER.with_values(values | FEW | {"receiver.threshold": "tracking"})
    assert (engine.evaluate(scenario, scenario.range.design_km or 500).ber[0] > 4.5e-3) == fails
    assert simulate_in_time(scenario).fades.failing_fraction[-1] == pytest.approx(fails, abs=0.1)


def test_two_passes_agree_with_one_where_both_can_run(monkeypatch):
    values = {
        "retroreflector": {"wander_hz": 0.39, "pointing_3sigma_deg": 4},
        "range.design_km": 560,
    }
    scenario = PAPER.with_values(values | {"simulation.trials": 150_000})
    two = simulate_in_time(scenario).fades
    monkeypatch.setattr("engine.metrics.time_steps._SLOW_RATIO", np.inf)
    one = simulate_in_time(scenario).fades
    for depth_s in (0.0128, 0.2048, 1.6384):
        here, there = (np.abs(found.depth_s - depth_s).argmin() for found in (one, two))
        error = (np.ptp(one.failing_interval[here]) + np.ptp(two.failing_interval[there])) / 4
        assert one.failing_fraction[here] > 0.01
        assert one.failing_fraction[here] == pytest.approx(
            two.failing_fraction[there], abs=4 * error
        )


def test_spells_are_counted_round_the_end_of_a_stretch():
    down = np.array([[1, 0, 1, 1, 0, 1, 1], [1] * 7, [0, 1, 0, 0, 1, 1, 0], [0] * 7], bool)
    assert [found.tolist() for found in spell_lengths(down)] == [[0, 0, 2, 2], [2, 3, 1, 2]]


def test_the_answer_gives_a_depth_or_what_resending_would_deliver():
    found = simulate_in_time(PAPER.with_values({"simulation.trials": 100_000}))
    depth_s, megabytes, text = found.interleaver
    assert 0.01 < depth_s < 0.25
    assert megabytes == pytest.approx(125 * depth_s, rel=0.01)
    assert f"{megabytes:g} MB on the CubeSat" in text
    hopeless = simulate_in_time(PAPER.with_values(REAL_FIELD | FEW)).interleaver
    assert hopeless.depth_s is None
    assert "926 Mbit/s" in hopeless.text


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({}, False),
        (REAL_FIELD, True),
        ({"interrogator.jitter_hz": 0.5}, True),
        (REAL_FIELD | {"retroreflector.wander_hz": 5}, False),
        (REAL_FIELD | {"requirement.fades": "retransmit"}, False),
        ({"range.design_km": 900}, False),
    ],
)
def test_the_verdict_says_when_no_interleaver_can_help(values, said):
    assert ("no practical interleaver" in words(on_link(PAPER.with_values(values)))) == said
