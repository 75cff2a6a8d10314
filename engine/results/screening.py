"""A catalogue screened against one interrogator."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from engine.advice.findings.orbits import element_notices
from engine.advice.findings.span import notices_on_any_orbits
from engine.advice.judge import judge
from engine.advice.model import Finding
from engine.mission.orbits.craft import elements_so_far
from engine.mission.orbits.docking import DOCKED_KM
from engine.mission.orbits.element_orbit import object_label
from engine.mission.orbits.objects import chosen_objects, reissue_text, usable_set, with_fits
from engine.mission.studies.screen import Candidate, Screening, screen_objects
from engine.numerics.progress import Progress, silent
from engine.orbit_files.catalogue import Catalogue, Elements, catalogue_of
from engine.results.contacts import plan_contacts
from engine.scenario.dates import time_text
from engine.scenario.errors import Argument, Fault, ScenarioError
from engine.scenario.labels import counted, listed, time_span_text
from engine.scenario.mission_settings import ElementSet
from engine.scenario.scenario import Scenario, scenario_document
from engine.scenario.tabular import Tabular

COLUMNS = (
    *("name", "catalogue_number", "delivered_gigabytes"),
    *("first_window_utc", "min_range_km", "window_count"),
)


@dataclass(frozen=True, repr=False)
class Screen(Tabular):
    """A catalogue ranked by the data that each object could send, as `screen` returns it.

    Attributes
    ----------
    scenario : Scenario
        The inputs, with the interrogator that was used.
    start_utc : datetime
        The start of the span.
    objects : tuple of Candidate
        The objects that have a window, with the most data first.
    without_window, not_propagated : int
        How many objects have no window, and how many SGP4 cannot follow to the span.
    docked : sequence of ElementSet
        The objects that fly with the interrogator as one craft, and so are not ranked.
    notices : tuple of Finding
        Warnings about the element sets, and about the link to the best object.

    Examples
    --------
    >>> import engine
    >>> ranking = engine.screen(engine.Scenario(), "pair.tle", "LANTERN")
    >>> len(ranking.objects) + ranking.without_window
    1
    """

    scenario: Scenario
    start_utc: datetime
    objects: tuple[Candidate, ...]
    without_window: int
    not_propagated: int
    docked: Sequence[ElementSet]
    notices: tuple[Finding, ...]

    @property
    def sentence(self) -> str:
        """A sentence on how many objects could send data, and on those that were left out."""
        name, count = object_label(interrogator_of(self.scenario)), len(self.objects)
        total = count + self.without_window + self.not_propagated + len(self.docked)
        text = (
            f"{count:,} of {counted(total, 'object')} could send data to "
            f"{name or 'the interrogator'} in the "
            f"{time_span_text(self.scenario.contacts.hours * 3600)} from "
            f"{self.start_utc:%Y-%m-%d %H:%M} UTC."
        )
        if self.not_propagated:
            text += f" SGP4 cannot follow {self.not_propagated:,} to that time."
        if names := [one.name or object_label(one) for one in self.docked]:
            some = listed(names if len(names) < 13 else [*names[:11], f"{len(names) - 11} more"])
            text += f" Not ranked, as docked to it or within {DOCKED_KM:g} km of it: {some}."
        return text

    def _summary(self) -> str:
        return self.sentence

    def _rows(self) -> list[dict[str, Any]]:
        def values(one: Candidate) -> tuple[Any, ...]:
            first = one.first_window_utc and time_text(one.first_window_utc)
            named = one.elements.name, one.elements.catalogue_number
            return *named, one.delivered_gigabytes, first, one.min_range_km, one.window_count

        return [dict(zip(COLUMNS, values(one), strict=True)) for one in self.objects]

    def to_dict(self) -> dict[str, Any]:
        """Return what `retrolink screen --format json` prints."""
        return {
            "scenario": scenario_document(self.scenario),
            "start_utc": time_text(self.start_utc),
            "objects": self._rows(),
            "without_window": self.without_window,
            "not_propagated": self.not_propagated,
            "docked": [one.model_dump(include=set(COLUMNS[:2])) for one in self.docked],
            "notices": [notice.to_dict() for notice in self.notices],
        }


def interrogator_of(scenario: Scenario) -> ElementSet:
    """Return the interrogator's element set. Raises ScenarioError if none is chosen."""
    if scenario.contacts.interrogator is None:
        raise ScenarioError(Fault("contacts.interrogator", "choose one before ranking objects."))
    return scenario.contacts.interrogator


def _notices(
    scenario: Scenario, start: datetime, sets: Sequence[ElementSet], screening: Screening
) -> list[Finding]:
    """Return what `contacts` would warn of, in every set screened and in the best link."""
    ranked = [one.elements for one in screening.objects]
    # Those that the user is likeliest to act on are the ones that are named.
    in_order = dict.fromkeys([interrogator_of(scenario), *ranked, *screening.docked, *sets])
    lifetimes_s = [(one, screening.lifetimes_s.get(one, math.inf)) for one in in_order]
    notices = list(element_notices(lifetimes_s, start, scenario.contacts.hours * 3600))
    more = list(notices_on_any_orbits(scenario))
    if ranked:
        best = {"contacts.cubesat": ranked[0], "contacts.start_utc": start}
        alone = {"fleet.others": (), "fleet.count": 1, "relay.others": ()}
        with suppress(ScenarioError):
            more = list(plan_contacts(scenario.with_values(best | alone)).span_notices)
    given = {notice.code for notice in notices}
    of_design = judge(scenario, mission=False).findings
    return [*notices, *(notice for notice in more if notice.code not in given), *of_design]


def screen_catalogue(
    scenario: Scenario, catalogue: Catalogue, progress: Progress = silent
) -> Screen:
    """Return the screen against the scenario's first interrogator. No interrogator is ranked."""
    interrogator = interrogator_of(scenario)
    start = scenario.contacts.start_utc or interrogator.epoch_utc
    fitted = with_fits(catalogue, start, scenario.contacts.hours)
    unranked = {fitted.key_holding(one) for one in elements_so_far(scenario).interrogators}
    by_key = {
        key: usable_set(sets, start) for key, sets in fitted.objects.items() if key not in unranked
    }
    sets = list(by_key.values())
    screening = screen_objects(scenario, sets, interrogator, start, progress)
    reissued = [text for key, one in by_key.items() if (text := reissue_text(fitted, key, one))]
    warnings = fitted.warnings | ({"elements_reissued": " ".join(reissued[:5])} if reissued else {})
    notices = [
        *_notices(scenario, start, sets, screening),
        *(Finding(*one, "Mission") for one in warnings.items()),
    ]
    return Screen(
        scenario,
        start,
        tuple(screening.objects),
        screening.without_window,
        screening.not_propagated,
        screening.docked,
        tuple(notices),
    )


def screen(
    scenario: Scenario,
    elements: Elements,
    interrogator: str | int | None = None,
    *,
    progress: Progress = silent,
) -> Screen:
    """Rank a catalogue by the data that each object alone could send one interrogator.

    Parameters
    ----------
    scenario : Scenario
        The link, and the span in `contacts.hours`. An unset start is the interrogator's epoch.
    elements : Catalogue, path or sequence of paths
        The orbit files that hold the objects.
    interrogator : str or int, optional
        The name or catalogue number of the interrogator in `elements`. The default is the
        scenario's own.
    progress : callable, optional
        Called now and then with the fraction done, from 0 to 1, and a short remark.

    Returns
    -------
    Screen
        The objects that have a window, with the most data first.

    Raises
    ------
    ScenarioError
        If a file cannot be read, or the interrogator is missing or cannot be propagated.

    Examples
    --------
    >>> import engine
    >>> week = engine.Scenario().with_values({"contacts.hours": 168})
    >>> ranking = engine.screen(week, "pair.tle", "LANTERN")
    >>> [one.elements.name for one in ranking.objects]
    ['KITE']
    """
    catalogue = catalogue_of(elements)
    if interrogator is not None:
        wanted = [(Argument("interrogator"), str(interrogator))]
        (chosen,), warnings = chosen_objects(scenario, catalogue, wanted)
        scenario = scenario.with_values({"contacts.interrogator": chosen, "relay.others": ()})
        catalogue = replace(catalogue, warnings=warnings)
    return screen_catalogue(scenario, catalogue, progress)
