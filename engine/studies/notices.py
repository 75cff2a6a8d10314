"""Warnings that travel with a result. Codes are stable; each message says what to change."""

import math
from collections.abc import Iterator

import numpy as np

from engine.channel.link import Link
from engine.physics.background import solar_irradiance_w_m2_nm
from engine.physics.diffraction import FIRST_NULL_X, gaussian_amplitude
from engine.physics.photodetector import quantum_efficiency
from engine.scenario.design import Design
from engine.studies.near_field_notice import near_field_notices
from engine.studies.notice import Notice as Notice
from engine.studies.notice import where_text
from engine.studies.resources import Resources, within

_IRRADIANCE_TOLERANCE = 0.25


def range_notices(design: Design, link: Link) -> Iterator[Notice]:
    system = link.system
    yield from near_field_notices(link)
    _, reflector, receiver = link.factors()
    aligned = reflector.amplitude(np.zeros((len(link), 1)))
    aligned = aligned * receiver.amplitude(receiver.offset_rad[:, None])
    peak_w = link.unfaded_power_w * (gaussian_amplitude(0.0) * aligned[:, 0]) ** 2
    peak_w += system.noise.background_w
    saturated = peak_w > design.receiver.saturation_uw * 1e-6
    if saturated.any():
        yield Notice(
            "detector_saturated",
            f"{where_text(link, saturated)} up to {peak_w.max() * 1e6:.3g} µW reaches a detector "
            f"that saturates at {design.receiver.saturation_uw:g} µW. Lower interrogator.power_w, "
            "or raise receiver.optical_loss_db with an attenuator.",
        )
    outside = link.aberration_rad > system.receive_field_rad
    if outside.any():
        yield Notice(
            "aberration_outside_field",
            f"{where_text(link, outside)} aberration moves the spot off the detector. Raise "
            f"receiver.half_fov_urad above {link.aberration_rad.max() * 1e6:.3g} µrad.",
        )
    past_null = reflector.aberration_x > FIRST_NULL_X
    if past_null.any():
        yield Notice(
            "aberration_past_null",
            f"{where_text(link, past_null)} the receiver lies beyond the return beam's first null. "
            "Lower retroreflector.diameter_cm or orbit.plane_separation_deg.",
        )


def modulator_miss_probability(design: Design) -> float:
    """How often pointing leaves a cat's eye's pixel array."""
    sigma_deg = design.retroreflector.pointing_3sigma_deg / 3
    if design.retroreflector.kind != "cats_eye" or sigma_deg < design.modulator.half_fov_deg / 40:
        return 0.0
    return math.exp(-((design.modulator.half_fov_deg / sigma_deg) ** 2) / 2)


def field_for_probability_deg(design: Design, probability: float) -> float:
    """The modulator's half-angle that pointing leaves no more often, rounded up."""
    sigma_deg = design.retroreflector.pointing_3sigma_deg / 3
    return math.ceil(100 * sigma_deg * math.sqrt(-2 * math.log(probability))) / 100


def modulator_notices(design: Design) -> Iterator[Notice]:
    missed, allowed = modulator_miss_probability(design), design.requirement.max_outage
    if missed <= allowed:
        return
    fact = (
        f"Pointing leaves the {design.modulator.half_fov_deg:g}° modulator {100 * missed:.2g}% of "
        "the time"
    )
    remedy = (
        f"An outage of {allowed:.3g} needs a modulator.half_fov_deg of at least "
        f"{field_for_probability_deg(design, allowed):g}°, or better CubeSat pointing."
    )
    if design.modulator.unlimited_field:
        yield Notice("hidden_outage_floor", f"{fact}, which the unlimited field hides. {remedy}")
    else:
        yield Notice("outage_floor", f"{fact}, whatever the laser's power. {remedy}")


def design_notices(design: Design, resources: Resources) -> Iterator[Notice]:
    limits = design.requirement
    if not within(resources.cubesat_power_w, limits.max_cubesat_power_w):
        lighter = "Lower the modulator's field or bandwidth, shrink the reflector, or raise"
        yield Notice(
            "over_power",
            f"The CubeSat draws {resources.cubesat_power_w:.4g} W of the "
            f"{limits.max_cubesat_power_w:g} W allowed. "
            f"{lighter if resources.pixels else 'Raise'} requirement.max_cubesat_power_w.",
        )
    if not within(resources.volume_u, limits.max_volume_u):
        remedy = "Shrink the reflector, or raise" if resources.pixels else "Raise"
        yield Notice(
            "over_volume",
            f"The payload takes {resources.volume_u:.3g}U of the {limits.max_volume_u:g}U allowed. "
            f"{remedy} requirement.max_volume_u.",
        )
    wavelength_nm, responsivity = (
        design.interrogator.wavelength_nm,
        design.receiver.responsivity_a_w,
    )
    efficiency = quantum_efficiency(responsivity, wavelength_nm * 1e-9)
    if efficiency > 1:
        yield Notice(
            "quantum_efficiency",
            f"{responsivity:g} A/W at {wavelength_nm:g} nm is a quantum efficiency of "
            f"{efficiency:.3g}. Give receiver.responsivity_a_w at unit gain: at most "
            f"{responsivity / efficiency:.3g} A/W.",
        )
    given, sun = design.background.solar_irradiance_w_m2_nm, solar_irradiance_w_m2_nm(wavelength_nm)
    if abs(given / sun - 1) > _IRRADIANCE_TOLERANCE:
        yield Notice(
            "solar_irradiance",
            f"The Sun gives about {sun:.3g} W/m²/nm at {wavelength_nm:g} nm, not {given:g}. "
            "Change background.solar_irradiance_w_m2_nm.",
        )
