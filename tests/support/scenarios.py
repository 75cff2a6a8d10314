"""Seeded random scenarios from across the allowed space."""

import numpy as np

from engine.link.link import design_link, system_of
from engine.metrics.outage import outage_threshold_w
from engine.metrics.performance import performance
from engine.numerics.quadrature import distributions
from engine.scenario.design import design_specs, possible_ranges_km
from engine.scenario.keys import value_at
from engine.scenario.scenario import Scenario


def random_link(seed):
    """A plausible but awkward link, with the laser set so that the metrics are not all 0 or 1."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def sometimes(chance, value, otherwise):
        return value if rng.random() < chance else otherwise

    divergence, field = spread(3, 300), spread(2, 5000)
    scenario = Scenario().with_values(
        {
            "orbit.interrogator_altitude_km": sometimes(0.8, spread(300, 1500), 400),
            "orbit.plane_separation_deg": sometimes(0.6, spread(0.5, 40), 0),
            "interrogator.wavelength_nm": spread(350, 11000),
            "interrogator.full_divergence_urad": divergence,
            "interrogator.jitter_urad": sometimes(0.85, divergence * spread(0.01, 3), 0),
            "interrogator.rin_db_hz": rng.uniform(-170, -115),
            "retroreflector.kind": sometimes(0.7, "cats_eye", "corner_cube"),
            "retroreflector.diameter_cm": spread(1, 30),
            "retroreflector.pointing_3sigma_deg": sometimes(0.85, spread(0.05, 30), 0),
            "modulator.bandwidth_ghz": spread(1e-6, 100),
            "modulator.extinction_ratio": 1 + spread(0.2, 1000),
            "modulator.unlimited_field": sometimes(0.8, True, False),
            "modulator.half_fov_deg": spread(0.5, 10),
            "receiver.aperture_cm": sometimes(0.4, spread(3, 60), None),
            "receiver.half_fov_urad": field,
            "receiver.jitter_urad": sometimes(0.85, field * spread(0.003, 1.5), 0),
            "receiver.nep_pw_rthz": spread(0.005, 5),
            "receiver.excess_noise_factor": spread(1, 10),
            "background.source": sometimes(0.7, "none", sometimes(0.5, "sun", "albedo")),
            "requirement.fec_ber": sometimes(0.7, 4.5e-3, spread(1e-9, 0.05)),
        }
    )
    closest_km, farthest_km = possible_ranges_km(scenario.orbit)
    range_km = spread(max(closest_km, 20), farthest_km)
    link = system_of(scenario).at(np.array([range_km * 1e3]))
    needed_w = min(outage_threshold_w(link.system.noise, link.system.fec_ber)[0], 1e-3)
    received_w = performance(link, [])["mean_signal_power_w"][0]
    wanted_w = 2 * needed_w / received_w * sometimes(0.6, spread(0.3, 10), spread(1, 1e5))
    return scenario.with_values(
        {"range.design_km": range_km, "interrogator.power_w": np.clip(wanted_w, 1e-6, 1e5)}
    )


def tail_link(seed):
    """An awkward link with a threshold in its tail, at a probability between 1e-12 and a half.

    Even seeds put the outage threshold there. Odd ones put the off state's peak there and leave
    little noise, so that the decision threshold follows.
    """
    scenario, rng = random_link(10**6 + seed), np.random.default_rng(seed)
    link = design_link(scenario)
    _, distribution, _ = next(distributions(link, 1e-9 * link.unfaded_power_w))
    edges_w = distribution.edges_w[0]
    level_w = max(distribution.quantile_w(10 ** rng.uniform(-12, -0.3))[0], edges_w[2])
    # A gain that never varies would otherwise tie with the threshold.
    level_w *= 1 + 1e-6
    needed_w = min(outage_threshold_w(link.system.noise, link.system.fec_ber)[0], 1e-3)
    power_w, values = scenario.interrogator.power_w * needed_w / level_w, {}
    if seed % 2:
        power_w *= 10 ** rng.uniform(0, 5)
        values["modulator.extinction_ratio"] = np.clip(edges_w[-1] / level_w, 1.1, 1e4)
    return scenario.with_values(values | {"interrogator.power_w": np.clip(power_w, 1e-6, 1e5)})


def extreme_link(seed):
    """Any valid scenario at all: a third of the inputs anywhere between their limits, or on one."""
    rng = np.random.default_rng(seed)
    values = {}
    for key, spec in design_specs().items():
        if rng.random() > 0.35 or key in ("range.design_km", "orbit.grazing_altitude_km"):
            continue
        if spec.kind != "number":
            values[key] = rng.choice(list(spec.choices) or ["true", "false"])
        elif rng.random() < 0.25:
            values[key] = rng.choice([spec.low, spec.high])
        elif spec.low < 0:
            values[key] = rng.uniform(spec.low, spec.high)
        else:
            low = spec.low or spec.high * 1e-5
            values[key] = np.exp(rng.uniform(np.log(low), np.log(spec.high)))
    scenario = Scenario().with_values(values)
    closest_km, farthest_km = possible_ranges_km(scenario.orbit)
    range_km = np.exp(rng.uniform(np.log(closest_km), np.log(farthest_km)))
    return scenario.with_values({"range.design_km": range_km})


def noiseless_link(seed):
    """Jitter that crosses the beam's rings, and no noise to smooth their crests."""
    rng = np.random.default_rng(seed)
    return Scenario().with_values(
        {
            "range.design_km": 500,
            "interrogator": {"power_w": 1e5, "rin_db_hz": -190, "jitter_urad": rng.uniform(3, 40)},
            "retroreflector.pointing_3sigma_deg": rng.choice([0, 0.01, 1]),
            "modulator": {"bandwidth_ghz": 1e-6, "extinction_ratio": rng.uniform(1.2, 12)},
            "receiver.jitter_urad": rng.choice([0, 1]),
        }
    )


def nudged(scenario, rng):
    """With each input moved in its 13th digit, as another processor's rounding might move it."""
    values = {}
    for key, spec in design_specs().items():
        if spec.kind == "number" and (value := value_at(scenario, key)) and "range." not in key:
            values[key] = np.clip(value * (1 + 1e-13 * rng.uniform(-7, 7)), spec.low, spec.high)
    return scenario.with_values(values)
