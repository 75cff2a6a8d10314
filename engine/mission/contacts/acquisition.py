"""Acquisition: the time that the interrogator takes to find a CubeSat before it can read it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from engine.metrics.spiral_search import SpiralSearch
from engine.mission.contacts.delays import TurnDelays, delays_from_start_s, turn_delays
from engine.mission.orbits.ephemeris import Ephemeris, LineOfSight
from engine.mission.rate.mean_signal import MeanSignal
from engine.numerics.arrays import Array
from engine.scenario.scenario import Scenario


class Acquisition(ABC):
    """A model of acquisition. A subclass needs to implement only `duration_s`."""

    @property
    def takes_time(self) -> bool:
        """Return whether a window can open later than its pass."""
        return True

    @abstractmethod
    def duration_s(self, sight: LineOfSight) -> Array:
        """Return how long an acquisition takes if it begins at each of these moments.

        It may be infinite, but a dip that lasts under 1/32 of a pass can be missed. It must follow
        from the geometry alone, because in a screen `sight.time_s` is not the real time.
        """

    def delays_s(self, passes_s: Array, ephemeris: Ephemeris) -> Array:
        """Return the time from the start of each pass until the CubeSat can have been acquired."""
        return delays_from_start_s(lambda at_s: self.duration_s(ephemeris.sight(at_s)), passes_s)

    def turn_delays(self, passes_s: Array, ephemeris: Ephemeris) -> TurnDelays:
        """Return the delays for an interrogator that turns to the CubeSat during a pass."""
        return turn_delays(lambda at_s: self.duration_s(ephemeris.sight(at_s)), passes_s)


@dataclass(frozen=True)
class FixedAcquisition(Acquisition):
    """An acquisition that always takes the same time."""

    seconds: float

    @property
    def takes_time(self) -> bool:
        return self.seconds > 0

    def duration_s(self, sight: LineOfSight) -> Array:
        return np.full(len(sight.time_s), self.seconds)

    def delays_s(self, passes_s: Array, ephemeris: Ephemeris) -> Array:
        return np.full(len(passes_s), self.seconds)

    def turn_delays(self, passes_s: Array, ephemeris: Ephemeris) -> TurnDelays:
        return TurnDelays(np.zeros(1), np.array([self.seconds]))


class SearchingAcquisition(Acquisition):
    """A spiral search for the CubeSat, followed by the constant time to lock on to it."""

    def __init__(self, scenario: Scenario) -> None:
        self._search = SpiralSearch(scenario, scenario.acquisition)
        self._signal, self._lock_s = MeanSignal(scenario), scenario.contacts.acquisition_s

    def duration_s(self, sight: LineOfSight) -> Array:
        return np.asarray(self._search.at(self._signal.at(sight)).search_s + self._lock_s)


def acquisition_of(scenario: Scenario) -> Acquisition:
    """Return the model of acquisition that the scenario's inputs describe."""
    if scenario.acquisition.searches:
        return SearchingAcquisition(scenario)
    return FixedAcquisition(scenario.contacts.acquisition_s)
