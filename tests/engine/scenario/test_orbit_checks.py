"""The inputs of the life: how they are read, and what is said when they cannot be flown."""

import pytest

import engine
from engine.scenario.cubesat_sizes import SIZES
from engine.scenario.errors import faults_of
from engine.scenario.keys import value_at
from engine.scenario.urls import from_query, to_query
from tests.support.missions import CAMERA, KEEPS_FORMATION, KEEPS_PLANE, paper

FIXED = {"contacts.nodal_drift": False}


@pytest.mark.parametrize(
    ("values", "key", "advice"),
    [
        (KEEPS_PLANE | {"contacts.inclination_deg": 20}, "contacts.interrogator_keeps", "521 km"),
        (KEEPS_FORMATION, "contacts.interrogator_keeps", "interrogator_altitude_km to 400 km"),
        ({"contacts.interrogator_ltan_h": 11}, "contacts.interrogator_ltan_h", "Set contacts.ltan"),
        (FIXED | KEEPS_PLANE, "contacts.nodal_drift", "Switch contacts.nodal_drift on"),
        ({"mission.years": "1 month"}, "mission.years", "0.1 to 10 years"),
        ({"drag.solar_flux_sfu": 300}, "drag.solar_flux_sfu", "65 to 250 sfu"),
    ],
)
def test_a_refusal_names_the_input_and_a_fix_that_works(values, key, advice):
    with pytest.raises(engine.ScenarioError) as refused:
        paper(values)
    (fault,) = faults_of(refused.value)
    assert fault.key == key
    assert advice in fault.cause
    if fault.fix:
        fixed = paper(values, dict(fault.fix.changes))
        assert engine.contacts(fixed).outlook.flown_s > 0


def test_the_formation_that_is_offered_is_within_reach():
    with pytest.raises(engine.ScenarioError) as refused:
        paper(KEEPS_FORMATION)
    fixed = paper(KEEPS_FORMATION, dict(faults_of(refused.value)[0].fix.changes))
    assert engine.contacts(fixed).totals.max_range_km == pytest.approx(150, abs=0.1)


def test_the_altitude_that_is_advised_is_the_highest_that_keeps_the_plane():
    low = KEEPS_PLANE | {"contacts.inclination_deg": 20}
    paper(low, {"orbit.interrogator_altitude_km": 521})
    with pytest.raises(engine.ScenarioError, match="cannot be followed"):
        paper(low, {"orbit.interrogator_altitude_km": 522})


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("mission.years", "3 years", 3),
        ("mission.years", "36 months", 3),
        ("mission.years", "5 yrs", 5),
        ("mission.years", "6 Months", 0.5),
        ("mission.years", "730 days", 2),
        ("mission.years", "73 d", 0.2),
        ("mission.disposal_years", "25 y", 25),
        ("drag.interrogator_m2_kg", "50 cm²/kg", 0.005),
        ("mission.max_delta_v_m_s", "1.3 km/s", 1300),
        ("drag.mass_kg", "1330 g", 1.33),
        ("drag.mass_kg", "4 KG", 4),
        ("drag.area_m2", "550 cm²", 0.055),
        ("drag.area_m2", "0,03 m2", 0.03),
        ("drag.solar_flux_sfu", "70 SFU", 70),
        ("contacts.inclination_error_deg", "−6'", -0.1),
        ("contacts.inclination_error_deg", "+0.1°", 0.1),
    ],
)
def test_values_are_read_as_people_type_them(key, typed, value):
    assert value_at(paper({key: typed}), key) == pytest.approx(value)


def test_the_life_travels_in_a_link_and_in_a_pinned_scenario():
    life = CAMERA | KEEPS_PLANE | {"mission.years": 4, "contacts.inclination_error_deg": -0.2}
    life |= SIZES["3U"].values | {"contacts.ltan_h": 10.5, "contacts.interrogator_ltan_h": 10.6}
    scenario = paper(life, {f"comparison.pinned.1.{key}": value for key, value in life.items()})
    assert from_query(to_query(scenario)) == scenario


def test_each_size_tumbles_with_a_quarter_of_its_surface():
    areas_m2 = {name: size.area_m2 for name, size in SIZES.items()}
    assert areas_m2 == {"1U": 0.01635, "3U": 0.03905, "6U": 0.071, "12U": 0.108}
