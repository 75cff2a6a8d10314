"""What should I change?"""

from dataclasses import dataclass
from typing import Any

from engine.advice.model import Remedy, Verdict
from engine.advice.remedies.search import RemedySearch
from engine.advice.summaries.link import link_summary
from engine.numerics.progress import Progress, silent
from engine.results.judged import Judged
from engine.scenario.scenario import Scenario, scenario_document
from engine.scenario.tabular import Tabular


@dataclass(frozen=True, repr=False)
class Advice(Judged, Tabular):
    """What to change in a link or a mission, as `advise` returns it.

    Attributes
    ----------
    scenario : Scenario
        The inputs.
    passes : bool
        Whether the link meets every limit at its design range, and any mission over its life.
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
    message: str
    verdict: Verdict

    def _summary(self) -> str:
        return f"{self.verdict.heading}. Remedies: {len(self.remedies)}."

    def _rows(self) -> list[dict[str, Any]]:
        names = ("label", "before", "cost")
        return [{name: getattr(one, name) for name in names} for one in self.remedies]

    def to_dict(self) -> dict[str, Any]:
        """Return what `retrolink advise --format json` prints."""
        notices = *self.verdict.findings, *link_summary(self.verdict.case).notices
        return {
            "scenario": scenario_document(self.scenario),
            **self.verdict.to_dict(),
            "message": self.message,
            "remedies": [one._asdict() | {"cures": list(one.cures)} for one in self.remedies],
            "notices": [notice.to_dict() for notice in notices],
        }


def advise(scenario: Scenario, *, mission: bool = False, progress: Progress = silent) -> Advice:
    """Find the least changes with which the whole verdict passes.

    That covers the link at its design range, with its tolerances, and its mission if a need is
    stated. No remedy relaxes a requirement. If the link passes only with an unlimited field of
    view, the changes make it pass with the real one.

    Parameters
    ----------
    scenario : Scenario
        The inputs.
    mission : bool, default False
        Whether to judge the mission even if no need is stated.
    progress : callable, optional
        Called now and then with the fraction done, from 0 to 1, and a short remark.

    Returns
    -------
    Advice
        The verdict, and the remedies with what each costs.

    Raises
    ------
    ScenarioError
        With `mission`, if the orbits cannot be flown for the life.

    Examples
    --------
    >>> import engine
    >>> scenario = engine.Scenario()
    >>> remedy = engine.advise(scenario).remedies[0]
    >>> remedy.label
    'Laser power 2.71 W'
    >>> engine.evaluate(scenario.with_values(remedy.values)).passes
    True
    """
    search = RemedySearch(scenario, mission or None, progress=progress)
    verdict = search.verdict.decided() if mission else search.verdict
    remedies, message = tuple(search.remedies()), search.message
    if verdict.case.has_mission and verdict.reasons_text not in message:
        message = f"{verdict.reasons_text} {message}"
    return Advice(scenario, remedies, message, verdict)
