"""The verdict on a mission with a radio, and the advice on which links to fly."""

import re

import pytest

import engine
from engine.advice.downlinks import downlinks_of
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
    mission,
    paper,
    radio,
)
from tests.support.verdicts import messages, of_mission, on_life, words

# The baseline's optical link ends after day 9, having carried over 1000 GB.
A_TRICKLE = {"mission.data_gb_per_day": 2}


def cautions(verdict):
    return messages(verdict.cautions)


def test_a_radio_keeps_contact_when_the_optical_link_ends():
    verdict = on_life(paper(BER_ALONE, NO_SUN, A_TRICKLE, radio(50, "Awarua")))
    assert of_mission(verdict) == ()
    assert cautions(verdict)["optical_link_down"] == (
        "The optical link is down for 356 days from day 9, so the mission depends on the radio."
    )
    assert "from day 9, because the two orbit planes" in words(verdict)


def test_an_optical_link_that_ends_cannot_hide_a_radio_that_falls_behind():
    verdict = on_life(paper(BER_ALONE, NO_SUN, A_TRICKLE, radio(0.0384, "Awarua")))
    assert verdict.case.outlook.gigabytes_per_day > 2
    assert of_mission(verdict) == ("data",)
    assert "30 days" in verdict.reasons["data"]


def test_two_links_may_keep_up_where_neither_does_alone():
    values = {"mission.data_gb_per_day": 270}
    links = downlinks_of(paper(BER_ALONE, CAMERA, NO_SUN, values, radio(100, "Svalbard")))
    assert [link.verdict.failures for link in links] == [["data"], ["data"], []]
    assert links.advice.startswith("Fly both links")


def test_a_radio_that_no_station_sees_is_told_so():
    plan = engine.contacts(paper(BER_ALONE, NO_SUN, radio(50, "Svalbard", "Troll")))
    document = plan.to_dict()
    assert (document["failures"], document["outlook"]["radio"]["contact_s"]) == (["contact"], 0)
    assert "radio_link_down" in document["cautions"]
    assert messages(plan.notices)["radio_link_down"].startswith(
        "The radio is never up, because no station ever sees the CubeSat 10° above its horizon. "
        "The orbit reaches 52° of latitude, and no station is nearer the equator than 72°."
    )


def test_one_station_of_several_that_never_sees_the_cubesat_is_named():
    verdict = on_life(paper(NO_SUN, radio(50, "Svalbard", "Azores")))
    assert "radio_link_down" not in cautions(verdict)
    assert "The CubeSat is never in sight of Svalbard." in words(verdict)


def test_a_radio_that_the_sinking_orbit_leaves_behind_is_a_caution():
    edge = {"latitude_deg": 63, "longitude_deg": 0}
    verdict = on_life(paper(NO_SUN, SIX_U, {"radio.rate_mbps": 5, "radio.stations": [edge]}))
    assert re.match(
        r"The radio is down for \d+ days from day 1", cautions(verdict)["radio_link_down"]
    )


@pytest.mark.parametrize(
    ("falls", "failures"), [("interrogator", ()), ("cubesat", ("contact", "life"))]
)
def test_a_radio_outlasts_the_interrogator_but_not_its_cubesat(falls, failures):
    pair = {"cubesat": element_set(1, 15, 97.6), "interrogator": element_set(2, 14.9, 97.7)}
    pair[falls] = element_set(3, 16.2, 97, bstar=3e-3)
    scenario = paper(BER_ALONE, NO_SUN, {"contacts": pair}, radio(5, "Svalbard"))
    verdict, links = on_life(scenario), downlinks_of(scenario)
    assert (of_mission(verdict), of_mission(links.radio.verdict)) == (
        failures or ("life",),
        failures,
    )
    assert ("optical_link_down" in messages(verdict.cautions), verdict.state) == (True, "fails")


def test_the_radios_draw_counts_in_the_energy():
    scenario = paper(
        BER_ALONE, CAMERA, NO_SUN, PICTURES, radio(100, "Svalbard"), {"radio.power_w": 40}
    )
    optical, alone, both = links = downlinks_of(scenario)
    assert [link.verdict.failures for link in links] == [["data"], [], []]
    # The radio is in contact for 73 minutes a day.
    assert alone.energy_wh_per_day == pytest.approx(40 * 73 / 60, rel=0.01)
    assert both.energy_wh_per_day == pytest.approx(
        optical.energy_wh_per_day + alone.energy_wh_per_day
    )
    capacities = [link.capacity_gb_per_day for link in links]
    assert capacities == pytest.approx([244, 55, 299], abs=1)
    assert (
        links.advice
        == "Fly the radio alone (with a caution), because the optical link fails on data."
    )


def test_each_row_of_the_table_is_the_verdict_of_that_mission():
    optical, _, both = downlinks_of(paper(CAMERA, NO_SUN, PICTURES, CROSSLINK))
    assert both.verdict.to_dict() == on_life(paper(CAMERA, NO_SUN, PICTURES, CROSSLINK)).to_dict()
    assert optical.verdict.to_dict() == on_life(paper(CAMERA, NO_SUN, PICTURES)).to_dict()


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        ({"radio.rate_mbps": 1}, "Fly the optical link alone, because the radio fails on data."),
        (
            {"radio.power_w": 500},
            "Fly the optical link alone, because the radio fails on CubeSat power.",
        ),
        (
            {"range.design_km": 500},
            "Fly the radio alone, because the optical link fails on outage.",
        ),
        (
            {"mission.max_latency_h": 1},
            "No choice passes: alone the optical link fails on latency, and the radio fails on "
            "latency, and the two together fail on latency.",
        ),
    ],
)
def test_a_link_is_advised_only_if_it_alone_passes(values, advice):
    passing = {"range.design_km": 400, "mission.data_gb_per_day": 10}
    scenario = mission(CAMERA, NO_SUN, passing, radio(50, "Svalbard"), values)
    assert downlinks_of(scenario).advice == advice


def test_every_compared_link_flies_with_the_radio():
    terminal = {"comparison.terminals": [{"draw_w": 1}], "comparison.show_stock": False}
    rows = list(comparison_rows(paper(BER_ALONE, NO_SUN, A_TRICKLE, terminal, radio(50, "Awarua"))))
    assert [row.verdict.heading for row in rows] == ["Passes with a caution"] * 2
    assert "A 50 Mbit/s radio to Awarua counts in the verdict" in rows[1].mission.life_text


def test_pinned_scenarios_show_how_their_stations_differ():
    (row,) = differences([paper(radio(5, "Troll")), paper(radio(5, "Hawaii"))])
    assert row == ("Ground stations", ["Troll (72° S, 2.53° E)", "Hawaii (20.82° N, 156.45° W)"])
