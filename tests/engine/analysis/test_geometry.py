"""Doppler and delay, against two satellites moved in Cartesian coordinates."""

import numpy as np
import pytest
from scipy.constants import c

from engine.analysis.geometry import motion_by_phase, motion_by_range
from tests.support.missions import PAPER

EARTH_M, EARTH_GM = 6371e3, 3.986004418e14
RANGE_KM = np.array([450.0, 800, 2500])


def distance_m(orbit, phase_rad, time_s):
    """The CubeSat starts on the line of nodes, with the interrogator `phase_rad` ahead."""

    def position_m(altitude_km, start_rad, tilt_rad):
        radius_m = EARTH_M + altitude_km * 1e3
        angle = start_rad + np.sqrt(EARTH_GM / radius_m**3) * time_s
        along = np.sin(angle)
        return radius_m * np.array(
            [np.cos(angle), along * np.cos(tilt_rad), along * np.sin(tilt_rad)]
        )

    cubesat = position_m(orbit.cubesat_altitude_km, 0 * phase_rad, 0)
    tilt_rad = np.radians(orbit.plane_separation_deg)
    interrogator = position_m(orbit.interrogator_altitude_km, phase_rad, tilt_rad)
    return np.linalg.norm(interrogator - cubesat, axis=0)


@pytest.mark.parametrize(
    ("altitude_km", "separation_deg", "wavelength_nm"),
    [(800, 0, 850), (800, 10, 1550), (250, 60, 1064), (400, 5, 850)],
)
@pytest.mark.parametrize(
    "motion_of",
    [lambda scenario: motion_by_range(scenario, RANGE_KM), motion_by_phase],
    ids=["by range", "by phase"],
)
def test_doppler_and_delay_follow_the_distance(
    motion_of, altitude_km, separation_deg, wavelength_nm
):
    scenario = PAPER.with_values(
        {
            "orbit.interrogator_altitude_km": altitude_km,
            "orbit.plane_separation_deg": separation_deg,
            "interrogator.wavelength_nm": wavelength_nm,
        }
    )
    motion = motion_of(scenario)
    before_m, now_m, after_m = (
        distance_m(scenario.orbit, np.radians(motion.phase_deg), time_s)
        for time_s in (-0.005, 0, 0.005)
    )
    # Each wavelength that the round trip grows by is one cycle lost.
    doppler_hz = -2 * (after_m - before_m) / 0.01 / (wavelength_nm * 1e-9)
    assert motion.range_km == pytest.approx(now_m / 1e3, rel=1e-9)
    assert motion.delay_ms == pytest.approx(2e3 * now_m / c, rel=1e-9)
    # The difference quotient is good to a few hundred hertz, in gigahertz.
    assert motion.doppler_ghz == pytest.approx(doppler_hz / 1e9, abs=1e-5)


def test_an_interrogator_that_is_ahead_and_higher_is_caught_up_with():
    assert (motion_by_range(PAPER, RANGE_KM).doppler_ghz > 0).all()


def test_a_fixed_transverse_velocity_has_delay_and_aberration_but_no_doppler():
    scenario = PAPER.with_values({"orbit.transverse_velocity_m_s": 1500})
    motion = motion_by_range(scenario, RANGE_KM)
    assert motion.delay_ms == pytest.approx([3.002077, 5.337026, 16.678205], abs=1e-5)
    assert motion.aberration_urad == pytest.approx([10.00692] * 3, abs=1e-4)
    assert not motion.doppler_ghz.any()
