"""The view of the concepts side by side, which a job fills one by one."""

from collections.abc import Sequence
from typing import Any

from dashboard.components.concept_cells import groups_of
from dashboard.components.mission_views import VERDICT_KEYS, next_step
from dashboard.components.templates import render
from dashboard.components.view import Context, Proposal, View
from engine import Scenario
from engine.advice.concepts.concept import CHOSEN, CLEARED, PLACED, TITLES, Concept
from engine.advice.concepts.search import concepts_as_found, why_no_concept
from engine.advice.concepts.words import needs_text
from engine.advice.summaries.altitudes import openings_of
from engine.mission.studies.lifetimes import altitude_band_km
from engine.results.mission_sweep import changes_to_start_at
from engine.scenario.acquisition import POSITION_ERROR, SEARCH_BEAM
from engine.scenario.keys import value_at

CONCEPTS_JOB = "concepts"
_OLDER_DISPOSAL_YEARS = 25


def _chosen_keys(scenario: Scenario) -> list[str]:
    """Return the keys whose present values make no difference to the concepts."""
    chosen = [key for key in (*CHOSEN, *CLEARED) if key != SEARCH_BEAM]
    if scenario.contacts.is_designed:
        return [*chosen, *PLACED]
    return [key for key in chosen if not key.startswith(("orbit.", "contacts.", "relay."))]


def _choice(concept: Concept) -> dict[str, Any]:
    """Return the edit that takes a concept, whichever other one has been taken before it."""
    if not concept.verdict or not concept.verdict.case.has_reflector:
        return {}
    flown = concept.verdict.case.scenario
    stated = *_chosen_keys(flown), POSITION_ERROR
    return {key: value_at(flown, key) for key in stated} | concept.values


def _other_orbits(needs: Scenario) -> dict[str, dict[str, Any]]:
    """Return the edits with which the CubeSat would meet life and disposal, by their labels."""
    if not needs.contacts.is_designed:
        return {}
    if band_km := altitude_band_km(needs):
        middle_km = sum(band_km) // 2
        return {f"Fly at {middle_km:g} km": changes_to_start_at(needs, middle_km)}
    return {
        f"Try {one.label}": changes_to_start_at(needs, one.altitude_km) | {one.key: one.value}
        for one in openings_of(needs)
    }


def _longer_disposal(needs: Scenario) -> dict[str, dict[str, Any]]:
    """Return the edit to the older limit on disposal, for a launch that cannot be moved."""
    older = {"mission.disposal_years": _OLDER_DISPOSAL_YEARS}
    label = f"Keep this orbit, and allow {_OLDER_DISPOSAL_YEARS} years for disposal"
    return {} if why_no_concept(needs.with_values(older)) else {label: older}


def _html(needs: Scenario, found: Sequence[Concept] = (), waiting: str = "", why: str = "") -> str:
    return render(
        "concepts",
        needs=needs_text(needs) if needs.mission.is_stated else "",
        why_not=why,
        other_orbits=_other_orbits(needs) | _longer_disposal(needs) if why else {},
        titles=TITLES,
        found={one.kind: one for one in found},
        waiting=waiting,
        groups_of=groups_of,
        choice_of=_choice,
    )


def _concepts(context: Context) -> str | Proposal:
    needs = context.scenario
    if step := next_step(needs):
        return render("message", text=step)
    why = why_no_concept(needs) if needs.mission.is_stated else ""
    if why or not (context.job and needs.mission.is_stated):
        return _html(needs, why=why)
    found: list[Concept] = []
    context.show_so_far(_html(needs, found, "Looking…"))
    for concept in concepts_as_found(needs, context.progress):
        found.append(concept)
        context.show_so_far(_html(needs, found, "Looking…"))
    # A formation also changes an assumption, and the concepts must stay on show once it is taken.
    formation = next(one for one in found if one.kind == "formation")
    return Proposal(_html(needs, found), needs.with_values(formation.values))


CONCEPTS = View(
    "concepts",
    "",
    "",
    _concepts,
    CONCEPTS_JOB,
    uses=VERDICT_KEYS,
    ignores=lambda scenario: ("name", "range", "contacts.hours", *_chosen_keys(scenario)),
    is_chart=False,
    wide=True,
)
