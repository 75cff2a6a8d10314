import re

import orjson
import plotly.graph_objects as go
import pytest

from dashboard.components.view import MONTE_CARLO, Context
from dashboard.web.contents import drawn_or_why_not
from dashboard.web.navigation import PAGES, views_on
from engine import Scenario
from engine.results.contacts import plan_contacts
from engine.scenario.presets import PRESETS
from tests.support.missions import CAMERA, PICTURES, SHORT, paper, radio
from tests.support.scenarios import extreme_built_link

VIEWS = {view.id: view for page in PAGES.values() for view in page.views.values()}
HARD_PRESETS = ("Real 1° modulator", "25 mm solid cube")
FLEET = {"fleet.count": 2, "mission.data_gb_per_day": 1, "simulation.trials": 1000}
AWAIT_A_JOB = {"failing-blocks", "power-in-time", "fade-lengths", "optimum", "front", "screen"}
OF_A_FLEET_OR_A_RADIO = {"life-fleet", "fleet", "schedule", "downlinks", "radio-passes"}
AWAIT_AN_INPUT = OF_A_FLEET_OR_A_RADIO | {"chance", "differences"}
OF_WINDOWS = {"windows", "by-window", "by-day"}
SMALL = SHORT | {"range.points": 4, "simulation.trials": 300, "contacts.hours": 0.5}


@pytest.mark.parametrize(
    "scenario",
    [Scenario().with_values(p.changes()) for p in PRESETS if p.name in HARD_PRESETS]
    + [Scenario().with_values({"orbit.transverse_velocity_m_s": 0, "interrogator.jitter_urad": 0})]
    + [extreme_built_link(seed) for seed in range(2)],
    ids=range(5),
)
def test_every_view_draws_for_any_scenario(scenario):
    scenario, hidden = scenario.with_values(SMALL), set()
    for view in VIEWS.values():
        job = MONTE_CARLO if view.job == MONTE_CARLO and "sweep-" not in view.id else ""
        content = view.draw(Context(scenario, job))
        assert orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)
        if isinstance(content, str):
            hidden |= set() if content.strip() else {view.id}
        else:
            assert content.keys() & {"message", "scene"} or content["data"]
    # A view of the mission that fails gives an empty string, so each one must have its reason.
    without_notices = {name for name in hidden if name.startswith("notices-")}
    assert hidden - without_notices == AWAIT_A_JOB | AWAIT_AN_INPUT | (
        set() if plan_contacts(scenario).windows else OF_WINDOWS
    )


def test_figures_are_valid_plotly_with_units_on_their_axes():
    scenario = Scenario().with_values(SMALL | {"map.points": 3, "contacts.hours": 1} | FLEET)
    scenario = scenario.with_values(radio(5, "Azores"))
    for view in VIEWS.values():
        content = view.draw(
            Context(scenario, "" if view.job in ("search", "front", "screen") else view.job)
        )
        assert content or view.id not in OF_A_FLEET_OR_A_RADIO, view.id
        if "data" in content and view.is_chart:
            layout = go.Figure(content).layout
            assert layout.xaxis.title.text
            assert layout.yaxis.title.text or layout.yaxis.categoryarray


def test_a_tile_gives_a_duration_as_the_sentences_do():
    # Gaps of days, and a mean latency of under an hour.
    context = Context(paper(CAMERA, PICTURES, {"mission.storage_gb": 0.01}))
    tiles = re.findall(r"(?s)<dd.*?</dd>", VIEWS["mission"].draw(context))
    gap, worst, mean = re.findall(r"[\d.]+ (?:s|min|h|days)\b", " ".join(tiles))
    assert f"the longest gap is {gap}." in VIEWS["mission"].draw(context)
    assert f"{mean} on average, and {worst} at worst" in VIEWS["mission-details"].draw(context)


def test_two_craft_in_one_place_are_told_once_for_the_year_and_once_for_the_span():
    context = Context(paper(PICTURES, {"orbit.interrogator_altitude_km": 400, "fleet.count": 36}))
    views = {"headline": views_on("Mission")["headline"], **PAGES["Mission"].views}
    drawn = {name: drawn_or_why_not(view, context) for name, view in views.items()}
    said = {name: one for name, one in drawn.items() if one.get("html") != ""}
    # How high to fly does not depend on where the craft start along their orbit.
    assert list(said) == ["headline", "mission", "altitudes-answer", "altitudes", "contact-summary"]
    assert re.search("cannot be judged. fleet.count: .* one place", said["headline"]["html"])
    assert 'data-verdict="passes"' not in said["headline"]["html"]
    for summary in ("mission", "contact-summary"):
        assert re.match("fleet.count: .* one place", said[summary]["message"])


@pytest.mark.parametrize("altitude_km", [120, 150, 151, 1000, 1001, 30_000])
@pytest.mark.parametrize("mass_kg", [0.01, 10, 10_000, None])
def test_how_high_to_fly_is_drawn_at_any_altitude(altitude_km, mass_kg):
    context = Context(paper({"orbit.cubesat_altitude_km": altitude_km, "drag.mass_kg": mass_kg}))
    views = PAGES["Mission"].views
    assert ("data" in views["altitudes"].draw(context)) == bool(mass_kg)
    assert ("drag" in views["altitudes-answer"].draw(context)) == bool(mass_kg)


def test_the_papers_comparison_shows_every_ber_crossing_its_limit():
    *curves, limit = VIEWS["compare-ber"].draw(Context(paper()))["data"]
    assert len(curves) == 5
    assert all(curve["y"][-1] > limit["y"][0] for curve in curves)
