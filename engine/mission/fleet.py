"""One interrogator and any number of CubeSats: who could be read when, and who is."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from engine.link.link import System
from engine.mission.element_orbit import chosen_sets, object_label
from engine.mission.ephemeris import Ephemeris, LineOfSight, ephemeris_of
from engine.mission.history import History
from engine.mission.rate_table import RateTable
from engine.mission.sampling import sampling_for
from engine.mission.scan import near_moments, scan
from engine.mission.schedule.best import best_schedule
from engine.mission.schedule.visits import Service
from engine.mission.windows import Coverage, closable_rate, coverage_in, pair_coverage
from engine.numerics.arrays import Array
from engine.numerics.progress import Progress, portion, silent
from engine.scenario.scenario import Scenario

# Just inside each edge of a window, since the line of sight jumps there to another CubeSat.
_INSIDE_S = np.array([0.002, -0.002])


def cubesat_names(scenario: Scenario) -> list[str]:
    """No two are the same."""
    cubesats = chosen_sets(scenario)[:-1]
    if not cubesats:
        count = scenario.fleet.count
        return [f"CubeSat {n}" for n in range(1, count + 1)] if count > 1 else ["CubeSat"]
    uses = Counter(one.name for one in cubesats)
    names = [
        one.name if one.name and uses[one.name] == 1 else object_label(one) for one in cubesats
    ]
    return [
        name if name and names.count(name) == 1 else f"{name or 'CubeSat'} {number}"
        for number, name in enumerate(names, 1)
    ]


class _Scans(NamedTuple):
    near: list[LineOfSight]
    """For each CubeSat, only the moments near the interrogator, to save memory."""
    nearest: History
    """The place of the nearest CubeSat."""


def _scans(ephemeris: Ephemeris, rates: RateTable, progress: Progress) -> _Scans:
    count, span_s = len(ephemeris.orbits) - 1, ephemeris.span_s
    edges_s = np.linspace(0, span_s, int(span_s / sampling_for(span_s).step_s) + 3)
    least_m, nearest, near = np.full(len(edges_s) - 1, np.inf), np.zeros(len(edges_s) - 1), []
    for place in range(count):
        sight = scan(ephemeris.of_cubesat(place), rates.bound, portion(progress, place, count))
        kept = near_moments(sight, rates.bound)
        kept[[0, int(sight.range_m.argmin()), -1]] = True
        near.append(sight.take(kept))
        range_m = np.interp((edges_s[1:] + edges_s[:-1]) / 2, sight.time_s, sight.range_m)
        is_nearer = (range_m < least_m) & (edges_s[:-1] <= ephemeris.lifetimes_s[place])
        least_m[is_nearer], nearest[is_nearer] = range_m[is_nearer], place
    return _Scans(near, History(edges_s, nearest))


def _target(nearest: History, turns_s: Array, cubesats: Array) -> History:
    """The CubeSat that is being acquired or read, and otherwise the nearest."""
    edges_s = np.union1d(nearest.edges_s, turns_s)
    place = turns_s.ravel().searchsorted(edges_s[:-1], "right")
    scheduled = np.append(cubesats, 0)[place // 2]
    return History(edges_s, np.where(place % 2, scheduled, nearest.at(edges_s[:-1])))


def _fleet_coverage(
    scenario: Scenario, ephemeris: Ephemeris, rates: RateTable, progress: Progress
) -> Coverage:
    near, nearest = _scans(ephemeris, rates, portion(progress, 0, 2))
    rates.tabulate(LineOfSight.join(near), sampling_for(ephemeris.span_s), portion(progress, 4, 8))
    closable = []
    for place, sight in enumerate(near):
        own, near[place] = closable_rate(ephemeris.of_cubesat(place), rates, sight)
        closable.append(own)
        portion(progress, 5, 8)((place + 1) / len(near), "")
    acquisition_s = scenario.contacts.acquisition_s
    service = Service(closable, acquisition_s, scenario.mission)
    windows_s, cubesats = best_schedule(service, portion(progress, 6, 8))

    turns_s = windows_s - np.array([acquisition_s, 0]) * (windows_s[:, :1] > 0)
    target = _target(nearest, np.maximum.accumulate(turns_s.ravel()).reshape(-1, 2), cubesats)
    times_s = [one.time_s[target.at(one.time_s) == place] for place, one in enumerate(near)]
    inside_s = (windows_s + _INSIDE_S).ravel().clip(0, ephemeris.span_s)
    turning = ephemeris.following(target)
    sight = turning.sight(np.unique(np.concatenate([*times_s, nearest.edges_s, inside_s])))

    edges_s = np.unique(np.concatenate([target.edges_s, *(own.edges_s for own in closable)]))
    looked_at, mbps = target.at(edges_s[:-1]), np.zeros(len(edges_s) - 1)
    for place, own in enumerate(closable):
        mbps[looked_at == place] = own.at(edges_s[:-1][looked_at == place])
    followed = History(edges_s, mbps).without_repeats()
    return coverage_in(turning, rates, sight, followed, windows_s, cubesats)


def find_coverage(scenario: Scenario, system: System, progress: Progress = silent) -> Coverage:
    """Raises ScenarioError for element sets that cannot be used."""
    ephemeris, rates = ephemeris_of(scenario), RateTable(scenario, system)
    find = pair_coverage if len(ephemeris.orbits) == 2 else _fleet_coverage
    return find(scenario, ephemeris, rates, progress)
