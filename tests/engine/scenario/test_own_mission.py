import pytest

import engine
from engine.orbit_files.catalogue import parse_catalogue
from engine.scenario.cubesat_sizes import SIZES
from engine.scenario.design import design_range_km
from engine.scenario.errors import faults_of
from engine.scenario.own_mission import own_mission, revised_mission
from tests.support.element_sets import FORMATS
from tests.support.tolerances import with_two_pins

PASSING = {"orbit.cubesat_altitude_km": "500", "orbit.interrogator_altitude_km": "700"}


@pytest.mark.parametrize("size", SIZES.values(), ids=SIZES)
def test_the_reflector_fits_a_third_of_the_cubesat_and_nothing_is_ideal(size):
    scenario = own_mission(size, PASSING)
    result = engine.evaluate(scenario, 400)
    assert scenario.requirement.max_volume_u <= int(size.name[:-1]) / 3
    assert {"power", "volume"}.isdisjoint(result.to_dict()["failures"])
    assert (scenario.drag.mass_kg, scenario.acquisition.searches) == (size.mass_kg, True)
    assert not scenario.modulator.unlimited_field


@pytest.mark.parametrize(
    ("answers", "range_km"),
    [
        ({"orbit.interrogator_altitude_km": "1400"}, 900),
        ({"contacts.interrogator_keeps": "formation", "contacts.lead_km": "-30"}, 30),
        ({"mission.storage_gb": "", "mission.max_latency_h": " "}, 350),
    ],
)
def test_the_link_is_judged_at_a_range_that_is_flown(answers, range_km):
    assert design_range_km(own_mission(SIZES["6U"], PASSING | answers)) == range_km


def test_every_bad_answer_is_named_at_once():
    with pytest.raises(engine.ScenarioError) as refusal:
        own_mission(SIZES["3U"], {"orbit.cubesat_altitude_km": "6oo", "mission.years": "0.05"})
    keys = {fault.key for fault in faults_of(refusal.value)}
    assert keys == {"orbit.cubesat_altitude_km", "mission.years"}


def test_two_craft_at_one_altitude_need_their_distance():
    level = {"orbit.cubesat_altitude_km": "550", "orbit.interrogator_altitude_km": "550000 m"}
    with pytest.raises(engine.ScenarioError, match=r"contacts.lead_km: .* how far apart"):
        own_mission(SIZES["6U"], level)
    assert own_mission(SIZES["6U"], level | {"contacts.lead_km": "80"}).contacts.lead_km == 80


def test_a_revision_changes_only_what_follows_from_its_answers():
    before = with_two_pins().with_values({"range.design_km": 350})
    assert revised_mission(before, SIZES["6U"], {"mission.years": "3"}) == before
    after = revised_mission(before, SIZES["3U"], {"orbit.interrogator_altitude_km": "1100"})
    assert (after.interrogator, after.comparison) == (before.interrogator, before.comparison)
    assert (after.drag.mass_kg, after.range.design_km) == (4, 600)
    diameter = next(one for one in after.tolerances if one.key == "retroreflector.diameter_cm")
    assert (after.retroreflector.diameter_cm, diameter.adverse) == (7.5, 7.125)


def test_a_revision_keeps_real_satellites_until_it_changes_the_orbits():
    cubesat, interrogator, *_ = parse_catalogue(FORMATS["tle"].encode()).objects.values()
    sets = {"contacts.cubesat": cubesat[0], "contacts.interrogator": interrogator[0]}
    before = own_mission(SIZES["6U"], PASSING).with_values(sets)
    after = revised_mission(before, SIZES["6U"], PASSING | {"mission.years": "4"})
    assert (after.contacts, after.mission.years) == (before.contacts, 4)
    moved = revised_mission(before, SIZES["6U"], {"orbit.cubesat_altitude_km": "520"})
    assert moved.contacts.is_designed
