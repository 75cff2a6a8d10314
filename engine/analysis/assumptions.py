"""How much margin the paper's ideal assumptions hide.

The design is first given the paper's ideal value for every effect of real hardware. Its real values
are then restored one effect at a time, and the margins are computed after each.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.analysis.sweep import varied
from engine.link.link import system_of
from engine.metrics.margin import margins_db
from engine.numerics.arrays import or_none
from engine.scenario import keys
from engine.scenario.design import Design, design_of, design_range_km, design_specs
from engine.scenario.presets import PAPER

# Each effect's label and the keys of its inputs, in the order in which the light meets them.
_EFFECTS = {
    "Transmit wavefront": ("interrogator.wavefront_nm",),
    "Obscuration": ("interrogator.obscuration",),
    "Transmit bias": ("interrogator.bias_urad",),
    "Solid cube": ("retroreflector.refractive_index",),
    "Real field of view": ("modulator.unlimited_field",),
    "CubeSat bias": ("retroreflector.bias_deg",),
    "Modulator gaps": ("modulator.gaps_lose_light",),
    "Reflector wavefront": ("retroreflector.wavefront_nm",),
    "Shaped return": ("retroreflector.lobe_urad", "retroreflector.defocus_waves"),
    "Laser leak": ("interrogator.isolation_db",),
    "Noise bandwidth": ("receiver.noise_bandwidth_ratio",),
    "Tracking threshold": ("receiver.threshold",),
    "Hard decoder": ("requirement.decoder",),
    "Required margin": ("requirement.margin_db",),
}
# The flaws that any real hardware has, and that the defaults leave out, each with its inputs.
_FLAWS = {
    "wavefront error": ("interrogator.wavefront_nm", "retroreflector.wavefront_nm"),
    "pointing bias": ("interrogator.bias_urad", "retroreflector.bias_deg"),
    "obscuration": ("interrogator.obscuration",),
    "loss between pixels": ("modulator.gaps_lose_light",),
    "leak of the laser into the detector": ("interrogator.isolation_db",),
}


def ideal_effects(design: Design) -> list[str]:
    """Return the flaws of real hardware that a design leaves out altogether."""
    return [
        flaw
        for flaw, flaw_keys in _FLAWS.items()
        if all(keys.value_at(design, key) == design_specs()[key].default for key in flaw_keys)
    ]


class Step(NamedTuple):
    """The margins once this effect and all those before it are included.

    The required margin has been taken off. None means that no power is enough.
    """

    label: str
    ber_margin_db: float | None
    outage_margin_db: float | None


@lru_cache(maxsize=32)
def _steps(design: Design) -> tuple[Step, ...]:
    ideal = {key: spec.default for key, spec in design_specs().items()} | PAPER.values
    values = {key: ideal[key] for effect_keys in _EFFECTS.values() for key in effect_keys}
    designs = {"The paper's assumptions": varied(design, values)}
    for label, effect_keys in _EFFECTS.items():
        if any(keys.value_at(design, key) != values[key] for key in effect_keys):
            values |= {key: keys.value_at(design, key) for key in effect_keys}
            designs[label] = varied(design, values)
    system = system_of(*designs.values())
    link = system.at(np.full(len(system), design_range_km(design) * 1e3))
    spare_db = np.round(margins_db(link) - system.required_margin_db, 9)
    return tuple(
        Step(label, *map(or_none, pair)) for label, pair in zip(designs, spare_db.T, strict=True)
    )


def assumption_steps(design: Design) -> tuple[Step, ...]:
    """Return the margins at the design range, as the effects of real hardware are added in turn.

    The first step is the ideal link, and each effect that the design sets adds a step. What an
    effect costs depends on those before it, since fades do not add in dB.
    """
    return _steps(design_of(design))
