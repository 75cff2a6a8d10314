"""A contact study with the outlook for the whole life, and the advice on both."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from engine.advice.findings.span import contact_notices, unlike_the_life
from engine.advice.judge import judge
from engine.advice.model import Finding, RequirementRow, Verdict
from engine.advice.summaries.mission import lead_text
from engine.mission.orbits.craft import Craft
from engine.mission.orbits.objects import with_objects
from engine.mission.studies.outlook_result import Outlook
from engine.mission.studies.radio_passes import RadioPass, radio_passes
from engine.mission.studies.span import find_contacts
from engine.mission.studies.span_result import ContactStudy
from engine.numerics.progress import Progress, cached_studies_report_to, portions, silent
from engine.orbit_files.catalogue import Elements, catalogue_of
from engine.scenario.dates import time_text
from engine.scenario.errors import Argument, Fault, ScenarioError
from engine.scenario.labels import counted, gigabytes_text
from engine.scenario.mission_settings import HOUR_S, YEAR_S
from engine.scenario.scenario import Scenario, scenario_document
from engine.scenario.tabular import Tabular

Objects = str | int | Sequence[str | int] | None


def verdict_document(verdict: Verdict) -> dict[str, Any]:
    """Return the outlook and the verdict as they stand in the JSON, or nulls with no outlook."""
    if verdict.error:
        return dict.fromkeys(("outlook", "passes", "failures", "cautions", "requirements"))
    return {"outlook": verdict.case.outlook.to_dict()} | verdict.to_dict()


@dataclass(frozen=True, repr=False)
class ContactPlan(Tabular, ContactStudy):
    """The windows of a span and the outlook for the whole life, as `contacts` returns them.

    The outlook is computed when it is first read, unless `contacts` was given a `progress`.

    Attributes
    ----------
    scenario : Scenario
        The inputs, with the element sets that were used.
    start_utc : datetime
        The start of both the span and the life.
    windows : tuple of Window
        The span's windows, in order of time.
    totals : Totals
        The optical link's figures for the span.
    radio : RadioTotals or None
        The radio's figures for the span. None if there is no radio.
    radio_passes : tuple of RadioPass
        The radio's passes in the span, in order of time.
    storage : Storage or None
        What became of the data on board in the span. None if no data rate is set.
    relay : RelayTotals or None
        The data that waits on the interrogators in the span. None if no data rate is set.
    acquisition : AcquisitionCost or None
        What acquisition costs in the span. None if it takes no time.
    cubesats : tuple of CubeSatTotals
        Each CubeSat's part of the span.
    outlook : Outlook or None
        The whole life. None if the element sets cannot be flown that long; a notice then says why.
    requirements : tuple of RequirementRow, or None
        Each requirement of the link and of its mission, with what is achieved and the margin.
    notices : tuple of Finding
        Warnings about the span and the life.

    Examples
    --------
    >>> import engine
    >>> plan = engine.contacts(engine.Scenario())
    >>> len(plan.windows), plan.to_dict()["failures"]
    (2, ['outage', 'contact', 'life'])
    """

    span_notices: tuple[Finding, ...]

    @cached_property
    def radio_passes(self) -> tuple[RadioPass, ...]:
        """The radio's passes. Raises ScenarioError if there are too many to list."""
        return radio_passes(self)

    @cached_property
    def verdict(self) -> Verdict:
        """The verdict on the link and its life, whether or not a need is stated."""
        return judge(self.scenario, mission=True)

    @property
    def outlook(self) -> Outlook | None:
        """The whole life, or None if the element sets cannot be flown that long."""
        return None if self.verdict.error else self.verdict.case.outlook

    @cached_property
    def notices(self) -> tuple[Finding, ...]:
        """The warnings about the life, and then those about the span."""
        text = f"The whole life cannot be studied. {self.verdict.error}"
        of_life = [Finding("no_outlook", text, "Mission")]
        if self.outlook:
            of_life = list(unlike_the_life(self, self.outlook))
        return *self.verdict.findings, *of_life, *self.span_notices

    @property
    def requirements(self) -> tuple[RequirementRow, ...] | None:
        """The rows of the table of requirements, or None if there is no outlook."""
        return self.verdict.rows if self.outlook else None

    def _summary(self) -> str:
        capacity = gigabytes_text(self.totals.delivered_gigabytes)
        span = f"A capacity of {capacity} in {counted(len(self.windows), 'window')}"
        life = f" {lead_text(self.outlook)} {self.verdict.heading}." if self.outlook else ""
        return f"{span} over {self.scenario.contacts.hours:g} h.{life}"

    def _rows(self) -> list[dict[str, Any]]:
        return [asdict(window) for window in self.windows]

    def to_dict(self) -> dict[str, Any]:
        """Return what `retrolink contacts --format json` prints."""
        return {
            "scenario": scenario_document(self.scenario),
            "start_utc": time_text(self.start_utc),
            "windows": [window.to_dict() for window in self.windows],
            **asdict(self.totals),
            "seconds_by_state": self.seconds_by_state(),
            "acquisition": self.acquisition and asdict(self.acquisition),
            **self.delivery.to_dict(),
            **verdict_document(self.verdict),
            "notices": [notice.to_dict() for notice in self.notices],
        }


def span_and_life_progress(scenario: Scenario, progress: Progress) -> list[Progress]:
    """Return the callbacks for the study of the span and for that of the life, in that order."""
    # A short span is sampled more finely than a year, so it costs more than its length suggests.
    span_cost = math.sqrt(HOUR_S * scenario.contacts.hours / YEAR_S)
    return portions(progress, span_cost, scenario.mission.years)


def plan_contacts(scenario: Scenario, progress: Progress = silent) -> ContactPlan:
    """Return the plan for the scenario's own orbits. Raises ScenarioError if they are unusable."""
    study = find_contacts(scenario, progress)
    return ContactPlan(**vars(study), span_notices=tuple(contact_notices(study)))


def _names(objects: Objects) -> list[str]:
    listed = [objects] if isinstance(objects, str | int) else objects or ()
    return [str(one) for one in listed if one != ""]


def plan_with_objects(
    scenario: Scenario,
    elements: Elements | None,
    cubesat: Objects,
    interrogator: Objects,
    *,
    progress: Progress,
) -> ContactPlan:
    """Return the plan as `contacts` does, but with only its span computed."""
    named = Craft(_names(cubesat), _names(interrogator))
    if bool(elements) != bool([*named]):
        cause = "give the orbit files together with the CubeSat or interrogator to take from them."
        raise ScenarioError(Fault(Argument("elements"), cause))
    warnings: dict[str, str] = {}
    if elements:
        scenario, warnings = with_objects(scenario, catalogue_of(elements), named)
    plan = plan_contacts(scenario, progress)
    return replace(
        plan,
        span_notices=(*plan.span_notices, *(Finding(*one, "Mission") for one in warnings.items())),
    )


def contacts(
    scenario: Scenario,
    elements: Elements | None = None,
    cubesat: Objects = None,
    interrogator: Objects = None,
    *,
    progress: Progress = silent,
) -> ContactPlan:
    """Find when the link is up over a span and over its life, and how much data it delivers.

    Parameters
    ----------
    scenario : Scenario
        The inputs. Its `contacts` section gives the start, the span in hours and the orbits.
    elements : Catalogue, path or sequence of paths, optional
        Orbit files from which to take the satellites, in place of the scenario's own orbits.
    cubesat : str, int or sequence of these, optional
        The name or catalogue number of the CubeSat in `elements`. Several make a fleet.
    interrogator : str, int or sequence of these, optional
        The name or catalogue number of each interrogator in `elements`.
    progress : callable, optional
        Called now and then with the fraction done, from 0 to 1, and a short remark. If it is given,
        the outlook is computed at once, so that the fraction covers all of the work.

    Returns
    -------
    ContactPlan
        The span's windows and totals, and the outlook for `mission.years`.

    Raises
    ------
    ScenarioError
        If a file cannot be read, an object is not in it, or an orbit cannot be flown.

    Examples
    --------
    >>> import engine
    >>> scenario = engine.Scenario().with_values({"contacts.sun_synchronous": True})
    >>> round(engine.contacts(scenario).outlook.gigabytes_per_day)
    16
    >>> real = engine.contacts(scenario, "pair.tle", cubesat="KITE", interrogator="LANTERN")
    >>> real.outlook.is_statistical
    True
    """
    of_span, of_life = span_and_life_progress(scenario, progress)
    plan = plan_with_objects(scenario, elements, cubesat, interrogator, progress=of_span)
    if progress is not silent:
        with cached_studies_report_to(of_life):
            # The verdict flies the life when it is first read.
            _ = plan.verdict
        progress(1, "")
    return plan
