"""The mean power that returns, and the noise beside it, at any moment of a mission.

The mean power is the product of two parts, which are tabulated apart. The unfaded power depends
only on the range, and the mean of the fading only on the transverse velocity.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.link.detector import albedo_w
from engine.link.link import system_of
from engine.metrics.spiral_search import Signal
from engine.mission.orbits.ephemeris import LineOfSight
from engine.mission.rate.required_power import BEYOND_NEAR_FIELD_M
from engine.numerics.arrays import Array, batches, cubic, decibels, transmission
from engine.numerics.quadrature.distributions import factor_segments
from engine.scenario.scenario import Scenario
from engine.scenario.sections import SHORTEST_RANGE_KM

_RANGE_STEP_DB = 0.125
# In X, the scaled angle in which a ring is π wide. A cubic is then good to 0.03% of a ring's peak.
_STEP_X = 0.2
# About the number of values that the fading at one velocity takes to compute.
_VALUES_A_VELOCITY = 400


class LazyTable:
    """A smooth function of one variable, interpolated between multiples of a fixed step.

    Because the step is fixed, a value does not depend on which others have been asked for.
    """

    def __init__(self, function: Callable[[Array], Array], step: float) -> None:
        self._function, self._step = function, step
        self._entries: dict[int, float] = {}

    def at(self, x: Array) -> Array:
        """Return the function at each x, by a cubic through the four nearest entries."""
        position = x / self._step
        cells, cell_of = np.unique(np.floor(position).astype(np.intp), return_inverse=True)
        around = cells + np.arange(-1, 3)[:, None]
        if missing := [n for n in np.unique(around).tolist() if n not in self._entries]:
            values = self._function(np.array(missing) * self._step)
            self._entries.update(zip(missing, values.tolist(), strict=True))
        entries = np.array([[self._entries[n] for n in row] for row in around.tolist()])
        return cubic(position - cells[cell_of], *entries[:, cell_of])


class MeanSignal:
    """The signal of one scenario's link, for a search that may begin at any moment."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._system = scenario, system_of(scenario)
        self._unfaded_db = LazyTable(self._unfaded_db_at, _RANGE_STEP_DB)
        self._fading = LazyTable(self._fading_at, _STEP_X / self._system.most_x_per_m_s()[0])

    def _unfaded_db_at(self, range_db: Array) -> Array:
        link = self._system.at(10 ** (range_db / 10), np.zeros(len(range_db)))
        return decibels(link.as_judged().unfaded_power_w)

    def _fading_at(self, transverse_m_s: Array) -> Array:
        fading = np.empty(len(transverse_m_s))
        # The table reaches one step below zero, where the fading mirrors that above it.
        speed_m_s, far_m = np.abs(transverse_m_s), np.full(len(fading), BEYOND_NEAR_FIELD_M)
        for some in batches(np.full(len(fading), _VALUES_A_VELOCITY)):
            segments = factor_segments(self._system.at(far_m[some], speed_m_s[some]))
            fading[some] = np.prod([factor.mean for factor in segments], axis=0)
        return fading

    def at(self, sight: LineOfSight) -> Signal:
        """Return the signal at each of these moments, after the required margin."""
        range_m = np.maximum(sight.range_m, SHORTEST_RANGE_KM * 1e3)
        unfaded_w = transmission(-self._unfaded_db.at(decibels(range_m)))
        # A cubic may dip below zero at a null of the return beam.
        mean_w = unfaded_w * np.maximum(self._fading.at(sight.transverse_m_s), 0)
        noise = self._system.noise
        if self._scenario.contacts.include_sun:
            brightest_w = albedo_w(self._scenario, zenith_cosine=1.0)
            noise = replace(noise, background_w=brightest_w * sight.zenith_cosine)
        return Signal(range_m, mean_w, noise)
