"""What should I change?"""

from dataclasses import dataclass
from typing import Any

from engine.advice.notices.notice import Notice
from engine.advice.remedies.link import Remedy
from engine.advice.remedies.messages import link_message, mission_message
from engine.advice.remedies.mission import MissionRemedy, MissionSearch
from engine.advice.remedies.tolerances import remedies_with_tolerances
from engine.advice.verdict.link import verdict_of
from engine.advice.verdict.mission import mission_verdict
from engine.numerics.progress import Progress, silent
from engine.scenario.scenario import Scenario, scenario_document
from engine.scenario.tabular import Tabular


@dataclass(frozen=True, repr=False)
class Advice(Tabular):
    """What to change in a link or a mission, as `advise` returns it.

    Attributes
    ----------
    scenario : Scenario
        The inputs.
    passes : bool
        Whether the link meets every limit at its design range, or the mission over its life.
    failures, cautions : list of str
        The limits that it misses, and the codes of what could undo a pass.
    message : str
        What the remedies achieve, or why there are none. For a mission it first says why it fails.
    remedies : tuple of Remedy
        The changes, any one of which is enough. Those that a planner would try first come first.

    Examples
    --------
    >>> import engine
    >>> engine.advise(engine.Scenario()).message
    'Any one of these changes meets every limit at 500 km.'
    """

    scenario: Scenario
    remedies: tuple[Remedy, ...]
    failures: list[str]
    cautions: list[str]
    message: str
    _heading: str
    _notices: tuple[Notice, ...]
    _offers: tuple[MissionRemedy, ...] = ()
    """A mission's remedies again, each with what its link needs as well."""

    @property
    def passes(self) -> bool:
        """Whether every limit is met already."""
        return not self.failures

    def _summary(self) -> str:
        return f"{self._heading}. Remedies: {len(self.remedies)}."

    def _rows(self) -> list[dict[str, Any]]:
        names = ("label", "before", "cost")
        return [{name: getattr(one, name) for name in names} for one in self.remedies]

    def to_dict(self) -> dict[str, Any]:
        """Return what `retrolink advise --format json` prints."""
        return {
            "scenario": scenario_document(self.scenario),
            **{name: getattr(self, name) for name in ("passes", "failures", "cautions", "message")},
            "remedies": [one._asdict() | {"cures": list(one.cures)} for one in self.remedies],
            "notices": [notice._asdict() for notice in self._notices],
        }


def _on_link(scenario: Scenario) -> Advice:
    verdict, remedies = verdict_of(scenario), tuple(remedies_with_tolerances(scenario))
    return Advice(
        scenario,
        remedies,
        list(verdict.assessment.failures),
        list(verdict.assessment.cautions),
        link_message(verdict, remedies),
        verdict.heading,
        verdict.notices,
    )


def _on_mission(scenario: Scenario, progress: Progress) -> Advice:
    verdict, search = mission_verdict(scenario), MissionSearch(scenario, progress=progress)
    offers = tuple(search.remedies())
    return Advice(
        scenario,
        tuple(offer.for_mission for offer in offers),
        list(verdict.failures),
        [caution.code for caution in verdict.cautions],
        " ".join((*verdict.reasons, *verdict.overuses, mission_message(search, len(offers)))),
        verdict.heading,
        verdict.cautions,
        offers,
    )


def advise(scenario: Scenario, *, mission: bool = False, progress: Progress = silent) -> Advice:
    """Find the least changes that make a link pass at its design range, or a mission over its life.

    For a link, each input is tried alone, and then in pairs if no single change is enough. If the
    link passes with a caution, the changes remove that caution. No remedy relaxes a requirement.

    Parameters
    ----------
    scenario : Scenario
        The inputs.
    mission : bool, default False
        Whether to advise on the mission. The search then tries storage, laser power, rate steps,
        orbits, station keeping, a search beam and a radio, each by the full study of the life.
    progress : callable, optional
        Called now and then with the fraction done, from 0 to 1, and a short remark.

    Returns
    -------
    Advice
        The verdict, and the remedies with what each costs.

    Raises
    ------
    ScenarioError
        If the mission's element sets cannot be flown for its life.

    Examples
    --------
    >>> import engine
    >>> scenario = engine.Scenario()
    >>> remedy = engine.advise(scenario).remedies[0]
    >>> remedy.label
    'Laser power 2.71 W'
    >>> engine.evaluate(scenario.with_values(remedy.values)).passes
    True
    >>> engine.advise(scenario, mission=True).remedies[0].label
    'Both orbits 75 km higher, both sun-synchronous, and the interrogator keeps the plane'
    """
    return _on_mission(scenario, progress) if mission else _on_link(scenario)
