"""Solvers take any factor that describes itself: none assumes Rayleigh errors or Airy's pattern."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import integrate, optimize, special

import engine
from engine.advice.summaries.fades import fading_text
from engine.analysis.budget import budget_of
from engine.link.link import Link, system_of
from engine.metrics.outage import threshold_of
from engine.metrics.performance import performance
from engine.metrics.simulate import simulate
from engine.mission.studies.outlook import outlook_of
from engine.mission.studies.screen import screen_objects
from engine.mission.studies.span import find_contacts
from engine.numerics import rice
from engine.numerics.factor import Factor
from engine.results.fades import design_fading
from engine.scenario.study_settings import Simulation
from tests.support.catalogues import EPOCH, STATION, catalogue
from tests.support.missions import BER_ALONE, PAPER

WIDTH_RAD, JITTER_RAD, BIAS_RAD = 60e-6, 8e-6, 10e-6
TOY_HZ = 7.0


@dataclass(frozen=True)
class WideBeam(Factor):
    """exp(−θ²/2w²): a Gaussian return beam, some twenty times as wide as the reflector's own."""

    name, cause, label = "spoiler", "spoiler_jitter", "the spoiler's jitter"
    depends_on_range = False

    def reduced_angle(self, angle_rad):
        return angle_rad / WIDTH_RAD

    def amplitude_at(self, angle_rad, x):
        return np.exp(-(x**2) / 4)

    def upper_bound(self):
        return np.ones(len(self.jitter_rad))


class Haze(WideBeam):
    """A factor that is given a jitter that grows with range, and does not declare otherwise."""

    name, cause, label = "haze", "haze", "haze"
    depends_on_range = Factor.depends_on_range


REAL_FACTORS = Link.factors


def spoiled_factors(link):
    """The toy beam takes the aberration over from the reflector, and has a bias of its own."""
    jitter, uncut, hertz = (np.full(len(link), value) for value in (JITTER_RAD, np.inf, TOY_HZ))
    at_rest = replace(link, transverse_m_s=np.zeros(len(link)))
    return [*REAL_FACTORS(at_rest), WideBeam(jitter, link.aberration_rad + BIAS_RAD, uncut, hertz)]


def hazy_factors(link):
    none, jitter = np.zeros(len(link)), 2 * JITTER_RAD * (link.range_m / 500e3) ** 2
    return [*REAL_FACTORS(link), Haze(jitter, none, none + np.inf, none + TOY_HZ)]


@pytest.fixture
def spoiled(patch_engine):
    patch_engine("engine.link.link.Link.factors", spoiled_factors)


# With the planes 30° apart, Airy's pattern would take 25 dB from this link.
SCENARIO = PAPER.with_values(
    {
        "orbit.plane_separation_deg": 30,
        "retroreflector.pointing_3sigma_deg": 0,
        "receiver.jitter_urad": 0,
        "contacts": {"hours": 0.1, "initial_phase_deg": -3, "include_sun": False},
    }
)
SYSTEM = system_of(SCENARIO)


def rice_tail(length, offset):
    def density(r):
        return r * np.exp(-((r - offset) ** 2) / 2) * special.i0e(r * offset)

    return integrate.quad(density, length, max(length, offset) + 15, epsabs=0)[0]


def true_powers(link):
    """The power at a grid of both errors, and each one's probability, for a link of one row."""
    position, weight = special.roots_legendre(160)
    beam = (position + 1) * 4
    offset = (link.aberration_rad[0] + BIAS_RAD) / JITTER_RAD
    toy = (position + 1) / 2 * (offset + 8)
    beam_mass = weight * beam * np.exp(-(beam**2) / 2)
    toy_mass = weight * toy * np.exp(-((toy - offset) ** 2) / 2) * special.i0e(toy * offset)
    transmitter, _, receiver, _ = link.factors()
    steady_w = link.unfaded_power_w[0] * receiver.amplitude(np.zeros((1, 1)))[0, 0] ** 2
    beam_w = steady_w * transmitter.amplitude(beam[None] * 1e-6)[0] ** 2
    power_w = np.outer(beam_w, np.exp(-((toy * JITTER_RAD / WIDTH_RAD) ** 2) / 2))
    mass = np.outer(beam_mass, toy_mass)
    return power_w, mass / mass.sum(), beam_w, beam_mass / beam_mass.sum(), offset


def true_ber(link):
    power_w, mass, *_ = true_powers(link)
    off_w, noise = power_w / 10, link.noise

    def ber(share):
        threshold_w = share * power_w.max()
        high = special.ndtr((off_w - threshold_w) / noise.sigma_w(off_w))
        low = special.ndtr((threshold_w - power_w) / noise.sigma_w(power_w))
        return np.sum(mass * (high + low)) / 2

    return optimize.minimize_scalar(ber, bounds=(0, 0.7)).fun


def true_outage(link):
    _, _, beam_w, beam_mass, offset = true_powers(link)
    spare = np.log(beam_w / threshold_of(link.system)[0])
    lengths = np.sqrt(2 * np.maximum(spare, 0)) * WIDTH_RAD / JITTER_RAD
    return beam_mass @ [rice_tail(length, offset) for length in lengths]


def at(range_km):
    return SYSTEM.at(np.atleast_1d(range_km) * 1e3)


@pytest.mark.parametrize("range_km", [420, 560])
def test_quadrature_with_a_fourth_factor(range_km, spoiled):
    link = at(range_km)
    found, (power_w, mass, *_) = performance(link), true_powers(link)
    assert found["mean_signal_power_w"][0] == pytest.approx(np.sum(mass * power_w), rel=2e-3)
    assert found["ber"][0] == pytest.approx(true_ber(link), rel=0.02)
    assert found["outage"][0] == pytest.approx(true_outage(link), rel=0.02)


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_monte_carlo_with_a_fourth_factor(sampling, spoiled):
    found = simulate(at([540, 560]), Simulation(trials=1_000_000, sampling=sampling))
    for row, range_km in enumerate((540, 560)):
        for name, truth in (("ber", true_ber), ("outage", true_outage)):
            width = np.ptp(found[f"{name}_interval"][row])
            assert width < 0.1 * found[name][row]
            # The interval is four standard errors wide.
            assert found[name][row] == pytest.approx(truth(at(range_km)), abs=width)


def test_reach_with_a_fourth_factor(patch_engine):
    assert engine.evaluate(SCENARIO, 500).reach.ber_km is None
    patch_engine("engine.link.link.Link.factors", spoiled_factors)
    reach = engine.evaluate(SCENARIO, 500).reach
    ber_km = optimize.brentq(lambda km: true_ber(at(km)) - 4.5e-3, 420, 700, xtol=0.05)
    outage_km = optimize.brentq(lambda km: true_outage(at(km)) - 1e-4, 400, 700, xtol=0.05)
    assert (reach.ber_km, reach.outage_km) == pytest.approx((ber_km, outage_km), abs=1)


def test_contacts_with_a_fourth_factor(spoiled):
    found = find_contacts(SCENARIO.with_values(BER_ALONE | {"contacts.initial_phase_deg": -0.5}))
    ((_, end_s),) = found.timeline.states["up"]
    sight = found.ephemeris.sight(end_s + np.array([-1.0, 1.0]))
    link = SYSTEM.at(sight.range_m, sight.transverse_m_s)
    assert true_ber(link.take([0])) < 4.5e-3 < true_ber(link.take([1]))


def test_a_fourth_factor_has_its_line_in_the_budget(spoiled):
    budget, (power_w, mass, *_) = budget_of(at(500)), true_powers(at(500))
    assert budget.terms[-1].label == "Spoiler"
    assert budget.received_dbm == pytest.approx(
        10 * np.log10(np.sum(mass * power_w) * 1e3), abs=0.01
    )


def test_a_fourth_factor_fades_at_the_rate_that_rice_gives(spoiled):
    still = SCENARIO.with_values({"interrogator.jitter_urad": 0})
    link = system_of(still).at(np.array([600e3]))
    document = json.loads(json.dumps(engine.evaluate(still, 600).to_dict()))
    # The link is down while the toy's error is longer than this, in its σ.
    steady_w = link.unfaded_power_w[0] * np.prod(
        [one.amplitude(np.zeros((1, 1)))[0, 0] ** 2 for one in link.factors()[:3]]
    )
    length = np.sqrt(2 * np.log(steady_w / threshold_of(link.system)[0])) * WIDTH_RAD / JITTER_RAD
    offset = (link.aberration_rad[0] + BIAS_RAD) / JITTER_RAD
    density = length * np.exp(-((length - offset) ** 2) / 2) * special.i0e(length * offset)
    fading = document["fading"]
    assert fading["fades_per_s"] == pytest.approx(np.sqrt(2 * np.pi) * TOY_HZ * density, rel=0.01)
    assert fading["fades_per_s"] > 0.01
    assert fading["main_cause"] == "spoiler_jitter"
    assert list(fading["fades_per_s_by_cause"])[3:] == ["spoiler_jitter"]
    assert "Most come from the spoiler's jitter." in fading_text(
        design_fading(still.with_values({"range.design_km": 600})), 0
    )


def test_fading_that_depends_on_range_is_honoured_by_the_reach(patch_engine):
    clear_km = engine.evaluate(PAPER).reach.outage_km
    patch_engine("engine.link.link.Link.factors", hazy_factors)
    reach_km = engine.evaluate(PAPER).reach.outage_km
    assert reach_km < clear_km - 5
    inside, beyond = engine.evaluate(PAPER, [reach_km - 1, reach_km + 1]).outage
    assert inside < 1e-4 < beyond


@pytest.mark.parametrize(
    "study",
    [
        engine.contacts,
        outlook_of,
        lambda scenario: screen_objects(scenario, catalogue(3), STATION, EPOCH),
        lambda scenario: engine.optimize(scenario, "data", vary="interrogator.power_w"),
    ],
    ids=["span", "outlook", "screen", "search"],
)
def test_fading_that_depends_on_range_is_refused_by_every_mission_study(study, patch_engine):
    patch_engine("engine.link.link.Link.factors", hazy_factors)
    with pytest.raises(engine.ScenarioError, match="the fading from haze depends on range"):
        study(PAPER)


@pytest.mark.parametrize("bias_deg", [0.5, 1.45, 2.2])
def test_a_biased_cubesat_leaves_its_modulator_as_rice_says(bias_deg):
    field = {"half_fov_deg": 1.45, "unlimited_field": False}
    system = system_of(PAPER.with_values({"modulator": field}))
    reflector = replace(system.reflector, bias_rad=np.radians([bias_deg]))
    link = replace(system, reflector=reflector).at(np.array([400e3])).with_power_scaled(100)
    truth = rice_tail(3 * 1.45, 3 * bias_deg)
    assert bias_deg != 0.5 or f"{truth:.1e}" == "3.9e-03"
    assert performance(link)["outage"][0] == pytest.approx(truth, rel=0.02)
    sampled = simulate(link, Simulation())
    assert sampled["outage"][0] == pytest.approx(truth, abs=np.ptp(sampled["outage_interval"]))
    assert reflector.probability_beyond(np.radians(1.45)) == pytest.approx(truth, rel=1e-6)
    assert np.degrees(reflector.incidence_exceeded_rad(truth)) == pytest.approx(1.45)


@pytest.mark.parametrize("offset", [0, 0.01, 2, 40, 2900, 3100, 1e7])
@pytest.mark.parametrize("gap", [0.5, 3, 7])
def test_rice_tails_match_their_integral(offset, gap):
    (found,) = rice.tail_probability(np.array([offset + gap], float), np.array([offset], float))
    assert found == pytest.approx(rice_tail(offset + gap, offset), rel=1e-4)
    assert rice.length_exceeded(found, offset) - offset == pytest.approx(gap, abs=1e-4)
