"""The search for data, and the quick outlook that leads it."""

import numpy as np
import pytest

import engine
from engine.mission.rate.rate_table import RateTable
from engine.mission.studies.life import life_of
from engine.mission.studies.outlook import outlook_of
from engine.mission.studies.quick_outlook import quick_outlooks
from engine.mission.studies.sampled_life import sampled_life
from engine.orbit_files.catalogue import parse_catalogue
from engine.results.optimum import optimize
from tests.support.element_sets import FORMATS
from tests.support.missions import (
    BER_ALONE,
    CAMERA,
    FORMATION,
    KEEPS_FORMATION,
    KEEPS_PLANE,
    NO_SUN,
    SIX_U,
    SUN_SYNCHRONOUS,
    paper,
)
from tests.support.verdicts import messages

ALTITUDE, DIAMETER = "orbit.interrogator_altitude_km", "retroreflector.diameter_cm"
DIVERGENCE, ERROR = "interrogator.full_divergence_urad", "contacts.inclination_error_deg"


def searched(vary, *changes):
    bounds = [{"key": key, "low": low, "high": high} for key, (low, high) in vary.items()]
    return optimize(paper(*changes, {"search.objective": "data", "search.vary": bounds}))


@pytest.mark.parametrize(
    "values",
    [
        {},
        SUN_SYNCHRONOUS | SIX_U | BER_ALONE,
        CAMERA | SIX_U | {"mission.years": 3},
        CAMERA | {"modulator.rate_halvings": 2, "contacts.acquisition_s": 900},
        CAMERA | {"contacts.node_offset_deg": 8, "receiver.half_fov_urad": 5000},
        FORMATION | {"contacts.acquisition_s": 600, "contacts.include_sun": False},
    ],
)
def test_the_quick_outlook_is_close_to_the_full_one(values):
    life = life_of(paper(values))
    sample = sampled_life(life, RateTable(life).bound)
    (quick,), _ = quick_outlooks([life], [sample])
    assert quick == pytest.approx(outlook_of(life).gigabytes_per_day, rel=0.02)


def test_the_search_beats_a_grid_of_full_outlooks_within_the_budgets():
    found = searched({DIVERGENCE: (4, 14), DIAMETER: (5, 15)}, CAMERA)
    grid = [outlook_of(paper(CAMERA, {DIVERGENCE: urad})) for urad in (6, 7, 8, 9, 10)]
    gigabytes = [outlook.gigabytes_per_day for outlook in grid]
    assert 0 < np.argmax(gigabytes) < len(grid) - 1
    # The volume limit holds the reflector to 10 cm.
    assert (found.feasible, found.values[DIAMETER]) == (True, pytest.approx(10, abs=0.02))
    assert found.gigabytes_per_day[1] >= 0.995 * max(gigabytes)
    assert found.to_dict()["search"]["after"]["gigabytes_per_day"] == found.gigabytes_per_day[1]


def test_the_search_finds_the_formation_among_the_altitudes():
    found = searched({ALTITUDE: (333, 800)}, SUN_SYNCHRONOUS, {"contacts.lead_km": 150})
    assert found.values[ALTITUDE] == 400


def test_a_search_says_when_nothing_brings_data_home():
    found = searched({"interrogator.power_w": (0.01, 0.02)})
    assert (found.feasible, found.values["interrogator.power_w"]) == (False, 0.02)
    assert "fails on BER and outage" in found.message


def test_an_altitude_cannot_be_varied_for_element_sets():
    sets = parse_catalogue(FORMATS["tle"].encode()).sets
    pair = dict(zip(("contacts.cubesat", "contacts.interrogator"), sets, strict=True))
    with pytest.raises(engine.ScenarioError, match="the element sets decide the orbits"):
        searched({ALTITUDE: (500, 800)}, pair)


def test_a_deliberate_inclination_error_balances_the_drift_of_a_sinking_cubesat():
    light = CAMERA | NO_SUN | {"drag.mass_kg": 2.3}
    found = searched({ERROR: (-0.5, 0.5)}, light)
    before, after = found.gigabytes_per_day
    # The lower plane turns too fast, and a retrograde one slows as it comes nearer to polar.
    assert -0.4 < found.values[ERROR] < -0.05
    assert after > 1.1 * before
    assert after == outlook_of(paper(light, found.values)).gigabytes_per_day


def test_a_search_for_data_says_when_its_best_design_comes_down():
    for values, code, words in (
        (SIX_U, "orbit_decays", "day 96"),
        (SIX_U | {"orbit.cubesat_altitude_km": 600}, "orbit_limit_missed", "after its mission"),
        ({}, "drag_ignored", "no drag"),
    ):
        found = searched({"interrogator.power_w": (1, 2)}, SUN_SYNCHRONOUS, NO_SUN, values)
        assert words in messages(found.notices)[code]


@pytest.mark.parametrize(
    ("key", "values", "cause"),
    [
        (ERROR, {"search.objective": "reach"}, "only the search for data"),
        (ERROR, CAMERA | KEEPS_PLANE, "the interrogator follows"),
        (ERROR, {"contacts.nodal_drift": False}, "nodal_drift is off"),
        (ALTITUDE, FORMATION | KEEPS_FORMATION, "needs equal altitudes"),
    ],
)
def test_an_input_that_the_mission_leaves_no_room_for_is_refused(key, values, cause):
    with pytest.raises(engine.ScenarioError, match=cause):
        optimize(paper({"search.objective": "data", "search.vary.1.key": key}, values))
