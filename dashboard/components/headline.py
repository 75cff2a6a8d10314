"""The verdict, which stands above every page and opens the report.

With a mission it is drawn in two stages, so that the link's rows do not wait for its study.
"""

from dataclasses import replace

from dashboard.components.mission_views import VERDICT_KEYS, next_step
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from engine import Scenario, ScenarioError
from engine.advice.findings.idealisations import removable
from engine.advice.judge import before_the_life, judge
from engine.advice.model import Verdict
from engine.advice.summaries.link import link_summary
from engine.advice.summaries.mission import lead_text
from engine.mission.orbits.start import mission_dates_text
from engine.scenario.design import ranges_that_do_not_suit


def _on_orbits(scenario: Scenario) -> dict[str, None]:
    """Return the keys to unset, so that the link's pages follow the orbits again."""
    orbit = scenario.orbit.model_copy(update={"transverse_velocity_m_s": None})
    return dict.fromkeys(
        ["orbit.transverse_velocity_m_s", *ranges_that_do_not_suit(scenario, orbit)]
    )


def headline_html(verdict: Verdict) -> str:
    """Return the verdict's line and its table as HTML. Of the cautions, it names idealisations."""
    case, scenario = verdict.case, verdict.case.scenario
    return render(
        "headline",
        s=scenario,
        verdict=verdict,
        link=link_summary(case),
        lead=lead_text(case.outlook) if case.has_mission else "",
        is_default=HEADLINE.key(scenario) == HEADLINE.key(Scenario()),
        ideal=list(removable(case).values()),
        dates=mission_dates_text(scenario) if verdict.mission_rows else "",
        on_orbits=_on_orbits(scenario),
    )


def _link_alone(context: Context) -> str:
    link = judge(context.scenario, mission=False)
    return headline_html(before_the_life(link) if context.scenario.mission.is_stated else link)


def whole_verdict(scenario: Scenario) -> Verdict:
    """Return the whole verdict. If only one satellite has been chosen, it asks for the other."""
    verdict, step = judge(scenario), next_step(scenario)
    return replace(verdict, error=ScenarioError(step)) if verdict.error and step else verdict


def _whole(context: Context) -> str:
    return headline_html(whole_verdict(context.scenario))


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
