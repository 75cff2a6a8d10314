"""Warnings about a contact study."""

from collections.abc import Iterator
from datetime import timedelta

from engine.advice.notice import Notice
from engine.advice.notices import design_notices, modulator_notices, range_notices
from engine.analysis.resources import resources_of
from engine.mission.ephemeris import Ephemeris, object_label
from engine.mission.plan import ContactStudy
from engine.scenario.scenario import Scenario

_STALE_DAYS = 14
_RESOLVED_M = 5e3


def _orbit_notices(scenario: Scenario, ephemeris: Ephemeris, closest_m: float) -> Iterator[Notice]:
    ends = ephemeris.start, ephemeris.start + timedelta(seconds=ephemeris.span_s)
    for elements in ephemeris.sets:
        days = max(abs(end - elements.epoch_utc) for end in ends) / timedelta(days=1)
        if days > _STALE_DAYS:
            yield Notice(
                "elements_stale",
                f"The span reaches {days:.0f} days from the epoch of {object_label(elements)}, so "
                "the windows' times are only indicative. Use newer elements or a shorter span.",
            )
    if ephemeris.sets and closest_m < _RESOLVED_M:
        yield Notice(
            "closer_than_elements_resolve",
            f"The pair comes within {closest_m / 1e3:.2f} km, but element sets are good to a few "
            "km only. Use circular orbits to study a close formation.",
        )
    if scenario.orbit.transverse_velocity_m_s is not None:
        yield Notice(
            "fixed_velocity_ignored",
            "Contacts take the aberration from the orbits, not from orbit.transverse_velocity_m_s.",
        )


def contact_notices(found: ContactStudy) -> Iterator[Notice]:
    scenario = found.scenario
    yield from _orbit_notices(scenario, found.ephemeris, found.totals.min_range_km * 1e3)
    if len(found.link_when_up):
        yield from range_notices(scenario, found.link_when_up)
    yield from modulator_notices(scenario)
    yield from design_notices(scenario, resources_of(scenario))
