"""The idealisations that a user can switch on. Each turns a pass amber until it is removed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from engine.advice.notices.notice import Notice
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


def caution_on(code: str) -> Notice:
    """Return the caution that names this idealisation."""
    idealisation = IDEALISATIONS[code]
    return Notice(code, f"This assumes {idealisation.name}. {idealisation.flatters}")


def ideal_orbit_cautions(scenario: Scenario) -> Iterator[Notice]:
    """Yield a caution if designed orbits are flown with fixed planes, or else with no drag."""
    if not scenario.contacts.is_designed:
        return
    if not scenario.contacts.nodal_drift:
        yield caution_on(FIXED_PLANES)
    elif scenario.drag.mass_kg is None:
        yield caution_on(DRAG_IGNORED)
