"""The workbook, as another library reads it back."""

import io
import math
import re
from functools import cache

import openpyxl
import pytest

import engine
from dashboard.workbook import workbook_bytes
from dashboard.workbook.sheet import Sheet, new_workbook
from engine.scenario.design import design_specs
from engine.scenario.keys import specs_of
from engine.scenario.urls import from_query, link_to
from tests.support.missions import CAMERA, PICTURES, SHORT, mission
from tests.support.tolerances import SIX, toleranced, with_two_pins

ADDRESS = "https://planning.example/retrolink/"
HOSTILE = '=HYPERLINK("x")'
# No character comes twice, so compression cannot bring the link within Excel's limit.
UNREPEATED = "".join(map(chr, range(0x20000, 0x20000 + 2000)))
SCENARIOS = {
    "six": toleranced(
        SIX,
        {"name": HOSTILE, "notes": "+1+1\n@x", "requirement.margin_db": 1, "contacts.hours": 72},
        CAMERA | PICTURES | SHORT | {"mission.max_latency_h": 30, "drag.mass_kg": 10},
    ).with_values({"tolerances.1.source": "{=1+1}", "tolerances.2.source": "http://x.example"}),
    "retransmission": toleranced({}, {"requirement.fades": "retransmit", "notes": UNREPEATED}),
    "no power is enough": toleranced({}, {"modulator.unlimited_field": False}),
}
_REFERENCE = re.compile(r"(?:(\w+)!)?([A-Z]\d+)(?::([A-Z]\d+))?")


@cache
def written(name):
    return workbook_bytes(SCENARIOS[name], ADDRESS)


def book_of(name, data_only=False):
    return openpyxl.load_workbook(io.BytesIO(written(name)), data_only=data_only)


def value_of(cell):
    """Work a formula out from the cells that it refers to, and never from its stored result."""
    if cell.data_type != "f":
        return cell.value

    def referred(match):
        sheet = cell.parent.parent[match[1]] if match[1] else cell.parent
        if match[3] is None:
            return f"({value_of(sheet[match[2]])!r})"
        return repr([value_of(one) for (one,) in sheet[match[2] : match[3]]])

    text = re.sub(r"SUMPRODUCT\(\(([\w:]+)<0\)\*\1\^2\)", r"LOWERING(\1)", cell.value[1:])
    functions = {"SUM": sum, "MIN": lambda *values: min(values), "SQRT": math.sqrt}
    functions["LOWERING"] = lambda values: sum(value**2 for value in values if value < 0)
    return eval(_REFERENCE.sub(referred, text), functions)


def rows_of(sheet):
    return {label.value: cells for label, *cells in sheet.iter_rows()}


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_formula_gives_its_stored_result(name):
    book, stored = book_of(name), book_of(name, data_only=True)
    assert book.sheetnames == ["Budget", "Inputs", "Requirements", "Windows", "Specification"]
    formulas = [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    assert {cell.parent.title for cell in formulas} >= {"Budget", "Requirements"}
    for cell in formulas:
        result = stored[cell.parent.title][cell.coordinate].value
        assert value_of(cell) == pytest.approx(result, abs=1e-9), cell.value


def test_the_totals_are_live_and_equal_the_json():
    book, document = book_of("six"), engine.budget(SCENARIOS["six"]).to_dict()
    rows = rows_of(book["Budget"])
    for column, name in enumerate(("nominal", "adverse", "favourable")):
        budget = document[name]
        expected = {
            "Mean power received": budget["received_dbm"],
            "Margin to the FEC limit": budget["ber_margin_db"],
            "Margin to the outage limit": budget["outage_margin_db"],
            "Spare margin": min(budget["ber_margin_db"], budget["outage_margin_db"]) - 1,
        }
        found = {label: value_of(rows[label][column]) for label in expected}
        assert found == pytest.approx(expected, abs=1e-9)
    assert value_of(rows["RSS margin"][0]) == pytest.approx(document["rss_margin_db"], abs=1e-8)
    assert rows["Chance of passing"][0].value == document["chance_of_passing"]

    outage = rows_of(book["Requirements"])["Outage"][2]
    followers = rows["Spare margin"][0], rows["RSS margin"][0], outage
    before = list(map(value_of, followers))
    rows["Transmit optics"][0].value -= 2
    assert list(map(value_of, followers)) == pytest.approx([db - 2 for db in before])


def test_the_inputs_and_the_windows_are_the_scenarios():
    book, scenario = book_of("six"), SCENARIOS["six"]
    inputs = {row[-1]: row[2:5] for row in book["Inputs"].values}
    assert inputs["interrogator.power_w"] == (5, "W", "Set in this scenario")
    assert "arXiv" in inputs["interrogator.wavelength_nm"][2]
    assert inputs["mission.max_latency_h"][:2] == (30, "h")
    assert len(design_specs().keys() & inputs.keys()) > 40
    plan = engine.contacts(scenario)
    windows = plan.windows
    _, totals, _, *rows = book["Windows"].iter_rows()
    assert [row[2].value for row in rows] == pytest.approx([one.duration_s for one in windows])
    assert value_of(totals[3]) == pytest.approx(sum(one.delivered_gigabytes for one in windows))
    assert value_of(totals[4]) == pytest.approx(plan.storage.sent_gigabytes)


def test_the_data_over_the_life_is_the_outlooks_and_inputs_go_by_their_labels():
    rows = {row[0]: row[1:3] for row in book_of("six")["Requirements"].values}
    outlook = engine.contacts(SCENARIOS["six"]).outlook
    assert rows["The optical link could carry"][1] == pytest.approx(outlook.gigabytes_per_day)
    assert rows["Delivered"][0] == pytest.approx(outlook.storage.sent_gigabytes)
    one_place = mission(PICTURES, {"orbit.interrogator_altitude_km": 400, "fleet.count": 36})
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes(one_place, ADDRESS)))["Requirements"]
    texts = " ".join(filter(None, (row[0] for row in sheet.values)))
    assert f"“{specs_of(engine.Scenario)['fleet.count'].short_label}”" in texts


def test_users_text_stays_text():
    cells = {cell.value: cell for row in book_of("six")["Budget"].iter_rows() for cell in row}
    for text in (HOSTILE, "+1+1\n@x", "{=1+1}", "http://x.example"):
        assert (cells[text].data_type, cells[text].hyperlink) == ("s", None)


@pytest.mark.parametrize(("name", "is_clickable"), [("six", True), ("retransmission", False)])
def test_it_holds_the_link_that_reopens_the_scenario(name, is_clickable):
    cell = book_of(name)["Budget"]["B2"]
    assert cell.value.startswith(ADDRESS)
    assert from_query(cell.value) == SCENARIOS[name]
    assert (cell.hyperlink and cell.hyperlink.target) == (cell.value if is_clickable else None)


def test_a_mission_with_all_tolerances_and_two_pins_has_a_link_that_can_be_clicked():
    file, scenario = io.BytesIO(), with_two_pins()
    with new_workbook(file) as book:
        Sheet(book, "Budget").link("Link", link_to(scenario, ADDRESS))
    assert from_query(openpyxl.load_workbook(file)["Budget"]["B1"].hyperlink.target) == scenario
