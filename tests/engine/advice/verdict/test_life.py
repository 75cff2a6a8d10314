"""What is said of drag, launch error and station keeping, and that following it works."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import engine
from engine.advice.remedies.orbits import orbit_remedy
from engine.advice.verdict.mission import mission_verdict
from engine.results.comparison import comparison_rows
from tests.support.missions import (
    BER_ALONE,
    CAMERA,
    FORMATION,
    KEEPS_FORMATION,
    KEEPS_PLANE,
    NO_SUN,
    SIX_U,
    SUN_SYNCHRONOUS,
    mission,
    paper,
)

THREE_YEARS = {"mission.years": 3}
TRAILING = CAMERA | {"orbit.interrogator_altitude_km": 525, "contacts.lead_km": 150}
# The planes start apart, and the launch error brings them together in the second year.
CLOSING = {"contacts.node_offset_deg": 8, "contacts.inclination_error_deg": 0.1}


@settings(max_examples=8)
@given(
    st.fixed_dictionaries(
        {
            "orbit.cubesat_altitude_km": st.floats(400, 560),
            "contacts.sun_synchronous": st.booleans(),
            "contacts.node_offset_deg": st.floats(-12, 12),
            "contacts.inclination_error_deg": st.floats(-0.3, 0.3),
            "drag.mass_kg": st.none() | st.floats(4, 20),
            "mission.data_gb_per_day": st.none() | st.floats(1, 250),
            "mission.storage_gb": st.none() | st.floats(50, 5000),
        }
    )
)
@example({"contacts.sun_synchronous": False, "orbit.cubesat_altitude_km": 400})
@example(CLOSING | {"contacts.node_offset_deg": 40, "contacts.inclination_error_deg": 0.5})
def test_a_longer_life_never_turns_a_failure_into_a_pass(values):
    shorter, longer = (
        mission_verdict(paper(CAMERA, NO_SUN, values, {"mission.years": years})) for years in (1, 2)
    )
    assert set(shorter.failures) <= set(longer.failures)
    assert longer.outlook.years[0] == pytest.approx(shorter.outlook.years[0])


def test_a_good_second_year_does_not_hide_a_first_that_fell_behind():
    values = {"mission.data_gb_per_day": 150, "mission.years": 2}
    verdict = mission_verdict(paper(BER_ALONE, CAMERA, NO_SUN, CLOSING, values))
    first, second = (year.gigabytes_per_day for year in verdict.outlook.years)
    assert first < 140 < 160 < (first + second) / 2
    assert verdict.failures == ("data",)


def test_contact_that_returns_in_a_later_year_is_still_lost():
    verdict = mission_verdict(paper(BER_ALONE, {"mission.years": 2}))
    assert verdict.failures == ("contact",)
    assert "lost after day 9" in verdict.explanation
    assert "It does not return until day 386 (in year 2)." in verdict.reasons


def test_an_early_reentry_fails_and_is_never_given_as_a_date_alone():
    scenario = paper(BER_ALONE, SUN_SYNCHRONOUS, SIX_U, {"mission.data_gb_per_day": 20})
    verdict = mission_verdict(scenario)
    # What is on board when it comes down is lost.
    assert verdict.failures == ("data", "life")
    assert "down on day 238" in verdict.reasons[0]
    assert "145 days under an active Sun, and 6.4 years under a quiet one" in verdict.reasons[1]
    assert "GB is lost with the CubeSat" in verdict.explanation


@pytest.mark.parametrize(
    ("values", "cause", "offer"),
    [
        (
            CAMERA | SIX_U | THREE_YEARS,
            "the CubeSat's sinking makes the two orbit planes drift apart",
            "The interrogator keeps the plane: 243 GB a day, for 26 m/s",
        ),
        (
            CAMERA | {"contacts.inclination_error_deg": 0.1, "mission.years": 2},
            "the inclination error makes the two orbit planes drift apart",
            "The interrogator keeps the plane: 244 GB a day, for 14 m/s",
        ),
        (
            TRAILING | SIX_U,
            "The formation breaks up after day 18",
            "The interrogator keeps the formation: 10\u202f122 GB a day, for 7.1 m/s",
        ),
        (SUN_SYNCHRONOUS | SIX_U, "should start at 475 km", "Both orbits 75 km higher: "),
        (
            SIX_U,
            "Contact is lost after day 8",
            "Both orbits 75 km higher, and both sun-synchronous",
        ),
    ],
)
def test_the_cause_is_named_and_the_offer_gives_what_it_says(values, cause, offer):
    scenario = paper(BER_ALONE, NO_SUN, values)
    assert cause in mission_verdict(scenario).explanation
    remedy = orbit_remedy(scenario)
    assert remedy.text.startswith(offer)
    after = mission_verdict(scenario.with_values(remedy.values))
    assert (after.failures, after.outlook.gigabytes_per_day) == ((), remedy.gigabytes_per_day)
    assert ("own drag" in remedy.remarks) == ("m/s" in remedy.text)


def test_the_delta_v_is_also_given_for_an_active_sun():
    scenario = paper(CAMERA, SIX_U, KEEPS_PLANE, NO_SUN)
    active = mission_verdict(scenario.with_values({"drag.solar_flux_sfu": 200}))
    sentence = f"Under an active Sun it would need {active.outlook.delta_v_m_s:.0f} m/s."
    assert mission_verdict(scenario).orbit_details[-1] == sentence
    assert "it would need" not in active.explanation


def test_other_orbits_are_offered_when_contact_begins_only_in_the_second_year():
    creeping = {"orbit.interrogator_altitude_km": 525.1, "contacts.initial_phase_deg": 70}
    scenario = paper(CAMERA, NO_SUN, creeping, {"mission.years": 2})
    verdict = mission_verdict(scenario)
    assert verdict.failures == ("contact",)
    assert "There is no contact until day" in verdict.explanation
    assert orbit_remedy(scenario).label == "In formation, 150 km ahead"


def test_nothing_is_offered_where_keeping_would_gain_little():
    assert orbit_remedy(paper(CAMERA, SIX_U, NO_SUN)) is None


def test_a_kept_plane_names_its_launch_and_is_a_caution_far_from_the_stated_one():
    far = mission_verdict(paper(KEEPS_PLANE))
    assert "from 40.6°" in dict(far.cautions)["launch_inclination_differs"]
    assert "1.4 km/s" in far.explanation
    assert "because aberration turns" in far.explanation
    near = mission_verdict(paper(CAMERA, KEEPS_PLANE))
    assert "launch_inclination_differs" not in dict(near.cautions)
    assert "must be launched at an inclination of 97.7" in near.explanation


def test_every_row_of_the_comparison_has_the_life_of_its_own_orbits():
    terminal = {"comparison.terminals.1.name": "Ours", "comparison.show_stock": False}
    pinned = {f"comparison.pinned.1.{key}": v for key, v in (CAMERA | SIX_U | KEEPS_PLANE).items()}
    rows = comparison_rows(paper(BER_ALONE, SUN_SYNCHRONOUS, SIX_U, NO_SUN, terminal, pinned))
    lives = {row.standing.name: row.mission for row in rows}
    ours, (this, other) = lives.pop("Ours"), lives.values()
    assert "re-enters on day 238" in this.life_text
    assert this.heading == "Fails on early re-entry"
    assert this.capacity_gb_per_day == pytest.approx(85.6, rel=0.01)
    assert "early re-entry" in ours.heading
    assert (other.state, other.delta_v_m_s > 5) == ("passes", True)


def test_the_comparison_shows_no_green_that_relies_on_no_drag():
    real = {"interrogator.power_w": 0.05}
    roomy = {"requirement.max_cubesat_power_w": 100, "comparison.terminals.1.name": "Ours"}
    for values, state in (({"drag.mass_kg": None}, "caution"), (KEEPS_FORMATION, "passes")):
        scenario = mission(TRAILING, NO_SUN, real, roomy, values, {"comparison.show_stock": False})
        assert [row.mission.state for row in comparison_rows(scenario)] == [state, state]


def test_no_remedy_for_the_link_breaks_a_kept_formation():
    loose = paper(FORMATION, {"interrogator.power_w": 4, "range.design_km": 520})
    heights = {"orbit.cubesat_altitude_km", "orbit.interrogator_altitude_km"}
    assert any(heights & set(remedy.values) for remedy in engine.advise(loose).remedies)
    remedies = engine.advise(loose.with_values(KEEPS_FORMATION)).remedies
    assert remedies
    assert not any(heights & set(remedy.values) for remedy in remedies)
