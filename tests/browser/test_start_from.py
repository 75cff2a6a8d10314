"""The ways to begin: a planner's own mission, and examples that combine."""

import io
import re
from datetime import UTC, datetime
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

import engine
from engine import Scenario
from engine.scenario.design import design_range_km
from engine.scenario.urls import from_query, to_query
from tests.support.missions import GUIDES_MISSION

GUIDE = (Path(__file__).parents[2] / "docs" / "guide.md").read_text()


def answer(tab, label):
    return tab.page.locator("#own-mission").get_by_label(label, exact=True)


def with_own_interrogator(tab):
    answer(tab.press("My own mission…"), "Who chooses the interrogator").select_option("own")
    return tab


@pytest.mark.views("headline")
def test_a_new_mission_goes_from_one_panel_to_the_workbook_despite_a_slip(new_tab):
    tab = with_own_interrogator(new_tab("/").slow_down(150))
    answer(tab, "Its station keeping").select_option(label="Flies in formation with it")
    expect(answer(tab, "Interrogator altitude")).to_be_hidden()
    answer(tab, "CubeSat size").select_option("12U")
    typed = {
        "CubeSat altitude": "6oo",
        "Distance between the two": "80 km",
        "Data made each day": "0.3 TB",
        "Latency limit": "90 min",
        "Mission life": "1",
        "Name": "<b>Ours",
    }
    for label, text in typed.items():
        answer(tab, label).fill(text)
    tab.press("Check this mission")
    expect(answer(tab, "CubeSat altitude")).to_be_focused()
    assert "'6oo'" in tab.text("#own-orbit-cubesat_altitude_km-fault")
    assert tab.scenario() == Scenario()

    answer(tab, "CubeSat altitude").fill("600")
    tab.button("Check this mission").dblclick()
    expect(tab.page.locator("#own-mission")).to_be_hidden()
    scenario = tab.scenario()
    assert (scenario.orbit.interrogator_altitude_km, design_range_km(scenario)) == (600, 80)
    assert (scenario.mission.data_gb_per_day, scenario.mission.max_latency_h) == (300, 1.5)
    assert (scenario.drag.mass_kg, scenario.acquisition.position_error_m) == (20, 50)
    assert "This scenario is <b>Ours." in tab.text(".intro")
    assert len(tab.marks("#mission-reasons")) == 6
    book = openpyxl.load_workbook(io.BytesIO(tab.download(tab.button("Workbook"))))
    assert from_query(book["Budget"]["B2"].value) == scenario
    tab.page.go_back()
    assert tab.scenario() == Scenario()


@pytest.mark.views("headline", "best-remedy")
def test_the_guides_worked_mission(new_tab):
    tab = with_own_interrogator(new_tab("/"))
    steps = GUIDE.partition("## Checking a design of your own")[2].partition("\n## ")[0]
    for label, text in re.findall(r"(?m)^ +\| (\w[^|]*) \| `(.*)` \|", steps):
        answer(tab, label).fill(text)
    assert f"“{tab.press('Check this mission').text('#verdict strong')}”" in steps
    remedy = tab.text("#best-remedy button")
    assert f"**{remedy}**" in steps
    assert f"“{tab.press(remedy).text('#verdict strong')}”" in steps


@pytest.mark.views
def test_hardware_and_missions_combine_in_either_order(new_tab):
    radio = "radio.rate_mbps=5&radio.to=interrogator&requirement.max_cubesat_power_w=3"
    tab = new_tab(f"/noise?{radio}").example("As built", "Use this hardware")
    built = tab.scenario()
    both = tab.example("Camera mission", "Use this mission").scenario()
    assert (both.interrogator, both.modulator) == (built.interrogator, built.modulator)
    assert (both.name, both.mission.storage_gb) == ("As built + Camera mission", 96)
    assert tab.note("interrogator.bias_urad").startswith("Assumed")

    cube = tab.example("25 mm solid cube", "Use this hardware").scenario()
    assert (cube.orbit, cube.contacts, cube.range) == (both.orbit, both.contacts, both.range)
    assert (cube.name, cube.interrogator.bias_urad) == ("25 mm solid cube + Camera mission", 0)
    assert (cube.radio.rate_mbps, cube.requirement.max_cubesat_power_w) == (5, 3)
    assert (
        tab.set("name", "Ours").example("5 W laser", "Use this hardware").scenario().name == "Ours"
    )


@pytest.mark.views
def test_an_open_missions_own_answers_are_shown_and_level_craft_are_asked_their_distance(new_tab):
    ours = GUIDES_MISSION.with_values({"interrogator.power_w": 7, "drag.mass_kg": 11})
    tab = new_tab(f"/noise?{to_query(ours)}").press("My own mission…")
    for label, text in (("CubeSat altitude", "500"), ("Mission life", "3"), ("Name", "")):
        expect(answer(tab, label)).to_have_value(text)
    assert tab.press("Check this mission").scenario() == ours

    distance = answer(tab.press("My own mission…"), "Distance between the two")
    expect(distance).to_be_hidden()
    answer(tab, "Interrogator altitude").fill("500")
    distance.fill("")
    tab.press("Check this mission")
    assert "how far apart" in tab.text("#own-contacts-lead_km-fault")
    distance.fill("80")
    level = tab.press("Check this mission").scenario()
    assert (level.contacts.lead_km, level.interrogator.power_w) == (80, 7)


@pytest.mark.views
def test_a_required_margin_that_outlasts_its_example_is_in_the_verdict(new_tab):
    tab = new_tab("/noise").example("As built", "Use this hardware")
    tab.example("The paper as published", "Use this hardware")
    assert "the 3 dB required" in tab.text("#verdict")
    tab.example("Real 1° modulator", "Use this hardware")
    assert "with 3 dB of margin required" in tab.text("#verdict")


@pytest.mark.views("headline", "mission")
def test_a_release_from_a_carrier_is_offered_a_launch_and_told_its_days_of_link(new_tab):
    tab = with_own_interrogator(new_tab("/mission"))
    offered = datetime.fromisoformat(answer(tab, "Launch date").input_value())
    assert 330 < (offered.replace(tzinfo=UTC) - datetime.now(UTC)).days <= 367
    answer(tab, "Its station keeping").select_option(label="Falls freely, as a carrier does")
    for label, text in {
        "CubeSat altitude": "450",
        "Interrogator altitude": "450",
        "Its area over its mass": "0.004",
        "Distance between the two": "20",
        "Launch date": "Jan 2028",
        "Mission life": "3 months",
    }.items():
        answer(tab, label).fill(text)
    tab.press("Check this mission")
    assert tab.text("#mission-dates") == "1 Jan 2028 to 1 Apr 2028"
    days = engine.contacts(tab.scenario()).outlook.days_with_link
    assert 10 < days < 40
    assert f"There is a link for the first {days} days" in tab.text("#mission-verdict")
