"""Tolerances, the workbook and the report's first page, as a systems engineer meets them."""

import io
import re
from itertools import islice

import openpyxl
import pytest
from playwright.sync_api import expect

import engine
from dashboard.report import report_html
from engine.advice.remedies.search import RemedySearch
from engine.scenario.urls import from_query, to_query
from tests.support.missions import PICTURES, SHORT, SIX_U, radio
from tests.support.tab import Tab
from tests.support.tolerances import SIX, full_tolerances, toleranced

POWER, JITTER = "interrogator.power_w", "interrogator.jitter_urad"


def effect(tab, key, side="adverse"):
    return tab.page.locator(f'[data-cell="{key} {side}"]')


@pytest.mark.views("tolerances", "chance", "budget")
def test_from_typical_tolerances_to_the_workbook_on_a_slow_network(new_tab):
    tab = new_tab(f"/?{POWER}=5#show=budget").slow_down(150)
    assert "Adverse" not in tab.text("#budget")
    tab.button("Fill in typical tolerances").dblclick()
    assert len(tab.scenario().tolerances) == 10
    expect(effect(tab, POWER)).to_have_text("-0.97 dB")
    assert "cost most are those on transmit jitter" in tab.text("#tolerances")

    # Each of these follows the last before it has been answered, and with no Enter.
    tab.page.get_by_text("Name and notes").click()
    tab.type(POWER, "10 W").type("tolerances.1.adverse", "37 dBm")
    tab.type("notes", "=1+1\nFor the PDR")
    file = tab.download(tab.button("Download the workbook"))
    scenario = tab.scenario()
    power = scenario.tolerances[0]
    assert (power.adverse, power.favourable) == (pytest.approx(5.012, abs=1e-3), 10.5)
    expect(effect(tab, POWER)).to_have_text("-3.00 dB")
    sheet, table = openpyxl.load_workbook(io.BytesIO(file))["Budget"], engine.budget(scenario)
    assert (from_query(sheet["B2"].value), sheet["A3"].value) == (scenario, "=1+1\nFor the PDR")
    received = (
        f"{one.received_dbm:.2f}" for one in (table.nominal, table.adverse, table.favourable)
    )
    assert tab.text('[data-line="received"]').endswith(" ".join(received))

    failing = round(2000 * (1 - table.chance_of_passing))
    assert f"tolerances, {failing or 'none'} fail" in tab.run("chance").text("#chance")
    assert "chance of passing is" not in tab.set(JITTER, 1.1).text("#chance")
    assert tab.press("Remove all").scenario().tolerances == ()
    tab.page.click("#undo")
    expect(tab.field("tolerances.2.adverse")).to_have_value("1.32")


@pytest.mark.views("tolerances", "budget")
def test_a_bad_extreme_is_explained_in_place_on_a_phone(new_tab):
    tab = new_tab(f"/?{to_query(toleranced(SIX))}#show=budget", width=390)
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390
    tab.set("tolerances.1.adverse", "-120%")
    assert "from the nominal 5 is out of range" in tab.note("tolerances.1.adverse")
    assert "are both above its nominal 5 W" in tab.set("tolerances.1.adverse", 6).note(
        "tolerances.1.adverse"
    )
    assert "are swapped" in tab.set("tolerances.1.favourable", 4).text("#tolerances")
    tab.press("Remove the tolerance: Laser power")
    assert [one.key for one in tab.scenario().tolerances] == list(SIX)[1:]


def test_the_fullest_summary_is_printed_on_one_sheet(browser, tmp_path, monkeypatch):
    # The summary shows only the first remedy, so the search for the others is left out.
    search = RemedySearch.remedies
    monkeypatch.setattr(RemedySearch, "remedies", lambda self: islice(search(self), 1))
    notes = ("<b>Ours</b> is the jitter of the engineering model. " * 40)[:2000]
    scenario = toleranced({}, PICTURES, radio(5, "Svalbard"), {"notes": notes} | SIX_U, SHORT)
    scenario = scenario.with_values({"tolerances": full_tolerances(scenario, 0.3)})
    (tmp_path / "report.html").write_text(report_html(scenario, ""))
    report = Tab(browser, "file:", offline=True)
    report.page.goto((tmp_path / "report.html").as_uri())
    assert report.page.locator("#summary h2").all_text_contents() == [
        "The binding margin, with its tolerances",
        "What the model leaves out",
        "The data over the life",
        "Would a radio do better?",
        "Notes",
    ]
    assert report.text("#summary-notes p") == notes.strip()
    expect(report.page.locator("#summary .requirements")).to_have_count(2)
    assert report.page.locator("#summary").evaluate("e => e.scrollWidth - e.clientWidth") == 0
    alone = "main > :not(#summary) { display: none !important } #summary { break-after: auto }"
    report.page.add_style_tag(content=alone)
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", report.page.pdf(format=paper))) == 1
    assert report.problems == []
    report.context.close()


@pytest.mark.views
def test_extremes_follow_an_edit_that_is_reloaded_or_returned_to_before_its_answer(new_tab):
    def extremes():
        (tolerance,) = tab.settle().scenario().tolerances
        return tolerance.adverse, tolerance.favourable

    row = f"tolerances.1.key={POWER}&tolerances.1.adverse=1&tolerances.1.favourable=3"
    tab = new_tab(f"/?{row}#show=budget").slow_down(300)
    tab.type(POWER, "2.5").type("retroreflector.diameter_cm", "8").page.keyboard.press("Tab")
    assert extremes() == (1.25, 3.75)
    tab.page.go_back()
    expect(tab.field("retroreflector.diameter_cm")).to_have_value("10")
    assert extremes() == (1.25, 3.75)
    tab.slow_down(0).page.route("**/_answer", lambda route: None, times=1)
    with tab.page.expect_request("**/_answer"):
        tab.type(POWER, "3").page.keyboard.press("Tab")
    tab.page.reload()
    assert extremes() == (1.5, 4.5)
    tab.type("tolerances.1.adverse", "±0.5").page.keyboard.press("Tab")
    assert extremes() == (2.5, 3.5)
    expect(tab.field("tolerances.1.favourable")).to_have_value("3.5")
