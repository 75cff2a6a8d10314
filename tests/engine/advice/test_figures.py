"""Each figure has one rounding, wherever it is worded."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.advice.rounding import (
    duration_texts,
    lifetime_text,
    plane_angle_text,
    reach_text,
    storage_text,
)
from engine.advice.validation.paper_claims import claims
from engine.scenario.labels import gigabytes_text, time_span_text
from tests.support.missions import NO_SUN, PAPER, mission, paper
from tests.support.verdicts import on_life, on_link, summary_of, words


def number_in(text):
    return float(text.rpartition(" ")[0].replace("\u202f", ""))


def test_the_claims_give_the_reaches_and_the_power_as_the_verdict_does():
    computed = " ".join(claim.computed for claim in claims())
    for power_w in (1, 2, 5, 10, 20):
        reach = summary_of(PAPER.with_values({"interrogator.power_w": power_w})).reach
        assert reach_text(reach.ber_km) in computed
        assert power_w != 2 or f"To {reach_text(reach.outage_km)} at 2 W" in computed
    (row,) = (row for row in on_link(PAPER).rows if row.name == "power")
    assert row.requirement.figure_texts(row)[0] in computed


def test_a_reach_keeps_its_last_zero_in_a_sentence():
    scenario = paper({"interrogator.power_w": 5, "range.design_km": 750})
    scenario = scenario.with_values({"requirement.max_outage": 0.9})
    summary = summary_of(scenario)
    assert reach_text(summary.closing_reach_km) == "707.0 km"
    assert "707.0 km" in summary.text


@pytest.mark.parametrize(
    ("years", "text"),
    [(1.599, "1.59 years"), (1.004, "1 year"), (0.9999, "364 days"), (12.38, "12.3 years")],
)
def test_a_lifetime_is_rounded_down_to_three_digits(years, text):
    assert lifetime_text(years) == text


@pytest.mark.parametrize("altitude_km", [400, 440])
def test_the_row_and_the_sentences_give_one_lifetime(altitude_km):
    values = {"drag.solar_flux_sfu": 200, "orbit.cubesat_altitude_km": altitude_km + 25}
    verdict = on_life(mission(NO_SUN, values, {"orbit.interrogator_altitude_km": 800}))
    (row,) = (row for row in verdict.rows if row.name == "life")
    achieved = row.requirement.figure_texts(row)[0]
    nominal = row.remark.rpartition(" is ")[2]
    assert f"lasts {nominal}, or {achieved} with 2.5 times the drag" in words(verdict)


@given(st.floats(0.01, 1e6), st.floats(1, 1.02))
def test_an_amount_on_board_is_shown_as_a_store_that_would_hold_it(gigabytes, ratio):
    assert 1 - 1e-11 <= number_in(storage_text(gigabytes, None)) / gigabytes <= 1.0101
    storage_gb = gigabytes * ratio
    assert number_in(storage_text(gigabytes, storage_gb)) <= storage_gb * (1 + 1e-11)


@pytest.mark.parametrize(
    ("achieved_h", "limit_h", "text"),
    [(5.9734, 6, "5.97 h"), (6.0312, 6, "6.03 h"), (5.9991, 6, "6 h"), (6.0012, 6, "6.0012 h")],
)
def test_a_duration_gains_digits_only_where_it_would_contradict_its_row(achieved_h, limit_h, text):
    assert duration_texts(3600 * achieved_h, 3600 * limit_h)[0] == text
    assert (text == time_span_text(3600 * achieved_h)) == (text != "6.0012 h")


def test_an_angle_between_the_planes_has_two_digits_and_no_exponent():
    assert list(map(plane_angle_text, (1e-14, 0.534, 5.44, 103.2))) == [
        "0°",
        "0.53°",
        "5.4°",
        "103°",
    ]


def test_one_of_anything_is_singular():
    scenario = mission({"contacts.hours": 6})
    assert re.search(r"in 1 window\b", repr(engine.contacts(scenario)))
    assert "of 1 value." in repr(engine.sweep(scenario, "interrogator.power_w", [3]))
    assert gigabytes_text(1e-9) == "1 byte"
