"""The idealisations that a user can switch on. Each turns a pass amber until it is removed."""

import math
from collections.abc import Iterator
from itertools import product, starmap
from typing import Any, NamedTuple

from engine.advice.case import Case
from engine.advice.findings.optics import outage_floor_text
from engine.advice.model import Finding
from engine.analysis.limits import has_unlimited_field
from engine.mission.orbits.craft import elements_so_far
from engine.mission.orbits.decay import Falling, falling_cubesats, has_drag
from engine.mission.orbits.element_orbit import (
    is_near_circular,
    object_name,
    perigee_km,
)
from engine.scenario import keys
from engine.scenario.acquisition import POSITION_ERROR
from engine.scenario.labels import names_text
from engine.scenario.mission_settings import ElementSet
from engine.scenario.scenario import Scenario

UNLIMITED_FIELD, DRAG_IGNORED = "hidden_outage_floor", "drag_ignored"
FIXED_PLANES, SEARCH_IGNORED = "fixed_planes", "search_ignored"
_DRAG_BELOW_KM = 700
# We assume that a craft's drag is known to this fraction at best, so a smaller difference is noise.
_ALIKE_FRACTION, _LEVEL_KM = 0.2, 1


class Idealisation(NamedTuple):
    """One effect of real flight that an input leaves out."""

    key: str
    name: str
    """What is assumed, to follow "This assumes"."""
    flatters: str
    """A sentence on what happens in flight."""
    removal: str
    """The label of the button that removes it."""

    @property
    def values(self) -> dict[str, Any]:
        """Return the change that removes it, which is to restore its input's default."""
        return {self.key: keys.specs_of(Scenario)[self.key].default}


IDEALISATIONS = {
    UNLIMITED_FIELD: Idealisation(
        "modulator.unlimited_field",
        "an unlimited field of view",
        "A real modulator returns no light while the CubeSat's pointing error is outside it.",
        "Use the real field of view",
    ),
    DRAG_IGNORED: Idealisation(
        "drag.mass_kg",
        "no drag",
        "A real orbit decays, which separates the two craft and may end the mission early.",
        "Switch drag on",
    ),
    FIXED_PLANES: Idealisation(
        "contacts.nodal_drift",
        "fixed planes and heights",
        "Real orbit planes turn at different rates, and a real CubeSat sinks.",
        "Let the planes drift",
    ),
    SEARCH_IGNORED: Idealisation(
        POSITION_ERROR,
        "no search for the CubeSat",
        "A real interrogator must find it before each window.",
        "Switch the search on",
    ),
}


def is_drag_unknown(elements: ElementSet | None) -> bool:
    """Return whether an orbit is too eccentric for the model of drag, and low enough to need it."""
    return bool(
        elements and not is_near_circular(elements) and perigee_km(elements) < _DRAG_BELOW_KM
    )


def removable(case: Case) -> dict[str, Idealisation]:
    """Return the idealisations that are switched on and that bear on this case, by their codes."""
    return {code: IDEALISATIONS[code] for code in _codes(case)}


def _doubts_on_drag(case: Case) -> Iterator[str]:
    """Yield what the model of drag cannot vouch for, although no input has switched it off."""
    scenario = case.scenario
    if names := [object_name(one) for one in case.element_sets if is_drag_unknown(one)]:
        yield (
            f"The model of drag covers only near-circular orbits, so it gives no lifetime or Δv "
            f"for {names_text([*dict.fromkeys(names)])}."
        )
    if any(starmap(_falls_alike, product(case.falling_interrogators, falling_cubesats(scenario)))):
        yield (
            f"The two craft fall freely side by side, with drag that differs by under "
            f"{_ALIKE_FRACTION:.0%}. No drag is known that well, so they may part much sooner."
        )


def _falls_alike(first: Falling, second: Falling) -> bool:
    is_level = abs(first.altitude_km - second.altitude_km) < _LEVEL_KM
    return is_level and math.isclose(
        first.ballistic_m2_kg, second.ballistic_m2_kg, rel_tol=_ALIKE_FRACTION
    )


def _codes(case: Case) -> Iterator[str]:
    scenario, contacts = case.scenario, case.scenario.contacts
    if case.has_reflector and has_unlimited_field(scenario):
        yield UNLIMITED_FIELD
    if case.has_mission and not has_drag(scenario):
        if contacts.is_designed and not contacts.nodal_drift:
            yield FIXED_PLANES
        elif contacts.is_designed or not all(
            map(is_drag_unknown, elements_so_far(scenario).cubesats)
        ):
            yield DRAG_IGNORED
    if case.has_mission and case.has_reflector and not scenario.acquisition.searches:
        yield SEARCH_IGNORED


def idealisation_cautions(case: Case) -> Iterator[Finding]:
    """Yield a caution for each idealisation that bears on this case."""
    texts = {
        code: f"This assumes {one.name}. {one.flatters}" for code, one in removable(case).items()
    }
    if case.has_mission and (doubts := list(_doubts_on_drag(case))):
        texts[DRAG_IGNORED] = " ".join([texts.get(DRAG_IGNORED, ""), *doubts]).strip()
    for code, text in texts.items():
        if code == UNLIMITED_FIELD:
            # As a notice, this code means that the field of view hides a floor above the limit.
            floor = outage_floor_text(case.design)
            yield Finding(code, f"{text} {floor}".strip(), "Channel", "caution", bool(floor))
        else:
            yield Finding(code, text, "Mission", "caution")
