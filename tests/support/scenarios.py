"""Seeded random scenarios from across the allowed space."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np

from engine.analysis.derived import derived
from engine.link.link import design_link, system_of
from engine.metrics.outage import threshold_of
from engine.metrics.performance import performance
from engine.numerics.quadrature.distributions import distributions
from engine.scenario.design import design_of, design_specs, possible_ranges_km
from engine.scenario.errors import ScenarioError
from engine.scenario.keys import value_at
from tests.support.catalogues import STATION, catalogue
from tests.support.missions import CAMERA, CROSSLINK, NO_SUN, PAPER, SHORT, mission, radio


def random_link(seed):
    """A plausible but awkward link, with the laser set so that the metrics are not all 0 or 1."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def sometimes(chance, value, otherwise):
        return value if rng.random() < chance else otherwise

    divergence, field = spread(3, 300), spread(2, 5000)
    scenario = PAPER.with_values(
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
    scenario = scenario.with_values({"range.design_km": range_km})
    return _with_power(scenario, sometimes(0.6, spread(0.3, 10), spread(1, 1e5)))


def _with_power(scenario, over_threshold):
    link = design_link(scenario)
    needed_w = min(threshold_of(link.system)[0], 1e-3)
    received_w = performance(link, [])["mean_signal_power_w"][0]
    wanted_w = scenario.interrogator.power_w * needed_w / (received_w + 1e-100) * over_threshold
    return scenario.with_values({"interrogator.power_w": np.clip(wanted_w, 1e-6, 1e5)})


def built_link(seed):
    """An awkward link with about half of the flaws and remedies of real hardware."""
    scenario, rng = random_link(2 * 10**6 + seed), np.random.default_rng(seed)
    laser, reflector = scenario.interrogator, scenario.retroreflector
    beam_urad = laser.wavelength_nm / reflector.diameter_cm / 10
    lobe_urad = min(design_link(scenario).aberration_rad[0] * 1e6, 30 * beam_urad) + beam_urad / 100
    flaws = {
        "interrogator.bias_urad": laser.full_divergence_urad * rng.uniform(0, 0.8),
        "interrogator.wavefront_nm": laser.wavelength_nm * rng.uniform(0, 0.15),
        "interrogator.obscuration": rng.uniform(0, 0.4),
        "interrogator.divergence_as": "fwhm",
        "retroreflector.bias_deg": scenario.modulator.half_fov_deg * rng.uniform(0, 0.9),
        "retroreflector.wavefront_nm": laser.wavelength_nm * rng.uniform(0, 0.15),
        "retroreflector.refractive_index": rng.uniform(1, 2),
        "retroreflector.lobe_urad": lobe_urad * rng.uniform(0, 1.5),
        "retroreflector.lobe_shape": "pair",
        "retroreflector.defocus_waves": rng.uniform(-1, 1) ** 3 * 2,
        "modulator.gaps_lose_light": True,
        "receiver.threshold": "tracking",
        "receiver.noise_bandwidth_ratio": rng.uniform(0.5, 2),
        "requirement.decoder": "hard",
        "requirement.margin_db": rng.uniform(0, 6),
    }
    scenario = scenario.with_values({key: v for key, v in flaws.items() if rng.random() < 0.5})
    scenario = _with_power(scenario, 10 ** rng.uniform(-0.3, rng.choice([1, 4])))
    threshold_w = min(threshold_of(system_of(scenario))[0], 1e-3)
    leak_db = 10 * np.log10(scenario.interrogator.power_w / threshold_w) + rng.uniform(-10, 10)
    return scenario.with_values({"interrogator.isolation_db": rng.choice([None, max(leak_db, 0)])})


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
    needed_w = min(threshold_of(link.system)[0], 1e-3)
    power_w, values = scenario.interrogator.power_w * needed_w / level_w, {}
    if seed % 2:
        power_w *= 10 ** rng.uniform(0, 5)
        values["modulator.extinction_ratio"] = np.clip(edges_w[-1] / level_w, 1.1, 1e4)
    return scenario.with_values(values | {"interrogator.power_w": np.clip(power_w, 1e-6, 1e5)})


def _extreme_values(rng, specs):
    values = {}
    for key, spec in specs.items():
        if rng.random() > 0.35 or key in ("range.design_km", "orbit.grazing_altitude_km"):
            continue
        if spec.kind == "integer":
            values[key] = int(rng.integers(spec.low, spec.high + 1))
        elif spec.kind != "number":
            values[key] = rng.choice(list(spec.choices) or ["true", "false"])
        elif rng.random() < 0.25:
            values[key] = rng.choice([spec.low, spec.high])
        elif spec.low < 0:
            values[key] = rng.uniform(spec.low, spec.high)
        else:
            low = spec.low or spec.high * 1e-5
            values[key] = np.exp(rng.uniform(np.log(low), np.log(spec.high)))
    return values


def _specs(of_the_paper):
    """The paper's link has the keys of the first release, so each seed keeps its scenario."""
    first = json.loads((Path(__file__).parents[1] / "data/version_1/defaults.json").read_text())
    in_first = {f"{name}.{key}" for name, own in first.items() if type(own) is dict for key in own}
    return {k: spec for k, spec in design_specs().items() if (k in in_first) == of_the_paper}


def extreme_link(seed):
    """Any ideal link at all: a third of the inputs anywhere between their limits, or on one."""
    rng = np.random.default_rng(seed)
    scenario = PAPER.with_values(_extreme_values(rng, _specs(of_the_paper=True)))
    closest_km, farthest_km = possible_ranges_km(scenario.orbit)
    range_km = np.exp(rng.uniform(np.log(closest_km), np.log(farthest_km)))
    return scenario.with_values({"range.design_km": range_km})


def extreme_built_link(seed):
    """The same, with the inputs of real hardware too."""
    scenario = extreme_link(10**6 + seed)
    for pair in _extreme_values(np.random.default_rng(seed), _specs(of_the_paper=False)).items():
        # A lobe or a sensitivity may not fit the other inputs.
        with suppress(ScenarioError):
            scenario = scenario.with_values(dict([pair]))
    # Further off, the mean gain is the exception that docs/numerics.md gives.
    beam_urad = derived(scenario)["full_divergence_urad"]
    bias_urad = min(scenario.interrogator.bias_urad, 15 * beam_urad)
    return scenario.with_values({"interrogator.bias_urad": bias_urad})


def noiseless_link(seed):
    """Jitter that crosses the beam's rings, and no noise to smooth their crests."""
    rng = np.random.default_rng(seed)
    return PAPER.with_values(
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


def whole_scenario(seed):
    """A link of any of these kinds, with a mission and with settings for the pages' studies."""
    rng = np.random.default_rng(seed)
    links = (_ordinary_link, random_link, _ordinary_link, built_link, extreme_built_link)
    scenario = links[seed % len(links)](seed)
    pair = dict(zip(("cubesat", "interrogator"), (catalogue(1, seed)[0], STATION), strict=True))
    choices = [
        {"contacts.hours": rng.uniform(1, 240)},
        {"contacts.sun_synchronous": True},
        {"contacts.initial_phase_deg": 0},
        {"contacts.acquisition_s": rng.uniform(0, 300)},
        {"contacts": pair},
        {"fleet.count": int(rng.integers(2, 61))},
        {"mission": {"data_gb_per_day": 10 ** rng.uniform(-1, 3), "storage_gb": 32}},
        {"modulator.rate_halvings": int(rng.integers(1, 9))},
        {"requirement.fades": "retransmit"},
        {"range.points": int(rng.choice([10, 500, 2000]))},
        {"comparison.pinned": [design_of(random_link(seed + n)) for n in range(4)]},
        {"acquisition.position_error_m": (50, 1000, 20_000)[seed % 3]},
        CROSSLINK if seed % 3 else radio(50, "Svalbard", "Singapore"),
        {"mission.max_latency_h": (0, 6, 200)[seed % 3]},
        {"relay.count": 2 + seed % 5},
        {"relay.downlink_mbps": (1, 50, 500)[seed % 3]},
    ]
    for values in choices:
        if rng.random() < 0.25:
            # Element sets and a designed fleet exclude each other.
            with suppress(ScenarioError):
                scenario = scenario.with_values(values)
    return scenario


def _ordinary_link(seed):
    """The baseline, with a quarter of its numbers anywhere in their usual span."""
    rng, scenario = np.random.default_rng(seed), PAPER
    for key, spec in design_specs().items():
        if spec.kind == "number" and not key.startswith("range.") and rng.random() < 0.25:
            with suppress(ScenarioError):
                scenario = scenario.with_values(
                    {key: rng.uniform(min(spec.usual), max(spec.usual))}
                )
    return scenario


def planned(seed):
    """A plausible plan, which by its seed is a link, a mission, one with a radio, or a fleet.

    Every third has tolerances. Flaws come by chance, so that about half of the plans pass.
    """
    rng = np.random.default_rng(seed)
    needs = SHORT | {"mission.data_gb_per_day": rng.uniform(2, 40), "mission.storage_gb": 200}
    kinds = ({}, needs, needs | radio(5, "Svalbard"), needs | {"fleet.count": 2})
    flaws = {
        "range.design_km": rng.uniform(440, 520),
        "requirement.max_volume_u": rng.uniform(1.7, 2),
        "requirement.fec_overhead": 0.03,
        "requirement.margin_db": rng.uniform(0, 3),
        "acquisition.position_error_m": None,
    }
    if kind := kinds[seed % len(kinds)]:
        flaws |= {
            "mission.storage_gb": rng.uniform(5, 60),
            "mission.max_latency_h": rng.uniform(3, 120),
            "mission.max_wait_days": rng.uniform(2, 8),
            "contacts.node_offset_deg": rng.uniform(0, 10),
        }
    chosen = {key: value for key, value in flaws.items() if rng.random() < 0.2}
    plain = {"range.design_km": 400, "comparison.show_stock": False}
    if seed % 3 == 2:
        jitter = {"key": "interrogator.jitter_urad", "adverse": rng.uniform(1, 1.25)}
        plain["tolerances"] = [jitter, {"key": "retroreflector.diameter_cm", "adverse": 9.9}]
    return mission(CAMERA, NO_SUN, plain, kind, chosen)
