"""What must the suppliers deliver?"""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from engine.advice.judge import judge
from engine.advice.model import Verdict
from engine.advice.specification.cubesat_lines import cubesat_lines
from engine.advice.specification.interrogator_lines import interrogator_lines
from engine.advice.specification.line import PARTS, Line
from engine.advice.specification.preamble import preamble_text
from engine.advice.specification.sharing import shared_out
from engine.numerics.progress import Progress, cached_studies_report_to, portions, silent
from engine.results.judged import Judged
from engine.scenario.scenario import Scenario, scenario_document
from engine.scenario.tabular import Tabular


@dataclass(frozen=True, repr=False)
class Specification(Judged, Tabular):
    """The limits that suppliers can quote on, as `specify` returns them.

    Attributes
    ----------
    scenario : Scenario
        The inputs.
    passes : bool
        Whether the design passes. One that fails has no lines and no worst build.
    message : str
        What is specified and how much margin is shared out, or why there is no specification.
    lines : tuple of Line
        The limits on the reflector terminal, the CubeSat's bus and the interrogator.
    worst_build : dict or None
        The keys of the build that is at every limit at once, for `Scenario.with_values`.

    Examples
    --------
    >>> import engine
    >>> engine.specify(engine.Scenario())
    <Specification: The link fails on outage. Lines: 0.>
    """

    scenario: Scenario
    verdict: Verdict
    message: str
    lines: tuple[Line, ...] = ()
    worst_build: dict[str, Any] | None = None

    @property
    def parts(self) -> dict[str, list[Line]]:
        """The lines under the title of their part."""
        return {
            PARTS[part]: list(lines) for part, lines in groupby(self.lines, lambda one: one.part)
        }

    def _summary(self) -> str:
        return f"{self.verdict.heading}. Lines: {len(self.lines)}."

    def _rows(self) -> list[dict[str, Any]]:
        return [line.to_dict() for line in self.lines]

    def to_dict(self) -> dict[str, Any]:
        """Return what `retrolink specify --format json` prints."""
        return {
            "scenario": scenario_document(self.scenario),
            **self.verdict.to_dict(),
            "message": self.message,
            "lines": self._rows(),
            "worst_build": self.worst_build,
            "notices": [notice.to_dict() for notice in self.verdict.findings],
        }


def specify(scenario: Scenario, *, progress: Progress = silent) -> Specification:
    """Write the limits for the reflector terminal, the CubeSat's bus and the interrogator.

    The design's spare margin is shared among them, so that a build at every limit at once still
    passes the whole verdict.

    Parameters
    ----------
    scenario : Scenario
        The design, with its mission if a need is stated.
    progress : callable, optional
        Called now and then with the fraction done, from 0 to 1, and a short remark.

    Returns
    -------
    Specification
        The lines and the worst build. If the design fails, it has neither, and says why.

    Raises
    ------
    ScenarioError
        If the orbits cannot be flown for the life.

    Examples
    --------
    >>> import engine
    >>> scenario = engine.Scenario().with_values({"interrogator.power_w": 3})
    >>> worst_build = engine.specify(scenario).worst_build
    >>> engine.evaluate(scenario.with_values(worst_build)).passes
    True
    """
    judging, sharing = portions(progress, 1, 8)
    with cached_studies_report_to(judging):
        verdict = judge(scenario).decided()
    if not verdict.passes:
        message = f"The design fails on {verdict.failures_text}, so it has no specification."
        return Specification(scenario, verdict, message)
    if (shared := shared_out(verdict, sharing)) is None:
        message = "The design has no margin to allocate, so it has no specification."
        return Specification(scenario, verdict, message)
    lines = *cubesat_lines(shared), *interrogator_lines(shared)
    return Specification(scenario, verdict, preamble_text(shared), lines, shared.worst_build)
