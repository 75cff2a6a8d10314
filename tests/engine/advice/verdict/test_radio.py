"""The verdict on a mission with a radio, and the advice on which links to fly."""

import re

import pytest

import engine
from engine.advice.verdict.downlink_choice import choice_text
from engine.advice.verdict.downlinks import (
    BOTH,
    OPTICAL_ALONE,
    RADIO_ALONE,
    DataFigures,
    Downlink,
    Downlinks,
    downlinks_of,
)
from engine.advice.verdict.mission import mission_verdict
from engine.analysis.differences import differences
from engine.results.comparison import comparison_rows
from tests.support.catalogues import element_set
from tests.support.missions import (
    BER_ALONE,
    CAMERA,
    CROSSLINK,
    NO_SUN,
    PICTURES,
    SIX_U,
    paper,
    radio,
)

# The baseline's optical link ends after day 9, having carried over 1000 GB.
A_TRICKLE = {"mission.data_gb_per_day": 2}


def cautions(verdict):
    return dict(verdict.cautions)


def test_a_radio_keeps_contact_when_the_optical_link_ends():
    verdict = mission_verdict(paper(BER_ALONE, NO_SUN, A_TRICKLE, radio(50, "Awarua")))
    assert verdict.failures == ()
    assert cautions(verdict)["optical_link_down"] == (
        "The optical link is lost after day 9, so the mission depends on the radio."
    )
    assert "Optical contact is lost after day 9, because" in verdict.explanation


def test_an_optical_link_that_ends_cannot_hide_a_radio_that_falls_behind():
    verdict = mission_verdict(paper(BER_ALONE, NO_SUN, A_TRICKLE, radio(0.0384, "Awarua")))
    assert verdict.outlook.gigabytes_per_day > 2
    assert verdict.failures == ("data",)
    assert "The radio alone does not keep up with the 2 GB" in verdict.explanation


def test_two_links_may_keep_up_where_neither_does_alone():
    values = {"mission.data_gb_per_day": 270}
    links = downlinks_of(paper(BER_ALONE, CAMERA, NO_SUN, values, radio(100, "Svalbard")))
    assert [link.failures for link in links] == [("data",), ("data",), ()]
    assert choice_text(links).startswith("Fly both links")


def test_a_radio_that_no_station_sees_is_told_so():
    plan = engine.contacts(paper(NO_SUN, radio(50, "Svalbard", "Troll")))
    document = plan.to_dict()
    assert (document["failures"], document["outlook"]["radio"]["contact_s"]) == (["contact"], 0)
    assert "radio_link_down" in document["cautions"]
    assert dict(plan.notices)["radio_link_down"].startswith(
        "The radio is never up, because no station ever sees the CubeSat 10° above its horizon. "
        "The orbit reaches 52° of latitude, and no station is nearer the equator than 72°."
    )


def test_one_station_of_several_that_never_sees_the_cubesat_is_named():
    verdict = mission_verdict(paper(NO_SUN, radio(50, "Svalbard", "Azores")))
    assert "radio_link_down" not in cautions(verdict)
    assert verdict.radio_details == ("The CubeSat is never in sight of Svalbard.",)


def test_a_radio_that_the_sinking_orbit_leaves_behind_is_a_caution():
    edge = {"latitude_deg": 63, "longitude_deg": 0}
    verdict = mission_verdict(
        paper(NO_SUN, SIX_U, {"radio.rate_mbps": 5, "radio.stations": [edge]})
    )
    assert cautions(verdict)["radio_link_down"].startswith("The radio link is lost after day 1")


@pytest.mark.parametrize(("falls", "failures"), [("interrogator", ()), ("cubesat", ("contact",))])
def test_a_radio_outlasts_the_interrogator_but_not_its_cubesat(falls, failures):
    pair = {"cubesat": element_set(1, 15, 97.6), "interrogator": element_set(2, 14.9, 97.7)}
    pair[falls] = element_set(3, 16.2, 97, bstar=3e-3)
    scenario = paper(NO_SUN, {"contacts": pair}, radio(5, "Svalbard"))
    verdict, links = mission_verdict(scenario), downlinks_of(scenario)
    assert (verdict.failures, links.radio.failures) == (failures, failures)
    assert (verdict.state, links.radio.state) == (
        ("fails", "fails") if failures else ("caution", "passes")
    )


def test_the_radios_draw_counts_in_energy_and_not_against_the_power_limit():
    scenario = paper(
        BER_ALONE, CAMERA, NO_SUN, PICTURES, radio(100, "Svalbard"), {"radio.power_w": 40}
    )
    optical, alone, both = links = downlinks_of(scenario)
    assert [link.failures for link in links] == [("data",), (), ()]
    # The radio is in contact for 73 minutes a day.
    assert alone.energy_wh_per_day == pytest.approx(40 * 73 / 60, rel=0.01)
    assert both.energy_wh_per_day == pytest.approx(
        optical.energy_wh_per_day + alone.energy_wh_per_day
    )
    capacities = [link.capacity_gb_per_day for link in links]
    assert capacities == pytest.approx([244, 55, 299], abs=1)
    assert re.fullmatch(
        r"Fly the radio alone \(with a caution\), because the optical link loses 5\d% of "
        r"the data unless it has 80\.\d GB of storage\.",
        choice_text(links),
    )


def test_each_row_of_the_table_is_the_verdict_of_that_mission():
    scenario = paper(CAMERA, NO_SUN, PICTURES, CROSSLINK)
    optical, _, both = downlinks_of(scenario)
    for link, flown in ((both, scenario), (optical, paper(CAMERA, NO_SUN, PICTURES))):
        verdict = mission_verdict(flown)
        assert (link.state, link.data.enough_storage_gb) == (
            verdict.state,
            verdict.enough_storage_gb,
        )
        assert link.data.lost_gb_per_day == verdict.outlook.storage.lost_gigabytes / 365


def link(name, failures=(), capacity_gb=100, gap_h=1, enough_gb=5, wh=1, has_data=True):
    lost = 0.5 * ("data" in failures)
    data = DataFigures(10, 10 * lost, lost, 3600 * gap_h, enough_gb) if has_data else None
    return Downlink(name, failures, (), capacity_gb, 3600 * gap_h, wh, data)


SMALL_STORE, BEHIND = {"failures": ("data",)}, {"failures": ("data",), "enough_gb": None}
NO_DATA, DOWN = {"has_data": False}, {"failures": ("life",)}


@pytest.mark.parametrize(
    ("optical", "by_radio", "both", "words"),
    [
        ({"gap_h": 96}, {"gap_h": 9}, {"gap_h": 9}, "fly the radio alone, .* 9 h, against 4 days"),
        ({"gap_h": 3}, {"gap_h": 9}, {"gap_h": 3}, "fly the optical link alone, .* is 3 h"),
        ({"gap_h": 96}, {"gap_h": 80, "wh": 25}, {"gap_h": 80}, "the optical link alone, .* 1 Wh"),
        ({"gap_h": 0, "wh": 9}, {"gap_h": 0}, {}, "fly the radio alone, because it uses 1 Wh"),
        ({}, BEHIND, {}, r"^Fly the optical link alone, because the radio does not keep up[^;]*$"),
        ({"gap_h": 96}, BEHIND, {"gap_h": 12}, "flying both would cut the worst latency to 12 h"),
        ({"failures": ("power",)}, {}, {}, "^Fly the radio alone, because .* too much power"),
        (BEHIND, SMALL_STORE, {}, "^Fly both links, .* unless it has 5 GB of storage"),
        (BEHIND, SMALL_STORE, BEHIND, "with 5 GB of storage you could fly the radio"),
        (BEHIND, BEHIND, SMALL_STORE, "with 5 GB of storage you could fly both"),
        (BEHIND, BEHIND, BEHIND, "^Neither link will do, .* optical link does not keep up"),
        (DOWN | {"gap_h": 96}, DOWN, DOWN, "^The CubeSat re-enters too soon .* fly the radio"),
        (
            NO_DATA | {"gap_h": 96},
            NO_DATA | {"capacity_gb": 55},
            NO_DATA,
            "well under 55 GB a day, fly the radio alone, .* if it makes more, fly the optical",
        ),
        (NO_DATA, NO_DATA | {"capacity_gb": 5}, NO_DATA, "^Fly the optical link alone, .* 100 GB"),
    ],
)
def test_the_sentence_says_which_to_fly(optical, by_radio, both, words):
    links = link(OPTICAL_ALONE, **optical), link(RADIO_ALONE, **by_radio), link(BOTH, **both)
    assert re.search(words, choice_text(Downlinks(*links)))


def test_every_compared_link_flies_with_the_radio():
    terminal = {"comparison.terminals": [{"draw_w": 1}], "comparison.show_stock": False}
    rows = list(comparison_rows(paper(NO_SUN, A_TRICKLE, terminal, radio(50, "Awarua"))))
    assert [row.mission.heading for row in rows] == ["Passes with a caution"] * 2
    assert "A 50 Mbit/s radio to Awarua counts in the verdict" in rows[1].mission.life_text


def test_pinned_scenarios_show_how_their_stations_differ():
    (row,) = differences([paper(radio(5, "Troll")), paper(radio(5, "Hawaii"))])
    assert row == ("Ground stations", ["Troll (72° S, 2.53° E)", "Hawaii (20.82° N, 156.45° W)"])
