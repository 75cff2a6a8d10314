"""Sharing a scenario by its link, and getting back what an action has replaced."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from engine.scenario.files import parse_scenario, to_toml
from engine.scenario.urls import from_query, link_to, to_query
from tests.support.missions import FIVE_WATTS, GUIDES_MISSION, mission
from tests.support.tolerances import with_two_pins

POWER = "interrogator.power_w"
pytestmark = pytest.mark.views


def test_a_long_scenario_is_compressed_in_the_address_bar_and_a_short_one_is_readable(new_tab):
    long = with_two_pins()
    tab = new_tab(link_to(long, "/comparison"))
    tab.set("mission.years", 2).go("Channel")
    assert "?z=" in tab.page.url
    assert len(tab.page.url) < 2000
    assert tab.scenario() == long.with_values({"mission.years": 2})
    tab.page.reload()
    tab.settle().page.go_back()
    tab.settle("Comparison").page.go_back()
    expect(tab.field("mission.years")).to_have_value("3")
    tab.press("Reset: Mission life")
    assert tab.scenario() == long.with_values({"mission.years": 1})

    tab.open(link_to(mission(FIVE_WATTS), "/noise"))
    assert tab.page.url.endswith(f"/noise?version=2&{POWER}=5")


def test_a_copied_link_warns_of_a_local_address_and_is_refused_once_cut(new_tab):
    tab = new_tab(f"/comparison?{to_query(GUIDES_MISSION)}").type("mission.years", 0.1)
    link, edited = tab.copied_url(), GUIDES_MISSION.with_values({"mission.years": 0.1})
    assert ("?z=" in link, from_query(link)) == (True, edited)
    expect(tab.page.locator("#local-link")).to_contain_text("a colleague cannot open it")
    assert parse_scenario(tab.download(tab.button("Save as a file"))) == edited
    book = openpyxl.load_workbook(io.BytesIO(tab.download(tab.button("Workbook"))))
    assert book["Budget"]["B2"].hyperlink.target == link

    tab.open(link[:-40])
    assert "The link is incomplete" in tab.text('[data-slot="faults"]')
    expect(tab.page.locator("#verdict")).to_have_count(0)
    assert tab.press("Start from the defaults").scenario() == mission()


def test_undo_restores_the_inputs_on_another_page_and_after_opening_a_file(new_tab, tmp_path):
    tab = new_tab(f"/noise?{to_query(GUIDES_MISSION)}").press("The paper's link").go("Channel")
    assert tab.press("Undo").scenario() == GUIDES_MISSION
    assert "/channel?" in tab.page.url
    (tmp_path / "other.toml").write_text(to_toml(mission(FIVE_WATTS)))
    tab.page.set_input_files("#scenario-file", tmp_path / "other.toml")
    expect(tab.page.locator("#replaced")).to_contain_text("other.toml has replaced")
    assert tab.press("Undo").scenario() == GUIDES_MISSION


def test_the_form_refuses_what_it_would_open_as_a_stored_number(new_tab):
    overhead, ltan, loss = "requirement.fec_overhead", "contacts.ltan_h", "tolerances.1.adverse"
    stored = f"{overhead}=7&{ltan}=22.25&tolerances.1.key=retroreflector.optical_loss_db"
    tab = new_tab(f"/?version=1&{stored}#show=budget")
    expect(tab.field(overhead)).to_have_value("700 %")
    expect(tab.field(ltan)).to_have_value("22:15")
    assert "likely means 7%" in tab.set(overhead, "7").note(overhead)
    assert "write 10:25 or 10:15" in tab.set(ltan, "10.25").note(ltan)
    tab.page.reload()
    assert tab.settle().text('[data-slot="faults"]').count("write") == 2
    tab.set(overhead, "7%").set(ltan, "10:30 LTDN").set(loss, "±0.5")
    assert (tab.note(ltan), tab.note(loss)) == ("Read as 22:30", "Read as 1.5 dB")
    expect(tab.field("tolerances.1.favourable")).to_have_value("0.5")
    tab.set("interrogator.jitter_urad", "2 arcsec").page.reload()
    expect(tab.field("interrogator.jitter_urad")).to_have_value("9.69627")
