"""No figure on the page contradicts its mark, and the verdict is the worst row's everywhere."""

import html
import re

import numpy as np
import pytest
from typer.testing import CliRunner

import engine
from dashboard.cli import _app as commands
from dashboard.components.headline import HEADLINE
from dashboard.components.requirement_cells import cells_of
from dashboard.components.view import Context
from dashboard.formats import margin_text, reach_text
from dashboard.pages.comparison import STANDINGS
from dashboard.report import report_html
from dashboard.web.navigation import PAGES, views_on
from engine import Scenario
from engine.advice.verdict.link import verdict_of
from engine.advice.verdict.mission_limits import judge_mission
from engine.scenario import keys
from engine.scenario.fields import value_text
from engine.scenario.presets import PRESETS
from tests.support.missions import CAMERA, NO_SUN, PICTURES, mission, paper

CLEAN = Scenario().with_values({"modulator.half_fov_deg": 1.6, "range.design_km": 450})
UNLIMITED = {"mission.storage_gb": None}
LIMIT_KEYS = {
    "ber": "fec_ber",
    "outage": "max_outage",
    "power": "max_cubesat_power_w",
    "volume": "max_volume_u",
}


def rows_of(page):
    """Each row's state and cells, by name, from the first table of each group on the page."""
    pattern = r'(?s)<tr class="(\w+)" data-requirement="(\w+)".*?</th>(.*?)</tr>'
    rows = {}
    for state, name, cells in re.findall(pattern, page):
        rows.setdefault(name, (state, *map(html.unescape, re.findall(">([^<]*)</td>", cells))))
    return rows


def link_rows_of(scenario):
    return rows_of(HEADLINE.preview(Context(scenario)))


def number(text):
    return float(re.search(r"[-+]?\d[\d.]*(e-\d+)?", text)[0])


@pytest.mark.parametrize("name", LIMIT_KEYS)
@pytest.mark.parametrize(("share", "mark"), [(-1e-5, "fails"), (1e-5, "passes")])
def test_a_figure_at_its_limit_stays_on_the_side_of_its_mark(name, share, mark):
    real = CLEAN.with_values({"requirement.fec_overhead": 0.1})
    verdict = verdict_of(real)
    value = {
        "ber": verdict.assessment.ber,
        "outage": verdict.assessment.outage,
        "power": verdict.resources.cubesat_power_w,
        "volume": verdict.resources.volume_u,
    }[name]
    rows = link_rows_of(real.with_values({f"requirement.{LIMIT_KEYS[name]}": value * (1 + share)}))
    state, limit, shown, margin = rows[name]
    assert state == mark
    assert (number(shown) <= number(limit)) == (mark == "passes") == (margin[0] == "+")


@pytest.mark.parametrize(("share", "mark"), [(-1e-4, "fails"), (1e-4, "passes")])
def test_latency_and_storage_at_their_limits_stay_on_the_side_of_their_marks(share, mark):
    store = engine.contacts(paper(CAMERA, NO_SUN, PICTURES, UNLIMITED)).outlook.storage
    for key, least in (
        ("mission.max_latency_h", store.oldest_byte_h),
        ("mission.storage_gb", store.lossless_storage_gigabytes),
    ):
        scenario = paper(CAMERA, NO_SUN, PICTURES, UNLIMITED, {key: least * (1 + share)})
        cells = cells_of(judge_mission(scenario).rows[-1])
        assert (cells.state, cells.margin[0] == "+") == (mark, mark == "passes")
        assert (cells.required.lstrip("≤ ") == cells.achieved) == (cells.achieved == "100%")
        assert (cells.achieved == "100%") == (cells.name == "data" and mark == "passes")


def test_an_outage_under_an_unlimited_field_of_view_is_not_ticked():
    assert link_rows_of(paper({"range.design_km": 450}))["outage"][0] == "caution"


def test_the_large_margin_is_the_binding_one_after_the_required_margin():
    def shown(values):
        page = HEADLINE.preview(Context(paper(values)))
        return re.search(r"(?s)figure-margin.*?value[^>]*>([^<]*).*?margin on (\w+)", page).groups()

    budget = engine.evaluate(paper({"interrogator.power_w": 10}), 500).budget
    just_met = {
        "interrogator.power_w": 10,
        "requirement.margin_db": budget.outage_margin_db - 0.015,
    }
    assert shown(just_met) == ("+0.01 dB", "outage")
    assert shown({"requirement.max_outage": 0.3}) == ("+3.07 dB", "BER")
    assert shown({"requirement.fades": "retransmit", "requirement.fec_ber": 1e-4})[1] == "outage"


def spoilt(seed):
    """A green mission with some of its requirements tightened, or its orbits disturbed."""
    rng = np.random.default_rng(seed)
    flaws = {
        "range.design_km": rng.uniform(100, 260),
        "requirement.max_volume_u": rng.uniform(1.5, 3),
        "requirement.fec_overhead": rng.uniform(0.02, 0.08),
        "mission.max_latency_h": rng.uniform(0.01, 9),
        "mission.data_gb_per_day": 10 ** rng.uniform(3.5, 4.3),
        "contacts.interrogator_keeps": "height",
        "drag.mass_kg": rng.choice([None, 0.5]),
        "acquisition.position_error_m": None,
    }
    chosen = {key: value for key, value in flaws.items() if rng.random() < 0.25}
    return mission(PRESETS[-1].values, NO_SUN, chosen, {"comparison.show_stock": False})


def state_from_json(scenario):
    link, life = (one.to_dict() for one in (engine.evaluate(scenario), engine.contacts(scenario)))
    rows = link["requirements"] + life["requirements"]
    assert [row["name"] for row in link["requirements"] if not row["met"]] == link["failures"]
    assert {row["name"] for row in rows if not row["met"]} == {*link["failures"], *life["failures"]}
    assert all((row["margin"] >= 0) == row["met"] for row in rows if row["margin"] is not None)
    if link["failures"] or life["failures"]:
        return "fails", rows
    return "caution" if link["cautions"] or life["cautions"] else "passes", rows


SEEDS = (*range(11), 28)


@pytest.mark.xdist_group("spoilt")
def test_the_seeds_reach_every_state():
    assert {state_from_json(spoilt(seed))[0] for seed in SEEDS} == {"passes", "caution", "fails"}


@pytest.mark.xdist_group("spoilt")
@pytest.mark.parametrize("seed", SEEDS)
def test_the_verdict_is_the_worst_rows_on_every_page_and_in_the_report_and_terminal(seed):
    scenario = spoilt(seed)
    state, json_rows = state_from_json(scenario)
    assert {views_on(name)["headline"] for name in PAGES} == {HEADLINE}
    pages = [HEADLINE.draw(Context(scenario)), *([report_html(scenario, "")] if seed < 4 else [])]
    rows = rows_of(pages[0])
    assert [(name, row[0] != "fails") for name, row in rows.items()] == [
        (row["name"], row["met"]) for row in json_rows
    ]
    assert max((row[0] for row in rows.values()), key=["passes", "caution", "fails"].index) == state
    for page in pages:
        assert (re.search(r'data-verdict="(\w+)"', page)[1], rows_of(page)) == (state, rows)
    compared = STANDINGS.draw(Context(scenario))
    assert (re.search(r'class="state (\w+)', compared)[1], rows_of(compared)) == (state, rows)

    assert 'data-verdict="passes"' not in HEADLINE.preview(Context(scenario))
    options = [f"--set={key}={value_text(value)}" for key, value in keys.changes(scenario).items()]
    printed = " ".join(CliRunner().invoke(commands, ["contacts", *options]).stdout.split())
    assert printed.startswith(re.search("<strong>([^<]*)", pages[0])[1])
    assert all(" ".join(" ".join(row[1:]).split()) in printed for row in rows.values())


def test_margins_and_reaches_are_rounded_down():
    assert [margin_text(db) for db in (-0.001, 0.0, 3.078)] == ["-0.01 dB", "+0.00 dB", "+3.07 dB"]
    assert [reach_text(km) for km in (588.56, 400, 9.999)] == ["588.5 km", "400.0 km", "9.99 km"]


def test_no_mission_is_flown_until_a_need_is_stated(patch_engine):
    def fly(*_):
        raise LookupError

    patch_engine("engine.mission.studies.outlook.fly", fly)
    under_the_verdict = ("headline", "best-remedy", "cautions", "remedies", "mission-remedies")
    views = [*PAGES["Overview"].tabs[0].views, *map(views_on("Overview").get, under_the_verdict)]
    drawn = {view.id: view.draw(Context(mission({"mission.storage_gb": 5}))) for view in views}
    assert list(rows_of(drawn["headline"])) == ["ber", "outage", "power", "volume"]
    for need in ("mission.data_gb_per_day", "mission.max_latency_h"):
        with pytest.raises(LookupError):
            HEADLINE.draw(Context(mission({need: 0})))
