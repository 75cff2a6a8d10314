"""Designs and laser terminals side by side: the rows of the comparison's table."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.advice.confirmed import reaches_to_show
from engine.advice.verdict_text import heading_text
from engine.analysis.compare import Standing, compared, contenders, standings
from engine.analysis.limits import State, assess
from engine.link.link import system_of
from engine.metrics.rate import delivered_mbps
from engine.metrics.reach import Reach
from engine.mission.outlook import outlook_of
from engine.mission.terminal_outlook import terminal_gigabytes_per_day
from engine.scenario.design import design_range_km
from engine.scenario.errors import ScenarioError
from engine.scenario.scenario import Scenario
from engine.scenario.study_settings import Pinned


class Row(NamedTuple):
    standing: Standing
    range_km: float
    """Its own design range, at which the next three hold."""
    delivered_mbps: float
    state: State
    heading: str
    gigabytes_per_day: float | None
    """None if its orbits cannot be flown for a year."""
    confirmed_reach: Reach
    """With the next, the reaches to show, as the verdict shows them."""
    confirmed_closing_km: float | None


def _gigabytes_per_day(design: Pinned, standing: Standing, is_terminal: bool) -> float | None:
    try:
        flown = Scenario().with_values(dict(design))
        if is_terminal:
            return terminal_gigabytes_per_day(flown, standing.closing_reach_km, standing.rate_mbps)
        return outlook_of(flown).gigabytes_per_day
    except ScenarioError:
        return None


def comparison_rows(scenario: Scenario) -> Iterator[Row]:
    found = standings(contenders(scenario))
    for (_, design, terminal), standing in zip(compared(scenario), found, strict=True):
        range_km = design_range_km(design)
        link = system_of(design, terminal=terminal).at(np.array([range_km * 1e3]))
        assessment = assess(design, link, standing.resources)
        yield Row(
            standing,
            range_km,
            float(delivered_mbps(link)[0]),
            assessment.state,
            heading_text(assessment),
            _gigabytes_per_day(design, standing, terminal is not None),
            *reaches_to_show(link.system, standing.reach, standing.closing_reach_km),
        )
