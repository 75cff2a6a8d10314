"""From the landing page to a printed specification, as a new user goes."""

import csv
import io
import re
from xml.etree import ElementTree

import openpyxl
import pytest
from playwright.sync_api import expect

import engine
from engine.advice.judge import judge
from tests.support.missions import FIVE_WATTS

LONG_MS = 180_000


def answer(tab, label):
    return tab.page.locator("#own-mission").get_by_label(label, exact=True)


def sheets_of(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))


def choose(tab, kind):
    tab.button(f"Choose the {kind}").click()
    line = "contacts.lead_km" if kind == "formation" else "local_time"
    expect(tab.page.locator(f'[data-line="{line}"]')).to_be_visible(timeout=LONG_MS)
    return tab.settle().scenario()


@pytest.mark.views("headline", "concepts", "specification")
def test_needs_become_concepts_and_the_chosen_one_a_printed_specification(new_tab):
    tab = new_tab("/").press("My own mission…")
    expect(answer(tab, "Interrogator altitude")).to_be_hidden()
    answer(tab, "Data made each day").fill("")
    start = tab.page.locator("#own-start")
    start.click()
    expect(tab.page.locator("#own-mission-data_gb_per_day-fault")).to_contain_text("latency limit")
    typed = {"Data made each day": "25", "Mission life": "2 months", "Launch date": "Jan 2028"}
    for label, text in (typed | {"CubeSat altitude": "520", "Name": "<b>Imager"}).items():
        answer(tab, label).fill(text)
    answer(tab, "Altitudes are given").select_option("equator")
    start.click()

    expect(tab.page.locator("#no-concept")).to_contain_text("should start between")
    expect(tab.button("Keep this orbit, and allow 25 years for disposal")).to_be_visible()
    assert tab.scenario().orbit.cubesat_altitude_km == 527.1
    tab.settle().page.get_by_role("button", name=re.compile("^Fly at")).click()
    expect(tab.page.locator("#concept-radio")).to_be_visible()
    needs = tab.settle().scenario()
    tab.job("concepts").get_by_role("button", name="Find concepts").click()
    expect(tab.job("concepts")).to_contain_text("Done", timeout=LONG_MS)
    assert "makes 25 GB a day for 2 months from 1 Jan 2028" in tab.text("#needs")
    for kind in ("fly_by", "formation", "radio"):
        assert re.search(r"(?s)Passes\..*Worst latency.*Margins", tab.text(f"#concept-{kind}"))

    assert choose(tab, "formation").acquisition.position_error_m == 50
    tab.show("choose")
    design = choose(tab, "fly-by")
    assert (design.acquisition, design.contacts.lead_km) == (needs.acquisition, None)
    assert (judge(design).state, tab.text("#verdict strong")) == ("passes", "Passes.")
    assert tab.text(".specification h2") == "Specification for <b>Imager"
    assert [sheets_of(tab.page, paper) for paper in ("A4", "Letter")] == [1, 1]
    tab.page.evaluate("window.print = () => { window.wasPrinted = true }")
    assert tab.press("Print").page.evaluate("window.wasPrinted")
    rows = csv.DictReader(
        io.StringIO(tab.download(tab.button("Download as CSV")).decode("utf-8-sig"))
    )
    shown = tab.page.locator(".specification td:nth-child(2)").all_inner_texts()
    assert [row["limit"] for row in rows] == shown


@pytest.mark.views("headline", "specification")
def test_only_a_design_that_passes_has_a_specification_in_the_tab_and_the_documents(new_tab):
    tab = new_tab("/design#show=specify")
    assert "fails on outage, so it has no specification" in tab.text("#specification")
    tab.set("interrogator.power_w", 5)
    limits = [
        line.limit for line in engine.specify(engine.Scenario().with_values(FIVE_WATTS)).lines
    ]
    expect(tab.page.locator(".specification td:nth-child(2)")).to_have_text(limits)
    book = openpyxl.load_workbook(io.BytesIO(tab.download(tab.button("Workbook"))))
    cells = [cell.value for cell in book["Specification"]["B"]]
    assert [text for text in cells if text not in (None, "Limit")] == limits
    report = tab.download(tab.button("Report")).decode()
    assert re.findall(r'<tr data-line="[^"]*"><td>[^<]*</td><td>([^<]*)', report) == limits
    assert "Modeling, Optimization, and Benchmarking" in report
    for unused in ("How much data is delivered?", "How does it compare?", "burns are impulsive"):
        assert unused not in report


@pytest.mark.views("air")
def test_an_exported_figure_names_its_scenario_as_text_and_our_version(new_tab):
    drawing = new_tab("/?name=%3Cb%3EOurs%20%26%20$x$").export("air", "svg")
    credit = f"<b>Ours & $x$ · Retrolink {engine.__version__}"
    assert credit in ElementTree.fromstring(drawing).itertext()
