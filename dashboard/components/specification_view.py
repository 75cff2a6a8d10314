"""The specification, as a tab shows it and as the documents take it."""

from datetime import UTC, datetime

import engine
from dashboard.components.mission_views import VERDICT_KEYS, next_step
from dashboard.components.templates import render
from dashboard.components.view import PLOTTED_RANGES, Context, View
from dashboard.formats import csv_text
from engine import Scenario, ScenarioError
from engine.mission.orbits.craft import pair_years
from engine.numerics.progress import Progress, cached_study_progress
from engine.results.specification import Specification, specify

# A specification flies the life about ten times, so a document has one only up to this size.
_PAIR_YEARS_IN_A_DOCUMENT = 36


def specification_html(result: Specification) -> str:
    """Return the page of a specification, or what stands in its place if there is none."""
    scenario, rows = result.scenario, [line.to_dict() for line in result.lines]
    return render(
        "specification",
        s=scenario,
        result=result,
        csv=csv_text(("part", "label", "limit", "low", "high", "unit", "reason"), rows),
        version=engine.__version__,
        today=datetime.now(UTC),
    )


def specification_for_document(scenario: Scenario, progress: Progress) -> Specification | str:
    """Return the specification for a report or a workbook, or else why it has none."""
    if scenario.mission.is_stated and pair_years(scenario) > _PAIR_YEARS_IN_A_DOCUMENT:
        return (
            "The specification of so many craft takes too long for this file. It is on the page "
            "Design, and “retrolink specify” prints it."
        )
    try:
        result = specify(scenario, progress=progress)
    except ScenarioError as error:
        return f"The mission cannot be judged, so it has no specification. {error}"
    return result if result.lines else result.message


def _specification(context: Context) -> str:
    if context.scenario.mission.is_stated and (step := next_step(context.scenario)):
        return render("message", text=step)
    return specification_html(specify(context.scenario, progress=cached_study_progress(0.9)))


def _meanwhile(context: Context) -> str:
    is_long = context.scenario.mission.is_stated
    return render("message", text="Allocating the margin…") if is_long else ""


SPECIFICATION = View(
    "specification",
    "",
    "",
    _specification,
    at_range=True,
    uses=VERDICT_KEYS,
    ignores=lambda _: (*PLOTTED_RANGES, "contacts.hours"),
    is_slow=True,
    meanwhile=_meanwhile,
    is_chart=False,
    wide=True,
)
