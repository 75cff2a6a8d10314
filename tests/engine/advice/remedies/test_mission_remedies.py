"""Every remedy for a mission passes `contacts`, and asks no less of it."""

import numpy as np
import pytest

import engine
from engine.advice.remedies.mission import MissionSearch
from engine.scenario.design import design_range_km
from tests.support.catalogues import STATION
from tests.support.missions import BER_ALONE, CAMERA, NO_SUN, PICTURES, SEARCH, SIX_U, paper, radio

KINDER = (
    *("requirement.", "background.", "drag.", "fleet.", "modulator.unlimited", "modulator.gaps"),
    *("mission.years", "mission.data", "mission.max_latency", "acquisition.p", "radio.min_"),
    *("contacts.nodal_drift", "contacts.include_sun", "contacts.sun_exclusion"),
    *("contacts.acquisition_s", "contacts.inclination_error", "orbit.grazing"),
)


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
    return paper(CAMERA, NO_SUN, orbits, *by_chance, failures[seed % len(failures)])


def passes(scenario, values):
    return not engine.contacts(scenario.with_values(values)).verdict.failures


@pytest.mark.parametrize("seed", range(6))
def test_every_remedy_passes_contacts_and_relaxes_nothing(seed):
    scenario = failing_mission(seed)
    advice = engine.advise(scenario, mission=True)
    assert advice.failures == engine.contacts(scenario).to_dict()["failures"] != []
    assert advice.remedies
    for alone, with_link, _ in advice._offers:
        assert passes(scenario, alone.values), alone
        assert passes(scenario, with_link.values), with_link
        changed = scenario.with_values(with_link.values)
        assert engine.evaluate(changed, design_range_km(changed)).passes, with_link
        # Only a new formation may move the design range, and then to its own distance.
        flown_km = with_link.values.get("contacts.lead_km")
        assert design_range_km(changed) in (design_range_km(scenario), flown_km)
        assert not any(key.startswith(KINDER) for key in with_link.values)
        assert len(alone.cost) > 20
        assert "no cost" not in with_link.cost.lower()
        if "radio.rate_mbps" in alone.values and not scenario.radio.is_flown:
            without = {k: v for k, v in alone.values.items() if not k.startswith("radio.")}
            still = engine.contacts(scenario.with_values(without)).verdict.failures
            assert {*still} <= {"data", "latency"}
    is_unusual = ["outside the usual span" in remedy.cost for remedy in advice.remedies]
    assert is_unusual == sorted(is_unusual)


def first_remedy(*changes):
    scenario = paper(CAMERA, NO_SUN, *changes)
    return scenario, next(MissionSearch(scenario).remedies()).for_mission


@pytest.mark.parametrize(
    ("values", "key", "smaller"),
    [
        (PICTURES, "mission.storage_gb", 0.98),
        ({"mission.data_gb_per_day": 240}, "interrogator.power_w", 0.9),
    ],
)
def test_a_smaller_change_does_not_pass(values, key, smaller):
    scenario, remedy = first_remedy(values)
    assert list(remedy.values) == [key]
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


def test_planes_that_part_for_months_are_no_remedy_for_lost_contact():
    # With 74 W the baseline's link returns just before the year ends, after a gap of 334 days.
    assert passes(paper(BER_ALONE), {"interrogator.power_w": 74})
    remedies = engine.advise(paper(BER_ALONE), mission=True).remedies
    assert not any("interrogator.power_w" in remedy.values for remedy in remedies)


def test_the_trials_are_bounded_and_real_satellites_keep_their_orbits():
    search = MissionSearch(paper(CAMERA, NO_SUN, {"mission.data_gb_per_day": 1e5}), most_trials=2)
    assert (list(search.remedies()), len(search.trials), search.is_cut_short) == ([], 2, True)

    lower = STATION.model_copy(
        update={"mean_motion_rev_day": 15.2, "bstar": 0.0, "catalogue_number": 2}
    )
    sets = {
        "contacts": {"interrogator": lower, "cubesat": STATION.model_copy(update={"bstar": 0.0})}
    }
    advice = engine.advise(paper(NO_SUN, sets, {"mission.max_latency_h": 0.5}), mission=True)
    assert not advice.remedies
    assert "No change of storage, laser power, rate steps, search beam or radio" in advice.message


def test_a_mission_that_passes_needs_nothing():
    advice = engine.advise(paper(CAMERA, NO_SUN), mission=True)
    assert (advice.passes, advice.remedies) == (True, ())


def test_a_laser_that_the_link_raises_further_is_costed_from_the_users_own():
    search = MissionSearch(paper(CAMERA, NO_SUN, {"mission.data_gb_per_day": 215}))
    alone, with_link, _ = next(search.remedies())
    assert 2 < alone.values["interrogator.power_w"] < with_link.values["interrogator.power_w"]
    assert (with_link.label, with_link.cost) == (
        "Laser power 3.8 W",
        "The interrogator needs 90% more laser power.",
    )
