"""Warnings about a link and its design. Each message says what to change."""

import math
from collections.abc import Iterator

from engine.advice.notices.hardware import hardware_notices
from engine.advice.notices.notice import Notice, where_text
from engine.advice.notices.wavelength import left_behind_notices
from engine.advice.rounding import round_beside, round_down, round_reach_km, round_up, rounded_use
from engine.analysis.limits import (
    has_outage_floor,
    is_fec_beyond_capacity,
    least_fec_overhead,
    modulator_miss_probability,
    resource_failures,
)
from engine.analysis.resources import Resources
from engine.analysis.saturation import back_off_db, is_lost_to_saturation, laser_fraction
from engine.link.link import Link
from engine.link.reflector import reflector_of
from engine.metrics.rate_rules import outage_limit
from engine.metrics.reach import Reach
from engine.physics.background import solar_irradiance_w_m2_nm
from engine.physics.diffraction import FIRST_NULL_X
from engine.physics.near_field import ALLOWANCE_DB
from engine.physics.photodetector import quantum_efficiency
from engine.scenario.design import Design, design_specs
from engine.scenario.sections import Requirement

_IRRADIANCE_TOLERANCE = 0.25
_NOTICEABLE_NEAR_FIELD_DB = 0.5


def back_off_text(design: Design, most_db: float | None, is_lost: bool) -> str:
    """Return a clause on how far the laser backs off, given that it must, and what that costs."""
    limit = f"saturation at {design.receiver.saturation_uw:.12g} µW"
    if most_db is None:
        return f"the background alone takes the detector past {limit}"
    amount = f"{round_up(most_db, places=1):.1f} dB"
    lost = ", and the link then does not close at the same rate" if is_lost else ""
    return f"the laser backs off by up to {amount} to keep the detector under {limit}{lost}"


def _saturation_notices(design: Design, link: Link) -> Iterator[Notice]:
    if (saturated := laser_fraction(link, design.receiver.saturation_uw) < 1).any():
        most_db, is_lost = back_off_db(design, link), is_lost_to_saturation(design, link)
        text = f"{where_text(link, saturated)} {back_off_text(design, most_db, is_lost)}."
        if most_db is None:
            text += " Lower receiver.bandpass_nm or receiver.half_fov_urad."
        yield Notice("detector_saturated", text)


def miss_text(design: Design) -> str:
    """Return how often the CubeSat's pointing error is outside the modulator's field of view."""
    allowed, floor = 100 * outage_limit(design), has_outage_floor(design)
    return f"{round_beside(100 * modulator_miss_probability(design), allowed, not floor, 2):g}%"


def fec_text(limits: Requirement) -> str:
    """Return the sentences on a code that is beyond Shannon's bound."""
    return (
        f"No code with an overhead of {limits.fec_overhead:g} can correct a BER of "
        f"{limits.fec_ber:g}, so the rate is overstated. That BER needs an overhead of at least "
        f"{round_up(least_fec_overhead(limits)):g}."
    )


def overuse_text(name: str, resources: Resources, limits: Requirement) -> str:
    """Return a sentence on the CubeSat's `power` or `volume`, beside its limit."""
    if name == "power":
        allowed_w = limits.max_cubesat_power_w
        power_w = rounded_use(resources.cubesat_power_w, allowed_w, 4)
        return f"The CubeSat draws {power_w:g} W of the {allowed_w:.12g} W allowed."
    volume_u = rounded_use(resources.volume_u, limits.max_volume_u, 3)
    return f"The payload takes {volume_u:g}U of the {limits.max_volume_u:.12g}U allowed."


def _near_field_notices(link: Link) -> Iterator[Notice]:
    near = link.near_field_db + ALLOWANCE_DB > _NOTICEABLE_NEAR_FIELD_DB
    if near.any():
        yield Notice(
            "near_field",
            f"{where_text(link, near)} the link is in the near field. Its gain allows for that, "
            "but the pointing and aberration losses still use the far-field patterns, so treat "
            "them as estimates. Longer ranges or smaller apertures avoid it.",
        )


def range_notices(design: Design, link: Link) -> Iterator[Notice]:
    """Yield the warnings that apply at some of this link's ranges, saying at which."""
    system, reflector = link.system, link.return_factor()
    yield from _near_field_notices(link)
    yield from _saturation_notices(design, link)
    outside = link.aberration_rad > system.receiver.field_rad
    if outside.any():
        yield Notice(
            "aberration_outside_field",
            f"{where_text(link, outside)} aberration moves the spot off the detector. Raise "
            f"receiver.half_fov_urad above {round_up(link.aberration_rad.max() * 1e6):g} µrad.",
        )
    past_null = (reflector.aberration_x > FIRST_NULL_X) & ~reflector.is_shaped()
    if past_null.any():
        fixed = design.orbit.transverse_velocity_m_s is not None
        motion = "transverse_velocity_m_s" if fixed else "plane_separation_deg"
        yield Notice(
            "aberration_past_null",
            f"{where_text(link, past_null)} the receiver lies beyond the return beam's first null. "
            f"Lower retroreflector.diameter_cm or orbit.{motion}, or spread the beam with "
            "retroreflector.lobe_urad.",
        )


def field_for_probability_deg(design: Design, probability: float) -> float:
    """Return the half-angle that the pointing error exceeds with this probability, rounded up."""
    field_rad = reflector_of(design).incidence_exceeded_rad(probability)
    return round_up(math.degrees(field_rad), places=2)


def modulator_notices(design: Design) -> Iterator[Notice]:
    """Yield a warning if the modulator's field of view alone would break the outage limit."""
    if not has_outage_floor(design):
        return
    allowed = outage_limit(design)
    field_deg = field_for_probability_deg(design, allowed)
    fact = (
        f"The CubeSat's pointing error is outside the modulator's "
        f"{design.modulator.half_fov_deg:g}° field of view {miss_text(design)} of the time"
    )
    wider = f"a modulator.half_fov_deg of at least {field_deg:g}°, or "
    if field_deg > design_specs()["modulator.half_fov_deg"].high:
        wider = ""
    remedy = f"An outage of {allowed:.12g} needs {wider}better CubeSat pointing."
    if design.modulator.unlimited_field:
        yield Notice(
            "hidden_outage_floor", f"{fact}, which the unlimited field of view hides. {remedy}"
        )
    else:
        yield Notice("outage_floor", f"{fact}, whatever the laser's power. {remedy}")


def irradiance_if_wrong(design: Design) -> float | None:
    """Return the Sun's irradiance at the design's wavelength, if the design's is far from it."""
    sun = solar_irradiance_w_m2_nm(design.interrogator.wavelength_nm)
    wrong = abs(design.background.solar_irradiance_w_m2_nm / sun - 1) > _IRRADIANCE_TOLERANCE
    return sun if wrong else None


def design_notices(design: Design, resources: Resources) -> Iterator[Notice]:
    """Yield the warnings that hold at any range, for a reflector and a terminal alike."""
    limits = design.requirement
    failures = resource_failures(resources, limits)
    if "power" in failures:
        lighter = "Lower the modulator's field of view or bandwidth, shrink the reflector, or raise"
        yield Notice(
            "over_power",
            f"{overuse_text('power', resources, limits)} "
            f"{lighter if resources.pixels else 'Raise'} requirement.max_cubesat_power_w.",
        )
    if "volume" in failures:
        remedy = "Shrink the reflector, or raise" if resources.pixels else "Raise"
        yield Notice(
            "over_volume",
            f"{overuse_text('volume', resources, limits)} {remedy} requirement.max_volume_u.",
        )
    if is_fec_beyond_capacity(limits):
        remedy = "Raise requirement.fec_overhead, or lower requirement.fec_ber."
        yield Notice("fec_beyond_capacity", f"{fec_text(limits)} {remedy}")
    wavelength_nm, responsivity = (
        design.interrogator.wavelength_nm,
        design.receiver.responsivity_a_w,
    )
    efficiency = quantum_efficiency(responsivity, wavelength_nm * 1e-9)
    if efficiency > 1:
        yield Notice(
            "quantum_efficiency",
            f"{responsivity:g} A/W at {wavelength_nm:g} nm is a quantum efficiency of "
            f"{round_beside(efficiency, 1, met=False):g}. Give receiver.responsivity_a_w at unit "
            f"gain: at most {round_down(responsivity / efficiency):g} A/W.",
        )
    yield from left_behind_notices(design, has_modulator=bool(resources.pixels))
    given = design.background.solar_irradiance_w_m2_nm
    if (sun := irradiance_if_wrong(design)) is not None:
        yield Notice(
            "solar_irradiance",
            f"The Sun gives about {sun:.3g} W/m²/nm at {wavelength_nm:g} nm, not {given:g}. "
            "Change background.solar_irradiance_w_m2_nm.",
        )


def notices_of(design: Design, link: Link, reach: Reach, resources: Resources) -> Iterator[Notice]:
    """Yield every warning for the link at its ranges."""
    yield from range_notices(design, link)
    if link.system.round_trip[0]:
        yield from modulator_notices(design)
        yield from hardware_notices(design)
    yield from design_notices(design, resources)
    last_km = link.system.orbits.farthest_m[0] / 1e3
    reaches = {"FEC": reach.ber_km, "outage": reach.outage_km}
    if held := [name for name, reach_km in reaches.items() if reach_km == last_km]:
        yield Notice(
            "reach_at_last_range",
            f"The link meets the {' and '.join(held)} limit out to the last possible range, "
            f"{round_reach_km(last_km):g} km, so the geometry sets its reach. It has power to "
            "spare.",
        )
