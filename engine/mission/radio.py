"""Each CubeSat's radio over a span. It needs no acquisition, and takes no turns in a fleet.

A crosslink's rate falls smoothly with the range, but a store is drained by a step function. So time
is cut into steps in which the rate changes little, and each step takes the mean of the smooth rate.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.mission.ground import ground_tracks
from engine.mission.orbits.ephemeris import Ephemeris, LineOfSight
from engine.mission.sight.levels import beside_changes, changes_of_level
from engine.mission.sight.range_bound import even_bound
from engine.mission.sight.scan import scan_of
from engine.mission.step_function import StepFunction, union_of
from engine.numerics.arrays import Array, Indices, decibels
from engine.numerics.progress import Progress, silent
from engine.physics.constants import EARTH_RADIUS_M
from engine.physics.orbit import line_of_sight_limit_m
from engine.scenario.radio import Radio

# Moments whose rates lie in one band of this width make one step.
_BAND_DB = 0.5


def _is_in_view(sight: LineOfSight) -> Indices:
    """Return 1 where Earth is not in the way. The Sun does not stop a radio."""
    return (sight.clearance_m >= 0).astype(np.intp)


def _fraction_of_rate(range_m: Array, reach_m: float) -> Array:
    """Return min(1, (reach/z)²), since at a fixed energy per bit the rate follows the power."""
    return np.asarray((reach_m / np.maximum(range_m, reach_m)) ** 2)


def _steps(ephemeris: Ephemeris, sight: LineOfSight, reach_m: float) -> tuple[Array, Array]:
    """Return the start of each step among these moments, and its mean fraction of the rate."""
    time_s, at_ends = sight.time_s, _fraction_of_rate(sight.range_m, reach_m)
    in_view = _is_in_view(sight)
    seen = np.flatnonzero(in_view[:-1] | in_view[1:])
    middles = ephemeris.sight((time_s[seen] + time_s[seen + 1]) / 2)
    # Simpson's rule gives the mean from each moment to the next.
    means = np.zeros(len(time_s) - 1)
    at_middles = _fraction_of_rate(middles.range_m, reach_m)
    means[seen] = (at_ends[seen] + 4 * at_middles + at_ends[seen + 1]) / 6

    bands = np.ceil(decibels(means) / _BAND_DB)
    # The full rate, and an interval in which the view is gained or lost, get steps of their own.
    bands[means == 1] = np.inf
    is_partly_seen = in_view[:-1] != in_view[1:]
    is_first = np.append(True, (bands[1:] != bands[:-1]) | is_partly_seen[1:] | is_partly_seen[:-1])
    firsts, lengths_s = np.flatnonzero(is_first), np.diff(time_s)
    fractions = np.add.reduceat(means * lengths_s, firsts) / np.add.reduceat(lengths_s, firsts)
    return time_s[firsts], fractions


def _crosslink_mbps(ephemeris: Ephemeris, rate_mbps: float, reach_m: float) -> StepFunction:
    """Return the crosslink's rate over the span, for the one pair in this ephemeris."""
    cubesat_m, interrogator_m = (
        max(float(orbit.mean_radius_m(np.zeros(1))[0]), EARTH_RADIUS_M)
        for orbit in ephemeris.orbits
    )
    # The scan is closely spaced within this range. Beyond it the rate changes slowly, if Earth is
    # not in the way altogether.
    bound = even_bound(line_of_sight_limit_m(cubesat_m, interrogator_m, EARTH_RADIUS_M))
    steps, deciding = [], []
    for piece in scan_of(ephemeris, bound).pieces():
        if len((sight := piece.sight).time_s) > 1:
            steps.append(_steps(ephemeris, sight, reach_m))
            deciding.append(sight.take(beside_changes(_is_in_view(sight))))
    starts_s, fractions = map(np.concatenate, zip(*steps, strict=True))
    in_view_s = changes_of_level(ephemeris, LineOfSight.in_order(deciding), _is_in_view).spans_s()
    whole = StepFunction(np.append(starts_s, ephemeris.span_s), rate_mbps * fractions)
    return whole.only_within(in_view_s).without_repeats()


def _best_crosslink(
    ephemeris: Ephemeris, rate_mbps: float, reach_m: float
) -> tuple[StepFunction, StepFunction]:
    """Return one CubeSat's rate to whichever interrogator is fastest, and that one's index."""
    rates = (_crosslink_mbps(pair, rate_mbps, reach_m) for pair in ephemeris.pairs())
    best, chosen = next(rates), StepFunction(np.array([0, ephemeris.span_s]), np.zeros(1))
    for index, rate in enumerate(rates, 1):
        edges_s = np.unique(np.concatenate([best.edges_s, chosen.edges_s, rate.edges_s]))
        so_far_mbps, new_mbps = best.at(edges_s[:-1]), rate.at(edges_s[:-1])
        indices = np.where(new_mbps > so_far_mbps, index, chosen.at(edges_s[:-1]))
        best = StepFunction(edges_s, np.maximum(so_far_mbps, new_mbps)).without_repeats()
        chosen = StepFunction(edges_s, indices).without_repeats()
    return best, chosen


class RadioLink(NamedTuple):
    """The rate of one CubeSat's radio, and where its data goes."""

    rate_mbps: StepFunction
    interrogator: StepFunction | None
    """The index of the interrogator that hears it, or None if it sends to the ground."""


class RadioContact(NamedTuple):
    """One CubeSat's radio, with its passes."""

    link: RadioLink
    passes_s: list[Array]
    """Those over each station, which may overlap, or else the time spent on each interrogator."""


def _contact(radio: Radio, rate_mbps: float, ephemeris: Ephemeris) -> RadioContact:
    if radio.is_to_ground:
        passes_s = ground_tracks(ephemeris).cubesats[0].passes_s(radio.network)
        rate = StepFunction.within(union_of(*passes_s), rate_mbps, ephemeris.span_s)
        return RadioContact(RadioLink(rate, None), passes_s)
    rate, chosen = _best_crosslink(ephemeris, rate_mbps, 1e3 * radio.reach_km)
    turns = (
        StepFunction(chosen.edges_s, 1.0 * (chosen.values == index))
        for index in range(len(ephemeris.orbits.interrogators))
    )
    passes_s = [turn.only_within(rate.spans_s()).spans_s() for turn in turns]
    return RadioContact(RadioLink(rate, chosen), passes_s)


def radio_contacts(
    radio: Radio, ephemeris: Ephemeris, progress: Progress = silent
) -> Iterator[RadioContact]:
    """Yield the contact of each CubeSat in the ephemeris, or nothing if there is no radio."""
    if radio.rate_mbps is None:
        return
    for index in range(count := len(ephemeris.orbits.cubesats)):
        progress(index / count, "")
        yield _contact(radio, radio.rate_mbps, ephemeris.of_cubesat(index))
