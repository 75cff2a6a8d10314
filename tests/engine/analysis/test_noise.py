"""The noise terms, against the textbook currents of an avalanche photodiode."""

import numpy as np
import pytest
from scipy.constants import elementary_charge

from engine.analysis.noise import NOISE_TERMS, noise_currents_ua, variance_fractions
from tests.support.missions import PAPER

# No value is its default, or 1, so that a missing factor shows.
GAIN, RESPONSIVITY_A_W, EXCESS, BANDWIDTH_HZ = 40, 0.7, 3, 2.5e8
LINK = PAPER.with_values(
    {
        "interrogator.rin_db_hz": -130,
        "modulator": {"bandwidth_ghz": BANDWIDTH_HZ / 1e9, "extinction_ratio": 8},
        "receiver": {
            "apd_gain": GAIN,
            "responsivity_a_w": RESPONSIVITY_A_W,
            "excess_noise_factor": EXCESS,
            "nep_pw_rthz": 0.3,
            "aperture_cm": 20,
            "half_fov_urad": 500,
            "bandpass_nm": 2,
            "optical_loss_db": 2,
        },
        "background": {"solar_irradiance_w_m2_nm": 0.9, "albedo": 0.4, "sun_zenith_deg": 30},
    }
)
SUNLIGHT_W = 0.9 * 2 * np.pi * 0.1**2 * 10**-0.2
FIELD_SR = np.pi * 500e-6**2
BACKGROUND_W = {
    "none": 0,
    "sun": SUNLIGHT_W * FIELD_SR / 6.8e-5,
    "albedo": SUNLIGHT_W * 0.4 * np.cos(np.radians(30)) * FIELD_SR / np.pi,
}


def variances_a2(power_w, background_w):
    def shot(light_w):
        return 2 * elementary_charge * RESPONSIVITY_A_W * light_w * GAIN**2 * EXCESS * BANDWIDTH_HZ

    return {
        "thermal": (GAIN * RESPONSIVITY_A_W * 0.3e-12) ** 2 * BANDWIDTH_HZ,
        "signal_shot": shot(power_w),
        "background_shot": shot(background_w),
        "intensity": 1e-13 * (GAIN * RESPONSIVITY_A_W * power_w) ** 2 * BANDWIDTH_HZ,
    }


@pytest.mark.parametrize("source", BACKGROUND_W)
@pytest.mark.parametrize("power_w", [1e-9, 3e-7, 1e-4])
def test_each_current(power_w, source):
    variances = variances_a2(power_w, BACKGROUND_W[source])
    expected_a = {name: np.sqrt(a2) for name, a2 in variances.items()} | {
        "total": np.sqrt(sum(variances.values())),
        "signal": GAIN * RESPONSIVITY_A_W * (power_w - power_w / 8),
    }
    found = noise_currents_ua(LINK.with_values({"background.source": source}), np.array([power_w]))
    found_a = {name: current_ua[0] / 1e6 for name, current_ua in found.items()}
    # πθ² is the field's solid angle to 2e-8.
    assert found_a == pytest.approx(expected_a, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("received_dbm", "source", "largest"),
    [
        (-60, "none", "thermal"),
        (-30, "albedo", "signal_shot"),
        (-30, "sun", "background_shot"),
        (0, "albedo", "intensity"),
    ],
)
def test_shares_of_the_variance_come_largest_first(received_dbm, source, largest):
    variances = variances_a2(1e-3 * 10 ** (received_dbm / 10), BACKGROUND_W[source])
    expected = {NOISE_TERMS[name]: a2 / sum(variances.values()) for name, a2 in variances.items()}
    shares = variance_fractions(LINK.with_values({"background.source": source}), received_dbm)
    assert shares == pytest.approx(expected, rel=1e-6, abs=0)
    assert list(shares.values()) == sorted(shares.values(), reverse=True)
    assert next(iter(shares)) == NOISE_TERMS[largest]
