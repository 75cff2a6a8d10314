"""A remedy in words: what it changes, what that costs, and how the mission then fares."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from engine.advice.case import Case
from engine.advice.findings.idealisations import UNLIMITED_FIELD
from engine.advice.model import Remedy, Verdict
from engine.advice.remedies.lever import Steps
from engine.advice.requirements.latency import worst_latency_s
from engine.advice.rounding import power_text, volume_text
from engine.advice.summaries.mission import optical
from engine.advice.summaries.orbits import keeping_text
from engine.analysis.derived import derived
from engine.analysis.resources import resources_of
from engine.metrics.rate import data_rate_mbps
from engine.mission.studies.outlook_result import longest_gap_of_any_s
from engine.scenario import keys
from engine.scenario.design import Design, design_range_km, design_specs
from engine.scenario.labels import (
    gigabytes_text,
    listed,
    rate_text,
    time_span_text,
    upper_first,
    value_label,
)
from engine.scenario.scenario import Scenario
from engine.scenario.sections import LASER_POWER, strongest_laser_w

# Less of a change than this would not show in three digits.
_NOTICEABLE = 1.003
_PARTS = {
    "interrogator": "the interrogator's transmitter",
    "retroreflector": "the reflector",
    "modulator": "the modulator",
    "receiver": "the receiver",
    "retroreflector.pointing_3sigma_deg": "the CubeSat's attitude control",
    "retroreflector.bias_deg": "the CubeSat's attitude control",
    "interrogator.jitter_urad": "the interrogator's pointing system",
    "interrogator.bias_urad": "the interrogator's pointing system",
    "receiver.jitter_urad": "the interrogator's pointing system",
}


def _costs(before: Design, after: Design) -> Iterator[str]:
    if (old := data_rate_mbps(before)) > _NOTICEABLE * (new := data_rate_mbps(after)):
        yield f"the rate falls from {rate_text(old)} to {rate_text(new)}"
    old_use, new_use = resources_of(before), resources_of(after)
    limit_w, limit_u = after.requirement.max_cubesat_power_w, after.requirement.max_volume_u
    if (new := new_use.cubesat_power_w) > _NOTICEABLE * (old := old_use.cubesat_power_w):
        yield f"the CubeSat draws {power_text(new, limit_w)}, not {power_text(old, limit_w)}"
    if (new := new_use.volume_u) > _NOTICEABLE * (old := old_use.volume_u):
        yield f"the reflector takes {volume_text(new, limit_u)}, not {volume_text(old, limit_u)}"
    if (ratio := after.interrogator.power_w / before.interrogator.power_w) > _NOTICEABLE:
        more = f"{ratio - 1:.0%} more" if ratio < 2 else f"{ratio:.3g} times the"
        yield f"the interrogator needs {more} laser power"
    old_size, new_size = derived(before), derived(after)
    for name, telescope in (("transmit", "the telescope"), ("receive", "the receiving telescope")):
        old, new = (sizes[f"{name}_aperture_cm"] or 0 for sizes in (old_size, new_size))
        if new > _NOTICEABLE * old:
            yield f"{telescope} grows from {old:.3g} to {new:.3g} cm"
            break


def _harder_parts(before: Design, after: Design, changed_keys: Iterable[str]) -> Iterator[str]:
    for key in changed_keys:
        if key.startswith("orbit."):
            yield "the satellites need other orbits"
        old, new = (keys.value_at(design, key) for design in (before, after))
        declared = design_specs()[key].remedy
        if declared and None not in (old, new) and (1 if new > old else -1) in declared.harder:
            yield f"{_PARTS.get(key) or _PARTS[key.partition('.')[0]]} is harder to build"


def _link_cost_text(before: Design, after: Design, changed_keys: Iterable[str]) -> str:
    """Return a sentence on what is worse about the design after a change of these inputs."""
    costs = dict.fromkeys([*_costs(before, after), *_harder_parts(before, after, changed_keys)])
    text = "; ".join(costs) or "the rate, the CubeSat's power and its volume are no worse"
    return f"{upper_first(text)}."


def exceeds_strongest_laser(before: Design, steps: Steps) -> bool:
    """Return whether these steps raise the laser's power past the strongest that can be bought."""
    laser = before.interrogator
    most_w = max(laser.power_w, strongest_laser_w(laser.wavelength_nm))
    return any(step.values.get(LASER_POWER, 0) > most_w for step in steps)


def unusual_texts(before: Design, steps: Steps) -> Iterator[str]:
    """Yield a sentence for each input that these steps move to outside its usual span.

    A laser's span ends at the strongest that can be bought.
    """
    wavelength_nm = before.interrogator.wavelength_nm
    for key, new in ((key, step.values[key]) for step in steps for key in step.unrounded):
        spec, old = keys.specs_of(Scenario)[key], keys.value_at(before, key)
        low, high = min(spec.usual or [new]), max(spec.usual or [new])
        is_too_low = new < low and (old is None or new < old)
        if key == LASER_POWER and exceeds_strongest_laser(before, steps):
            yield (
                f"The strongest laser that we assume can be bought at {wavelength_nm:g} nm gives "
                f"{strongest_laser_w(wavelength_nm):g} W."
            )
        elif is_too_low or (new > high and (old is None or new > old)):
            yield (
                f"{spec.short_label} {value_label(key, new)} is outside the usual span of "
                f"{low:g} to {value_label(key, high)}."
            )


def label_text(before: Scenario, steps: Steps, after: Case) -> str:
    """Return the words for all that these steps change."""
    toleranced, range_km = {one.key for one in before.tolerances}, after.range_km
    phrases = [
        step.label + (" (with its tolerance)" if toleranced & step.values.keys() else "")
        for step in steps
    ]
    if not math.isclose(range_km, design_range_km(before), rel_tol=1e-3):
        phrases.append(f"a design range of {range_km:g} km")
    *firsts, last = phrases
    return upper_first(", ".join([*firsts, f"and {last}"]) if firsts else last)


def _cost_sentences(old: Case, steps: Steps, new: Case) -> Iterator[str]:
    # A step that only sets a number of the link leaves its cost to be worked out here.
    if link_keys := [key for step in steps if not step.cost for key in step.unrounded]:
        yield _link_cost_text(old.scenario, new.scenario, link_keys)
    yield from filter(None, (step.cost for step in steps))
    if new.has_mission and new.outlook.delta_v_m_s != old.outlook.delta_v_m_s:
        yield from keeping_text(new.scenario)
    yield from unusual_texts(old.scenario, steps)


def _outcome_text(case: Case) -> str:
    if not case.has_mission:
        return ""
    opening = "Contact is then unbroken"
    if case.scenario.mission.is_stated and (latency_s := worst_latency_s(case)):
        opening = f"The worst latency is then {time_span_text(latency_s)}"
    elif gap_s := longest_gap_of_any_s(case.cubesats):
        opening = f"The longest gap is then {time_span_text(gap_s)}"
    return (
        f"{opening}, and the {optical(case.scenario, 'link')} could carry "
        f"{gigabytes_text(case.outlook.gigabytes_per_day)} a day."
    )


def described(values: dict[str, Any], before: Verdict, steps: Steps, after: Case) -> Remedy:
    """Return the whole remedy that these steps make, by setting these keys."""
    return Remedy(
        values,
        {key: value for step in steps for key, value in step.unrounded.items()},
        label_text(before.case.scenario, steps, after),
        listed([step.before for step in steps]),
        " ".join(_cost_sentences(before.case, steps, after)) or "It costs nothing.",
        tuple(before.failures or [UNLIMITED_FIELD]),
        _outcome_text(after),
    )
