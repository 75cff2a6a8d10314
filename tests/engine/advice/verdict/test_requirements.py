"""The mission's rows: latency, data kept and life, and the cautions that test an assumption."""

import numpy as np
import pytest

import engine
from engine.advice.downlinks import downlinks_of
from engine.mission.orbits.revisit import revisit_s
from engine.mission.studies.outlook import outlook_of
from engine.results.comparison import comparison_rows
from tests.support.missions import (
    BER_ALONE,
    CAMERA,
    NO_SUN,
    PICTURES,
    SIX_U,
    SUN_SYNCHRONOUS,
    paper,
    radio,
)
from tests.support.verdicts import of_mission, on_life

DATA = {"mission.data_gb_per_day": 20}


def within(hours):
    return {"mission.max_latency_h": hours}


def rows_of(*changes):
    return {row.name: row for row in on_life(paper(NO_SUN, *changes)).mission_rows}


def test_a_row_appears_when_it_applies():
    assert list(rows_of(CAMERA)) == ["contact"]
    every_row = ["contact", "data", "latency", "life", "disposal", "delta_v"]
    assert list(rows_of(CAMERA, DATA, SIX_U, within(6))) == every_row
    unjudged = {"mission.disposal_years": None, "mission.max_delta_v_m_s": None}
    assert list(rows_of(CAMERA, SIX_U, unjudged)) == ["contact", "life"]
    retransmitting = engine.evaluate(paper({"requirement.fades": "retransmit"})).requirements
    assert [(row.name, row.required) for row in retransmitting] == [
        *(("outage", 0.5), ("power", 5), ("volume", 2))
    ]


def test_latency_is_the_longest_gap_with_no_data_and_the_oldest_byte_with_it():
    gap_h = rows_of(CAMERA)["contact"].achieved
    assert rows_of(CAMERA, within(100))["latency"].achieved == gap_h == pytest.approx(96, abs=1)
    assert not rows_of(CAMERA, within(90))["latency"].met
    # The paper's link sends only in its first nine days, so its worst data is never sent at all.
    store = outlook_of(paper(BER_ALONE, NO_SUN, DATA)).storage
    assert store.max_latency_h < 100
    late = rows_of(BER_ALONE, DATA, within(100))["latency"]
    assert (late.met, late.achieved) == (False, pytest.approx(356 * 24, abs=24))


def test_the_revisit_time_is_that_between_flown_meetings():
    scenario = paper(CAMERA, NO_SUN)
    starts_s = outlook_of(scenario).windows.spans_s[:, 0]
    # Keplerian periods leave out Earth's bulge, which changes their difference by about 0.3%.
    assert revisit_s(scenario) == pytest.approx(np.median(np.diff(starts_s)), rel=0.01)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (CAMERA | within(6), "meet only every 4.1 days"),
        (CAMERA | within(85), "without a link for up to 4.03 days, which is longer than 3.54"),
        (CAMERA | within(6) | DATA | radio(50, "Svalbard"), "the radio still leaves gaps of 9"),
        (CAMERA | within(12) | DATA | radio(1, "Svalbard"), "radio is too slow"),
        (CAMERA | within(85) | DATA | radio(1, "Svalbard"), "a backlog builds up"),
    ],
)
def test_a_late_mission_is_told_what_limits_it(values, said):
    verdict = on_life(paper(NO_SUN, values))
    assert of_mission(verdict) == ("latency",)
    assert said in verdict.reasons["latency"]


def test_data_that_is_lost_or_never_catches_up_is_not_kept():
    full = rows_of(CAMERA, PICTURES)["data"]
    # Of the 80 GB made between meetings, about 32 GB is kept.
    assert (full.achieved, full.margin) == (
        pytest.approx(0.41, abs=0.02),
        pytest.approx(-48, abs=1),
    )
    behind = rows_of(CAMERA, {"mission.data_gb_per_day": 500})["data"]
    capacity_gb = outlook_of(paper(CAMERA, NO_SUN)).gigabytes_per_day
    assert (behind.met, behind.margin) == (False, None)
    assert behind.achieved == pytest.approx(capacity_gb / 500, rel=0.02)


def test_life_is_the_time_to_reentry_with_the_margin_on_the_drag():
    life = rows_of(SUN_SYNCHRONOUS, SIX_U)["life"]
    assert (life.met, life.required) == (False, 1)
    assert 365 * life.achieved == pytest.approx(238 / 2.5, abs=0.4)
    assert "The nominal lifetime is 237 days" in life.remark


def test_terminals_and_radios_are_held_to_the_latency_too():
    terminal = {"comparison.terminals": [{"draw_w": 1}], "comparison.show_stock": False}
    rows = comparison_rows(paper(CAMERA, NO_SUN, DATA, within(6), terminal))
    assert [row.verdict.mission_rows[-1].state for row in rows] == ["fails", "fails"]
    links = downlinks_of(paper(BER_ALONE, CAMERA, NO_SUN, DATA, within(12), radio(50, "Svalbard")))
    assert [link.verdict.failures for link in links] == [["latency"], [], []]
    assert "because the optical link fails on latency" in links.advice
