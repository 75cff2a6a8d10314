"""The contact windows over a span of time, and the data that they deliver."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from engine.analysis.resources import resources_of
from engine.link.link import System
from engine.metrics.performance import AIR_ONLY, performance
from engine.metrics.rate import full_rate_mbps
from engine.mission.ephemeris import Ephemeris, LineOfSight
from engine.mission.plan import (
    MEGABITS_PER_GIGABYTE,
    STATES,
    ContactStudy,
    Timeline,
    Totals,
    Window,
    time_within,
)
from engine.mission.required_power import RequiredPowerTable
from engine.mission.scan import scan, spans_where, turning_points_s, with_moments
from engine.numerics.arrays import Array, Indices, Mask, expand, sum_by
from engine.numerics.progress import Progress, portion, silent
from engine.physics.orbit import aberration_rad
from engine.scenario.scenario import Scenario

_AIR_MOMENTS = 600
_TIMELINE_BUCKETS = 500


def _margins_db(required: RequiredPowerTable, sight: LineOfSight) -> Array:
    return required.margins_db(sight.range_m, sight.transverse_m_s, sight.zenith_cosine)


def _states(required: RequiredPowerTable, sight: LineOfSight) -> Indices:
    """Places in `STATES`. The first cause that would alone break the link is the one named."""
    none = np.zeros(len(sight.time_s))
    at_rest = required.margins_db(sight.range_m, none, none)[0] >= 0
    in_the_dark = required.margins_db(sight.range_m, sight.transverse_m_s, none)[0] >= 0
    undazzled = (sight.sun_clearance_rad >= 0) & (_margins_db(required, sight)[0] >= 0)
    causes = [sight.clearance_m < 0, undazzled, ~at_rest, ~in_the_dark]
    return np.select(causes, [1, 0, 2, 3], 4)


def _air_gigabytes(ephemeris: Ephemeris, required: RequiredPowerTable, spans_s: Array) -> Array:
    """By the midpoint rule: inside a window the AIR stays close to 1 bit."""
    duration_s = np.diff(spans_s)[:, 0]
    step_s = max(100, duration_s.sum() / _AIR_MOMENTS)
    counts = np.ceil(np.maximum(duration_s / step_s, 3)).astype(np.intp)
    window, moment = expand(counts)
    slice_s = (duration_s / counts)[window]
    link = required.link(ephemeris.sight(spans_s[window, 0] + (moment + 0.5) * slice_s))
    bits = (
        performance(link, ["air_bits"], AIR_ONLY)["air_bits"]
        * link.system.modulator.bandwidth_hz
        * slice_s
    )
    return sum_by(window, bits, len(spans_s)) / 8e9


def _timeline(sight: LineOfSight, states: Indices) -> Timeline:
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
    shown = sight.take(np.unique([0, *kept, len(time_s) - 1]))
    return Timeline(
        shown.time_s,
        shown.range_m / 1e3,
        aberration_rad(shown.transverse_m_s) * 1e6,
        {state: spans_s[kinds == index] for index, state in enumerate(STATES)},
    )


def find_contacts(scenario: Scenario, system: System, progress: Progress = silent) -> ContactStudy:
    """Raises ScenarioError for element sets that cannot be used."""
    ephemeris, required = Ephemeris(scenario), RequiredPowerTable(scenario, system)
    sight = scan(ephemeris, required, portion(progress, 0, 3))
    required.tabulate(sight, portion(progress, 1, 3))
    # A window that barely opens, or a gap that barely does, lies at a turn of the margin.
    margin_db = _margins_db(required, sight)
    turns_s = [turning_points_s(sight.time_s, np.clip(row, -6, 6)) for row in margin_db]
    sight = with_moments(ephemeris, sight, np.concatenate(turns_s))

    def up(at: LineOfSight) -> Mask:
        return np.asarray(_states(required, at) == 0)

    spans_s = spans_where(ephemeris, sight, up)
    steady_s = spans_where(
        ephemeris, sight, lambda at: up(at) & (_margins_db(required, at)[1] >= 0)
    )
    progress(0.8, "")
    beside_edges_s = np.clip(spans_s.ravel()[:, None] + [-0.02, 0.02], 0, ephemeris.span_s)
    sight = with_moments(ephemeris, sight, beside_edges_s.ravel())
    states = _states(required, sight)
    timeline = _timeline(sight, states)
    timeline.states["up"] = spans_s

    def moment(time_s: float) -> datetime:
        exact = ephemeris.start + timedelta(seconds=time_s + 0.5)
        return exact.replace(microsecond=0)

    rate_gb_s = float(full_rate_mbps(system)[0]) / MEGABITS_PER_GIGABYTE
    windows = tuple(
        Window(
            moment(start),
            moment(end),
            end - start,
            float(sight.range_m[first : max(last, first + 1)].min() / 1e3),
            (end - start) * rate_gb_s,
            bound,
            met_s,
            start == 0,
            end == ephemeris.span_s,
        )
        for (start, end), (first, last), bound, met_s in zip(
            spans_s.tolist(),
            sight.time_s.searchsorted(spans_s + np.array([0, 1e-6])),
            _air_gigabytes(ephemeris, required, spans_s).tolist(),
            np.diff(time_within(steady_s, spans_s))[:, 0].tolist(),
            strict=True,
        )
    )
    contact_s, resources = float(np.diff(spans_s).sum()), resources_of(scenario)
    totals = Totals(
        contact_s * rate_gb_s,
        contact_s * rate_gb_s * 86400 / ephemeris.span_s,
        sum(window.air_bound_gigabytes for window in windows),
        contact_s,
        sum(window.outage_met_s for window in windows),
        float(np.diff([0, *spans_s.ravel(), ephemeris.span_s])[::2].max()),
        contact_s / 3600 * resources.cubesat_power_w,
        float(sight.range_m.min() / 1e3),
        float(sight.range_m.max() / 1e3),
    )
    during = sight.take(states == 0)
    some = np.argsort(during.range_m)[:: len(during.range_m) // 200 + 1]
    progress(1, "")
    return ContactStudy(
        scenario, ephemeris, windows, totals, timeline, required.link(during.take(some))
    )
