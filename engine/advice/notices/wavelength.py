"""A warning for a detector or a modulator whose values are still those for another wavelength."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.advice.notices.notice import Notice
from engine.scenario import keys
from engine.scenario.design import Design, design_specs
from engine.scenario.labels import listed
from engine.scenario.presets import presets_named_in

_WAVELENGTH = "interrogator.wavelength_nm"
# Within this fraction of its own wavelength, a part is assumed to serve as it is.
_SAME_BAND = 0.02
_KEYS_BY_PART = {
    "detector": (
        "receiver.responsivity_a_w",
        "receiver.nep_pw_rthz",
        "receiver.excess_noise_factor",
    ),
    "modulator": ("modulator.insertion_loss_db", "modulator.extinction_ratio"),
}


class LeftBehind(NamedTuple):
    """A part that still has the default values or those of a preset, and their wavelength."""

    part: str
    wavelength_nm: float


def parts_left_behind(design: Design) -> Iterator[LeftBehind]:
    """Yield each part that still has the defaults, or the values of the design's own preset."""
    named = [preset.values for preset in presets_named_in(design.name)]
    for part, part_keys in _KEYS_BY_PART.items():
        for origin in (*named, {}):
            values = {
                k: origin.get(k, design_specs()[k].default) for k in (_WAVELENGTH, *part_keys)
            }
            if all(keys.value_at(design, key) == values[key] for key in part_keys):
                if abs(design.interrogator.wavelength_nm / values[_WAVELENGTH] - 1) > _SAME_BAND:
                    yield LeftBehind(part, values[_WAVELENGTH])
                break


def left_behind_notices(design: Design, has_modulator: bool) -> Iterator[Notice]:
    """Yield one warning that names every such part. A laser terminal has no modulator."""
    parts = [one for one in parts_left_behind(design) if has_modulator or one.part != "modulator"]
    if not parts:
        return
    whose = listed([f"the {one.part}'s" for one in parts])
    old_nm = listed(list(dict.fromkeys(f"{one.wavelength_nm:g} nm" for one in parts)))
    to_check = listed([key for one in parts for key in _KEYS_BY_PART[one.part]])
    yield Notice(
        "parts_for_other_wavelength",
        f"The wavelength is {design.interrogator.wavelength_nm:g} nm, but {whose} values are still "
        f"those for {old_nm}. Check {to_check}.",
    )
