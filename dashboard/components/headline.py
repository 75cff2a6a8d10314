"""The verdict, which stands above every page and opens the report.

It is drawn in up to three stages, so that nothing waits for a study that it does not need: the
link's rows at once, next the mission's, and finally the check on drag.
"""

from dataclasses import replace

from dashboard.components.mission_views import VERDICT_KEYS, next_step
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from engine import Scenario
from engine.advice.notices.notice import Notice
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


def cautions_and_notices(overall: Overall) -> tuple[list[Notice], list[Notice]]:
    """Return the verdict's cautions, and then the link's other notices."""
    # A notice on the link says more than the caution with the same code, so it takes its place.
    notices = {notice.code: notice for notice in overall.link.notices}
    cautions = [notices.get(caution.code, caution) for caution in overall.cautions]
    return cautions, [notice for notice in overall.link.notices if notice not in cautions]


def headline_html(scenario: Scenario, overall: Overall, with_notices: bool = True) -> str:
    """Return the verdict as HTML. Its cautions are always there, and its other notices may be."""
    cautions, notices = cautions_and_notices(overall)
    return render(
        "headline",
        s=scenario,
        overall=overall,
        cautions=cautions,
        other_notices=notices if with_notices else [],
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


def whole_verdict(scenario: Scenario) -> Overall:
    """Return the whole verdict. If only one satellite has been chosen, it asks for the other."""
    if step := next_step(scenario):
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
    meanwhile=_before_drag_check,
    is_chart=False,
)
