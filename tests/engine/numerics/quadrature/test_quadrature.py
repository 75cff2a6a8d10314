import numpy as np
import pytest

import engine
from engine.link.link import design_link, system_of
from engine.metrics.performance import performance
from engine.numerics.quadrature.distributions import distributions
from tests.support.accuracy import default_against_fine
from tests.support.direct_model import DirectModel
from tests.support.missions import PAPER
from tests.support.scenarios import (
    built_link,
    extreme_built_link,
    extreme_link,
    noiseless_link,
    nudged,
    random_link,
    tail_link,
)

STILL = {"interrogator.jitter_urad": 0, "retroreflector.pointing_3sigma_deg": 0}
# The reflector's first null lies at 1554 m/s.
HARD = {
    "baseline": (0, {}),
    "jitter wider than the beam": (0, {"interrogator.jitter_urad": 12}),
    "a null of the beam": (0, {"interrogator.jitter_urad": 2.5}),
    "jitter of thirty beams": (0, {"interrogator.jitter_urad": 300}),
    "narrow spread": (1, STILL | {"retroreflector.pointing_3sigma_deg": 0.1}),
    "on a null": (1, {"orbit.transverse_velocity_m_s": 1554, "interrogator.jitter_urad": 0.2}),
    "pointing crosses a null": (1, {"orbit.transverse_velocity_m_s": 1630}),
    "bias by a ring of an obscured beam": (
        0,
        {"interrogator": {"obscuration": 0.35, "bias_urad": 4, "jitter_urad": 1.5}},
    ),
    "pointing passes by a null": (
        1,
        {"orbit.transverse_velocity_m_s": 1630, "retroreflector.defocus_waves": 0.002},
    ),
    "tilted solid cube with a ring": (
        1,
        {
            "orbit.transverse_velocity_m_s": 3000,
            "retroreflector": {"kind": "corner_cube", "refractive_index": 1.45, "lobe_urad": 12},
            "retroreflector.bias_deg": 15,
            "retroreflector.pointing_3sigma_deg": 6,
        },
    ),
    "detector's edge": (2, {"receiver.jitter_urad": 14, "interrogator.jitter_urad": 0.3}),
    "spot off the detector": (
        2,
        STILL | {"orbit.transverse_velocity_m_s": 900, "receiver.half_fov_urad": 2},
    ),
}


@pytest.mark.parametrize("name", HARD)
def test_tails_match_direct_integration(name):
    main, values = HARD[name]
    scenario = PAPER.with_values({"range.design_km": 500, **values})
    truth_at = DirectModel(scenario).probability_below(main)
    link = system_of(scenario).at(np.array([500e3]))
    floor_w = performance(link, [])["mean_signal_power_w"] * 1e-6
    ((_, distribution, _),) = distributions(link, floor_w)
    rarest_w = max(distribution.quantile_w(1e-12)[0], floor_w[0])
    for power_w in np.geomspace(rarest_w, distribution.edges_w[0, -1], 40)[1:]:
        found = distribution.probability_below(np.array([power_w]))[0]
        assert found == pytest.approx(truth_at(power_w), rel=0.02, abs=1e-14)


@pytest.mark.parametrize(
    "make", [random_link, tail_link, extreme_link, built_link, extreme_built_link]
)
@pytest.mark.parametrize("seed", range(40))
def test_default_resolution_meets_the_tolerances(make, seed):
    shares, _ = default_against_fine(make(seed))
    assert max(shares.values()) < 1


def test_the_threshold_is_found_when_one_states_tail_underflows():
    shares, truth = default_against_fine(extreme_link(931))
    # Intensity noise alone: an on symbol must fall by nearly its whole mean, about 7σ.
    assert truth["ber"] < 1e-12
    assert max(shares.values()) < 1


@pytest.mark.parametrize("seed", [486, 539, 552, 857, 1182, 1447])
def test_thresholds_by_a_crest_the_peak_or_the_reflectors_cutoff(seed):
    assert max(default_against_fine(tail_link(seed))[0].values()) < 1


# With dozens of rings, the bound is the one that docs/numerics.md gives for this exception.
@pytest.mark.parametrize(("jitter_urad", "ratio", "bits"), [(5, 1.8, 5e-4), (25, 9, 2e-3)])
def test_information_without_noise_matches_the_exact_densities(jitter_urad, ratio, bits):
    # Each ring's crest is an infinite spike in the density, and no noise smooths it.
    quiet = {"modulator.bandwidth_ghz": 1e-6, "interrogator.rin_db_hz": -190}
    fading = {"interrogator.jitter_urad": jitter_urad, "receiver.jitter_urad": 0}
    strong = {"interrogator.power_w": 1e5, "modulator.extinction_ratio": ratio}
    scenario = PAPER.with_values({"range.design_km": 500} | STILL | quiet | fading | strong)
    truth = DirectModel(scenario).noiseless_bits()
    assert engine.evaluate(scenario, 500).air_bits[0] == pytest.approx(truth, abs=bits)


@pytest.mark.parametrize("make", [noiseless_link, random_link, tail_link, extreme_link])
@pytest.mark.parametrize("seed", range(15))
def test_the_13th_digit_of_the_inputs_does_not_move_the_air(make, seed):
    scenario, rng = make(seed), np.random.default_rng(seed)
    link = design_link(scenario, *(nudged(scenario, rng) for _ in range(4)))
    assert np.ptp(performance(link, ["air_bits"])["air_bits"]) < 5e-5


def test_a_threshold_a_few_sigmas_from_the_off_states_peak():
    # The noise there is about as wide as a first lattice's step, and the on state's tail is steep.
    shares, truth = default_against_fine(random_link(1408))
    assert truth["ber"] == pytest.approx(1.95e-9, rel=0.02)
    assert max(shares.values()) < 1


@pytest.mark.parametrize("seed", range(1000, 1020))
def test_any_valid_scenario_gives_finite_probabilities(seed):
    make = extreme_built_link if seed % 2 else extreme_link
    scenario = make(seed).with_values({"range.points": 7, "simulation.trials": 2000})
    for method in ("quadrature", "monte-carlo"):
        result = engine.evaluate(scenario, method=method)
        for values in (result.air_bits, result.tracking_air_bits, 2 * result.ber, result.outage):
            assert np.all((values >= 0) & (values <= 1))
        assert np.all(np.isfinite(result.mean_gain_db) & (result.mean_gain_db < 0))
    assert np.isfinite(result.budget.received_dbm)


@pytest.mark.parametrize("seed", range(8))
def test_a_range_does_not_depend_on_its_neighbours(seed):
    scenario = random_link(seed).with_values({"range.points": 9})
    together = engine.evaluate(scenario)
    alone = engine.evaluate(scenario, together.range_km[4:5])
    for name in ("air_bits", "ber", "outage"):
        assert getattr(alone, name)[0] == pytest.approx(getattr(together, name)[4], rel=1e-7)
    assert alone.reach == together.reach


def test_unlike_links_give_the_same_together_as_alone():
    scenarios = [random_link(seed) for seed in (*range(12), 3, 3, 7)]
    together = performance(design_link(*scenarios))
    for row, scenario in enumerate(scenarios):
        for name, alone in performance(design_link(scenario)).items():
            # The AIR is found as 1 less a sum, which rounds it.
            rounding = 1e-14 if name == "air_bits" else 0
            assert together[name][row] == pytest.approx(alone[0], rel=1e-7, abs=rounding)


@pytest.mark.parametrize("seed", range(20))
def test_information_inequalities(seed):
    result = engine.evaluate(random_link(seed).with_values({"range.points": 12}))
    ber = np.clip(result.ber, 1e-300, 0.5)
    hard_decision_bits = 1 + ber * np.log2(ber) + (1 - ber) * np.log2(1 - ber)
    assert np.all(result.air_bits >= hard_decision_bits - 5e-4)
    assert np.all(result.tracking_air_bits >= result.air_bits - 5e-4)
