"""The views of what to change, for the mission and for the link."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from dashboard.components.mission_views import VERDICT_KEYS, next_step
from dashboard.components.settings_forms import SUGGESTED_SEARCH
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from engine import Scenario, ScenarioError, advise
from engine.advice.remedies.link import Remedy, link_fails
from engine.advice.remedies.messages import mission_message
from engine.advice.remedies.mission import MissionRemedy, MissionSearch
from engine.advice.remedies.tolerances import remedies_with_tolerances
from engine.advice.verdict.mission_limits import judge_mission
from engine.mission.orbits.names import cubesat_names
from engine.scenario.acquisition import SEARCH_BEAM

REMEDIES = "remedies"
"""The job that finds all of a mission's remedies."""
# An edit looks for the first remedy only, in at most this many trials and CubeSat-years of flight.
_TRIALS_IN_AN_EDIT, _YEARS_IN_AN_EDIT = 12, 40


def link_remedies_html(scenario: Scenario, shown: int = 3) -> str:
    """Return the link's remedies as HTML, or "" if it passes without a caution.

    The first `shown` are listed, and the rest are folded away.
    """
    advice = advise(scenario)
    if advice.passes and not advice.cautions:
        return ""
    # A search looks at the nominal design, so it cannot help with the tolerances.
    is_for_tolerances = advice.passes and list(advice.cautions) == ["tolerances_exceed_margin"]
    has_single_change = bool(advice.remedies) and len(advice.remedies[0].unrounded) <= 1
    search = None if is_for_tolerances or has_single_change else SUGGESTED_SEARCH
    return render("remedies", advice=advice, shown=shown, search=search)


def _mission_failures(scenario: Scenario) -> tuple[str, ...]:
    """Orbits that cannot be flown are reported by the verdict, and have no remedy here."""
    if not scenario.mission.is_stated or next_step(scenario):
        return ()
    try:
        return judge_mission(scenario).failures
    except ScenarioError:
        return ()


def _html(message: str, offers: Sequence[MissionRemedy], is_whole: bool = False) -> str:
    return render("mission_remedies", message=message, offers=offers, is_whole=is_whole)


@lru_cache(maxsize=2)
def _short_search(scenario: Scenario) -> tuple[MissionSearch, MissionRemedy | None]:
    years = len(cubesat_names(scenario)) * scenario.mission.years
    search = MissionSearch(scenario, min(max(_YEARS_IN_AN_EDIT // years, 1), _TRIALS_IN_AN_EDIT))
    return search, next(search.remedies(), None)


def _first_for_link(scenario: Scenario) -> Remedy | None:
    return next(remedies_with_tolerances(scenario), None)


def first_remedy_text(scenario: Scenario) -> str:
    """Return the first change that mends the mission or else the link, with its cost, or ""."""
    if _mission_failures(scenario):
        offer = _short_search(scenario)[1]
        remedy = offer and offer.for_both
    else:
        remedy = _first_for_link(scenario)
    return f"{remedy.label}. {remedy.cost}" if remedy else ""


def _first_remedy(scenario: Scenario) -> str:
    search, first = _short_search(scenario)
    if first:
        return _html("This change makes the mission pass, in a full study of its life.", [first])
    if search.is_cut_short:
        return _html("The first few trials found no change that makes the mission pass.", [])
    return _html(mission_message(search, found=0), [], is_whole=True)


def _mission_remedies(context: Context) -> str:
    if not _mission_failures(context.scenario):
        return ""
    if not context.job:
        return _first_remedy(context.scenario)
    search, offers = MissionSearch(context.scenario, progress=context.progress), []
    for offer in search.remedies():
        offers.append(offer)
        context.show_so_far(_html("These changes have been found so far.", offers))
    return _html(mission_message(search, len(offers)), offers, is_whole=True)


def _best_remedy(context: Context) -> str:
    """Return the one change to make next. One for the mission mends the link too."""
    scenario = context.scenario
    failures = _mission_failures(scenario)
    if failures and (offer := _short_search(scenario)[1]):
        return render("best_remedy", remedy=offer.for_both, verb="Apply")
    if failures and not link_fails(scenario):
        return ""
    best, verb = _first_for_link(scenario), "Fix the link" if failures else "Apply"
    return render("best_remedy", remedy=best, verb=verb) if best else ""


def _while_looking(context: Context) -> str:
    if not _mission_failures(context.scenario):
        return ""
    return _html("Looking for a change that makes the mission pass…", [])


MISSION_REMEDIES = View(
    "mission-remedies",
    "To make the mission pass",
    "",
    _mission_remedies,
    REMEDIES,
    at_range=True,
    uses=VERDICT_KEYS,
    ignores=lambda _: ("name", "range.points", "contacts.hours"),
    is_slow=True,
    meanwhile=_while_looking,
    is_chart=False,
)
BEST_REMEDY = replace(MISSION_REMEDIES, id="best-remedy", draw=_best_remedy, job="", meanwhile=None)
LINK_REMEDIES = View(
    "remedies",
    "For the link alone",
    "",
    lambda context: link_remedies_html(context.scenario),
    at_range=True,
    # A remedy is left out if the mission's orbits or its search beam do not allow it.
    uses=("contacts", "tolerances", SEARCH_BEAM),
    is_slow=True,
    is_chart=False,
)
