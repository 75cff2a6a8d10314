"""The ways to begin: the panel "My own mission", the recent scenarios and the examples."""

from dashboard.components.templates import render
from dashboard.messages import NOT_FROM_THE_PAGE, MissionAnswers, OpenedScenario, RefusedAnswers
from engine import Scenario, ScenarioError
from engine.advice.concepts.search import check_needs
from engine.scenario.cubesat_sizes import SIZES
from engine.scenario.errors import faults_of
from engine.scenario.keys import value_at
from engine.scenario.labels import value_label
from engine.scenario.own_mission import above_mean_radius, own_mission, revised_mission
from engine.scenario.presets import HALVES, NAME_JOINER, PRESETS
from engine.scenario.typed_text import spec_of
from engine.scenario.urls import from_query, to_query

# A whole example must give the figures of its lesson, so it replaces all but the studies' settings.
_WHOLE = (*HALVES["hardware"], *HALVES["mission"], "requirement", "radio", "name")
_OUTLINED = (
    *("interrogator.power_w", "retroreflector.diameter_cm", "orbit.cubesat_altitude_km"),
    *("mission.data_gb_per_day", "mission.storage_gb"),
)


def start_from_html() -> str:
    """Return the dialogs."""
    sizes = {name: name for name in SIZES}
    return (
        render("own_mission", spec_of=spec_of, sizes=sizes)
        + render("recent")
        + render(
            "examples",
            presets=PRESETS,
            halves=HALVES,
            whole=_WHOLE,
            joiner=NAME_JOINER,
            spec_of=spec_of,
        )
    )


def outline(scenario: Scenario) -> str:
    """Return a few values by which a planner can tell a scenario from other recent ones."""
    values = ((key, value_at(scenario, key)) for key in _OUTLINED)
    texts = [
        value_label(key, value).replace(" ", "\u00a0") for key, value in values if value is not None
    ]
    texts += ["radio"] * scenario.radio.is_flown + ["tolerances"] * bool(scenario.tolerances)
    pins = len(scenario.comparison.pinned)
    return " · ".join([*texts, f"{pins} pinned"] if pins else texts)


def started(answers: MissionAnswers) -> OpenedScenario | RefusedAnswers:
    """Return the query of the planner's own mission, or what is wrong with their answers."""
    size = SIZES.get(answers.size)
    if not (size or answers.revises):
        raise ScenarioError(NOT_FROM_THE_PAGE)
    values = above_mean_radius(answers.values) if answers.is_above_equator else answers.values
    try:
        if size and not answers.revises:
            scenario = own_mission(size, values)
        else:
            scenario = revised_mission(from_query(answers.revises), size, values)
        if answers.wants_concepts:
            check_needs(scenario)
        return OpenedScenario(query=to_query(scenario))
    except ScenarioError as error:
        return RefusedAnswers(faults={fault.key: fault.cause for fault in faults_of(error)})
