"""Accuracy and time across the allowed space, and how often the 95% intervals cover."""

import sys
import time
import warnings
from multiprocessing import Pool

from tests.benchmarks.timing import median_seconds, unseen  # isort: skip

import numpy as np

import engine
from engine.link.link import system_of
from engine.metrics.performance import performance
from engine.metrics.simulate import simulate
from tests.support.accuracy import default_against_fine, reach_error_km
from tests.support.missions import paper
from tests.support.scenarios import (
    built_link,
    extreme_built_link,
    extreme_link,
    random_link,
    tail_link,
)

# The first `_WHOLE` scenarios of each kind also have their reach checked and their time taken.
_SCENARIOS, _WHOLE, _SEEDS = 1000, 300, 1000
# This link's outage is so flat in range that an error of 0.7% in it moves the reach by 1.3 km.
# docs/numerics.md states that exception. The miss is still printed, but does not fail the survey.
_STATED_EXCEPTIONS = {(tail_link, 228)}
_COVERAGE_CASES = (("plain", 2, 580), ("importance", 2, 580), ("importance", 14, 400))


def shares(make, seed):
    scenario = make(seed)
    reach = reach_error_km(scenario) if seed < _WHOLE else 0
    return default_against_fine(scenario)[0] | {"reach": reach}


def evaluated_whole(scenario):
    """A result finds its reach and its notices only when they are read."""
    result = engine.evaluate(scenario)
    _ = result.reach, result.notices
    return result


def time_ratio(make, seed):
    """Over the baseline scenario's time, taken just before and just after."""
    scenario, before = make(seed), median_seconds(evaluated_whole, 1)
    start = time.perf_counter()
    result = evaluated_whole(scenario)
    seconds = time.perf_counter() - start
    for values in (result.air_bits, result.tracking_air_bits, result.ber, result.outage):
        assert np.all((values >= 0) & (values <= 1))
    return 2 * seconds / (before + median_seconds(evaluated_whole, 1))


def covered(sampling, power_w, range_km, seed):
    settings = {"sampling": sampling, "seed": seed}
    scenario = paper({"interrogator.power_w": power_w, "simulation": settings})
    link = system_of(scenario).at(np.array([range_km * 1e3]))
    exact, sampled = performance(link), simulate(link, scenario.simulation)
    intervals = {name: sampled[f"{name}_interval"][0] for name in ("air_bits", "ber", "outage")}
    inside = [low <= exact[name][0] <= high for name, (low, high) in intervals.items()]
    return [*inside, exact["outage"][0], np.ptp(intervals["outage"]) / 2 / exact["outage"][0]]


def main():
    warnings.simplefilter("error")
    engine.evaluate(unseen())
    missed = 0
    with Pool(2) as pool:
        for make in (random_link, tail_link, extreme_link, built_link, extreme_built_link):
            found = pool.starmap(shares, [(make, seed) for seed in range(_SCENARIOS)], 10)
            largest = {name: round(float(max(one[name] for one in found)), 2) for name in found[0]}
            misses = [seed for seed, one in enumerate(found) if max(one.values()) > 1]
            print(f"{make.__name__}: worst share of each tolerance {largest}; misses {misses}")
            ratios = np.array(pool.starmap(time_ratio, [(make, s) for s in range(_WHOLE)], 10))
            print(
                f"  time over the baseline scenario's: median {np.median(ratios):.1f}, "
                f"worst {ratios.max():.1f} (seed {ratios.argmax()}), over 20: {np.sum(ratios > 20)}"
            )
            missed += sum((make, seed) not in _STATED_EXCEPTIONS for seed in misses)
        for case in _COVERAGE_CASES:
            found = pool.starmap(covered, [(*case, seed) for seed in range(_SEEDS)])
            *coverage, outage, width = np.mean(found, axis=0)
            print(f"{case}: covered {np.round(coverage, 3)}; {outage:.2g} ±{width:.1%}")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
