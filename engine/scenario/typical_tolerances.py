"""Typical tolerances, for a design that has no datasheets yet. Every figure here is assumed."""

import math
from collections.abc import Iterator

from engine.scenario.builds import nominal_value
from engine.scenario.tolerances import (
    MAX_TOLERANCES,
    TOLERANCED_SPECS,
    Tolerance,
    Toleranced,
    moved_extreme,
    why_listed_already,
)

# Each input's adverse and favourable extreme, as a factor or for an input in dB as a difference,
# and its cause. Inputs such as the divergence are left out, since either way may be the worse one.
_TYPICAL = {
    "interrogator.power_w": (0.8, 1.05, "ageing"),
    "interrogator.jitter_urad": (1.2, 0.9, "vibration"),
    "interrogator.bias_urad": (1.5, 0.75, "thermal drift"),
    "interrogator.wavefront_nm": (1.2, 0.9, "thermal distortion"),
    "interrogator.optical_loss_db": (0.5, -0.2, "contamination"),
    "retroreflector.pointing_3sigma_deg": (1.1, 0.9, "attitude control"),
    "retroreflector.bias_deg": (1.5, 0.75, "launch loads"),
    "retroreflector.wavefront_nm": (1.2, 0.9, "thermal distortion"),
    "retroreflector.optical_loss_db": (0.5, -0.2, "contamination"),
    "modulator.insertion_loss_db": (1, -0.5, "temperature"),
    "modulator.extinction_ratio": (0.8, 1.1, "temperature"),
    "receiver.optical_loss_db": (0.5, -0.2, "contamination"),
    "receiver.nep_pw_rthz": (1.2, 0.9, "radiation"),
    "receiver.sensitivity_dbm": (0.5, -0.2, "radiation"),
}
_DEFOCUS, _DEFOCUS_WAVES = "retroreflector.defocus_waves", 0.1


def _defocus(design: Toleranced) -> Tolerance:
    """A cat's eye's focus drifts either way, and a design that is in focus cannot gain by it."""
    nominal = design.retroreflector.defocus_waves
    step = math.copysign(_DEFOCUS_WAVES, nominal)
    return Tolerance(
        key=_DEFOCUS,
        adverse=moved_extreme(_DEFOCUS, step, 0, nominal),
        favourable=moved_extreme(_DEFOCUS, -step, 0, nominal) if nominal else nominal,
        source="Assumed: thermal drift of an athermal barrel",
    )


def _typical(design: Toleranced) -> Iterator[Tolerance]:
    listed_keys = [one.key for one in design.tolerances]
    has_sensitivity = design.receiver.sensitivity_dbm is not None
    unused_key = "receiver.nep_pw_rthz" if has_sensitivity else "receiver.sensitivity_dbm"
    for key, (*steps, cause) in _TYPICAL.items():
        if key == unused_key or why_listed_already(key, listed_keys):
            continue
        spec, nominal = TOLERANCED_SPECS[key], nominal_value(design, key)
        is_in_db = spec.unit.startswith("dB")
        if nominal is not None and (nominal or is_in_db):
            adverse, favourable = (
                moved_extreme(key, step, 0 if is_in_db else 1, nominal) for step in steps
            )
            yield Tolerance(
                key=key, adverse=adverse, favourable=favourable, source=f"Assumed: {cause}"
            )
    if design.retroreflector.kind == "cats_eye" and _DEFOCUS not in listed_keys:
        yield _defocus(design)


def typical_tolerances(design: Toleranced) -> dict[str, float | str]:
    """Return the keys that add a typical tolerance to each usual input which has none yet."""
    free_numbers = range(len(design.tolerances) + 1, MAX_TOLERANCES + 1)
    return {
        f"tolerances.{number}.{name}": value
        for number, tolerance in zip(free_numbers, _typical(design), strict=False)
        for name, value in tolerance
    }
