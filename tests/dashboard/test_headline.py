"""No figure on the page contradicts its mark, and no mission is flown until one is stated."""

import re

import pytest

import engine
from dashboard.components.headline import HEADLINE
from dashboard.components.requirement_cells import groups_of
from dashboard.components.view import Context
from dashboard.web.navigation import PAGES, views_on
from engine import Scenario
from engine.advice.judge import judge
from engine.advice.rounding import margin_text, reach_text
from tests.support.missions import CAMERA, FORMATION_EXAMPLE, NO_SUN, PICTURES, mission, paper
from tests.support.pages import rows_of
from tests.support.verdicts import on_link

CLEAN = Scenario().with_values({"modulator.half_fov_deg": 1.6, "range.design_km": 450})
UNLIMITED = {"mission.storage_gb": None}
LIMIT_KEYS = {
    "ber": "fec_ber",
    "outage": "max_outage",
    "power": "max_cubesat_power_w",
    "volume": "max_volume_u",
}


def link_rows_of(scenario):
    return rows_of(HEADLINE.preview(Context(scenario)))


def number(text):
    return float(re.search(r"[-+]?\d[\d.]*(e-\d+)?", text)[0])


@pytest.mark.parametrize("name", LIMIT_KEYS)
@pytest.mark.parametrize(("share", "mark"), [(-1e-5, "fails"), (1e-5, "passes")])
def test_a_figure_at_its_limit_stays_on_the_side_of_its_mark(name, share, mark):
    real = CLEAN.with_values({"requirement.fec_overhead": 0.1})
    value = next(row.achieved for row in on_link(real).rows if row.name == name)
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
        cells = [*groups_of(judge(scenario)).values()][-1][-1]
        assert (cells.row.state, cells.margin[0] == "+") == (mark, mark == "passes")
        assert (cells.required.lstrip("≤ ") == cells.achieved) == (cells.achieved == "100%")
        assert (cells.achieved == "100%") == (cells.row.name == "data" and mark == "passes")


def test_a_caution_stands_on_its_own_and_marks_no_row():
    page = HEADLINE.draw(Context(mission(FORMATION_EXAMPLE, NO_SUN, {"drag.mass_kg": None})))
    assert 'data-verdict="caution"' in page
    assert {row[0] for row in rows_of(page).values()} == {"passes"}
    assert "This assumes no drag." in page


def test_the_large_margin_is_the_binding_one_after_the_required_margin():
    def shown(values):
        page = HEADLINE.preview(Context(paper(values)))
        return re.search(
            r"(?s)figure-margin.*?value[^>]*>([^<]*).*?detail.>(.*? on \w+)", page
        ).groups()

    budget = engine.evaluate(paper({"interrogator.power_w": 10}), 500).budget
    just_met = {
        "interrogator.power_w": 10,
        "requirement.margin_db": budget.outage_margin_db - 0.015,
    }
    assert shown(just_met) == (
        "+0.01 dB",
        f"beyond the {just_met['requirement.margin_db']:g} dB required on outage",
    )
    assert shown({"requirement.max_outage": 0.3}) == ("+3.07 dB", "margin on BER")
    assert (
        shown({"requirement.fades": "retransmit", "requirement.fec_ber": 1e-4})[1]
        == "margin on outage"
    )


def test_margins_and_reaches_are_rounded_down():
    assert [margin_text(db) for db in (-0.001, 0.0, 3.078)] == ["-0.01 dB", "+0.00 dB", "+3.07 dB"]
    assert [reach_text(km) for km in (588.56, 400, 9.999)] == ["588.5 km", "400.0 km", "9.99 km"]


def test_no_mission_is_flown_until_a_need_is_stated(patch_engine):
    def fly(*_):
        raise LookupError

    patch_engine("engine.mission.studies.outlook.fly", fly)
    under_the_verdict = ("headline", "best-remedy", "cautions", "remedies")
    views = [*PAGES["Overview"].tabs[0].views, *map(views_on("Overview").get, under_the_verdict)]
    drawn = {view.id: view.draw(Context(mission({"mission.storage_gb": 5}))) for view in views}
    assert list(rows_of(drawn["headline"])) == ["ber", "outage", "power", "volume"]
    for need in ("mission.data_gb_per_day", "mission.max_latency_h"):
        with pytest.raises(LookupError):
            HEADLINE.draw(Context(mission({need: 0})))
