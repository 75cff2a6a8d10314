"""The views of what to change. They show the search's remedies in its own order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from dashboard.components.mission_views import VERDICT_KEYS
from dashboard.components.settings_forms import SUGGESTED_SEARCH
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from engine import Scenario
from engine.advice.judge import judge
from engine.advice.model import Remedy
from engine.advice.remedies.search import MOST_TRIALS, RemedySearch
from engine.mission.orbits.craft import pair_years
from engine.numerics.progress import Progress, cached_study_progress

REMEDIES_JOB = "remedies"

# An edit looks for the first remedy only, in at most this many trials and pair-years of flight.
_TRIALS_IN_AN_EDIT, _YEARS_IN_AN_EDIT = 20, 60
# A report or a workbook has the whole search, unless it would fly more pair-years than this.
_YEARS_IN_A_DOCUMENT = 240
_SHOWN_FOR_A_LINK = 3


def remedies_html(message: str, remedies: Sequence[Remedy], **options: Any) -> str:
    """Return a list of remedies as HTML. Unless the options say otherwise, more may follow."""
    defaults = {"is_whole": False, "shown": len(remedies), "search": None}
    return render("remedies", message=message, remedies=remedies, **defaults | options)


def _whole_html(search: RemedySearch, remedies: Sequence[Remedy]) -> str:
    """An optimization of the link is suggested where no single input of it is enough."""
    if search.verdict.passes and not remedies:
        return ""
    is_link = not search.verdict.mission_rows
    has_single_change = any(len(one.unrounded) <= 1 for one in remedies)
    return remedies_html(
        search.message,
        remedies,
        is_whole=True,
        shown=_SHOWN_FOR_A_LINK if is_link else len(remedies),
        search=SUGGESTED_SEARCH if is_link and not has_single_change else None,
    )


def _within_years(search: RemedySearch, most_years: int) -> RemedySearch:
    """Limit the search to the trials that fit in this many years of one pair, or else to one."""
    if (case := search.verdict.case).has_mission:
        years = pair_years(case.scenario)
        search.most_trials = min(max(int(most_years / years), 1), search.most_trials)
    return search


@lru_cache(maxsize=2)
def _short_search(scenario: Scenario) -> tuple[RemedySearch, Remedy | None]:
    search = RemedySearch(scenario, None, _TRIALS_IN_AN_EDIT, cached_study_progress(0.7))
    return search, next(_within_years(search, _YEARS_IN_AN_EDIT).remedies(), None)


def remedies_for_document(scenario: Scenario, progress: Progress) -> tuple[str, list[Remedy]]:
    """Return the message and the remedies for a report or a workbook, or "" if none is needed."""
    search = _within_years(RemedySearch(scenario, progress=progress), _YEARS_IN_A_DOCUMENT)
    if not (remedies := list(search.remedies())) and not search.verdict.missed:
        return "", []
    is_limited = search.is_cut_short and search.most_trials < MOST_TRIALS
    more = " On the page, “Find all remedies” tries more." if is_limited else ""
    return search.message + more, remedies


def _is_quick(scenario: Scenario) -> bool:
    """Return whether the whole search is quick enough for an edit."""
    return not (scenario.mission.is_stated or scenario.tolerances)


def _remedies(context: Context) -> str:
    scenario = context.scenario
    if context.job or _is_quick(scenario):
        search, found = RemedySearch(scenario, progress=context.progress), []
        for remedy in search.remedies():
            found.append(remedy)
            context.show_so_far(remedies_html("These changes have been found so far.", found))
        return _whole_html(search, found)
    search, first = _short_search(scenario)
    if first:
        return remedies_html(search.message, [first])
    if search.is_cut_short:
        return remedies_html("The first few trials found no change that passes.", [])
    return _whole_html(search, [])


def _best_remedy(context: Context) -> str:
    first = _short_search(context.scenario)[1]
    return render("best_remedy", remedy=first) if first else ""


def _while_looking(context: Context) -> str:
    if _is_quick(context.scenario) or not judge(context.scenario).missed:
        return ""
    return remedies_html("Looking for a change that passes…", [])


REMEDIES = View(
    "remedies",
    "What to change",
    "",
    _remedies,
    REMEDIES_JOB,
    at_range=True,
    uses=VERDICT_KEYS,
    ignores=lambda _: ("name", "range.points", "contacts.hours"),
    is_slow=True,
    meanwhile=_while_looking,
    is_chart=False,
)
BEST_REMEDY = replace(REMEDIES, id="best-remedy", draw=_best_remedy, job="", meanwhile=None)
