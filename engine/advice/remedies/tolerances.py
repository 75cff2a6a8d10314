"""Remedies for a design that has tolerances."""

from collections.abc import Iterator

from engine.advice.remedies.cost import cost_text, unusual_text
from engine.advice.remedies.link import Remedy, remedies_for
from engine.advice.rounding import round_up
from engine.analysis.limits import Assessment, assess
from engine.analysis.resources import resources_of
from engine.analysis.tolerance_effects import rss_margin_db
from engine.link.link import design_link
from engine.scenario.labels import exact_label
from engine.scenario.redesign import redesigned, with_tolerances_moved
from engine.scenario.scenario import Scenario
from engine.scenario.sections import POWER_W

_POWER, _CAUTION = "interrogator.power_w", "tolerances_exceed_margin"
# One round is enough unless the laser's leak grows with its power.
_MOST_ROUNDS = 8


def _assessed(scenario: Scenario) -> Assessment:
    return assess(scenario, design_link(scenario), resources_of(scenario))


def _more_power(scenario: Scenario) -> Iterator[Remedy]:
    """Yield the laser power that brings the RSS margin up to the required one, if there is one."""
    before = _assessed(scenario)
    if not before.passes or _CAUTION not in before.cautions:
        return
    changed, required_db = scenario, scenario.requirement.margin_db
    for _ in range(_MOST_ROUNDS):
        if (margin_db := rss_margin_db(changed)) is None:
            return
        least_w = changed.interrogator.power_w * 10 ** ((required_db - margin_db) / 10)
        if (power_w := round_up(least_w)) > POWER_W[1]:
            return
        changed = redesigned(scenario, values := {_POWER: power_w})
        after = _assessed(changed)
        # More power must not bring another caution, as it would by saturating the detector.
        if after.passes and set(after.cautions) <= set(before.cautions) - {_CAUTION}:
            yield Remedy(
                values,
                {_POWER: least_w},
                f"Laser power {exact_label(_POWER, power_w)}",
                exact_label(_POWER, scenario.interrogator.power_w),
                " ".join(
                    [cost_text(scenario, changed, values), *unusual_text(scenario, changed, values)]
                ),
                (_CAUTION,),
            )
        if _CAUTION not in after.cautions:
            return


def remedies_with_tolerances(scenario: Scenario) -> tuple[Remedy, ...]:
    """Return the link's remedies and any for its tolerances. Each takes the tolerances with it."""
    remedies = remedies_for(scenario)
    if not scenario.tolerances:
        return remedies
    return tuple(
        one._replace(values=with_tolerances_moved(scenario, one.values))
        for one in (*_more_power(scenario), *remedies)
    )
