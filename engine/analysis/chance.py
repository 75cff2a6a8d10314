"""The chance that a link passes as it is built, by sampling its inputs within their tolerances."""

import zlib
from typing import NamedTuple

import numpy as np

from engine.analysis.design_metrics import resource_excess
from engine.analysis.limits import is_fec_beyond_capacity
from engine.analysis.saturation import lost_to_saturation, saturations_uw
from engine.link.link import design_link
from engine.metrics.criteria import criteria_met
from engine.metrics.rate_rules import rule_for
from engine.numerics.arrays import Array, Mask
from engine.numerics.progress import Progress, silent
from engine.numerics.sampling.intervals import count_interval
from engine.scenario.builds import build_with, nominal_value
from engine.scenario.design import Design, design_of
from engine.scenario.errors import Fault, ScenarioError, faults_of
from engine.scenario.scenario import Scenario

BUILDS = 2000
_BUILDS_AT_ONCE = 100
_LISTED_ONLY_IF_MISSED = ("code", "saturation")


class Chance(NamedTuple):
    """The fraction of builds that pass, its 95% interval, and the fraction that miss each limit."""

    of_passing: float
    interval: tuple[float, float]
    of_failing: dict[str, float]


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


def _missed(builds: list[Design]) -> dict[str, Mask]:
    """Return, for each of the link's requirements, which of these builds miss it."""
    limits, link = builds[0].requirement, design_link(*builds)
    met, (power, volume) = criteria_met(link)[1], resource_excess(builds)
    return {str(name): ~met[name] for name in rule_for(limits).criteria} | {
        "power": power > 0,
        "volume": volume > 0,
        "code": np.full(len(builds), is_fec_beyond_capacity(limits)),
        "saturation": lost_to_saturation(link, saturations_uw(builds)),
    }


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
    batches = [] if rows else [_missed([design])]
    for start in range(0, len(rows), _BUILDS_AT_ONCE):
        progress(start / BUILDS, f"build {start + 1} of {BUILDS}")
        builds = [_build(design, one) for one in rows[start : start + _BUILDS_AT_ONCE]]
        batches.append(_missed(builds))
    missed = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
    passes = ~np.any(list(missed.values()), axis=0)
    count, passed = len(passes), int(passes.sum())
    low, high = count_interval(np.array([passed]), count)[0] if rows else (passed, passed)
    of_failing = {
        name: float(mask.mean())
        for name, mask in missed.items()
        if mask.any() or name not in _LISTED_ONLY_IF_MISSED
    }
    return Chance(passed / count, (float(low), float(high)), of_failing)
