"""Percentiles, fade curves and one-way densities, against sums that share no code with them.

Within its main lobe a pattern falls steadily. Its loss therefore passes a level exactly when the
error passes one angle θ, which a Rayleigh error does with the probability exp(−θ²/2σ²).
"""

import numpy as np
import pytest
from scipy import special

from engine.analysis.fading import fades, gain_map, gain_percentiles_db, one_way_densities
from tests.support.missions import PAPER

WAVELENGTH_M, TRANSMIT_M, REFLECTOR_M, RECEIVE_M = 850e-9, 0.12, 0.08, 0.1
RANGE_KM, JITTER_URAD, FIELD_URAD, BETA = 900, 1.5, 100, 1.12
OPTICS_DB = 1
# No aberration, and far enough for the far field. Only the transmitter jitters.
LINK = PAPER.with_values(
    {
        "orbit.transverse_velocity_m_s": 0,
        "range.design_km": RANGE_KM,
        "interrogator": {"aperture_cm": 100 * TRANSMIT_M, "jitter_urad": JITTER_URAD},
        "retroreflector": {"diameter_cm": 100 * REFLECTOR_M, "pointing_3sigma_deg": 0},
        "receiver": {"aperture_cm": 100 * RECEIVE_M, "half_fov_urad": FIELD_URAD, "jitter_urad": 0},
    }
)
# Gauss–Legendre on 0 to 1.
NODES, WEIGHTS = special.roots_sh_legendre(64)


def db(ratio):
    return 10 * np.log10(ratio)


def reduced(angle_urad, diameter_m):
    return np.pi * diameter_m / WAVELENGTH_M * angle_urad * 1e-6


def leg_db(from_m, to_m, range_km):
    """Friis's equation, for two ideal apertures."""
    return db((np.pi * from_m * to_m / (4 * WAVELENGTH_M * range_km * 1e3)) ** 2)


def beam_db(angle_urad):
    bessel = special.j0(reduced(angle_urad, TRANSMIT_M)[:, None] * np.sqrt(NODES))
    return db(2 * BETA**2 * (bessel @ (WEIGHTS * np.exp(-(BETA**2) * NODES))) ** 2)


def centred_capture_db(field_urad):
    """Rayleigh's encircled energy."""
    x = reduced(field_urad, RECEIVE_M)
    return db(1 - special.j0(x) ** 2 - special.j1(x) ** 2)


def capture_db(offset_urad, field_urad):
    """The Airy spot, summed over the detector's face in polar coordinates."""
    radius, offset = reduced(field_urad, RECEIVE_M), reduced(offset_urad, RECEIVE_M)[:, None, None]
    r, cosine = radius * NODES[:, None], np.cos(np.pi * NODES)
    rho = np.sqrt(r**2 + offset**2 - 2 * r * offset * cosine)
    return db(2 * radius * ((special.j1(rho) / rho) ** 2 * r) @ WEIGHTS @ WEIGHTS)


def rayleigh_below(level_db, angle_urad, pattern_db, sigma_urad):
    assert (np.diff(pattern_db) < 0).all()
    squared = np.interp(-level_db, -pattern_db, angle_urad**2)
    return np.exp(-squared / (2 * sigma_urad**2))


def beam_below(level_db, sigma_urad):
    angle_urad = np.linspace(0, 10.4, 1000)
    return rayleigh_below(level_db, angle_urad, beam_db(angle_urad), sigma_urad)


def round_trip_below(gain_db, range_km, pointing_3sigma_deg):
    """The beam's law, averaged over the tilt of an f/1.5 cat's eye out to 7.5σ."""
    sigmas = 7.5 * NODES
    tilt = sigmas * np.radians(pointing_3sigma_deg) / 3
    psi = np.arccos(3 * np.tan(tilt))
    area = 2 / np.pi * (psi - np.cos(psi) * np.sin(psi)) * np.cos(tilt)
    legs_db = leg_db(TRANSMIT_M, REFLECTOR_M, range_km) + leg_db(REFLECTOR_M, RECEIVE_M, range_km)
    rest_db = legs_db - 3 * OPTICS_DB + centred_capture_db(FIELD_URAD) + db(area**2)
    below = beam_below(gain_db[:, None] - rest_db, JITTER_URAD)
    return below @ (7.5 * WEIGHTS * sigmas * np.exp(-(sigmas**2) / 2))


@pytest.mark.parametrize("pointing_deg", [0, 4])
def test_percentiles(pointing_deg):
    link = LINK.with_values({"retroreflector.pointing_3sigma_deg": pointing_deg})
    probabilities, ranges_km = np.array([1e-4, 0.01, 0.5, 0.99]), np.array([700.0, 1500])
    found_db = gain_percentiles_db(link, ranges_km, probabilities)
    levels_db = np.linspace(-110, -70, 4001)
    for range_km, gains_db in zip(ranges_km, found_db.T, strict=True):
        below = round_trip_below(levels_db, range_km, pointing_deg)
        # A pixel of the chart is about 0.1 dB.
        assert gains_db == pytest.approx(np.interp(probabilities, below, levels_db), abs=0.05)


@pytest.mark.parametrize("pointing_deg", [0, 4])
def test_the_map_of_the_density(pointing_deg):
    link = LINK.with_values({"retroreflector.pointing_3sigma_deg": pointing_deg})
    found = gain_map(link, np.array([700.0, 800]))
    step_db = found.gain_db[1] - found.gain_db[0]
    edges_db = np.append(found.gain_db, found.gain_db[-1] + step_db) - step_db / 2
    assert edges_db[0] < found.threshold_db < edges_db[-1]
    for range_km, density, median_db in zip(
        found.range_km, found.density_per_db.T, found.median_db, strict=True
    ):
        below = round_trip_below(edges_db, range_km, pointing_deg)
        exact = np.diff(below) / step_db
        # The shading spans five decades. The bin that holds the peak has a sharp edge within it.
        shown = (exact > 1e-4) & (below[1:] < 0.9)
        assert shown.sum() > 10
        assert np.log10(density[shown]) == pytest.approx(np.log10(exact[shown]), abs=0.1)
        assert median_db == pytest.approx(np.interp(0.5, below, edges_db), abs=0.05)


@pytest.mark.parametrize("pointing_deg", [0, 4])
def test_fade_curve(pointing_deg):
    curve = fades(LINK.with_values({"retroreflector.pointing_3sigma_deg": pointing_deg})).below
    expected = round_trip_below(curve.x, RANGE_KM, pointing_deg)
    # Deeper than this, the beam's first ring matters, and the closed form leaves it out.
    main_lobe = curve.x > curve.x[-1] - 18
    assert expected[main_lobe].min() < 1e-6
    # The engine's promise for an outage.
    assert curve.y[main_lobe] == pytest.approx(expected[main_lobe], rel=0.02, abs=0)


def assert_density(curve, below):
    """Summed from the top, it gives each probability at the true gain, to the engine's 0.01 dB."""
    bin_db = curve.x[1] - curve.x[0]
    found = 1 - bin_db * np.cumsum(curve.y[::-1])[::-1]
    bulk = (found > 0.01) & (found < 0.99)
    assert bulk.sum() > 20
    edges_db = curve.x[bulk] - bin_db / 2
    assert (below(edges_db - 0.01) < found[bulk]).all()
    assert (found[bulk] < below(edges_db + 0.01)).all()


@pytest.mark.parametrize(("ratio", "field_urad"), [(8, 100), (14, 5)])
def test_one_way_density_when_the_beam_jitters(ratio, field_urad):
    # The 1/e² half angle is at X = 2.958.
    sigma_urad = 2 * 2.958 / reduced(1, TRANSMIT_M) / ratio
    steady_db = (
        leg_db(TRANSMIT_M, RECEIVE_M, RANGE_KM) - 2 * OPTICS_DB + centred_capture_db(field_urad)
    )
    (curve,) = one_way_densities(LINK, [ratio], [field_urad])
    assert_density(curve, lambda gain_db: beam_below(gain_db - steady_db, sigma_urad))


@pytest.mark.parametrize("field_urad", [3, 10])
def test_one_way_density_when_the_receiver_jitters(field_urad):
    link = LINK.with_values({"interrogator.jitter_urad": 0, "receiver.jitter_urad": 2})
    steady_db = leg_db(TRANSMIT_M, RECEIVE_M, RANGE_KM) - 2 * OPTICS_DB + beam_db(np.zeros(1))
    offset_urad = np.linspace(0, 9, 200)
    pattern_db = capture_db(offset_urad, field_urad)
    (curve,) = one_way_densities(link, None, [field_urad])
    assert_density(
        curve, lambda gain_db: rayleigh_below(gain_db - steady_db, offset_urad, pattern_db, 2)
    )
