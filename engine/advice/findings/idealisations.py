"""The idealisations that a user can switch on. Each turns a pass amber until it is removed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.advice.case import Case
from engine.advice.findings.optics import outage_floor_text
from engine.advice.model import Finding
from engine.analysis.limits import has_unlimited_field
from engine.mission.orbits.decay import has_drag
from engine.scenario import keys
from engine.scenario.acquisition import POSITION_ERROR
from engine.scenario.scenario import Scenario

UNLIMITED_FIELD, DRAG_IGNORED = "hidden_outage_floor", "drag_ignored"
FIXED_PLANES, SEARCH_IGNORED = "fixed_planes", "search_ignored"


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
        "A real CubeSat sinks, which parts its orbit from the interrogator's and may end its life.",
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


def _codes(case: Case) -> Iterator[str]:
    scenario, contacts = case.scenario, case.scenario.contacts
    if case.has_reflector and has_unlimited_field(scenario):
        yield UNLIMITED_FIELD
    if case.has_mission and contacts.is_designed and not has_drag(scenario):
        yield DRAG_IGNORED if contacts.nodal_drift else FIXED_PLANES
    if case.has_mission and case.has_reflector and not scenario.acquisition.searches:
        yield SEARCH_IGNORED


def idealisation_cautions(case: Case) -> Iterator[Finding]:
    """Yield a caution for each idealisation that is switched on, and bears on this case."""
    for code in _codes(case):
        text = f"This assumes {IDEALISATIONS[code].name}. {IDEALISATIONS[code].flatters}"
        if code == UNLIMITED_FIELD:
            # As a notice, this code means that the field of view hides a floor above the limit.
            floor = outage_floor_text(case.design)
            yield Finding(code, f"{text} {floor}".strip(), "Channel", "caution", bool(floor))
        else:
            yield Finding(code, text, "Mission", "caution")
