"""What a change of wavelength leaves behind: its notices, and the fixes that the form offers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.advice.model import Finding
from engine.advice.rounding import round_down
from engine.physics.background import solar_irradiance_w_m2_nm
from engine.physics.photodetector import quantum_efficiency
from engine.scenario import keys
from engine.scenario.design import Design, design_specs, transmit_diameter_m
from engine.scenario.labels import listed
from engine.scenario.presets import INGAAS_APD, presets_named_in
from engine.scenario.sections import Interrogator, Receiver

_WAVELENGTH = "interrogator.wavelength_nm"
# Within this fraction of its own wavelength, a part is assumed to serve as it is.
_SAME_BAND = 0.02
_IRRADIANCE_TOLERANCE = 0.25
# Silicon's band gap ends its response at 1100 nm, and InGaAs's at 1700 nm.
_SILICON_NM, _INGAAS_NM = 1100, 1700
# Within this fraction of the default wavelength, the telescope and the detector are much the same.
_NEAR_DEFAULT = 0.1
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


def _parts_left_behind(design: Design) -> Iterator[LeftBehind]:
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


def _left_behind_notices(design: Design, has_modulator: bool) -> Iterator[Finding]:
    """Yield one warning that names every such part. A laser terminal has no modulator."""
    parts = [one for one in _parts_left_behind(design) if has_modulator or one.part != "modulator"]
    if not parts:
        return
    whose = listed([f"the {one.part}'s" for one in parts])
    old_nm = listed(list(dict.fromkeys(f"{one.wavelength_nm:g} nm" for one in parts)))
    to_check = listed([key for one in parts for key in _KEYS_BY_PART[one.part]])
    yield Finding(
        "parts_for_other_wavelength",
        f"The wavelength is {design.interrogator.wavelength_nm:g} nm, but {whose} values are still "
        f"those for {old_nm}. Check {to_check}.",
    )


def _irradiance_if_wrong(design: Design) -> float | None:
    """Return the Sun's irradiance at the design's wavelength, if the design's is far from it."""
    sun = solar_irradiance_w_m2_nm(design.interrogator.wavelength_nm)
    wrong = abs(design.background.solar_irradiance_w_m2_nm / sun - 1) > _IRRADIANCE_TOLERANCE
    return sun if wrong else None


def wavelength_notices(design: Design, has_modulator: bool) -> Iterator[Finding]:
    """Yield a warning for the parts, and for the sunlight, that suit another wavelength."""
    yield from _left_behind_notices(design, has_modulator)
    if (sun := _irradiance_if_wrong(design)) is not None:
        yield Finding(
            "solar_irradiance",
            f"The Sun gives about {sun:.3g} W/m²/nm at {design.interrogator.wavelength_nm:g} nm, "
            f"not {design.background.solar_irradiance_w_m2_nm:g}. Change "
            "background.solar_irradiance_w_m2_nm.",
        )


class Fix(NamedTuple):
    """An input that no longer suits the wavelength, and the values that would mend it."""

    problem: str
    remedy: str
    """A button's label; empty if there is nothing to offer."""
    values: dict[str, Any]


def _telescope(design: Design) -> Iterator[Fix]:
    laser, usual_nm = design.interrogator, Interrogator().wavelength_nm
    if laser.aperture_cm is None and abs(laser.wavelength_nm / usual_nm - 1) > _NEAR_DEFAULT:
        now_cm = 100 * transmit_diameter_m(design)
        before_cm = float(f"{now_cm * usual_nm / laser.wavelength_nm:.3g}")
        spec = design_specs()["interrogator.aperture_cm"]
        problem = f"The same divergence now takes a {now_cm:.3g} cm telescope;"
        problem += f" at {usual_nm:g} nm it is {before_cm:g} cm."
        if spec.low <= before_cm <= spec.high:
            yield Fix(problem, f"Keep {before_cm:g} cm", {"interrogator.aperture_cm": before_cm})


def _detector(design: Design) -> Iterator[Fix]:
    wavelength_nm, responsivity = (
        design.interrogator.wavelength_nm,
        design.receiver.responsivity_a_w,
    )
    silicon = Receiver().responsivity_a_w
    efficiency = quantum_efficiency(responsivity, wavelength_nm * 1e-9)
    if responsivity == silicon and wavelength_nm > _INGAAS_NM:
        yield Fix(
            "A silicon detector is blind at this wavelength. Enter your own under Receiver.",
            "",
            {},
        )
    elif responsivity == silicon and wavelength_nm > _SILICON_NM:
        # The figures are for 1550 nm, so the responsivity is scaled at the same quantum efficiency.
        scaled = round_down(INGAAS_APD["receiver.responsivity_a_w"] * wavelength_nm / 1550, 2)
        values = INGAAS_APD | {
            "receiver.responsivity_a_w": scaled,
            "receiver.sensitivity_dbm": None,
        }
        yield Fix("A silicon detector is blind at this wavelength.", "Use an InGaAs APD", values)
    elif efficiency > 1:
        most = round_down(responsivity / efficiency)
        problem = f"{responsivity:g} A/W is more than one electron a photon here."
        yield Fix(problem, f"Use {most:g} A/W", {"receiver.responsivity_a_w": most})


def _sunlight(design: Design) -> Iterator[Fix]:
    if (sun := _irradiance_if_wrong(design)) is not None:
        given, sun = design.background.solar_irradiance_w_m2_nm, float(f"{sun:.3g}")
        problem = f"Sunlight here is {sun:g} W/m²/nm, not {given:g}."
        yield Fix(problem, f"Use {sun:g}", {"background.solar_irradiance_w_m2_nm": sun})


def _left_behind(design: Design) -> Iterator[Fix]:
    """Only a datasheet can mend these, so they have no button."""
    for part, wavelength_nm in _parts_left_behind(design):
        if part != "detector" or not any(_detector(design)):
            yield Fix(f"The {part}'s values are still those for {wavelength_nm:g} nm.", "", {})


def wavelength_fixes(design: Design) -> list[Fix]:
    """Return what to mend after a change of wavelength."""
    fixes = []
    if design.interrogator.wavelength_nm != Interrogator().wavelength_nm:
        fixes = [*_telescope(design), *_detector(design), *_sunlight(design)]
    return [*fixes, *_left_behind(design)]
