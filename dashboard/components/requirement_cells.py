"""The table of requirements as text, for the pages, the report and the terminal alike."""

from typing import NamedTuple

from engine.advice.model import RequirementRow, State, Verdict
from engine.mission.orbits.start import mission_dates_text
from engine.scenario.labels import years_text

COLUMNS = ("Requirement", "Required", "Achieved", "Margin")
STATE_WORDS: dict[State, str] = {
    "passes": "met",
    "fails": "not met",
    "undecided": "not yet decided",
}


class Cells(NamedTuple):
    """One row as it is shown. No figure is rounded to the other side of its limit."""

    row: RequirementRow
    label: str
    required: str
    achieved: str
    margin: str
    reason: str
    """Why it is missed, or "" if it is not."""


def _cells(row: RequirementRow, reason: str) -> Cells:
    requirement = row.requirement
    achieved, margin = requirement.figure_texts(row) if row.is_decided else ("…", "")
    required = requirement.limit_text(row.required)
    return Cells(row, requirement.label, required, achieved, margin, reason)


def groups_of(verdict: Verdict, has_dates: bool = False) -> dict[str, list[Cells]]:
    """Return the link's rows and any of the mission's, by the title of their group."""
    scenario = verdict.case.scenario
    dates = f", from {mission_dates_text(scenario)}" if has_dates else ""
    groups = {
        f"Link, at {verdict.case.range_km:g} km": verdict.link_rows,
        f"Mission, over {years_text(scenario.mission.years)}{dates}": verdict.mission_rows,
    }
    return {
        title: [_cells(row, verdict.reasons.get(row.name, "")) for row in rows]
        for title, rows in groups.items()
        if rows
    }
