"""The verdict, which stands above every page and opens the report.

With a mission it is drawn in two stages, so that the link's rows do not wait for its study.
"""

from dataclasses import replace

from dashboard.components.mission_views import VERDICT_KEYS, next_step
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from engine import Scenario
from engine.advice.verdict.idealisations import IDEALISATIONS
from engine.advice.verdict.overall import (
    Overall,
    link_alone,
    overall_verdict,
)
from engine.scenario.design import ranges_that_do_not_suit


def _on_orbits(scenario: Scenario) -> dict[str, None]:
    """Return the keys to unset, so that the link's pages follow the orbits again."""
    orbit = scenario.orbit.model_copy(update={"transverse_velocity_m_s": None})
    return dict.fromkeys(
        ["orbit.transverse_velocity_m_s", *ranges_that_do_not_suit(scenario, orbit)]
    )


def headline_html(scenario: Scenario, overall: Overall) -> str:
    """Return the verdict's line and its table as HTML. Of the cautions, it names idealisations."""
    return render(
        "headline",
        s=scenario,
        overall=overall,
        is_default=HEADLINE.key(scenario) == HEADLINE.key(Scenario()),
        ideal=[IDEALISATIONS[one.code] for one in overall.cautions if one.code in IDEALISATIONS],
        on_orbits=_on_orbits(scenario),
    )


def _link_alone(context: Context) -> str:
    return headline_html(context.scenario, link_alone(context.scenario))


def whole_verdict(scenario: Scenario) -> Overall:
    """Return the whole verdict. If only one satellite has been chosen, it asks for the other."""
    if scenario.mission.is_stated and (step := next_step(scenario)):
        return replace(link_alone(scenario), why_undecided=step)
    return overall_verdict(scenario)


def _whole(context: Context) -> str:
    return headline_html(context.scenario, whole_verdict(context.scenario))


HEADLINE = View(
    "headline",
    "",
    "",
    _whole,
    at_range=True,
    uses=VERDICT_KEYS,
    ignores=lambda _: ("contacts.hours",),
    preview=_link_alone,
    is_chart=False,
)
