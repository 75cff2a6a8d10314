import numpy as np
import pytest

import engine
from engine.analysis.noise import current_view
from engine.link.link import system_of
from engine.metrics.performance import performance
from engine.metrics.simulate import simulate
from tests.support.direct_model import DirectModel
from tests.support.missions import PAPER
from tests.support.scenarios import built_link, random_link

FLAWED = {
    "range.design_km": 450,
    "interrogator": {"bias_urad": 1, "obscuration": 0.3, "wavefront_nm": 40, "isolation_db": 80},
    "interrogator.power_w": 8,
    "retroreflector": {"bias_deg": 0.5, "wavefront_nm": 50, "defocus_waves": 0.2},
    "modulator": {"unlimited_field": False, "half_fov_deg": 1.5, "gaps_lose_light": True},
    "modulator.fill_factor": 0.92,
    "receiver.noise_bandwidth_ratio": 0.7,
}


def link_at(scenario, *ranges_km):
    return system_of(scenario).at(np.array(ranges_km) * 1e3)


@pytest.mark.parametrize("sampling", ["plain", "importance"])
@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("make", [random_link, built_link])
def test_methods_agree_within_five_standard_errors(make, seed, sampling):
    settings = {"trials": 40_000, "seed": seed, "sampling": sampling}
    scenario = make(seed).with_values({"simulation": settings})
    link = link_at(scenario, scenario.range.design_km)
    exact, sampled = performance(link), simulate(link, scenario.simulation)
    for name in ("air_bits", "ber", "outage"):
        (low, high), truth = sampled[f"{name}_interval"][0], exact[name][0]
        estimate = 0 if name == "outage" and sampled["outage_is_upper_bound"] else sampled[name][0]
        standard_error = (high - estimate if truth > estimate else estimate - low) / 1.96
        # A link that hardly fades has no sampling error, which leaves the methods' own precision.
        precision = 5e-5 if name == "air_bits" else 1e-3 * truth + 1e-13
        assert abs(estimate - truth) <= 5 * standard_error + precision


@pytest.mark.parametrize(
    "values",
    [
        {"range.design_km": 600},
        {"range.design_km": 450, "interrogator.jitter_urad": 9, "modulator.bandwidth_ghz": 1e-4},
        {"range.design_km": 450, "orbit.plane_separation_deg": 5, "receiver.half_fov_urad": 6},
        {"range.design_km": 400, "modulator.unlimited_field": False, "background.source": "sun"},
        {"range.design_km": 400, "modulator.extinction_ratio": 2, "modulator.bandwidth_ghz": 1e-4},
        {"range.design_km": 500, "receiver.nep_pw_rthz": 0.002, "interrogator.power_w": 0.2},
        FLAWED,
        FLAWED
        | {
            "orbit.plane_separation_deg": 9,
            "retroreflector.lobe_urad": 10,
            "interrogator.power_w": 60,
        },
    ],
)
def test_counted_symbol_errors_and_information(values):
    scenario, count = PAPER.with_values(values), 2_000_000
    off, on = DirectModel(scenario).draw_currents(np.random.default_rng(1), count)
    result, threshold_w = (
        engine.evaluate(scenario, [scenario.range.design_km]),
        current_view(scenario).threshold_w,
    )

    def errors(threshold):
        return np.sum(off > threshold) + np.sum(on <= threshold)

    expected = 2 * count * result.ber[0]
    assert errors(threshold_w) == pytest.approx(expected, abs=5 * np.sqrt(expected))
    edges = np.quantile(np.concatenate([off, on]), np.linspace(0, 1, 1001))
    zeros, ones = (np.histogram(state, edges)[0] for state in (off, on))
    assert np.min(count - np.cumsum(zeros) + np.cumsum(ones)) > expected - 5 * np.sqrt(expected)
    bits = (
        sum(n * np.log2(2 * (n + 1e-9) / (zeros + ones)) for n in (zeros, ones)).sum() / count / 2
    )
    # Five standard errors of this estimate are about 0.002 bit.
    assert bits == pytest.approx(result.air_bits[0], abs=2e-3)


def test_counted_symbol_errors_with_a_tracking_threshold():
    scenario = PAPER.with_values(
        FLAWED | {"receiver.threshold": "tracking", "modulator.extinction_ratio": 3}
    )
    model, rng, count = DirectModel(scenario), np.random.default_rng(2), 1_000_000
    on_w = model.draw_powers_w(rng, count)
    off_w = on_w / 3
    off_sigma_w, on_sigma_w = model.sigma_w(off_w), model.sigma_w(on_w)
    # As many σ from each level, which is within 1% of the best threshold's error ratio.
    threshold_w = (off_w * on_sigma_w + on_w * off_sigma_w) / (on_sigma_w + off_sigma_w)
    errors = np.sum(off_w + off_sigma_w * rng.standard_normal(count) > threshold_w)
    errors += np.sum(on_w + on_sigma_w * rng.standard_normal(count) <= threshold_w)
    expected = 2 * count * engine.evaluate(scenario, 450).ber[0]
    assert 1000 < expected < 50_000
    assert errors == pytest.approx(expected, abs=5 * np.sqrt(expected))


def test_no_outage_is_an_upper_bound_never_zero():
    scenario = PAPER.with_values({"interrogator.power_w": 20, "simulation.trials": 10_000})
    result = engine.evaluate(scenario, [400], "monte-carlo")
    assert result.outage_is_upper_bound[0]
    assert result.outage[0] == pytest.approx(1 - 0.025 ** (1 / 10_000))
    assert result.outage_interval[0].tolist() == [0, result.outage[0]]


def test_seed_decides_the_draws_and_progress_reaches_one():
    scenario, shares = PAPER.with_values({"simulation.trials": 100_000}), []
    first = engine.evaluate(scenario, [600], "monte-carlo", progress=lambda s, _: shares.append(s))
    again = engine.evaluate(scenario, [500, 600], "monte-carlo")
    other = engine.evaluate(scenario.with_values({"simulation.seed": 1}), [600], "monte-carlo")
    assert first.outage[0] == again.outage[1] != other.outage[0]
    assert shares == sorted(shares)
    assert len(shares) > 2
    assert shares[-1] == 1


def test_importance_sampling_confirms_an_outage_of_1e_9():
    scenario = PAPER.with_values({"interrogator.power_w": 14, "simulation.sampling": "importance"})
    link = link_at(scenario, 400)
    truth, sampled = performance(link)["outage"][0], simulate(link, scenario.simulation)
    assert 3e-10 < truth < 3e-9
    assert sampled["outage_interval"][0] == pytest.approx([truth, truth], rel=0.1, abs=0)


@pytest.mark.parametrize(("sampling", "power_w"), [("plain", 2), ("importance", 14)])
def test_intervals_cover_the_truth_about_95_percent_of_the_time(sampling, power_w):
    scenario = PAPER.with_values({"interrogator.power_w": power_w})
    link, seeds = link_at(scenario, 580 if sampling == "plain" else 400), 300
    exact, covered = performance(link), dict.fromkeys(("air_bits", "ber", "outage"), 0)
    for seed in range(seeds):
        update = {"trials": 30_000, "seed": seed, "sampling": sampling}
        sampled = simulate(link, scenario.simulation.model_copy(update=update))
        for name in covered:
            low, high = sampled[f"{name}_interval"][0]
            covered[name] += low <= exact[name][0] <= high
    # Three standard deviations of a binomial count, either side of 95%.
    assert [count / seeds for count in covered.values()] == pytest.approx([0.95] * 3, abs=0.038)


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_the_airs_interval_covers_the_truth_where_the_fades_are_shallow_beside_the_noise(sampling):
    link, seeds = link_at(PAPER, 700, 950), 200
    exact, covered = performance(link)["air_bits"], np.zeros(2)
    for seed in range(seeds):
        update = {"trials": 10_000, "seed": seed, "sampling": sampling}
        low, high = simulate(link, PAPER.simulation.model_copy(update=update))[
            "air_bits_interval"
        ].T
        covered += (low <= exact) & (exact <= high)
    # Three standard deviations of a binomial count, either side of 95%.
    assert covered / seeds == pytest.approx([0.95] * 2, abs=0.046)


@pytest.mark.parametrize("pointing_deg", [0.1, 1])
def test_quadrature_gives_the_counted_outage_where_the_threshold_is_close_to_the_peak(pointing_deg):
    scenario = PAPER.with_values({"retroreflector.pointing_3sigma_deg": pointing_deg})
    link, trials = link_at(scenario, 645, 648, 650, 652, 654), scenario.simulation.trials
    # The bound is that of the default trials. More are counted, so that no seed decides the test.
    counted = simulate(link, scenario.simulation.model_copy(update={"trials": 10**7}))["outage"]
    assert 0.4 < counted.min() < counted.max() < 1
    standard_error = np.sqrt(counted * (1 - counted) / trials)
    assert np.all(np.abs(performance(link)["outage"] - counted) < 3 * standard_error)
