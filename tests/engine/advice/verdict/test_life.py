"""What is said of drag, launch error and station keeping, and that following it works."""

import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import engine
from engine.advice.remedies.search import RemedySearch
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
from tests.support.verdicts import messages, of_mission, on_life, words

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
        on_life(paper(CAMERA, NO_SUN, values, {"mission.years": years})) for years in (1, 2)
    )
    assert set(of_mission(shorter)) <= set(of_mission(longer))
    assert longer.case.outlook.years[0] == pytest.approx(shorter.case.outlook.years[0])


def test_a_good_second_year_does_not_hide_a_first_that_fell_behind():
    values = {"mission.data_gb_per_day": 150, "mission.years": 2}
    verdict = on_life(paper(BER_ALONE, CAMERA, NO_SUN, CLOSING, values))
    first, second = (year.gigabytes_per_day for year in verdict.case.outlook.years)
    assert first < 140 < 160 < (first + second) / 2
    assert of_mission(verdict) == ("data",)


def test_contact_that_returns_in_a_later_year_is_still_lost():
    verdict = on_life(paper(BER_ALONE, {"mission.years": 2}))
    assert of_mission(verdict) == ("contact",)
    assert "out of contact for 377 days from day 9" in verdict.reasons["contact"]
    assert verdict.case.outlook.ends_after_s / 86400 == pytest.approx(8.5, abs=0.5)


def test_an_early_reentry_fails_and_is_never_given_as_a_date_alone():
    scenario = paper(BER_ALONE, SUN_SYNCHRONOUS, SIX_U, {"mission.data_gb_per_day": 20})
    scenario = scenario.with_values({"mission.max_wait_days": 60})
    verdict = on_life(scenario)
    # What is on board when it comes down is lost.
    assert of_mission(verdict) == ("data", "life")
    # Under a steady Sun a lifetime is inversely proportional to the drag.
    assert "2.5 times the nominal drag, the CubeSat re-enters on day 96" in verdict.reasons["life"]
    assert "237 days, or 95 days with 2.5 times the drag and 1.3 years with half" in words(verdict)
    assert verdict.reasons["data"].startswith("The CubeSat re-enters with")


@pytest.mark.parametrize(
    ("values", "cause", "remedy"),
    [
        (
            CAMERA | SIX_U | THREE_YEARS | {"drag.margin_factor": 1},
            "the CubeSat's sinking makes the two orbit planes drift apart",
            "The interrogator follows the plane.* 26 m/s .* 243 GB a day",
        ),
        (
            CAMERA | {"contacts.inclination_error_deg": 0.1, "mission.years": 2},
            "the inclination error makes the two orbit planes drift apart",
            "The interrogator follows the plane.* 14 m/s .* 244 GB a day",
        ),
        (
            TRAILING | SIX_U,
            "because the formation breaks up",
            "The interrogator keeps formation.* 7.1 m/s .* 10\u202f122 GB a day",
        ),
        (SUN_SYNCHRONOUS | SIX_U, "should start between 477 and 531 km", "The CubeSat at 480 km"),
        (SIX_U, "from day 8, because", "The CubeSat at 480 km, "),
    ],
)
def test_the_cause_is_named_and_the_first_remedy_addresses_it(values, cause, remedy):
    fading = {"mission.data_gb_per_day": 220} if values.get("mission.years") else {}
    search = RemedySearch(paper(BER_ALONE, NO_SUN, values, fading), mission=True)
    assert cause in words(search.verdict)
    first = next(search.remedies())
    assert re.match(remedy, f"{first.label} {first.cost} {first.outcome}")


def test_no_wait_excuses_a_first_year_without_contact():
    creeping = {"orbit.interrogator_altitude_km": 525.1, "contacts.initial_phase_deg": 70}
    scenario = paper(CAMERA, NO_SUN, creeping, {"mission.years": 2, "mission.max_wait_days": 3650})
    verdict = on_life(scenario)
    assert of_mission(verdict) == ("contact",)
    assert verdict.case.outlook.window_count


def test_a_kept_plane_states_its_launch_inclination_with_no_caution():
    far = on_life(paper(KEEPS_PLANE))
    assert "must be launched at an inclination of 40.59°" in words(far)
    assert "because aberration turns" in words(far)
    assert messages(far.cautions).keys() == messages(on_life(paper()).cautions).keys()


def test_every_row_of_the_comparison_has_the_life_of_its_own_orbits():
    terminal = {"comparison.terminals.1.name": "Ours", "comparison.show_stock": False}
    pinned = {f"comparison.pinned.1.{key}": v for key, v in (CAMERA | SIX_U | KEEPS_PLANE).items()}
    rows = comparison_rows(paper(BER_ALONE, SUN_SYNCHRONOUS, SIX_U, NO_SUN, terminal, pinned))
    lives = {row.standing.name: row.mission for row in rows}
    ours, (this, other) = lives.pop("Ours"), lives.values()
    assert "The orbit lasts 237 days" in this.life_text
    assert this.capacity_gb_per_day == pytest.approx(85.6, rel=0.01)
    assert ours.lifetimes == this.lifetimes < (1,) < other.lifetimes
    assert other.delta_v_m_s > 5


def test_the_comparison_shows_no_green_that_relies_on_no_drag():
    real = {"interrogator.power_w": 0.05, "range.design_km": 150, "mission.data_gb_per_day": 1}
    roomy = {"requirement.max_cubesat_power_w": 100, "comparison.terminals.1.name": "Ours"}
    for values, state in (({"drag.mass_kg": None}, "caution"), (KEEPS_FORMATION, "passes")):
        scenario = mission(TRAILING, NO_SUN, real, roomy, values, {"comparison.show_stock": False})
        assert [row.verdict.state for row in comparison_rows(scenario)] == [state, state]


def test_no_remedy_for_the_link_breaks_a_kept_formation():
    loose = paper(FORMATION, {"interrogator.power_w": 4, "range.design_km": 520})
    heights = {"orbit.cubesat_altitude_km", "orbit.interrogator_altitude_km"}
    assert any(heights & set(remedy.values) for remedy in engine.advise(loose).remedies)
    remedies = engine.advise(loose.with_values(KEEPS_FORMATION)).remedies
    assert remedies
    assert not any(heights & set(remedy.values) for remedy in remedies)
