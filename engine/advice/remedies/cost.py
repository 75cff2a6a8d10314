"""What a change of design costs, in words."""

from collections.abc import Iterable, Iterator

from engine.analysis.derived import derived
from engine.analysis.resources import resources_of
from engine.metrics.rate import data_rate_mbps
from engine.scenario import keys
from engine.scenario.design import Design, design_specs
from engine.scenario.labels import rate_text, upper_first, value_label
from engine.scenario.scenario import Scenario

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
    if (new := new_use.cubesat_power_w) > _NOTICEABLE * (old := old_use.cubesat_power_w):
        yield f"the CubeSat draws {new:.3g} W, not {old:.3g}"
    if (new := new_use.volume_u) > _NOTICEABLE * (old := old_use.volume_u):
        yield f"the reflector takes {new:.3g}U, not {old:.3g}"
    if (ratio := after.interrogator.power_w / before.interrogator.power_w) > _NOTICEABLE:
        more = f"{ratio - 1:.0%} more" if ratio < 2 else f"{ratio:.3g} times the"
        yield f"the interrogator needs {more} laser power"
    old_size, new_size = derived(before), derived(after)
    for name, telescope in (("transmit", "the telescope"), ("receive", "the receiving telescope")):
        old, new = (sizes[f"{name}_aperture_cm"] or 0 for sizes in (old_size, new_size))
        if new > _NOTICEABLE * old:
            yield f"{telescope} grows from {old:.3g} to {new:.3g} cm"
            break
    if before.orbit != after.orbit:
        yield "the satellites need other orbits"


def _harder_parts(before: Design, after: Design, changed_keys: Iterable[str]) -> Iterator[str]:
    for key in changed_keys:
        old, new = (keys.value_at(design, key) for design in (before, after))
        declared = design_specs()[key].remedy
        if declared and None not in (old, new) and (1 if new > old else -1) in declared.harder:
            yield f"{_PARTS.get(key) or _PARTS[key.partition('.')[0]]} is harder to build"


def cost_text(before: Design, after: Design, changed_keys: Iterable[str]) -> str:
    """Return a sentence on what is worse about the design after a change of these inputs."""
    costs = dict.fromkeys([*_costs(before, after), *_harder_parts(before, after, changed_keys)])
    text = "; ".join(costs) or "the rate, the CubeSat's power and its volume are no worse"
    return f"{upper_first(text)}."


def unusual_text(before: Design, after: Design, changed_keys: Iterable[str]) -> Iterator[str]:
    """Yield a sentence for each of these inputs that is moved to outside its usual span."""
    for key in changed_keys:
        spec = keys.spec_of(Scenario, key)
        if spec is None or not spec.usual or (new := keys.value_at(after, key)) is None:
            continue
        old, low, high = keys.value_at(before, key), min(spec.usual), max(spec.usual)
        if (new < low and (old is None or new < old)) or (
            new > high and (old is None or new > old)
        ):
            yield (
                f"{spec.short_label} {value_label(key, new)} is outside the usual span of "
                f"{low:g} to {value_label(key, high)}."
            )
