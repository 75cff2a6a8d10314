"""Passes over stations against Skyfield, and the crosslink against a sum over every second."""

from datetime import timedelta
from importlib.resources import files

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from skyfield.api import EarthSatellite, load, wgs84

import engine
from engine.mission.orbits.ephemeris import ephemeris_of
from engine.mission.radio import radio_contacts
from engine.mission.step_function import union_of
from engine.orbit_files.catalogue import parse_catalogue
from engine.results.contacts import plan_contacts
from tests.support.catalogues import element_set
from tests.support.missions import CAMERA, CROSSLINK, FORMATION, NO_SUN, SIX_U, paper, radio

TIMESCALE = load.timescale(builtin=True)
# These are real element sets, from the verification cases that the sgp4 package ships.
LINES = (files("sgp4") / "SGP4-VER.TLE").read_text().splitlines()
SUN_SYNCHRONOUS, INCLINED, ECCENTRIC = "28057", "06251", "00005"
SITES = {"Polar": (78.23, 15.41), "Middle": (-46.53, 168.38), "Equatorial": (1.32, 103.7)}
DAYS = 3


def real_mission(number, mask_deg):
    """A scenario with this satellite as its CubeSat, and the satellite as Skyfield has it."""
    lines = [line[:69] for line in LINES if line[1:7] == f" {number}"]
    (elements,) = parse_catalogue("\n".join(lines).encode()).sets
    far_away = element_set(1, 2, 50, epoch_utc=elements.epoch_utc)
    stations = [
        {"name": name, "latitude_deg": north, "longitude_deg": east}
        for name, (north, east) in SITES.items()
    ]
    scenario = paper(
        {"contacts": {"cubesat": elements, "interrogator": far_away, "hours": 24 * DAYS}},
        {"radio": {"rate_mbps": 8, "min_elevation_deg": mask_deg, "stations": stations}},
    )
    return scenario, EarthSatellite(*lines)


def passes_by_site(scenario):
    (contact,) = radio_contacts(scenario.radio, ephemeris_of(scenario))
    return dict(zip(SITES, contact.passes_s, strict=True))


@pytest.mark.parametrize(
    ("number", "mask_deg", "seen_from"),
    [(SUN_SYNCHRONOUS, 10, 3), (SUN_SYNCHRONOUS, 45, 3), (INCLINED, 0, 2), (ECCENTRIC, 10, 2)],
)
def test_the_edges_of_passes_match_skyfield(number, mask_deg, seen_from):
    scenario, satellite = real_mission(number, mask_deg)
    passes_s = passes_by_site(scenario)
    for name, site in SITES.items():
        span = satellite.epoch, satellite.epoch + DAYS
        moments, kinds = satellite.find_events(wgs84.latlon(*site), *span, mask_deg)
        truth_s = [(moment - satellite.epoch) * 86400 for moment in moments[kinds != 1]]
        edges_s = [edge for edge in passes_s[name].ravel() if 0 < edge < DAYS * 86400]
        # Skyfield's own search stops at half a second.
        assert edges_s == pytest.approx(truth_s, abs=1)
    assert sum(len(spans_s) > 0 for spans_s in passes_s.values()) >= seen_from


@pytest.mark.parametrize("name", SITES)
def test_a_pass_of_three_seconds_is_found_and_its_peak_is_listed(name):
    scenario, satellite = real_mission(SUN_SYNCHRONOUS, 10)
    seen = satellite - wgs84.latlon(*SITES[name])

    def elevation_deg(time_s):
        return seen.at(satellite.epoch + time_s / 86400).altaz()[0].degrees

    plan = plan_contacts(scenario)
    listed = next(one for one in plan.radio_passes if one.station == name and not one.cut_at_start)
    start_s = (listed.start_utc - plan.start_utc).total_seconds()
    peak_s = minimize_scalar(
        lambda s: -elevation_deg(s), bounds=(start_s, start_s + listed.duration_s)
    ).x
    assert listed.max_elevation_deg == pytest.approx(elevation_deg(peak_s), abs=0.01)

    # The mask is set where the satellite stands a second and a half after its peak.
    grazing = scenario.with_values({"radio.min_elevation_deg": elevation_deg(peak_s + 1.5)})
    (found_s,) = [span for span in passes_by_site(grazing)[name] if abs(span[0] - peak_s) < 600]
    assert found_s == pytest.approx([peak_s - 1.5, peak_s + 1.5], abs=1)


def test_two_stations_that_see_one_pass_count_it_once():
    svalbard = {"latitude_deg": 78.23, "longitude_deg": 15.41}
    stations = [svalbard, svalbard | {"longitude_deg": 40}, svalbard]
    plan = plan_contacts(paper(CAMERA, {"radio.rate_mbps": 8, "radio.stations": stations}))
    assert {one.station for one in plan.radio_passes} == {"Station 1", "Station 2", "Station 3"}
    listed_s = sum(one.duration_s for one in plan.radio_passes)
    assert listed_s / 3 < plan.radio.contact_s < listed_s / 2
    assert plan.radio.delivered_gigabytes == pytest.approx(plan.radio.contact_s / 1e3)
    listed_gb = sum(one.delivered_gigabytes for one in plan.radio_passes)
    assert listed_gb == pytest.approx(plan.radio.delivered_gigabytes)


def test_each_cubesat_of_a_fleet_has_the_passes_of_its_own_orbit():
    fleet = plan_contacts(paper(CAMERA, radio(5, "Troll"), {"fleet.count": 2}))
    first, second = ([p for p in fleet.radio_passes if p.cubesat == c.name] for c in fleet.cubesats)
    # Half an orbit behind, the second comes 47.6 minutes later.
    assert abs(second[2].start_utc - first[2].start_utc) == pytest.approx(
        timedelta(minutes=47.6), abs=timedelta(minutes=2)
    )
    assert fleet.radio.contact_s == pytest.approx(sum(p.duration_s for p in fleet.radio_passes))


def test_the_radio_ends_with_the_cubesat():
    falling = {"orbit.cubesat_altitude_km": 200, "contacts.hours": 240}
    plan = plan_contacts(paper(falling, SIX_U, radio(5, "Azores", "Awarua")))
    reentry_utc = plan.ephemeris.utc_at(plan.ephemeris.reentry_s)
    assert timedelta(0) < reentry_utc - plan.radio_passes[-1].end_utc < timedelta(hours=16)
    assert plan.outlook.radio.contact_s == pytest.approx(plan.radio.contact_s)


def test_too_many_passes_are_not_listed(monkeypatch):
    monkeypatch.setattr("engine.mission.studies.radio_passes.MAX_LISTED_PASSES", 5)
    plan = plan_contacts(paper(CAMERA, radio(5, "Svalbard")))
    with pytest.raises(engine.ScenarioError, match=r"contacts\.hours: .* Shorten the span"):
        _ = plan.radio_passes


@pytest.mark.parametrize(
    "values",
    [
        CAMERA | {"contacts.hours": 20},
        FORMATION | {"radio.reach_km": 100},
        {"orbit.plane_separation_deg": 170, "orbit.interrogator_altitude_km": 420},
        {"orbit.plane_separation_deg": 170, "radio.reach_km": 10, "contacts.hours": 800},
    ],
    ids=["drifting", "formation beyond reach", "head-on", "a coarsely sampled span"],
)
def test_a_crosslink_carries_what_a_sum_over_every_second_gives(values):
    scenario = paper(CROSSLINK, {"contacts.hours": 6}, values)
    ephemeris = ephemeris_of(scenario)
    (contact,) = radio_contacts(scenario.radio, ephemeris)
    ends_s = np.arange(1, min(ephemeris.span_s, 72_000))
    sight = ephemeris.sight(ends_s - 0.5)
    in_view = sight.clearance_m >= 0
    megabits = np.cumsum(
        2 * in_view * np.minimum(1, (1e3 * scenario.radio.reach_km / sight.range_m) ** 2)
    )
    # Within a step the rate is taken as even, which shifts a little data by a few seconds.
    assert contact.link.rate_mbps.integral(ends_s) == pytest.approx(
        megabits, abs=0.005 * megabits[-1]
    )
    assert np.array_equal(contact.link.rate_mbps.at(sight.time_s) > 0, in_view)


def test_the_sun_does_not_stop_a_crosslink():
    plan = plan_contacts(paper(FORMATION, CROSSLINK, {"contacts.hours": 2}))
    assert plan.seconds_by_state()["sun"] > 60
    assert (plan.radio.contact_s, plan.radio.longest_gap_of_both_s) == (7200, 0)
    assert plan_contacts(paper(FORMATION, NO_SUN)).radio is None


@pytest.mark.parametrize("seed", range(5))
def test_a_union_of_spans_covers_the_same_seconds(seed):
    rng = np.random.default_rng(seed)
    lists_s = [np.sort(rng.choice(60, 2 * n, replace=False)).reshape(-1, 2) for n in (0, 3, 6)]

    def seconds(*spans_s):
        return {s for spans in spans_s for start, end in spans for s in range(start, end)}

    union_s = union_of(*lists_s)
    assert seconds(union_s) == seconds(*lists_s)
    assert (np.diff(union_s.ravel()) > 0).all()
