"""The chance that a link passes as it is built, by sampling its inputs within their tolerances."""

import zlib
from collections import Counter
from typing import NamedTuple

import numpy as np

from engine.analysis.limits import Limit, resource_failures
from engine.analysis.resources import resources_of
from engine.analysis.saturation import lost_to_saturation, saturations_uw
from engine.link.link import design_link
from engine.metrics.criteria import criteria_met
from engine.metrics.rate_rules import rule_for
from engine.numerics.arrays import Array
from engine.numerics.progress import Progress, silent
from engine.numerics.sampling.intervals import count_interval
from engine.scenario.builds import build_with, nominal_value
from engine.scenario.design import Design, design_of
from engine.scenario.errors import Fault, ScenarioError, faults_of
from engine.scenario.scenario import Scenario

BUILDS = 2000
_BUILDS_AT_ONCE = 100


class Chance(NamedTuple):
    """The fraction of builds that pass, its 95% interval, and the fraction that miss each limit."""

    of_passing: float
    interval: tuple[float, float]
    of_failing: dict[Limit, float]


def _draws(scenario: Scenario) -> dict[str, Array]:
    """Return the values of each input that varies, by key. They are triangular about nominal."""
    draws = {}
    for tolerance in scenario.tolerances:
        key, nominal = tolerance.key, nominal_value(scenario, tolerance.key)
        if nominal is None:
            continue
        low, high = tolerance.span_about(nominal)
        if low < high:
            # Each input has its own stream, so another tolerance does not change its draws.
            rng = np.random.default_rng([scenario.simulation.seed, zlib.crc32(key.encode())])
            draws[key] = rng.triangular(low, nominal, high, BUILDS)
    return draws


def _failures(builds: list[Design]) -> list[list[Limit]]:
    """Return the limits that each build misses, by the test that decides a verdict."""
    requirement, link = builds[0].requirement, design_link(*builds)
    met, is_saturated = criteria_met(link)[1], lost_to_saturation(link, saturations_uw(builds))
    saturation: tuple[Limit] = ("saturation",)
    return [
        [
            *(name for name in rule_for(requirement).criteria if not met[name][row]),
            *resource_failures(resources_of(build), requirement),
            *(saturation if is_saturated[row] else ()),
        ]
        for row, build in enumerate(builds)
    ]


def _build(design: Design, values: dict[str, float]) -> Design:
    try:
        return build_with(design, values)
    except ScenarioError as error:
        cause = f"some builds within them cannot be studied. In one, {faults_of(error)[0]}"
        raise ScenarioError(Fault("tolerances", cause)) from None


def chance_of_passing(scenario: Scenario, progress: Progress = silent) -> Chance:
    """Return the chance that a build meets every limit of the link, with its required margin.

    The inputs are independent. If none of them varies, the one build decides it exactly.
    """
    design, draws = design_of(scenario), _draws(scenario)
    rows = [
        dict(zip(draws, map(float, row), strict=True)) for row in zip(*draws.values(), strict=True)
    ]
    failures = [] if rows else _failures([design])
    for start in range(0, len(rows), _BUILDS_AT_ONCE):
        progress(start / BUILDS, f"build {start + 1} of {BUILDS}")
        failures += _failures(
            [_build(design, one) for one in rows[start : start + _BUILDS_AT_ONCE]]
        )

    count, passed = len(failures), failures.count([])
    low, high = count_interval(np.array([passed]), count)[0] if rows else (passed, passed)
    missed = Counter(name for names in failures for name in names)
    limits: tuple[Limit, ...] = (*rule_for(design.requirement).criteria, "power", "volume")
    limits += ("saturation",) if missed["saturation"] else ()
    return Chance(
        passed / count, (float(low), float(high)), {name: missed[name] / count for name in limits}
    )
