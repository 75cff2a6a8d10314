"""Every remedy for a mission passes `contacts`, and asks no less of it."""

import re

import numpy as np
import pytest

import engine
from engine.advice.remedies.search import RemedySearch
from engine.scenario.design import design_range_km
from tests.support.catalogues import STATION
from tests.support.missions import (
    BER_ALONE,
    CAMERA,
    NO_SUN,
    PICTURES,
    SEARCH,
    SHORT,
    SIX_U,
    mission,
    paper,
    radio,
)
from tests.support.verdicts import on_life

KINDER = (
    *("requirement.", "background.", "drag.", "fleet.", "modulator.unlimited", "modulator.gaps"),
    *("mission.years", "mission.data", "mission.max_", "acquisition.p", "radio.min_"),
    *("contacts.nodal_drift", "contacts.include_sun", "contacts.sun_exclusion"),
    *("contacts.acquisition_s", "contacts.inclination_error", "orbit.grazing"),
)
NEAR = {"range.design_km": 400}


def failing_mission(seed):
    """Each has one sure failure, by its seed, and other features by chance."""
    rng = np.random.default_rng(seed)
    cubesat_km = rng.uniform(480, 560)
    orbits = {
        "orbit.cubesat_altitude_km": cubesat_km,
        "orbit.interrogator_altitude_km": cubesat_km + rng.uniform(50, 150),
        "mission.data_gb_per_day": rng.uniform(5, 30),
    }
    features = (SIX_U, SEARCH, radio(0.0384, "Troll"), {"requirement.margin_db": 1})
    failures = (
        {"mission.storage_gb": rng.uniform(2, 8)},
        {"mission.max_latency_h": rng.uniform(3, 40)},
        {"mission.data_gb_per_day": rng.uniform(290, 330)},
        {"contacts.sun_synchronous": False},
        SIX_U | {"orbit.cubesat_altitude_km": rng.uniform(350, 400)},
        {"requirement.max_cubesat_power_w": 2},
    )
    by_chance = [one for one in features if rng.random() < 0.3]
    # The planes' drift and the re-entry need a whole year to show.
    life = {} if seed % len(failures) in (3, 4) else SHORT
    return paper(CAMERA, NO_SUN, NEAR, life, orbits, *by_chance, failures[seed % len(failures)])


def passes(scenario, values):
    return engine.contacts(scenario.with_values(values)).verdict.passes


@pytest.mark.parametrize("seed", range(6))
def test_every_remedy_passes_contacts_and_relaxes_nothing(seed):
    scenario = failing_mission(seed)
    advice = engine.advise(scenario, mission=True)
    assert advice.failures == engine.contacts(scenario).to_dict()["failures"] != []
    assert advice.remedies
    for remedy in advice.remedies:
        assert passes(scenario, remedy.values), remedy
        assert design_range_km(scenario.with_values(remedy.values)) == design_range_km(scenario)
        assert not any(key.startswith(KINDER) for key in remedy.values)
        assert len(remedy.cost) > 20
        if "radio.rate_mbps" in remedy.values and not scenario.radio.is_flown:
            without = {k: v for k, v in remedy.values.items() if not k.startswith("radio.")}
            still = engine.contacts(scenario.with_values(without)).verdict.failures
            assert {*still} <= {"data", "latency"}
    is_unusual = [bool(re.search("usual span|be bought at 8", one.cost)) for one in advice.remedies]
    assert is_unusual == sorted(is_unusual)


def remedy_by(key, scenario):
    return next(one for one in RemedySearch(scenario).remedies() if list(one.values) == [key])


def first_remedy(*changes):
    scenario = paper(CAMERA, NO_SUN, NEAR, *changes)
    return scenario, next(RemedySearch(scenario).remedies())


@pytest.mark.parametrize(
    ("values", "key", "smaller"),
    [
        (PICTURES, "mission.storage_gb", 0.98),
        ({"mission.data_gb_per_day": 240}, "interrogator.power_w", 0.95),
    ],
)
def test_a_smaller_change_does_not_pass(values, key, smaller):
    scenario = paper(CAMERA, NO_SUN, NEAR, values)
    remedy = remedy_by(key, scenario)
    assert not passes(scenario, {key: smaller * remedy.values[key]})


def test_a_narrow_search_beam_that_loses_the_passes_is_widened():
    narrow = {"acquisition.divergence_urad": 10, "acquisition.position_error_m": 5000}
    _, remedy = first_remedy(narrow, {"mission.data_gb_per_day": 160})
    assert remedy.values == {"acquisition.divergence_urad": None}
    assert "zoom optics" in remedy.cost


def test_a_radio_that_is_flown_keeps_its_stations_and_gains_the_fewest():
    late = {"mission.data_gb_per_day": 5, "mission.max_latency_h": 6}
    scenario, remedy = first_remedy(late, radio(50, "Svalbard"))
    stations = scenario.with_values(remedy.values).radio.stations
    assert [station.name for station in stations] == ["Svalbard", "Troll"]


def test_planes_that_part_for_months_and_come_round_again_fail():
    # With 74 W the baseline's link returns just before the year ends, after a gap of 334 days.
    verdict = on_life(paper(BER_ALONE, {"interrogator.power_w": 74}))
    assert (verdict.failures, round(verdict.mission_rows[0].achieved / 24)) == (["contact"], 334)


def test_the_trials_are_bounded_and_real_satellites_keep_their_orbits():
    search = RemedySearch(
        paper(CAMERA, NO_SUN, NEAR, {"mission.data_gb_per_day": 1e5}), most_trials=2
    )
    assert (list(search.remedies()), search.trials, search.is_cut_short) == ([], 2, True)

    lower = STATION.model_copy(
        update={"mean_motion_rev_day": 15.2, "bstar": 0.0, "catalogue_number": 2}
    )
    sets = {
        "contacts": {"interrogator": lower, "cubesat": STATION.model_copy(update={"bstar": 0.0})}
    }
    # Only a formation could meet this latency.
    needs = {"mission.max_latency_h": 0.5, "mission.max_wait_days": 365}
    advice = engine.advise(paper(BER_ALONE, NO_SUN, sets, needs), mission=True)
    assert (advice.failures, advice.remedies) == (["latency"], ())
    assert "No change was found that meets every requirement" in advice.message


def test_a_mission_that_passes_needs_nothing():
    advice = engine.advise(mission(CAMERA, NO_SUN, NEAR), mission=True)
    assert (advice.passes, advice.remedies) == (True, ())


def test_a_laser_that_is_raised_twice_is_named_once_and_costed_from_the_users_own():
    nearer = {"range.design_km": 450}
    scenario = paper(CAMERA, NO_SUN, SHORT, nearer, {"mission.data_gb_per_day": 260})
    for_link = engine.advise(paper(CAMERA, nearer)).remedies[0].values["interrogator.power_w"]
    remedy = remedy_by("interrogator.power_w", scenario)
    power_w = remedy.values["interrogator.power_w"]
    assert (remedy.label, remedy.before) == (f"Laser power {power_w:g} W", "2 W")
    assert power_w > for_link
    assert remedy.cost.startswith(
        f"The interrogator needs {power_w / 2:.3g} times the laser power."
    )


def test_where_nothing_passes_it_says_what_limits_the_design():
    advice = engine.advise(mission(CAMERA, NO_SUN, NEAR, {"mission.data_gb_per_day": 1e5}))
    assert not advice.remedies
    assert re.search("formation at 525 km.* fails on data.* 10.1.. GB a day", advice.message)
