"""Remedies for a design that has tolerances."""

from collections.abc import Iterator

from engine.advice.notices.link import field_for_probability_deg
from engine.advice.remedies.cost import cost_text, unusual_text
from engine.advice.remedies.link import Remedy, label_of, remedies_for
from engine.advice.rounding import round_up
from engine.analysis.limits import Assessment, assess
from engine.analysis.resources import resources_of
from engine.analysis.tolerance_effects import rss_margin_db
from engine.link.link import design_link
from engine.metrics.rate_rules import outage_limit
from engine.scenario import keys
from engine.scenario.design import design_specs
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


def _enough_power(scenario: Scenario, values: dict[str, float]) -> dict[str, float] | None:
    """Return these changes with the laser power that the RSS margin then needs, or None."""
    for _ in range(_MOST_ROUNDS):
        changed = redesigned(scenario, values)
        if (margin_db := rss_margin_db(changed)) is None:
            return None
        if (lacking_db := scenario.requirement.margin_db - margin_db) <= 0:
            return values
        if (power_w := round_up(changed.interrogator.power_w * 10 ** (lacking_db / 10))) > POWER_W[
            1
        ]:
            return None
        values = values | {_POWER: power_w}
    return None


def _for_rss_margin(scenario: Scenario) -> Iterator[Remedy]:
    """Yield a change that brings the RSS margin up to the required one, if one is found."""
    before = _assessed(scenario)
    if not before.passes or _CAUTION not in before.cautions:
        return
    if not (values := _enough_power(scenario, _wider_field(scenario))):
        return
    changed = redesigned(scenario, values)
    after = _assessed(changed)
    # The change must not bring another caution, as it would by saturating the detector.
    if after.passes and set(after.cautions) < set(before.cautions):
        yield Remedy(
            values,
            dict(values),
            label_of(values),
            " and ".join(exact_label(key, keys.value_at(scenario, key)) for key in values),
            " ".join(
                [cost_text(scenario, changed, values), *unusual_text(scenario, changed, values)]
            ),
            (_CAUTION,),
        )


def remedies_with_tolerances(scenario: Scenario) -> tuple[Remedy, ...]:
    """Return the link's remedies and any for its tolerances. Each takes the tolerances with it."""
    remedies = remedies_for(scenario)
    if not scenario.tolerances:
        return remedies
    return tuple(
        one._replace(values=with_tolerances_moved(scenario, one.values))
        for one in (*_for_rss_margin(scenario), *remedies)
    )
