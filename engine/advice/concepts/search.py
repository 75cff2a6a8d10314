"""The three searches for concepts, after what would stop them all."""

from collections.abc import Iterator

from engine.advice.concepts.concept import KEEPS, TITLES, Concept
from engine.advice.concepts.optical import fly_by_concept, formation_concept
from engine.advice.concepts.radio import radio_concept
from engine.advice.judge import on_the_orbit_alone
from engine.advice.summaries.altitudes import openings_text
from engine.mission.orbits.craft import chosen_sets
from engine.mission.studies.lifetimes import altitude_band_km
from engine.numerics.progress import Progress, portions
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.labels import life_text
from engine.scenario.scenario import Scenario


def check_needs(needs: Scenario) -> None:
    """Raise ScenarioError if no need is stated."""
    if not needs.mission.is_stated:
        cause = "a concept needs the data that is made each day, or a latency limit."
        raise ScenarioError(Fault("mission.data_gb_per_day", cause))


def why_no_concept(needs: Scenario) -> str:
    """Return why the CubeSat's own orbit fails whatever is flown with it, or "" if it does not."""
    if not chosen_sets(needs):
        # A concept's own interrogator never falls freely.
        needs = needs.with_values({KEEPS: "height"})
    if not (verdict := on_the_orbit_alone(needs)).missed:
        return ""
    openings = "" if altitude_band_km(needs) else openings_text(needs)
    limit = ""
    if "disposal" in verdict.failures:
        limit = f"The limit on disposal is {life_text(needs.mission.disposal_years or 0)}."
    return " ".join(filter(None, (limit, verdict.reasons_text, openings)))


def concepts_as_found(needs: Scenario, progress: Progress) -> Iterator[Concept]:
    """Yield the concept of each kind, the quickest to find first."""
    check_needs(needs)
    if why := why_no_concept(needs):
        yield from (Concept(kind, why) for kind in TITLES)
        return
    searches = formation_concept, radio_concept, fly_by_concept
    for search, part in zip(searches, portions(progress, 2, 1, 6), strict=True):
        yield search(needs, part)
