from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load
from skyfield.geometry import intersect_line_and_sphere
from skyfield.sgp4lib import TEME

import engine
from engine.link.link import system_of
from engine.metrics.accuracy import MARGIN_ESTIMATE
from engine.metrics.margin import estimated_margins_db, margins_db
from engine.metrics.performance import performance
from engine.mission.orbits.ephemeris import ephemeris_of
from engine.mission.rate.required_power import RequiredPowerTable
from engine.orbit_files.catalogue import parse_catalogue
from engine.physics.sun import sun_direction
from engine.results.contacts import plan_contacts
from tests.support.element_sets import FORMATS, TLE_LINES
from tests.support.missions import BER_ALONE, PAPER

KITE, LANTERN = parse_catalogue(FORMATS["tle"].encode()).sets
PAIR = {"contacts.cubesat": KITE, "contacts.interrogator": LANTERN}
NO_SUN = {"contacts.include_sun": False}
FIXED = {"contacts.nodal_drift": False}
TIMESCALE = load.timescale(builtin=True)


def scenario_with(values):
    return PAPER.with_values(values)


def test_the_papers_day_on_fixed_planes():
    plan = plan_contacts(scenario_with(BER_ALONE | NO_SUN | FIXED))
    first, second = plan.windows
    assert first.start_utc == datetime(2026, 3, 20, 12, tzinfo=UTC) + timedelta(seconds=1204)
    assert (second.start_utc - first.start_utc) / timedelta(hours=1) == pytest.approx(
        18.67, abs=0.005
    )
    assert [w.duration_s for w in plan.windows] == pytest.approx([1326] * 2, abs=1)
    assert [w.delivered_gigabytes for w in plan.windows] == pytest.approx([155.3] * 2, abs=0.1)
    assert plan.totals.longest_gap_s == pytest.approx(18.67 * 3600 - 1326, abs=20)
    assert plan.totals.cubesat_energy_wh == pytest.approx(2.435 * 2 * 1326 / 3600, rel=1e-3)
    assert sum(plan.gigabytes_by_day().values()) == pytest.approx(plan.totals.delivered_gigabytes)
    assert sum(plan.seconds_by_state().values()) == pytest.approx(86400, abs=1)


@pytest.mark.parametrize(
    ("values", "step_s"),
    [
        (PAIR | {"contacts.hours": 4}, 4),
        ({"contacts.hours": 0.9, "receiver.half_fov_urad": 5000, "contacts.node_deg": 280}, 1),
        (
            {"orbit.interrogator_altitude_km": 420, "orbit.plane_separation_deg": 40}
            | {"contacts.hours": 0.02, "contacts.initial_phase_deg": -0.3},
            0.05,
        ),
        (
            {"orbit.interrogator_altitude_km": 400, "contacts.initial_phase_deg": 3}
            | {"contacts.hours": 1.6, "background.source": "sun"},
            2,
        ),
    ],
    ids=["element sets", "albedo", "fast fly-by", "glare"],
)
def test_windows_match_the_full_model_at_every_moment(values, step_s):
    scenario = scenario_with(values)
    plan, ephemeris = plan_contacts(scenario), ephemeris_of(scenario)
    sight = ephemeris.sight(np.arange(step_s / 2, ephemeris.span_s, step_s))
    sight = sight.take((sight.range_m < 900e3) & (sight.clearance_m > 0))
    found = performance(
        RequiredPowerTable(scenario, system_of(scenario)).link(sight), ["air_bits", "ber", "outage"]
    )
    up = (found["ber"] <= 4.5e-3) & (found["outage"] <= 1e-4) & (sight.sun_clearance_rad >= 0)
    edges_s = plan.timeline.states["up"].ravel()
    disagree = up != (edges_s.searchsorted(sight.time_s) % 2 == 1)
    assert up.any()
    # A window keeps 0.004 dB in hand, so it may omit moments that pass, but none fails.
    assert up[disagree].all()
    omitted = sight.take(disagree)
    is_at_edge = np.abs(edges_s - omitted.time_s[:, None]).min(axis=1) < min(1, 2 * step_s)
    if len((others := omitted.take(~is_at_edge)).time_s):
        link = RequiredPowerTable(scenario, system_of(scenario)).link(others)
        assert margins_db(link).min(axis=0).max() <= 0.004
    up[disagree] = False
    slack_s = step_s * (len(edges_s) + 1)
    assert plan.totals.contact_s == pytest.approx(step_s * up.sum(), abs=slack_s)
    mean_bits = plan.totals.air_bound_gigabytes * 8 / plan.totals.contact_s
    assert mean_bits == pytest.approx(found["air_bits"][up].mean(), abs=2e-3)


def test_a_window_cut_by_the_span_is_kept_and_marked():
    values = BER_ALONE | NO_SUN | FIXED | {"contacts.initial_phase_deg": 0}
    (window,) = plan_contacts(scenario_with(values | {"contacts.hours": 1})).windows
    assert (window.cut_at_start, window.cut_at_end) == (True, False)
    assert window.duration_s == pytest.approx(1326 / 2, abs=1)
    (window,) = plan_contacts(scenario_with(values | {"contacts.hours": 0.1})).windows
    assert (window.cut_at_start, window.cut_at_end, window.duration_s) == (True, True, 360)


def test_a_window_of_a_few_seconds_between_two_samples_is_found():
    overhead = system_of(PAPER).at(np.array([400e3]))
    ((margin_db,),) = estimated_margins_db(overhead, ["outage"], MARGIN_ESTIMATE)
    # It opens by about 0.001 dB, beyond what a window keeps in hand.
    barely = NO_SUN | FIXED | {"interrogator.power_w": 2 * 10 ** ((0.007 - margin_db) / 10)}
    windows = plan_contacts(scenario_with(barely)).windows
    assert len(windows) == 2
    assert all(window.duration_s < 20 for window in windows)


def test_glare_lasts_as_long_as_the_sun_takes_to_cross_the_exclusion_cone():
    formation = {"orbit.interrogator_altitude_km": 400, "contacts.initial_phase_deg": 2}
    plan = plan_contacts(scenario_with(formation | FIXED | {"contacts.hours": 1.5}))
    period_s = 2 * np.pi * np.sqrt(6771e3**3 / 3.986004418e14)
    assert plan.seconds_by_state()["sun"] == pytest.approx(period_s * 10 / 360, abs=1)


def test_range_blockage_and_albedo_match_skyfield():
    ephemeris = ephemeris_of(scenario_with(PAIR | {"contacts.hours": 48}))
    sight = ephemeris.sight(np.linspace(0, ephemeris.span_s, 700))
    moments = TIMESCALE.from_datetimes(
        [ephemeris.start + timedelta(seconds=s) for s in sight.time_s]
    )
    kite, lantern = (EarthSatellite(*TLE_LINES[at : at + 2]).at(moments) for at in (1, 4))
    line_m, velocity = (kite - lantern).position.m, (kite - lantern).velocity.m_per_s
    range_m = np.linalg.norm(line_m, axis=0)
    assert sight.range_m == pytest.approx(range_m, abs=1)
    across = np.linalg.norm(np.cross(velocity, line_m, axis=0), axis=0) / range_m
    assert sight.transverse_m_s == pytest.approx(across, abs=0.01)

    near_m, _ = intersect_line_and_sphere(line_m, -lantern.position.m, 6451e3)
    blocked = (near_m > 0) & (near_m < range_m)
    assert 0 < blocked.sum() < len(blocked)
    assert np.array_equal(sight.clearance_m < 0, blocked)

    near_m, _ = intersect_line_and_sphere(line_m, -lantern.position.m, 6371e3)
    ground = np.einsum(
        "ijn,jn->ni", TEME.rotation_at(moments), lantern.position.m + near_m * line_m / range_m
    )
    cosine = np.sum(ground * ephemeris.sun_at(sight.time_s).T, axis=1) / 6371e3
    assert np.nanmax(cosine) > 0.3
    assert sight.zenith_cosine == pytest.approx(np.where(near_m > 0, cosine.clip(0), 0), abs=1e-5)


def test_sun_direction_matches_astropy():
    from astropy.coordinates import GCRS, get_sun
    from astropy.time import Time

    moments = [datetime(2001, 1, 1, tzinfo=UTC) + timedelta(days=397.3 * n) for n in range(22)]
    in_gcrs = get_sun(Time(moments)).transform_to(GCRS).cartesian.xyz.value
    rotation = TEME.rotation_at(TIMESCALE.from_datetimes(moments))
    truth = np.einsum("ijn,jn->ni", rotation, in_gcrs / np.linalg.norm(in_gcrs, axis=0))
    found = sun_direction(np.array([moment.timestamp() for moment in moments])).T
    # Annual aberration, 0.006°, is left out.
    assert np.degrees(np.linalg.norm(found - truth, axis=1)).max() < 0.01


def test_warnings_about_element_sets():
    assert plan_contacts(scenario_with(PAIR | {"contacts.hours": 1})).start_utc == LANTERN.epoch_utc
    twin = KITE.model_copy(update={"catalogue_number": 7, "mean_anomaly_deg": 101.52})
    late = {
        "contacts.interrogator": twin,
        "contacts.start_utc": "2025-04-01",
        "contacts.hours": 0.1,
    }
    codes = {notice.code for notice in plan_contacts(scenario_with(PAIR | late)).notices}
    assert codes >= {"elements_stale", "closer_than_elements_resolve"}


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"contacts.interrogator": KITE}, "KITE .* is the CubeSat too"),
        ({"contacts.interrogator": None}, "contacts.interrogator: choose its element set too"),
        ({"contacts.cubesat.bstar": 0.05, "contacts.start_utc": "2027-01-01"}, "KITE .* decayed"),
    ],
)
def test_pairs_that_cannot_be_used(values, words):
    with pytest.raises(engine.ScenarioError, match=words):
        plan_contacts(scenario_with(PAIR).with_values(values))
