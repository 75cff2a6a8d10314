"""The cautions on a mission: what the model leaves out, and could undo a pass."""

import math
from collections.abc import Iterator, Sequence

from engine.advice.notices.link import fec_text
from engine.advice.notices.notice import Notice
from engine.advice.verdict.idealisations import (
    SEARCH_IGNORED,
    UNLIMITED_FIELD,
    caution_on,
    ideal_orbit_cautions,
)
from engine.advice.verdict.life_text import first_decay
from engine.advice.verdict.radio_cautions import radio_cautions
from engine.analysis.limits import has_unlimited_field, is_fec_beyond_capacity
from engine.mission.orbits.docking import DOCKED_KM, seems_docked
from engine.mission.orbits.element_orbit import chosen_sets, object_label
from engine.mission.orbits.ephemeris import start_of
from engine.mission.orbits.station_keeping import station_keeping_of
from engine.mission.studies.life import CERTAIN_DECAY_DAYS
from engine.mission.studies.outlook_result import Outlook
from engine.physics.sun import DAY_S
from engine.scenario.labels import delta_v_text, listed
from engine.scenario.mission_settings import YEAR_DAYS, ElementSet
from engine.scenario.scenario import Scenario

_LAUNCH_TOLERANCE_DEG = 0.5
OTHER_LAUNCH_CODE = "launch_inclination_differs"


def _docking_text(scenario: Scenario) -> Iterator[str]:
    sets = chosen_sets(scenario)
    if docked := [object_label(one) for one in sets[:-1] if seems_docked(one, sets[-1])]:
        yield (
            f"{listed(docked)} may be docked to the interrogator: the element sets stay within "
            f"{DOCKED_KM:g} km of each other, which is less than their error."
        )


def _far_epoch_text(scenario: Scenario, sets: Sequence[ElementSet]) -> Iterator[str]:
    start = start_of(scenario)
    ages = [(abs(start - one.epoch_utc).days, object_label(one)) for one in sets]
    days, name = max(ages, default=(0, ""))
    if days > YEAR_DAYS:
        yield (
            f"The start is {days:,} days from the epoch of {name}, so its orbit may have been "
            "quite different then. Use elements from nearer the start."
        )


def needs_other_launch(scenario: Scenario) -> bool:
    """Return whether keeping the plane needs an inclination far from the interrogator's own."""
    if not scenario.contacts.is_designed or scenario.contacts.interrogator_keeps != "plane":
        return False
    return math.degrees(station_keeping_of(scenario).launch_offset_rad) > _LAUNCH_TOLERANCE_DEG


def _launch_cautions(scenario: Scenario) -> Iterator[Notice]:
    if not needs_other_launch(scenario):
        return
    keeping = station_keeping_of(scenario)
    stated_deg, launch_deg = (
        math.degrees(orbit.inclination_rad) for orbit in (keeping.stated, keeping.launch)
    )
    turn_m_s = float(keeping.stated.speed_m_s) * keeping.launch_offset_rad
    yield Notice(
        OTHER_LAUNCH_CODE,
        f"The interrogator's stated inclination is {stated_deg:.1f}°, but it can keep the plane "
        f"only from {launch_deg:.1f}°. Making that change in orbit would take "
        f"{delta_v_text(turn_m_s)} more.",
    )


def element_set_cautions(scenario: Scenario, sets: Sequence[ElementSet]) -> Iterator[Notice]:
    """Yield the cautions that one of these sets decays later in the life, or is far too old."""
    life_s, decay = first_decay(scenario, sets)
    if decay and life_s >= CERTAIN_DECAY_DAYS * DAY_S:
        yield Notice("orbit_decays", decay)
    yield from (Notice("elements_stale", text) for text in _far_epoch_text(scenario, sets))


def orbit_cautions(scenario: Scenario) -> Iterator[Notice]:
    """Yield the cautions about the orbits, which hold for any link to the interrogator."""
    yield from element_set_cautions(scenario, chosen_sets(scenario))
    yield from (Notice("may_be_docked", text) for text in _docking_text(scenario))
    yield from ideal_orbit_cautions(scenario)
    yield from _launch_cautions(scenario)


def cautions_of_any_link(scenario: Scenario) -> Iterator[Notice]:
    """Yield the cautions about the orbits and the code, which hold for a laser terminal too."""
    yield from orbit_cautions(scenario)
    if is_fec_beyond_capacity(scenario.requirement):
        yield Notice("fec_beyond_capacity", fec_text(scenario.requirement))


def mission_cautions(scenario: Scenario, outlook: Outlook) -> Iterator[Notice]:
    """Yield the cautions on a retroreflector's mission."""
    yield from radio_cautions(scenario, outlook)
    yield from cautions_of_any_link(scenario)
    if not scenario.acquisition.searches:
        yield caution_on(SEARCH_IGNORED)
    if has_unlimited_field(scenario):
        yield caution_on(UNLIMITED_FIELD)
