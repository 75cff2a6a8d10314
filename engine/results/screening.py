"""A catalogue screened against one interrogator."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from engine.advice.notice import Notice
from engine.mission.element_orbit import object_label
from engine.mission.objects import chosen_objects, usable_set, with_fits
from engine.mission.screen import Candidate, screen_objects
from engine.numerics.progress import Progress, silent
from engine.scenario.dates import time_text
from engine.scenario.elements.catalogue import Elements, catalogue_of
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.labels import wait_text
from engine.scenario.mission_settings import ElementSet
from engine.scenario.scenario import Scenario, scenario_document
from engine.scenario.tabular import Tabular

COLUMNS = (
    *("name", "catalogue_number", "delivered_gigabytes"),
    *("first_window_utc", "min_range_km", "window_count"),
)


@dataclass(frozen=True, repr=False)
class Screen(Tabular):
    scenario: Scenario
    """With the interrogator that was used."""
    start_utc: datetime
    objects: tuple[Candidate, ...]
    without_window: int
    not_propagated: int
    notices: tuple[Notice, ...]

    @property
    def sentence(self) -> str:
        name, count = object_label(interrogator_of(self.scenario)), len(self.objects)
        total = count + self.without_window + self.not_propagated
        text = (
            f"{count:,} of {total:,} object{'s' * (total != 1)} could send data to "
            f"{name or 'the interrogator'} in the "
            f"{wait_text(self.scenario.contacts.hours * 3600)} from "
            f"{self.start_utc:%Y-%m-%d %H:%M} UTC."
        )
        skipped = f" SGP4 cannot follow {self.not_propagated:,} to that time."
        return text + skipped * bool(self.not_propagated)

    def _summary(self) -> str:
        return self.sentence

    def _rows(self) -> list[dict[str, Any]]:
        def values(one: Candidate) -> tuple[Any, ...]:
            first = one.first_window_utc and time_text(one.first_window_utc)
            named = one.elements.name, one.elements.catalogue_number
            return *named, one.delivered_gigabytes, first, one.min_range_km, one.window_count

        return [dict(zip(COLUMNS, values(one), strict=True)) for one in self.objects]

    def to_dict(self) -> dict[str, Any]:
        """What `retrolink screen --format json` prints."""
        return {
            "scenario": scenario_document(self.scenario),
            "start_utc": time_text(self.start_utc),
            "objects": self._rows(),
            "without_window": self.without_window,
            "not_propagated": self.not_propagated,
            "notices": [notice._asdict() for notice in self.notices],
        }


def interrogator_of(scenario: Scenario) -> ElementSet:
    if scenario.contacts.interrogator is None:
        raise ScenarioError(Fault("contacts.interrogator", "choose it first: a screen is for one."))
    return scenario.contacts.interrogator


def screen_sets(
    scenario: Scenario,
    objects: Iterable[Sequence[ElementSet]],
    notices: Iterable[Notice] = (),
    progress: Progress = silent,
) -> Screen:
    """Against the scenario's own interrogator. Each object is its sets, in order of epoch."""
    interrogator = interrogator_of(scenario)
    start = scenario.contacts.start_utc or interrogator.epoch_utc
    sets = [usable_set(own, start) for own in objects if interrogator not in own]
    found = screen_objects(scenario, sets, interrogator, start, progress)
    return Screen(scenario, start, tuple(found.objects), *found[1:], tuple(notices))


def screen(
    scenario: Scenario,
    elements: Elements,
    interrogator: str | int | None = None,
    *,
    progress: Progress = silent,
) -> Screen:
    """Rank a catalogue by the data that each object could send the interrogator in the span.

    The interrogator is an object's name or number, or else the scenario's own.
    """
    elements = catalogue_of(elements)
    if interrogator is None:
        start = scenario.contacts.start_utc or interrogator_of(scenario).epoch_utc
        fitted = with_fits(elements, start, scenario.contacts.hours)
    else:
        (chosen,), fitted = chosen_objects(
            scenario, elements, [("--interrogator", str(interrogator))]
        )
        scenario = scenario.with_values({"contacts.interrogator": chosen})
    notices = [Notice(*item) for item in fitted.warnings.items()]
    return screen_sets(scenario, fitted.objects.values(), notices, progress)
