"""What each input is worth: km of BER reach and dB of margin, for a stated change."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.analysis.design_metrics import candidate
from engine.analysis.sweep import without_range
from engine.link.link import System, system_of
from engine.metrics.margin import margins_db
from engine.metrics.reach import spans
from engine.numerics.arrays import Array, Indices
from engine.scenario import keys
from engine.scenario.design import Design, design_range_km, design_specs

# These set the cost or the question, or cancel from every metric.
_NO_EFFECT = (
    *("range.", "requirement.", "orbit.grazing", "receiver.apd", "receiver.dark", "receiver.sat"),
    *("modulator.cap", "modulator.drive", "modulator.fill", "modulator.electronics"),
)

_Steps = dict[str, tuple[float, float]]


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


def _steps(design: Design, share: float) -> _Steps:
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
def _stepped(design: Design, step_percent: float) -> tuple[_Steps, Indices, System]:
    """The steps, which of them make a design, and those designs. The first has no step."""
    steps = _steps(design, step_percent / 100)
    tried = [{}, *({key: value} for key, pair in steps.items() for value in pair)]
    designs = {i: d for i, values in enumerate(tried) if (d := candidate(design, values, False))}
    return steps, np.array(list(designs)), system_of(*designs.values())


@lru_cache(maxsize=16)
def changes_in(design: Design, metric: str, step_percent: float) -> list[Swing]:
    """The inputs that move `ber_reach_km` or `ber_margin_db`, the largest swing first."""
    steps, places, system = _stepped(without_range(design), step_percent)
    found = np.full(1 + 2 * len(steps), np.nan)
    if metric == "ber_reach_km":
        found[places] = spans(system, ["ber"], quick=True).reach_m[0] / 1e3
    else:
        range_m = np.full(len(system), design_range_km(design) * 1e3)
        possible = system.can_have(range_m)
        link = system.take(possible).at(range_m[possible])
        found[places[possible]] = margins_db(link, ["ber"], quick=True)[0]
    pairs = (found[1:] - found[0]).reshape(-1, 2)
    swings = [Swing(key, steps[key], pair) for key, pair in zip(steps, pairs, strict=True)]
    swings.sort(key=lambda swing: -swing.size)
    return [swing for swing in swings if swing.size > swings[0].size / 100]
