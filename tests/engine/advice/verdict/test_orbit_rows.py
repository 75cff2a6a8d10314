"""Life, disposal and Δv: their rules, the band of altitudes, and their remedies."""

import json
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine.advice.case import Case
from engine.advice.judge import REQUIREMENTS, judge
from engine.advice.remedies.search import RemedySearch
from engine.advice.summaries.altitudes import altitudes_text, openings_of
from engine.advice.summaries.mission import mission_summary
from engine.mission.studies.lifetimes import altitude_band_km, lifetimes_of
from engine.results.mission_sweep import changes_to_start_at
from tests.support.missions import (
    FIVE_WATTS,
    FROM_2028,
    KEEPS_FORMATION,
    KEEPS_PLANE,
    NO_SUN,
    mission,
    radio,
)
from tests.support.verdicts import of_mission, on_life, words

CUBESAT_KM, INTERROGATOR_KM = "orbit.cubesat_altitude_km", "orbit.interrogator_altitude_km"
FALLS = {"contacts.interrogator_keeps": "nothing"}
RELEASED = FALLS | {INTERROGATOR_KM: 500, "contacts.lead_km": -20}
ROWS = {one.name: one for one in REQUIREMENTS}


def camera(*changes):
    return mission(FROM_2028, FIVE_WATTS, NO_SUN, *changes)


def meets(scenario, name):
    """The row alone, which needs no flight."""
    case = Case(scenario, 500, has_mission=True)
    return not ROWS[name].applies(case) or ROWS[name].measure(case).met


def drags(**more):
    return st.fixed_dictionaries(
        {
            CUBESAT_KM: st.floats(300, 650),
            "drag.mass_kg": st.floats(3, 30),
            "drag.solar_flux_sfu": st.none() | st.floats(65, 250),
            "contacts.start_utc": st.datetimes(datetime(1958, 1, 1), datetime(2060, 1, 1)),
        }
        | more
    )


needs = st.fixed_dictionaries(
    {
        "mission.years": st.floats(0.1, 4),
        "mission.disposal_years": st.none() | st.floats(0, 30),
        "drag.margin_factor": st.floats(1, 4),
    }
)


@given(needs, drags(), drags())
def test_a_later_reentry_never_mends_disposal_and_an_earlier_one_never_mends_life(need, one, other):
    both = [mission(need, values) for values in (one, other)]
    earlier, later = sorted(both, key=lambda scenario: lifetimes_of(scenario).nominal)
    assert meets(earlier, "disposal") >= meets(later, "disposal")
    earlier, later = sorted(both, key=lambda scenario: lifetimes_of(scenario).shortest)
    assert meets(later, "life") >= meets(earlier, "life")


@given(needs, drags(), st.floats(0, 100), st.floats(1, 3))
def test_a_higher_or_heavier_cubesat_comes_down_later(need, values, higher_km, heavier):
    scenario = mission(need, values)
    slower = scenario.with_values(
        {
            CUBESAT_KM: values[CUBESAT_KM] + higher_km,
            "drag.mass_kg": values["drag.mass_kg"] * heavier,
        }
    )
    assert meets(scenario, "disposal") >= meets(slower, "disposal")
    assert meets(slower, "life") >= meets(scenario, "life")
    assert sorted(lifetimes_of(scenario)) == list(lifetimes_of(scenario))


@settings(max_examples=30)
@given(needs, drags(), st.sampled_from(["held", "falling", "released"]), st.floats(350, 600))
def test_every_altitude_in_the_band_meets_both_and_none_beside_it_does(need, values, how, other_km):
    other = {INTERROGATOR_KM: values[CUBESAT_KM] if how == "released" else other_km}
    scenario = mission(need, values, other, {} if how == "held" else FALLS)
    low_km, high_km = map(int, altitude_band_km(scenario) or (0, -1))
    beside_km = {low_km - 1, high_km + 1} if low_km else {350, 450, 500, 550}
    inside_km = {*range(low_km, high_km + 1, max((high_km - low_km) // 12, 1)), high_km}
    for km in (inside_km | beside_km) & {*range(151, 1001)}:
        moved = scenario.with_values(changes_to_start_at(scenario, km))
        assert (meets(moved, "life") and meets(moved, "disposal")) == (low_km <= km <= high_km)


def test_a_6u_has_a_band_in_2028_and_none_from_2033_to_2037():
    three_years = camera({"mission.years": 3})
    assert altitude_band_km(three_years) == pytest.approx((480, 510), abs=5)
    for year in range(2033, 2038):
        closed = three_years.with_values({"contacts.start_utc": f"January {year}"})
        openings = openings_of(closed)
        assert altitude_band_km(closed) is None
        assert len({one.key for one in openings}) == 3
        assert all(altitude_band_km(closed.with_values({one.key: one.value})) for one in openings)
        assert "no starting altitude" in altitudes_text(closed)


def test_with_no_band_there_is_no_remedy_and_the_message_says_what_would_open_one():
    advice = engine.advise(
        camera({"mission.years": 3, "contacts.start_utc": "2034-01"}), mission=True
    )
    assert advice.remedies == ()
    assert "a life of 1.75 years, a launch in January 2032" in advice.message


def test_the_lifetimes_stop_at_25_years_or_beyond_the_limit_on_disposal():
    for disposal_years, horizon_years in ((5, 25), (None, 25), (24, 26), (40, 42)):
        scenario = camera({CUBESAT_KM: 800, "mission.disposal_years": disposal_years})
        assert lifetimes_of(scenario) == (horizon_years,) * 3
        assert meets(scenario, "disposal") == (disposal_years is None)


@pytest.mark.parametrize(
    ("values", "failures", "reason", "remedy"),
    [
        ({CUBESAT_KM: 550}, ("disposal",), "start between 433 and 474 km", {CUBESAT_KM: 470}),
        ({CUBESAT_KM: 420}, ("life",), "2.5 times the nominal drag", {CUBESAT_KM: 435}),
        (
            {CUBESAT_KM: 450, INTERROGATOR_KM: 300, "contacts.interrogator_keeps": "plane"},
            ("delta_v",),
            "mostly to hold its altitude against its own drag",
            {INTERROGATOR_KM: 350},
        ),
        (
            FALLS | {CUBESAT_KM: 470, INTERROGATOR_KM: 420},
            ("life",),
            "the interrogator re-enters on day",
            {"contacts.interrogator_keeps": "height"},
        ),
    ],
)
def test_a_missed_row_names_its_cause_and_its_remedy_breaks_no_other(
    values, failures, reason, remedy
):
    search = RemedySearch(camera(values), mission=True)
    assert of_mission(search.verdict) == failures
    assert reason in search.verdict.reasons_text
    first = next(search.remedies())
    assert first.values == remedy
    assert on_life(camera(values, first.values)).state == "passes"


@pytest.mark.parametrize(
    "values",
    [
        {INTERROGATOR_KM: 150, "mission.years": 2},
        KEEPS_PLANE | {"contacts.inclination_error_deg": 10},
        KEEPS_FORMATION | {INTERROGATOR_KM: 500, "drag.interrogator_m2_kg": 1},
    ],
)
def test_an_interrogator_that_cannot_afford_its_orbit_fails_unless_that_is_not_judged(values):
    assert not meets(camera(values), "delta_v")
    assert meets(camera(values, {"mission.max_delta_v_m_s": None}), "delta_v")


def test_a_radio_to_the_ground_is_not_failed_by_the_interrogator():
    scenario = camera(radio(5, "Svalbard"), {CUBESAT_KM: 470, INTERROGATOR_KM: 200})
    for keeps, row in (("height", "delta_v"), ("nothing", "life")):
        flown = scenario.with_values({"contacts.interrogator_keeps": keeps})
        assert row in on_life(flown).failures
        assert judge(flown, mission=True, is_radio_alone=True).passes


def test_an_interrogator_that_reenters_ends_the_contact_and_is_named():
    verdict = on_life(camera(FALLS, {CUBESAT_KM: 470, INTERROGATOR_KM: 330}))
    assert of_mission(verdict) == ("contact", "life")
    assert "because the interrogator re-enters on day" in verdict.reasons["contact"]
    with pytest.raises(engine.ScenarioError, match="the interrogator at 140 km has already"):
        engine.contacts(camera(FALLS, {INTERROGATOR_KM: 140}))


def test_a_date_before_the_record_is_refused_only_where_the_sun_matters():
    early = camera({"contacts.start_utc": "1957-06-01", "mission.data_gb_per_day": 1})
    assert "begins in October 1957" in str(judge(early).error)
    assert judge(early).state == "undecided"
    assert engine.evaluate(early).passes
    for values in ({"drag.solar_flux_sfu": 150}, {"drag.mass_kg": None}):
        assert judge(early.with_values(values)).error is None


def test_a_release_says_on_how_many_days_there_is_a_link():
    verdict = on_life(camera(RELEASED, {"drag.interrogator_m2_kg": 0.004, "mission.years": "90 d"}))
    outlook = verdict.case.outlook
    last_day = int(outlook.windows.spans_s[-1, 1] // 86400) + 1
    assert 20 < outlook.days_with_link == last_day < 40
    assert f"a link for the first {last_day} days" in mission_summary(verdict.case).lead
    assert "the two sink at different rates" in words(verdict)


@pytest.mark.parametrize("years", [0.1, 0.25, 1.00000004, 1.5])
def test_a_life_of_any_length_adds_up(years):
    verdict = on_life(camera({"mission.years": years, "mission.data_gb_per_day": 900}))
    outlook, days = verdict.case.outlook, 365 * years
    lengths_days = [min(days - 365 * year, 365) for year in range(len(outlook.years))]
    by_year_gb = sum(
        one.gigabytes_per_day * n for one, n in zip(outlook.years, lengths_days, strict=True)
    )
    assert sum(month.days for month in outlook.months) == pytest.approx(days)
    assert by_year_gb == pytest.approx(outlook.gigabytes_per_day * days)
    assert outlook.storage.made_gigabytes == pytest.approx(900 * days)
    assert "re-entry" not in verdict.reasons["data"]


def test_the_interrogator_is_raised_no_further_than_its_limit_needs():
    low = camera({CUBESAT_KM: 450, INTERROGATOR_KM: 250, "mission.max_delta_v_m_s": 40})
    new_km = next(RemedySearch(low, mission=True).remedies()).values[INTERROGATOR_KM]
    assert not meets(low.with_values({INTERROGATOR_KM: new_km - 10}), "delta_v")


@pytest.mark.parametrize(
    ("m2_kg", "state"), [(0.0071, "caution"), (0.008, "caution"), (0.004, "passes")]
)
def test_a_free_pair_is_not_green_on_a_difference_in_drag_that_nobody_can_know(m2_kg, state):
    brief = {"mission.years": 0.1, "mission.max_wait_days": 36, "mission.disposal_years": 25}
    assert on_life(camera(RELEASED, brief, {"drag.interrogator_m2_kg": m2_kg})).state == state


@pytest.mark.parametrize(
    ("values", "vary"),
    [
        ({INTERROGATOR_KM: 700}, {CUBESAT_KM: (400, 600)}),
        ({CUBESAT_KM: 470, INTERROGATOR_KM: 300}, {INTERROGATOR_KM: (250, 420)}),
    ],
)
def test_a_search_finds_the_altitudes_that_pass_although_its_start_does_not(values, vary):
    scenario = camera(KEEPS_PLANE, values, {"mission.data_gb_per_day": 1, "range.design_km": 400})
    assert not judge(scenario).passes
    best = engine.optimize(scenario, minimize=next(iter(vary)), vary=vary)
    assert best.feasible
    assert judge(scenario.with_values(best.values)).passes


def test_the_start_can_be_swept():
    sweep = engine.sweep(camera({"mission.years": 3}), "contacts.start_utc", "Jan 2028, 2034-01")
    assert ["life" in one.failures for one in sweep.results] == [False, True]
    assert json.loads(json.dumps(sweep.to_dict()))["results"][1]["value"] == "2034-01-01T00:00:00Z"
