"""A search's answer in few digits, rounded so that typing it in keeps what was found."""

from collections.abc import Mapping
from itertools import islice, product

from engine.advice.rounding import round_down, round_up
from engine.advice.verdict.link import Verdict
from engine.analysis.limits import assess, resource_failures
from engine.analysis.resources import resources_of
from engine.link.link import design_link
from engine.optimization.objectives import objective_of
from engine.scenario.design import design_of
from engine.scenario.errors import ScenarioError
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario

_DIGITS = (4, 5, 6, 8)
_ROUNDINGS_TRIED = 16
_FRACTION_KEPT = 0.998


def _is_as_good(rounded: Scenario, best: Scenario, verdict: Verdict) -> bool:
    """Return whether rounding has broken no limit, and has kept nearly all that was achieved."""
    resources, objective = resources_of(rounded), objective_of(rounded)
    excused = set(verdict.assessment.failures)
    if objective.is_judged_at_range:
        assessment = assess(design_of(rounded), design_link(rounded), resources)
        return excused.issuperset(assessment.failures)
    if not excused.issuperset(resource_failures(resources, rounded.requirement)):
        return False
    # The longest reach may lie at the brink of a gap, which the least change would open.
    return (objective.achieved() or 0) >= _FRACTION_KEPT * (objective_of(best).achieved() or 0)


def stated_values(
    best: Scenario, values: Mapping[str, float], verdict: Verdict
) -> dict[str, float]:
    """Return the values in as few digits as keep the design as good.

    The optimum sits on its limits, so the nearest rounding would miss them half of the time. Each
    value is therefore tried rounded both ways, and the nearest combination that works is taken.
    """
    for digits in _DIGITS:
        sides = [{round_down(v, digits), round_up(v, digits)} for v in values.values()]
        roundings = sorted(
            (dict(zip(values, corner, strict=True)) for corner in product(*sides)),
            key=lambda one: sum(abs(one[key] / v - 1) for key, v in values.items() if v),
        )
        for rounding in islice(roundings, _ROUNDINGS_TRIED):
            try:
                if _is_as_good(redesigned(best, rounding), best, verdict):
                    return rounding
            except ScenarioError:
                continue
    return dict(values)
