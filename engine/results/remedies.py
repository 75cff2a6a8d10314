"""What should I change?"""

from dataclasses import dataclass
from typing import Any

from engine.advice.remedies.link import Remedy, remedies_for
from engine.advice.verdict.link import Verdict, verdict_of
from engine.scenario.errors import ScenarioError
from engine.scenario.scenario import Scenario, scenario_document
from engine.scenario.tabular import Tabular

_CAUTIONS = {
    "hidden_outage_floor": "the reliance on an unlimited field of view",
    "fec_beyond_capacity": "the need for a code that cannot exist",
    "detector_saturated": "the saturation",
}


@dataclass(frozen=True, repr=False)
class Advice(Tabular):
    """What to change in a design, as `advise` returns it.

    Attributes
    ----------
    scenario : Scenario
        The inputs.
    passes : bool
        Whether the design already meets every limit at its design range.
    failures, cautions : list of str
        The limits that it misses, and the codes of what could undo a pass.
    message : str
        A sentence on what the remedies achieve, or on why there are none.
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
    _verdict: Verdict

    @property
    def passes(self) -> bool:
        """Whether the design meets every limit at its design range."""
        return self._verdict.assessment.passes

    @property
    def failures(self) -> list[str]:
        """The limits that the design misses."""
        return list(self._verdict.assessment.failures)

    @property
    def cautions(self) -> list[str]:
        """The codes of what could undo a pass."""
        return list(self._verdict.assessment.cautions)

    @property
    def message(self) -> str:
        """A sentence on what the remedies achieve, or on why there are none."""
        at = f"at {self._verdict.range_km:g} km"
        if self.passes and not self.cautions:
            return f"Every limit is met {at}, so nothing needs to change."
        if self.passes and self.remedies:
            removed = dict.fromkeys(_CAUTIONS[one.cures[0]] for one in self.remedies)
            cautions = " or ".join(removed)
            return f"Any one of these changes removes {cautions}, and keeps every limit met."
        if self.passes:
            return "No single change lifts the caution and keeps every limit met. A search may."
        if not self.remedies:
            return f"No change of one or two inputs was found that passes {at}. A search may."
        if len(self.remedies[0].unrounded) > 1:
            return f"No single change is enough. Any one of these pairs meets every limit {at}."
        return f"Any one of these changes meets every limit {at}."

    def _summary(self) -> str:
        return f"{self._verdict.heading}. {self.message} Remedies: {len(self.remedies)}."

    def _rows(self) -> list[dict[str, Any]]:
        names = ("label", "before", "cost")
        return [{name: getattr(one, name) for name in names} for one in self.remedies]

    def to_dict(self) -> dict[str, Any]:
        """Return what `retrolink advise --format json` prints."""
        return {
            "scenario": scenario_document(self.scenario),
            **{name: getattr(self, name) for name in ("passes", "failures", "cautions", "message")},
            "remedies": [one._asdict() | {"cures": list(one.cures)} for one in self.remedies],
            "notices": [notice._asdict() for notice in self._verdict.notices],
        }


def _can_be_flown(scenario: Scenario, remedy: Remedy) -> bool:
    """Return whether the mission allows this change.

    A kept formation allows no other altitude, and a set search beam limits the link's own.
    """
    try:
        scenario.with_values(remedy.values)
    except ScenarioError:
        return False
    return True


def advise(scenario: Scenario) -> Advice:
    """Find the least change of each input that makes a design pass at its design range.

    If no single change is enough, pairs are tried. For a design that passes with a caution, the
    changes remove that caution. No remedy relaxes a requirement.

    Parameters
    ----------
    scenario : Scenario
        The inputs.

    Returns
    -------
    Advice
        The verdict, and the remedies with what each costs.

    Examples
    --------
    >>> import engine
    >>> scenario = engine.Scenario()
    >>> remedy = engine.advise(scenario).remedies[0]
    >>> remedy.label
    'Laser power 2.48 W'
    >>> engine.evaluate(scenario.with_values(remedy.values)).passes
    True
    """
    remedies = tuple(one for one in remedies_for(scenario) if _can_be_flown(scenario, one))
    return Advice(scenario, remedies, verdict_of(scenario))
