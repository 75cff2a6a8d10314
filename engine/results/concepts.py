"""What system would meet these needs?"""

from dataclasses import dataclass
from typing import Any

from engine.advice.concepts.concept import TITLES, Concept
from engine.advice.concepts.search import concepts_as_found
from engine.numerics.progress import Progress, silent
from engine.scenario.scenario import Scenario, scenario_document
from engine.scenario.tabular import Tabular


@dataclass(frozen=True, repr=False)
class Concepts(Tabular):
    """The leanest system of each kind, as `concepts` returns them.

    Attributes
    ----------
    scenario : Scenario
        The needs.
    concepts : tuple of Concept
        The fly-by, the formation and the radio, in that order.

    Examples
    --------
    >>> import engine
    >>> needs = {"mission.data_gb_per_day": 10, "mission.years": 0.1}
    >>> engine.concepts(engine.Scenario().with_values(needs))
    <Concepts: 3 of 3 kinds pass.>
    """

    scenario: Scenario
    concepts: tuple[Concept, ...]

    def _summary(self) -> str:
        return f"{sum(one.passes for one in self.concepts)} of {len(self.concepts)} kinds pass."

    def _rows(self) -> list[dict[str, Any]]:
        return [one.to_row() for one in self.concepts]

    def to_dict(self) -> dict[str, Any]:
        """Return what `retrolink concepts --format json` prints."""
        return {
            "scenario": scenario_document(self.scenario),
            "concepts": [one.to_dict() for one in self.concepts],
            "notices": [],
        }


def concepts(scenario: Scenario, *, progress: Progress = silent) -> Concepts:
    """Find the leanest fly-by, formation and radio that meet a payload's needs.

    The CubeSat's orbit, size, dates, data, latency and life are kept, with every limit and
    assumption. Leanest means the fewest interrogators, then the least laser power, and then the
    smallest reflector. For the radio, which is judged alone, it means the slowest kind and then
    the fewest stations.

    Parameters
    ----------
    scenario : Scenario
        The needs. It must state the data that is made each day, or a latency limit.
    progress : callable, optional
        Called now and then with the fraction done, from 0 to 1, and a short remark.

    Returns
    -------
    Concepts
        One concept of each kind, with the values that make it, or with what stops it.

    Raises
    ------
    ScenarioError
        If no need is stated.

    Examples
    --------
    >>> import engine
    >>> needs = engine.Scenario().with_values({"mission.data_gb_per_day": 10, "mission.years": 0.1})
    >>> fly_by = engine.concepts(needs).concepts[0]
    >>> engine.evaluate(needs.with_values(fly_by.values)).passes
    True
    """
    found = {one.kind: one for one in concepts_as_found(scenario, progress)}
    return Concepts(scenario, tuple(found[kind] for kind in TITLES))
