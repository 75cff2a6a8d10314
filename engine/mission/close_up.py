"""The chosen span in detail: each window, the totals and a timeline."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from engine.analysis.resources import resources_of
from engine.link.link import System
from engine.metrics.performance import AIR_ONLY, performance
from engine.mission.ephemeris import LineOfSight
from engine.mission.fleet import cubesat_names, find_coverage
from engine.mission.history import MEGABITS_PER_GIGABYTE, gigabytes_between, is_within
from engine.mission.plan import ContactStudy, Timeline, Totals, Window
from engine.mission.rate_table import STATES
from engine.mission.scan import with_moments
from engine.mission.shares import shares_of
from engine.mission.windows import Coverage, link_when_up
from engine.numerics.arrays import Array, Indices, expand, sum_by
from engine.numerics.progress import Progress, silent
from engine.physics.orbit import aberration_rad
from engine.physics.sun import DAY_S
from engine.scenario.scenario import Scenario

_AIR_MOMENTS = 600
_TIMELINE_BUCKETS = 500
# A chart can be zoomed to one window, so each gets moments of its own, from half its length before
# it to as long after it.
_MOMENTS_A_WINDOW, _MOMENTS_IN_WINDOWS = 60, 3000
# Just either side of a window's edge, so that the states change there too.
_BESIDE_EDGE_S = np.array([-0.002, 0.002])


def _air_gigabytes(found: Coverage) -> Array:
    """For each window, by the midpoint rule: at any one rate step the AIR stays close to 1 bit."""
    edges_s, up = found.stepped_mbps.edges_s, found.stepped_mbps.values > 0
    starts_s, duration_s = edges_s[:-1][up], np.diff(edges_s)[up]
    step_s = max(100, duration_s.sum() / _AIR_MOMENTS)
    least = 3 if len(starts_s) < _AIR_MOMENTS else 1
    counts = np.ceil(np.maximum(duration_s / step_s, least)).astype(np.intp)
    span, moment = expand(counts)
    slice_s = (duration_s / counts)[span]
    time_s = starts_s[span] + (moment + 0.5) * slice_s
    link = found.rates.links(found.ephemeris.sight(time_s))
    mbps = link.system.modulator.mbps(performance(link, ["air_bits"], AIR_ONLY)["air_bits"])
    window = found.windows_s[:, 0].searchsorted(time_s, "right") - 1
    return sum_by(window, mbps * slice_s, len(found.windows_s)) / MEGABITS_PER_GIGABYTE


def _around_windows_s(found: Coverage) -> Array:
    count = min(_MOMENTS_A_WINDOW, _MOMENTS_IN_WINDOWS // max(len(found.windows_s), 1))
    time_s = found.windows_s[:, :1] + np.diff(found.windows_s) * np.linspace(-0.5, 1.5, count)
    return np.asarray(time_s.ravel().clip(0, found.ephemeris.span_s))


def _timeline(found: Coverage, sight: LineOfSight, states: Indices) -> Timeline:
    time_s = sight.time_s
    changes = np.flatnonzero(np.diff(states))
    edges_s = np.concatenate([time_s[:1], (time_s[changes] + time_s[changes + 1]) / 2, time_s[-1:]])
    spans_s, kinds = np.stack([edges_s[:-1], edges_s[1:]], axis=1), states[[*changes, -1]]
    starts = np.unique(time_s.searchsorted(np.linspace(0, time_s[-1], _TIMELINE_BUCKETS + 1)))
    kept = [
        start + extreme(sight.range_m[start : stop + 1])
        for start, stop in pairwise(starts)
        for extreme in (np.argmin, np.argmax)
    ]
    shown = found.ephemeris.sight(np.union1d(time_s[[0, *kept, -1]], _around_windows_s(found)))
    return Timeline(
        shown.time_s,
        shown.range_m / 1e3,
        aberration_rad(shown.transverse_m_s) * 1e6,
        {state: spans_s[kinds == index] for index, state in enumerate(STATES)},
    )


def _past_end_s(names: Sequence[str]) -> Array:
    """A window holds the moment of its end, unless that may be another CubeSat's first."""
    return np.array([0, 0 if names[1:] else 1e-6])


def _windows(found: Coverage, sight: LineOfSight, names: Sequence[str]) -> Iterator[Window]:
    def moment(time_s: float) -> datetime:
        return (found.ephemeris.start + timedelta(seconds=time_s + 0.5)).replace(microsecond=0)

    spans_s = found.windows_s
    for (start_s, end_s), (first, last), gigabytes, bound, met_s, cubesat in zip(
        spans_s.tolist(),
        sight.time_s.searchsorted(spans_s + _past_end_s(names)),
        gigabytes_between(found.rate_mbps, spans_s)[:, 0].tolist(),
        _air_gigabytes(found).tolist(),
        np.diff(found.outage_met.integral(spans_s))[:, 0].tolist(),
        found.cubesats.tolist(),
        strict=True,
    ):
        closest_km = float(sight.range_m[first : max(last, first + 1)].min() / 1e3)
        yield Window(
            moment(start_s),
            moment(end_s),
            end_s - start_s,
            closest_km,
            gigabytes,
            bound,
            met_s,
            start_s == 0,
            end_s == found.ephemeris.span_s,
            names[cubesat],
        )


def find_contacts(scenario: Scenario, system: System, progress: Progress = silent) -> ContactStudy:
    """Raises ScenarioError for element sets that cannot be used."""
    found = find_coverage(scenario, system, progress)
    span_s, edges_s = found.ephemeris.span_s, np.union1d(found.closable_s, found.windows_s)
    beside_s = np.clip(edges_s[:, None] + _BESIDE_EDGE_S, 0, span_s).ravel()
    sight = with_moments(found.ephemeris, found.sight, beside_s)
    states = found.rates.states(sight)
    outside = ~is_within(found.windows_s, np.minimum(sight.time_s, np.nextafter(span_s, 0)))
    if scenario.contacts.acquisition_s:
        states[outside & (states == STATES.index("up"))] = STATES.index("acquiring")
    timeline = _timeline(found, sight, states)
    timeline.states["up"] = found.windows_s

    names = cubesat_names(scenario)
    windows = tuple(_windows(found, sight, names))
    acquiring_s = scenario.contacts.acquisition_s * sum(not one.cut_at_start for one in windows)
    contact_s = float(np.diff(found.windows_s).sum())
    gigabytes = float(sum(window.delivered_gigabytes for window in windows))
    totals = Totals(
        gigabytes,
        gigabytes * DAY_S / span_s,
        sum(window.air_bound_gigabytes for window in windows),
        contact_s,
        sum(window.outage_met_s for window in windows),
        float(np.diff(found.gaps_s()).max()),
        contact_s / 3600 * resources_of(scenario).cubesat_power_w,
        float(sight.range_m.min() / 1e3),
        float(sight.range_m.max() / 1e3),
        min((contact_s + acquiring_s) / span_s, 1),
    )
    progress(1, "")
    return ContactStudy(
        scenario,
        found.ephemeris,
        windows,
        totals,
        timeline,
        found.rate_mbps,
        shares_of(names, found.windows_s, found.cubesats, found.rate_mbps, scenario.mission),
        link_when_up(found, sight),
    )
