"""Remedies for a design that has tolerances."""

from collections.abc import Iterator
from itertools import chain

from engine.advice.notices.link import field_for_probability_deg
from engine.advice.remedies.cost import cost_text, unusual_text
from engine.advice.remedies.link import Remedy, label_of, remedies_for
from engine.advice.rounding import round_down, round_up
from engine.analysis.limits import Assessment, assess
from engine.analysis.resources import resources_of
from engine.analysis.tolerance_effects import (
    adverse_costs_db,
    rss_margin_db,
    rss_spare_db,
    tolerances_exceed_margin,
)
from engine.link.link import design_link
from engine.metrics.rate_rules import outage_limit
from engine.scenario import keys
from engine.scenario.design import design_specs
from engine.scenario.errors import ScenarioError
from engine.scenario.labels import exact_label
from engine.scenario.redesign import redesigned, with_tolerances_moved
from engine.scenario.scenario import Scenario
from engine.scenario.sections import POWER_W
from engine.scenario.tolerances import build_at

_POWER, _FIELD = "interrogator.power_w", "modulator.half_fov_deg"
_CAUTION = "tolerances_exceed_margin"
# A wider field of view leaves this fraction of the limit to pointing, and the rest to fades.
_MISS_FRACTION = 0.5
# One round is enough unless the laser's leak grows with its power.
_MOST_ROUNDS = 8
# A flaw is lowered to no less than this fraction of itself, and found to about 1% of itself.
_LEAST_FLAW, _HALVINGS = 0.1, 6


def _assessed(scenario: Scenario) -> Assessment:
    return assess(scenario, design_link(scenario), resources_of(scenario))


def _wider_field(scenario: Scenario) -> dict[str, float]:
    """Return a field of view that holds the adverse pointing, if the real one leaves no margin."""
    if scenario.modulator.unlimited_field or rss_margin_db(scenario) is not None:
        return {}
    allowed = _MISS_FRACTION * min(outage_limit(scenario), scenario.requirement.fec_ber)
    field_deg = field_for_probability_deg(build_at(scenario, "adverse"), allowed)
    is_possible = scenario.modulator.half_fov_deg < field_deg <= design_specs()[_FIELD].high
    return {_FIELD: field_deg} if is_possible else {}


def _enough_power(scenario: Scenario) -> dict[str, float]:
    """Return the laser power that the RSS margin needs, and any wider field of view, or nothing."""
    values = _wider_field(scenario)
    for _ in range(_MOST_ROUNDS):
        changed = redesigned(scenario, values)
        if (spare_db := rss_spare_db(changed) or 0) >= 0:
            return values
        power_w = changed.interrogator.power_w * 10 ** (-spare_db / 10)
        if power_w > POWER_W[1]:
            break
        values = values | {_POWER: round_up(power_w)}
    return {}


def _smaller_flaw(scenario: Scenario) -> dict[str, float]:
    """Return a value of the costliest input that is low enough for the RSS margin, or nothing.

    This is for a flaw such as jitter or a loss, whose adverse extreme is above its nominal value.
    """
    key = next(iter(adverse_costs_db(scenario)), "")
    adverse = next((one.adverse for one in scenario.tolerances if one.key == key), None)
    if adverse is None or design_specs()[key].remedy is None:
        return {}
    if not 0 < (too_high := keys.value_at(scenario, key) or 0) < adverse:
        return {}

    def is_enough(value: float) -> bool:
        try:
            return not tolerances_exceed_margin(redesigned(scenario, {key: value}))
        except ScenarioError:
            return False

    if not is_enough(enough := round_up(_LEAST_FLAW * too_high)):
        return {}
    for _ in range(_HALVINGS):
        middle = round_down((enough + too_high) / 2)
        enough, too_high = (middle, too_high) if is_enough(middle) else (enough, middle)
    return {key: enough}


def _remedy(scenario: Scenario, changed: Scenario, values: dict[str, float]) -> Remedy:
    return Remedy(
        values,
        dict(values),
        label_of(values),
        " and ".join(exact_label(key, keys.value_at(scenario, key)) for key in values),
        " ".join([cost_text(scenario, changed, values), *unusual_text(scenario, changed, values)]),
        (_CAUTION,),
    )


def _for_rss_margin(scenario: Scenario) -> Iterator[Remedy]:
    """Yield changes that each bring the RSS margin up to the required one."""
    if not scenario.tolerances:
        return
    before = _assessed(scenario)
    if not before.passes or _CAUTION not in before.cautions:
        return
    for values in filter(None, (_enough_power(scenario), _smaller_flaw(scenario))):
        changed = redesigned(scenario, values)
        after = _assessed(changed)
        if after.passes and set(after.cautions) < set(before.cautions):
            yield _remedy(scenario, changed, values)


def remedies_with_tolerances(scenario: Scenario) -> Iterator[Remedy]:
    """Yield any remedies for the tolerances, and then the link's. Each moves the tolerances too."""
    for one in chain(_for_rss_margin(scenario), remedies_for(scenario)):
        yield one._replace(values=with_tolerances_moved(scenario, one.values))
