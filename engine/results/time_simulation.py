"""Fades simulated in time at the design range, with the advice on interleaving."""

from typing import NamedTuple

from engine.advice.summaries.fades import Interleaver, interleaver_for
from engine.link.link import design_link
from engine.metrics.fades_in_time import FadesInTime, fades_in_time
from engine.numerics.progress import Progress, silent
from engine.scenario.scenario import Scenario


class TimeSimulation(NamedTuple):
    """The simulated fades, and the interleaver that they call for."""

    fades: FadesInTime
    interleaver: Interleaver


def simulate_in_time(scenario: Scenario, progress: Progress = silent) -> TimeSimulation:
    """Return the simulation of the link's fades at its design range."""
    fades = fades_in_time(design_link(scenario), scenario.simulation, progress)
    return TimeSimulation(fades, interleaver_for(scenario, fades))
