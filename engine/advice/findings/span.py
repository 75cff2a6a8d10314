"""Warnings about a contact study."""

import math
from collections.abc import Iterator

import numpy as np

from engine.advice.findings.optics import design_notices, range_notices, reflector_notices
from engine.advice.findings.orbits import element_notices
from engine.advice.model import Finding
from engine.advice.rounding import flown_range_text, plane_angle_text
from engine.mission.orbits.decay import has_drag
from engine.mission.orbits.ephemeris import Ephemeris
from engine.mission.studies.outlook_result import Outlook
from engine.mission.studies.span_result import ContactStudy
from engine.physics.sun import DAY_S
from engine.scenario.labels import gigabytes_text
from engine.scenario.scenario import Scenario

_RESOLVED_M = 5e3
_UNLIKE_FRACTION = 0.25
# Planes no further apart than the span's, plus this, count as being like the span's.
_ALIKE_DEG = 1.0


def _orbit_notices(scenario: Scenario, ephemeris: Ephemeris, closest_m: float) -> Iterator[Finding]:
    lifetimes_s = list(zip(ephemeris.sets, ephemeris.lifetimes_s, strict=False))
    yield from element_notices(lifetimes_s, ephemeris.start, ephemeris.span_s)
    if ephemeris.reentry_s is not None:
        yield Finding(
            "orbit_decays",
            f"With the nominal drag the CubeSat re-enters at "
            f"{ephemeris.utc_at(ephemeris.reentry_s):%Y-%m-%d %H:%M} UTC, so the span ends there.",
            "Mission",
        )
    if ephemeris.sets and scenario.fleet.count > 1:
        yield Finding(
            "fleet_count_ignored",
            "With element sets the fleet is the objects chosen, so fleet.count is not used.",
            "Mission",
        )
    if ephemeris.sets and closest_m < _RESOLVED_M:
        yield Finding(
            "closer_than_elements_resolve",
            f"The pair comes within {flown_range_text(closest_m / 1e3)}, but element sets are "
            "good to a few km only. Use circular orbits to study a close formation.",
            "Mission",
        )


def notices_on_any_orbits(scenario: Scenario) -> Iterator[Finding]:
    """Yield the warnings of a contact study that hold whichever objects it is for."""
    if scenario.orbit.transverse_velocity_m_s is not None:
        yield Finding(
            "fixed_velocity_ignored",
            "The mission takes the aberration from the orbits, and not from "
            "orbit.transverse_velocity_m_s.",
            "Mission",
        )
    yield from reflector_notices(scenario)
    yield from design_notices(scenario, has_modulator=True)


def contact_notices(study: ContactStudy) -> Iterator[Finding]:
    """Yield the warnings about the span: its orbits, its link and its design."""
    scenario = study.scenario
    yield from _orbit_notices(scenario, study.ephemeris, study.totals.min_range_km * 1e3)
    if len(study.link_when_up):
        yield from range_notices(scenario, study.link_when_up)
    yield from notices_on_any_orbits(scenario)


def _drift_explains(study: ContactStudy, outlook: Outlook) -> bool:
    """Return whether the life does far worse than its days with planes as close as in the span."""
    span_days = math.ceil(study.ephemeris.span_s / DAY_S)
    alike = (
        outlook.plane_angle_deg[1:] <= outlook.plane_angle_deg[: span_days + 1].max() + _ALIKE_DEG
    )
    if np.ptp(outlook.plane_angle_deg) < 3 * _ALIKE_DEG:
        return False
    return bool(
        outlook.gigabytes_per_day < (1 - _UNLIKE_FRACTION) * outlook.daily_gigabytes[alike].mean()
    )


def unlike_the_life(study: ContactStudy, outlook: Outlook) -> Iterator[Finding]:
    """Yield a warning if the span's GB a day would mislead about the life's."""
    span_gb, life_gb = study.totals.gigabytes_per_day, outlook.gigabytes_per_day
    span, life = gigabytes_text(span_gb), gigabytes_text(life_gb)
    fact = f"This span could carry {span} a day, but the whole life {life}"
    if life_gb < span_gb / 2 and outlook.reentry_s is None and _drift_explains(study, outlook):
        cure = "Sun-synchronous orbits, or equal heights and inclinations, keep them together."
        contacts = study.scenario.contacts
        if contacts.is_designed and (has_drag(study.scenario) or contacts.inclination_error_deg):
            cure = "An interrogator that follows the CubeSat's plane prevents that."
        yield Finding(
            "planes_drift_apart",
            f"{fact}, because the orbit planes drift apart, by up to "
            f"{plane_angle_text(outlook.plane_angle_deg.max())}. {cure}",
            "Mission",
        )
    elif abs(span_gb - life_gb) > _UNLIKE_FRACTION * life_gb:
        yield Finding(
            "span_unrepresentative",
            f"{fact}. Plan with the life's figure, and use the span for its detail.",
            "Mission",
        )
