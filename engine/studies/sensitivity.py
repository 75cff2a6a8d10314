"""What each input is worth: km of BER reach and dB of margin, for a stated change."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine._arrays import Array
from engine.scenario import keys
from engine.scenario.design import Design, design_specs
from engine.studies.design_metrics import candidate, metric_values

# These set the cost or the question, or cancel from every metric.
_NO_EFFECT = (
    *("range.", "requirement.", "orbit.grazing", "receiver.apd", "receiver.dark", "receiver.sat"),
    *("modulator.cap", "modulator.drive", "modulator.fill", "modulator.electronics"),
)


@dataclass(frozen=True)
class Swing:
    key: str
    values: tuple[float, float]
    change: Array
    """In the metric, at the lower value and at the higher; NaN where it has no value."""

    @property
    def size(self) -> float:
        return float(np.nan_to_num(np.abs(self.change)).max())


def _idle_keys(design: Design) -> tuple[str, ...]:
    """Prefixes of the inputs that cannot move this design's link."""
    cube = design.retroreflector.kind == "corner_cube"
    idle = {
        "interrogator.full_divergence_urad": design.interrogator.aperture_cm is not None,
        "retroreflector.f_number": cube,
        "retroreflector.depth_ratio": not cube,
        "modulator.half_fov_deg": cube or design.modulator.unlimited_field,
        "background.": design.background.source == "none",
        "receiver.bandpass_nm": design.background.source == "none",
    }
    return (*_NO_EFFECT, *(key for key, is_idle in idle.items() if is_idle))


def _steps(design: Design, share: float) -> dict[str, tuple[float, float]]:
    steps, idle = {}, _idle_keys(design)
    for key, spec in design_specs().items():
        value = keys.value_at(design, key)
        if spec.kind != "number" or value is None or key.startswith(idle):
            continue
        if spec.unit.startswith("dB"):
            low, high = (value + 10 * math.log10(1 + sign * share) for sign in (-1, 1))
        else:
            # A share of zero is no change, so a share of the usual span stands in.
            step = share * (value or max(spec.usual))
            low, high = value - step, value + step
        steps[key] = (max(low, spec.low), min(high, spec.high))
    return steps


@lru_cache(maxsize=16)
def changes_in(design: Design, metric: str, step_percent: float) -> list[Swing]:
    """The inputs that move the metric, the largest swing first."""
    steps = _steps(design, step_percent / 100)
    at_range = metric.endswith("_margin_db")
    tried = [{}, *({key: value} for key, pair in steps.items() for value in pair)]
    designs = {i: d for i, values in enumerate(tried) if (d := candidate(design, values, at_range))}
    found = np.full(len(tried), np.nan)
    found[list(designs)] = metric_values(list(designs.values()), metric, quick=True)
    pairs = (found[1:] - found[0]).reshape(-1, 2)
    swings = [Swing(key, steps[key], pair) for key, pair in zip(steps, pairs, strict=True)]
    swings.sort(key=lambda swing: -swing.size)
    return [swing for swing in swings if swing.size > swings[0].size / 100]
