"""The verdict, which stands above every page and opens the report.

It is drawn in up to three stages, so that nothing waits for a study that it does not need: the
link's rows at once, next the mission's, and finally the check on drag.
"""

from dataclasses import replace

from dashboard.components.mission_views import VERDICT_KEYS, next_step
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from engine import Scenario
from engine.advice.verdict.ignored_drag import ignores_drag
from engine.advice.verdict.overall import (
    Overall,
    link_alone,
    overall_before_drag_check,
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
    """Return the verdict's line and its table as HTML. It counts the cautions, but lists none."""
    return render(
        "headline",
        s=scenario,
        overall=overall,
        is_papers=HEADLINE.key(scenario) == HEADLINE.key(Scenario()),
        on_orbits=_on_orbits(scenario),
    )


def _link_alone(context: Context) -> str:
    return headline_html(context.scenario, link_alone(context.scenario))


def _before_drag_check(context: Context) -> str:
    scenario = context.scenario
    return (
        headline_html(scenario, overall_before_drag_check(scenario))
        if ignores_drag(scenario)
        else ""
    )


def whole_verdict(scenario: Scenario, with_drag_figures: bool = True) -> Overall:
    """Return the whole verdict. If only one satellite has been chosen, it asks for the other."""
    if step := next_step(scenario):
        return replace(link_alone(scenario), why_undecided=step)
    return overall_verdict(scenario, with_drag_figures)


def _whole(context: Context) -> str:
    return headline_html(context.scenario, whole_verdict(context.scenario, with_drag_figures=False))


HEADLINE = View(
    "headline",
    "",
    "",
    _whole,
    at_range=True,
    uses=VERDICT_KEYS,
    ignores=lambda _: ("contacts.hours",),
    preview=_link_alone,
    meanwhile=_before_drag_check,
    is_chart=False,
)
