"""What a change of wavelength leaves behind: a resized telescope, other parts' values, sunlight."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.advice.notices.link import irradiance_if_wrong
from engine.advice.notices.wavelength import parts_left_behind
from engine.advice.rounding import round_down
from engine.physics.photodetector import quantum_efficiency
from engine.scenario.design import Design, design_specs, transmit_diameter_m
from engine.scenario.presets import INGAAS_APD
from engine.scenario.sections import Interrogator, Receiver

# Silicon's band gap ends its response at 1100 nm, and InGaAs's at 1700 nm.
_SILICON_NM, _INGAAS_NM = 1100, 1700
# Within this fraction of the default wavelength, the telescope and the detector are much the same.
_NEAR_DEFAULT = 0.1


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
            "The detector is still silicon, which is blind here. Enter your own under Receiver.",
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
        yield Fix(
            "The detector is still silicon, which is blind here.", "Use an InGaAs APD", values
        )
    elif efficiency > 1:
        most = round_down(responsivity / efficiency)
        problem = f"{responsivity:g} A/W is more than one electron a photon here."
        yield Fix(problem, f"Use {most:g} A/W", {"receiver.responsivity_a_w": most})


def _sunlight(design: Design) -> Iterator[Fix]:
    if (sun := irradiance_if_wrong(design)) is not None:
        given, sun = design.background.solar_irradiance_w_m2_nm, float(f"{sun:.3g}")
        problem = f"Sunlight here is {sun:g} W/m²/nm, not {given:g}."
        yield Fix(problem, f"Use {sun:g}", {"background.solar_irradiance_w_m2_nm": sun})


def _left_behind(design: Design) -> Iterator[Fix]:
    """Only a datasheet can mend these, so they have no button."""
    for part, wavelength_nm in parts_left_behind(design):
        if part != "detector" or not any(_detector(design)):
            yield Fix(f"The {part}'s values are still those for {wavelength_nm:g} nm.", "", {})


def wavelength_fixes(design: Design) -> list[Fix]:
    """Return what to mend after a change of wavelength."""
    fixes = []
    if design.interrogator.wavelength_nm != Interrogator().wavelength_nm:
        fixes = [*_telescope(design), *_detector(design), *_sunlight(design)]
    return [*fixes, *_left_behind(design)]
