"""Fades in time: their rate and length by Rice's formula, and a simulation of them.

The required margin is taken off, as it is for the verdict.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.advice.summaries.fades import Interleaver, interleaver_for
from engine.analysis.derived import plotted_span_km
from engine.link.link import design_link, system_of
from engine.metrics.fade_rate import Fading, fadings_of
from engine.metrics.fades_in_time import FadesInTime, fades_in_time
from engine.numerics.arrays import Array
from engine.numerics.progress import Progress, silent
from engine.scenario.design import Design, design_of, without_range
from engine.scenario.scenario import Scenario

_RANGES = 41


@lru_cache(maxsize=32)
def _at_design_range(design: Design) -> Fading:
    return fadings_of(design_link(design).as_judged())[0]


def design_fading(design: Design) -> Fading:
    """Return the rate and the mean length of fades at the design range."""
    return _at_design_range(design_of(design))


@lru_cache(maxsize=16)
def _by_range(design: Design, span_km: tuple[float, float]) -> tuple[Array, list[Fading]]:
    range_km = np.linspace(*span_km, _RANGES)
    return range_km, fadings_of(system_of(design).at(range_km * 1e3).as_judged())


def fading_by_range(design: Design) -> tuple[Array, list[Fading]]:
    """Return evenly spaced ranges over the plotted span, in km, and the fading at each."""
    return _by_range(without_range(design), plotted_span_km(design))


class TimeSimulation(NamedTuple):
    """The simulated fades, and the interleaver that they call for."""

    fades: FadesInTime
    interleaver: Interleaver


def simulate_in_time(scenario: Scenario, progress: Progress = silent) -> TimeSimulation:
    """Return the simulation of the link's fades at its design range."""
    fades = fades_in_time(design_link(scenario), scenario.simulation, progress)
    return TimeSimulation(fades, interleaver_for(scenario, fades))
