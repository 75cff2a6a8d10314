"""A sinking orbit against the equations of motion, and what must hold for any fall."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from engine.mission.orbits.decay import (
    altitude_after_km,
    lasting_altitude_km,
    lifetime_years,
    time_to_reentry_s,
)
from engine.mission.orbits.ephemeris import ephemeris_of
from engine.physics.atmosphere import density_kg_m3
from engine.scenario.mission_settings import YEAR_S, Drag
from tests.support.missions import CAMERA, FORMATION, SIX_U, paper

MU, J2, EQUATOR_M, EARTH_M = 3.986004418e14, 1.08262668e-3, 6378137.0, 6371e3
DAYS = 8


def integrated(start_km, inclination_deg, ballistic_m2_kg):
    """The middle time, mean altitude and mean node of the first two orbits and the last two."""
    heights_m = np.arange(140e3, 600e3, 20e3)
    log_density = np.log(density_kg_m3(heights_m, 150))

    def motion(_, state):
        x, y, z, vx, vy, vz = state
        r = math.hypot(x, y, z)
        gravity, bulge, polar = -MU / r**3, 1.5 * J2 * (EQUATOR_M / r) ** 2, 5 * (z / r) ** 2
        density = math.exp(np.interp(r - EARTH_M, heights_m, log_density))
        drag = -0.5 * density * ballistic_m2_kg * math.hypot(vx, vy, vz)
        across, along_axis = (gravity * (1 + bulge * (n - polar)) for n in (1, 3))
        return (
            vx,
            vy,
            vz,
            across * x + drag * vx,
            across * y + drag * vy,
            along_axis * z + drag * vz,
        )

    radius_m, tilt = EARTH_M + 1e3 * start_km, math.radians(inclination_deg)
    speed, period_s = math.sqrt(MU / radius_m), 2 * math.pi * math.sqrt(radius_m**3 / MU)
    start = radius_m, 0, 0, 0, speed * math.cos(tilt), speed * math.sin(tilt)
    two_orbits_s = np.linspace(0, 2 * period_s, 200)
    time_s = np.array([two_orbits_s, DAYS * 86400 - two_orbits_s[::-1]])
    flown = solve_ivp(motion, (0, time_s.max()), start, "DOP853", time_s.ravel(), rtol=1e-9).y
    pole = np.cross(flown[:3], flown[3:], axis=0)
    columns = np.linalg.norm(flown[:3], axis=0) - EARTH_M, np.arctan2(pole[0], -pole[1])
    return time_s.mean(axis=1), *(column.reshape(2, -1).mean(axis=1) for column in columns)


@pytest.mark.parametrize("inclination_deg", [51.6, 97])
def test_the_fall_and_the_node_agree_with_the_equations_of_motion(inclination_deg):
    time_s, altitude_m, node_rad = integrated(380, inclination_deg, 2.2 * 0.055 / 1)
    _, _, held_node_rad = integrated(380, inclination_deg, 0)

    def modelled(mass_kg):
        orbits = {"orbit.cubesat_altitude_km": altitude_m[0] / 1e3, "drag.mass_kg": mass_kg}
        scenario = paper(orbits, {"contacts.inclination_deg": inclination_deg})
        orbit, elapsed_s = ephemeris_of(scenario).orbits[0], time_s - time_s[0]
        pole = orbit.pole(elapsed_s)
        return np.diff(orbit.mean_radius_m(elapsed_s)), np.diff(np.arctan2(pole[0], -pole[1]))

    (fall_m, drift_rad), (_, held_drift_rad) = modelled(1), modelled(None)
    assert np.diff(altitude_m) < -30e3
    assert fall_m == pytest.approx(np.diff(altitude_m), rel=0.03)
    assert drift_rad == pytest.approx(np.diff(node_rad), rel=0.03)
    # The whole drift would agree even with no drag, so the part that drag adds is checked too.
    added_rad = np.diff(node_rad) - np.diff(held_node_rad)
    assert drift_rad - held_drift_rad == pytest.approx(added_rad, rel=0.03)


masses_kg, fluxes_sfu = st.floats(0.01, 1e4), st.floats(65, 250)


@given(
    st.floats(150.01, 1100),
    st.tuples(masses_kg, masses_kg).map(sorted),
    st.tuples(fluxes_sfu, fluxes_sfu).map(sorted),
    st.floats(0, 10 * YEAR_S),
)
def test_a_heavier_cubesat_or_a_quieter_sun_never_falls_faster(start_km, masses, fluxes, time_s):
    (light_kg, heavy_kg), (quiet_sfu, active_sfu) = masses, fluxes
    fastest = Drag(mass_kg=light_kg, solar_flux_sfu=active_sfu)
    for mass_kg, flux_sfu in ((heavy_kg, active_sfu), (light_kg, quiet_sfu)):
        slower = Drag(mass_kg=mass_kg, solar_flux_sfu=flux_sfu)
        lifetimes_s = [time_to_reentry_s(drag, start_km) for drag in (slower, fastest)]
        altitudes_km = [altitude_after_km(drag, start_km, time_s) for drag in (slower, fastest)]
        # The allowances are for rounding, when the two differ in their last digits only.
        assert lifetimes_s[0] >= lifetimes_s[1] * (1 - 1e-9)
        assert altitudes_km[0] >= altitudes_km[1] - 1e-6


@given(st.floats(150.01, 1100), masses_kg, fluxes_sfu)
def test_the_range_of_lifetimes_holds_the_stated_one(start_km, mass_kg, flux_sfu):
    drag = {"mass_kg": mass_kg, "solar_flux_sfu": flux_sfu}
    scenario = paper({"orbit.cubesat_altitude_km": start_km, "drag": drag})
    shortest, longest = lifetime_years(scenario)
    assert shortest <= min(time_to_reentry_s(scenario.drag, start_km) / YEAR_S, 25) <= longest <= 25


def test_the_range_runs_from_an_active_sun_to_a_thinned_quiet_one():
    active, quiet = (
        time_to_reentry_s(Drag(mass_kg=10, area_m2=0.055, solar_flux_sfu=sfu), 400) / YEAR_S
        for sfu in (200, 70)
    )
    assert lifetime_years(paper(SIX_U)) == pytest.approx((active, quiet / 0.4))
    assert lifetime_years(paper()) is None


@pytest.mark.parametrize("years", [1, 3, 10])
def test_the_lasting_altitude_is_the_lowest_step_that_lasts(years):
    altitude_km = lasting_altitude_km(paper(SIX_U, {"mission.years": years}))
    lower, enough = (
        lifetime_years(paper(SIX_U, {"orbit.cubesat_altitude_km": km}))[0]
        for km in (altitude_km - 25, altitude_km)
    )
    assert lower < years <= enough


def test_a_kept_plane_turns_with_the_cubesats_whatever_the_separation():
    kept = {"contacts.interrogator_keeps": "plane", "contacts.inclination_error_deg": 0.3}
    tilted = {"orbit.plane_separation_deg": 7, "contacts.node_offset_deg": 2}
    orbits = ephemeris_of(paper(CAMERA, SIX_U, kept, tilted)).orbits
    poles = (orbit.pole(np.linspace(0, 4 * YEAR_S, 400)) for orbit in orbits)
    cubesat_rad, interrogator_rad = (np.unwrap(np.arctan2(x, -y)) for x, y, _ in poles)
    np.testing.assert_allclose(np.degrees(interrogator_rad - cubesat_rad), 2, atol=1e-6)


def test_a_kept_formation_holds_its_lead_angle_as_it_sinks():
    kept = {"contacts.interrogator_keeps": "formation", "contacts.hours": 4800}
    ephemeris, time_s = ephemeris_of(paper(FORMATION, SIX_U, kept)), np.linspace(0, 1.7e7, 50)
    radius_m = ephemeris.orbits[0].mean_radius_m(time_s)
    assert radius_m[0] - radius_m[-1] > 50e3
    np.testing.assert_allclose(ephemeris.sight(time_s).range_m / radius_m, 150 / 6771, rtol=1e-4)


def test_each_hour_of_local_time_is_15_degrees_of_node():
    times = {"contacts.ltan_h": "10:30", "contacts.interrogator_ltan_h": "11:30"}
    by_time = paper(CAMERA, times, {"contacts.node_offset_deg": 99})
    by_angle = paper(CAMERA, {"contacts.ltan_h": 10.5, "contacts.node_offset_deg": 15})
    first, second = (ephemeris_of(s).orbits[-1].pole(np.zeros(1)) for s in (by_time, by_angle))
    np.testing.assert_allclose(first, second, atol=1e-12)
