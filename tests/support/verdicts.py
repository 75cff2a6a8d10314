"""Short ways to ask the judge, and to read what it says."""

from engine.advice.judge import judge
from engine.advice.summaries.link import link_summary
from engine.advice.summaries.mission import mission_summary


def on_link(scenario):
    return judge(scenario, mission=False)


def on_life(scenario):
    return judge(scenario, mission=True).decided()


def summary_of(scenario):
    return link_summary(on_link(scenario).case)


def of_mission(verdict):
    """The failures without the link's, whose design range many tests of a life leave as it is."""
    return tuple(row.name for row in verdict.mission_rows if not row.met)


def words(verdict):
    """Every sentence that is shown with a verdict."""
    case, cautions = verdict.case, (caution.message for caution in verdict.cautions)
    life = mission_summary(case).text if case.has_mission else ""
    return " ".join(
        (f"{verdict.heading}.", link_summary(case).text, verdict.reasons_text, life, *cautions)
    )


def messages(findings):
    return {finding.code: finding.message for finding in findings}
