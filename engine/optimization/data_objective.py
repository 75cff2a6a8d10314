"""The objective of delivering the most data, in GB a day over the mission's life.

Each pair of orbits needs a costly scan of the life, after which each design on those orbits costs
very little. So the search tries the orbits' inputs at only a few dozen fixed values, called levels,
and the best design is refined between the levels afterwards.
"""

import math
from functools import cached_property
from itertools import product
from typing import cast

import numpy as np
from pydantic import ValidationError

from engine.analysis.design_metrics import candidate
from engine.metrics.accuracy import FULL, QUICK, Accuracy
from engine.mission.orbits.ephemeris import starts_apart
from engine.mission.sight.range_bound import RangeBound
from engine.mission.studies.life import life_of
from engine.mission.studies.outlook import outlook_without_stores
from engine.mission.studies.quick_outlook import quick_outlooks
from engine.mission.studies.sampled_life import SampledLife, bound_for_all, sampled_life
from engine.mission.studies.workload import check_workload
from engine.numerics.arrays import TINY, Array
from engine.optimization.objective import (
    InputValues,
    Objective,
    costs_unless_short,
    of_the_link,
    rounded_value,
)
from engine.scenario import keys
from engine.scenario.acquisition import POSITION_ERROR
from engine.scenario.design import Design, design_of
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.labels import gigabytes_text
from engine.scenario.mission_settings import Contacts
from engine.scenario.scenario import Scenario
from engine.scenario.sections import Orbit
from engine.scenario.study_settings import ACQUISITION_SPECS, INCLINATION_ERROR, Bounds, bounds_of
from engine.scenario.tolerances import tolerances_of

_ORBITS_TRIED = 33
# An orbit's input is tried at these fractions of its step either side, and the step then shrinks.
_REFINING_FRACTIONS = np.array([-2, -1, 1, 2]) / 3
_REFINEMENTS = 2
# The shortfall of a design that closes but delivers nothing, because acquisition takes all its
# time.
_ALMOST_FEASIBLE = 1e-6


def _is_orbital(key: str) -> bool:
    return key.startswith("orbit.") or key == INCLINATION_ERROR


def _is_hardware(key: str) -> bool:
    return not _is_orbital(key) and key not in ACQUISITION_SPECS


class MostData(Objective):
    """The most gigabytes a day over the mission's life."""

    name = "data"
    is_maximized, is_judged_at_range, reads_mission = True, False, True
    # Few finalists are enough. Each costs a full outlook, and unlike a quick link metric, the quick
    # outlook does not sit on a limit that the full one might then miss.
    finalists = 3

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._samples: dict[tuple[Orbit, Contacts], SampledLife] = {}

    def achieved(self) -> float:
        return outlook_without_stores(self.scenario).gigabytes_per_day

    def check(self) -> None:
        """Refuse to vary an input that the outlook does not read."""
        unread = {
            "orbit.transverse_velocity_m_s": "contacts take the velocity from the orbits",
            "range.design_km": "the data does not depend on the design range",
        }
        contacts, tilts = self.scenario.contacts, ("orbit.plane_separation_deg", INCLINATION_ERROR)
        if not contacts.is_designed:
            designed = ("orbit.cubesat_altitude_km", "orbit.interrogator_altitude_km", *tilts)
            unread |= dict.fromkeys(designed, "the element sets decide the orbits")
        elif contacts.interrogator_follows:
            unread |= dict.fromkeys(tilts, "the interrogator follows the CubeSat's plane")
        elif not contacts.nodal_drift:
            unread[INCLINATION_ERROR] = "contacts.nodal_drift is off"
        varies_error = any(bounds.key == POSITION_ERROR for bounds in self.vary)
        if not self.scenario.acquisition.searches and not varies_error:
            unread |= dict.fromkeys(ACQUISITION_SPECS, f"{POSITION_ERROR} is not set")
        for number, bounds in enumerate(self.vary, 1):
            if bounds.key in unread:
                cause = f"{bounds.key} cannot be varied for data, since {unread[bounds.key]}."
                raise ScenarioError(Fault(f"search.vary.{number}.key", cause))

    @cached_property
    def _starting_life(self) -> Scenario:
        life = life_of(self.scenario)
        # Orbits that start too close are passed over in `design_with`, since they may be varied.
        if starts_apart(life):
            check_workload(self.scenario)
        return life

    @cached_property
    def _levels(self) -> dict[str, Array]:
        """Return the values at which each varied input of the orbits is tried."""
        orbital = [bounds for bounds in self.vary if _is_orbital(bounds.key)]
        count = max(round(_ORBITS_TRIED ** (1 / max(len(orbital), 1))), 3)
        return {bounds.key: self._levels_of(bounds, count) for bounds in orbital}

    def _levels_of(self, bounds: Bounds, count: int) -> Array:
        """Return even levels, the present value, and the height that would make a formation."""
        orbit, (low, high) = self.design.orbit, bounds_of(bounds)
        special = [keys.value_at(self.scenario, bounds.key)]
        if bounds.key.endswith(("cubesat_altitude_km", "interrogator_altitude_km")):
            special = [orbit.cubesat_altitude_km, orbit.interrogator_altitude_km]
        even = [rounded_value(bounds, fraction) for fraction in np.linspace(0, 1, count)]
        return np.unique([*even, *(value for value in special if low <= value <= high)])

    @cached_property
    def _widest_bound(self) -> RangeBound:
        """Return a range bound for every design, since the strongest is at a corner of the cube."""
        hardware = {b.key: bounds_of(b) for b in self.vary if _is_hardware(b.key)}
        corners = (dict(zip(hardware, ends, strict=True)) for ends in product(*hardware.values()))
        designs = [self.design, *filter(None, (candidate(self.design, c, False) for c in corners))]
        return bound_for_all(designs)

    def values(self, point: Array) -> InputValues:
        """Return the values at a point, with each input of the orbits at its nearest level."""
        values = super().values(point)
        for key, levels in self._levels.items():
            values[key] = float(levels[np.abs(levels - values[key]).argmin()])
        return values

    def design_with(self, values: InputValues) -> Scenario | None:
        """Return the outlook's whole scenario with these values, or None if it cannot be flown.

        A height may be too great to be sun-synchronous, or may put two craft in one place. A beam
        or a field of view may not suit the search beam.
        """
        start, design = self._starting_life, super().design_with(values)
        if design is None:
            return None
        sections = dict(start) | dict(design_of(design))
        for key in values.keys() - of_the_link(values).keys():
            section, name = key.split(".")
            sections[section] = sections[section].model_copy(update={name: values[key]})
        try:
            life = start.model_validate(sections)
        except (ValidationError, ScenarioError):
            return None
        if not starts_apart(life):
            return None
        return life.model_copy(update={"tolerances": tolerances_of(design)})

    def _sample(self, life: Scenario) -> SampledLife:
        """Return the sample of this life's geometry, which designs on the same orbits share."""
        if (orbits := (life.orbit, life.contacts)) not in self._samples:
            self._samples[orbits] = sampled_life(life, self._widest_bound)
        return self._samples[orbits]

    def _link_costs(self, designs: list[Design], accuracy: Accuracy) -> Array:
        lives = cast("list[Scenario]", designs)  # as `design_with` returns them
        gigabytes, best_db = quick_outlooks(lives, [self._sample(life) for life in lives])
        if accuracy is FULL:
            gigabytes = np.array([outlook_without_stores(life).gigabytes_per_day for life in lives])
        shortfall = np.where(gigabytes > 0, 0, np.maximum(-best_db / 10, _ALMOST_FEASIBLE))
        return costs_unless_short(-np.log(gigabytes + TINY), shortfall)

    def _figure_text(self, cost: float, values: InputValues) -> str:
        return f"{gigabytes_text(math.exp(-cost))} a day"

    def _best(self, tries: list[InputValues], accuracy: Accuracy) -> InputValues:
        return tries[int(self.costs_of(tries, accuracy).argmin())]

    def refined(self, values: InputValues) -> InputValues:
        """Return the design after trying each input of the orbits between its levels."""
        unrefined = values
        for bounds in (bounds for bounds in self.vary if bounds.key in self._levels):
            key, levels = bounds.key, self._levels[bounds.key]
            index = int(levels.searchsorted(values[key]))
            step = np.diff(levels[max(index - 1, 0) : index + 2]).max()
            for _ in range(_REFINEMENTS):
                nearby = [float(f"{v:.5g}") for v in values[key] + step * _REFINING_FRACTIONS]
                tries = [values | {key: float(v)} for v in np.clip(nearby, *bounds_of(bounds))]
                values, step = self._best([values, *tries], QUICK), step / 3
        # The full outlook makes the last choice, so the answer is never worse than the start.
        finalists = [values, unrefined]
        start = {bounds.key: keys.value_at(self.scenario, bounds.key) for bounds in self.vary}
        limits = zip(start.values(), map(bounds_of, self.vary), strict=True)
        if all(value is not None and low <= value <= high for value, (low, high) in limits):
            finalists.append(start)
        return self._best(finalists, FULL)
