"""What the searches for remedies, concepts and a specification share.

Each of them proposes a ladder of changes, puts some of its rungs before the judge, and takes the
lowest rung that is enough.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from engine.advice.judge import judge
from engine.advice.model import Verdict
from engine.numerics.progress import Progress, Remainder, cached_studies_report_to
from engine.scenario.errors import ScenarioError
from engine.scenario.scenario import Scenario

Values = dict[str, Any]
"""Changes to a scenario, by dotted key."""
_Rung = TypeVar("_Rung")
_Found = TypeVar("_Found")


class Trials:
    """Asks the judge about changes to one scenario. `mission` and `is_radio_alone` are as for it.

    The number of trials is not known beforehand, so each takes `fraction` of the bar that is left.
    """

    def __init__(
        self,
        scenario: Scenario,
        progress: Progress,
        fraction: float,
        mission: bool | None = None,
        is_radio_alone: bool = False,
    ) -> None:
        self.scenario, self._remainder, self._fraction = scenario, Remainder(progress), fraction
        self._mission, self._is_radio_alone = mission, is_radio_alone
        self.error: ScenarioError | None = None
        """Why the last change that could not be flown was refused."""

    def verdict_on(self, changed: Scenario, remark: str, fraction: float = 0) -> Verdict:
        """Return the verdict on a scenario, and move the bar meanwhile."""
        with cached_studies_report_to(self._remainder.take(fraction or self._fraction, remark)):
            return judge(changed, mission=self._mission, is_radio_alone=self._is_radio_alone)

    def judged(self, values: Mapping[str, Any], remark: str = "") -> Verdict | None:
        """Return the verdict with these changes, or None if they cannot be flown."""
        try:
            return self.verdict_on(self.scenario.with_values(values), remark).decided()
        except ScenarioError as error:
            self.error = error
            return None


def distance_from_passing(verdict: Verdict) -> tuple[int, float]:
    """Return a sort key that puts first the verdict that is nearest to passing."""
    case = verdict.case
    has_outlook = case.has_mission and case.has_reflector
    return len(verdict.failures), -case.outlook.gigabytes_per_day if has_outlook else 0


def least(
    rungs: Sequence[_Rung], tried: Callable[[_Rung], _Found | None], guess: int | None = None
) -> _Found | None:
    """Return what `tried` finds at the lowest rung that is enough, or None if not even the top is.

    It bisects. Given the index of a `guess`, it first brackets the answer from there in doubling
    strides, so that a good guess costs only two trials.
    """
    top = len(rungs) - 1
    misses, enough, found = -1, top + 1, None
    index, stride = top if guess is None else min(guess, top), 1
    while enough - misses > 1:
        if (result := tried(rungs[index])) is None:
            misses = index
        else:
            enough, found = index, result
        if found is None:
            index = min(misses + stride, top)
        elif guess is not None and misses < 0:
            index = max(enough - stride, 0)
        else:
            index = (misses + enough) // 2
        stride *= 2
    return found
