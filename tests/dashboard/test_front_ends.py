"""The page, the terminal, the JSON, Comparison, the report and the workbook say the same."""

import html
import io
import json
import re

import openpyxl
import pytest
from typer.testing import CliRunner

import engine
from dashboard.cli import _app as commands
from dashboard.components.headline import HEADLINE
from dashboard.components.remedy_views import BEST_REMEDY, REMEDIES, remedies_for_document
from dashboard.components.view import Context
from dashboard.pages.comparison import STANDINGS
from dashboard.report import report_html
from dashboard.workbook import workbook_bytes
from engine.advice import judge as judging
from engine.advice.model import Measure, Requirement
from engine.advice.remedies.search import RemedySearch
from engine.numerics.progress import silent
from engine.scenario import keys
from engine.scenario.fields import value_text
from tests.support.missions import CAMERA, NO_SUN, PICTURES, SHORT, mission
from tests.support.pages import rows_of
from tests.support.scenarios import planned

SEEDS = (*range(7), 13)


def printed(command, scenario, *more):
    options = [f"--set={key}={value_text(value)}" for key, value in keys.changes(scenario).items()]
    return CliRunner().invoke(commands, [command, *options, *more]).stdout


def labels_in(page):
    return [html.unescape(label) for label in re.findall('aria-label="Apply ([^"]*)', page)]


def requirements_sheet(scenario):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(scenario, "http://localhost/")))
    return list(book["Requirements"].values)


def test_the_seeds_reach_every_state():
    assert {judging.judge(planned(seed)).state for seed in SEEDS} == {"passes", "caution", "fails"}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_front_end_has_the_same_rows_and_remedies(seed):
    scenario = planned(seed)
    advice = engine.advise(scenario)
    verdict, labels = advice.verdict, [remedy.label for remedy in advice.remedies]
    command = "contacts" if scenario.mission.is_stated else "evaluate"
    document = json.loads(printed(command, scenario, "--format=json"))
    assert {key: document[key] for key in verdict.to_dict()} == verdict.to_dict()

    page, compared = HEADLINE.draw(Context(scenario)), STANDINGS.draw(Context(scenario))
    rows = rows_of(page)
    assert [(name, row[0]) for name, row in rows.items()] == [
        (one.name, one.state) for one in verdict.rows
    ]
    assert all((one.margin >= 0) == one.met for one in verdict.rows if one.margin is not None)
    assert f'data-verdict="{verdict.state}"' in page
    assert (re.search(r'class="state (\w+)', compared)[1], rows_of(compared)) == (
        verdict.state,
        rows,
    )
    text = " ".join(printed(command, scenario).split())
    assert text.startswith(verdict.heading)
    assert all(" ".join(row[1:]).strip() in text for row in rows.values())
    assert all(reason in html.unescape(page) for reason in verdict.reasons.values())
    if scenario.mission.is_stated:
        assert 'data-verdict="passes"' not in HEADLINE.preview(Context(scenario))

    button = html.unescape(BEST_REMEDY.draw(Context(scenario)))
    assert re.findall("Apply: ([^<]*)", button) == labels[:1]
    # Each of the rest repeats the whole search, so they are left to the first seeds.
    if seed < 3:
        report, sheet = report_html(scenario, ""), requirements_sheet(scenario)
        assert (rows_of(report), labels_in(report)) == (rows, labels)
        assert labels_in(REMEDIES.draw(Context(scenario, REMEDIES.job))) == labels
        assert json.loads(printed("advise", scenario, "--format=json")) == advice.to_dict()
        assert sheet[0][0] == verdict.heading
        assert [row[5] for row in sheet if row[5] in ("met", "not met")] == [
            "met" if one.met else "not met" for one in verdict.rows
        ]
        last_rows = sheet[len(sheet) - len(labels) :]
        assert [row[0] for row in last_rows] == [remedy.text for remedy in advice.remedies]


class EyeSafety(Requirement):
    name, label, unit = "eye_safety", "Eye safety", "W"

    def limit(self, case):
        return 2.5

    def measure(self, case):
        power_w = case.scenario.interrogator.power_w
        return Measure(power_w, 2.5 - power_w, power_w <= 2.5)

    def why_missed(self, case, row):
        return "The laser is too strong to be tested on the ground."


def test_a_requirement_that_is_defined_in_one_class_counts_everywhere(monkeypatch):
    scenario = mission(CAMERA, NO_SUN, SHORT, {"mission.data_gb_per_day": 10})
    assert ["interrogator.power_w"] in [
        list(one.values) for one in engine.advise(scenario).remedies
    ]

    monkeypatch.setattr(judging, "REQUIREMENTS", [*judging.REQUIREMENTS, EyeSafety()])
    remedies = engine.advise(scenario).remedies
    assert remedies
    assert not any("interrogator.power_w" in remedy.values for remedy in remedies)

    strong = scenario.with_values({"interrogator.power_w": 5})
    document = json.loads(printed("contacts", strong, "--format=json"))
    assert document["failures"] == ["eye_safety"]
    assert document["requirements"][-1] == {
        **{"name": "eye_safety", "required": 2.5, "achieved": 5, "margin": -2.5, "unit": "W"},
        **{"met": False, "reason": "The laser is too strong to be tested on the ground."},
    }
    report = report_html(strong, "")
    assert "Fails on eye safety." in report
    assert rows_of(report)["eye_safety"] == ("fails", "≤ 2.5 W", "5 W", "-2.5 W")
    assert "The design is limited by eye safety. The laser is too strong" in report


def test_a_document_bounds_its_search_by_the_years_flown_and_says_so(monkeypatch):
    scenario = mission(CAMERA, NO_SUN, PICTURES, {"range.design_km": 400, "mission.years": 2})
    monkeypatch.setattr("dashboard.components.remedy_views._YEARS_IN_A_DOCUMENT", 4)
    message, remedies = remedies_for_document(scenario, silent)
    assert remedies == [next(RemedySearch(scenario).remedies())]
    assert "stopped after 2 trials. On the page, “Find all remedies” tries more." in message
