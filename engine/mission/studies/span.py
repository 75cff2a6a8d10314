"""The chosen span in detail: each window, the totals and a timeline."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.analysis.resources import resources_of
from engine.metrics.accuracy import AIR_ONLY
from engine.metrics.performance import Metric, performance
from engine.mission.coverage import Coverage, Sightline
from engine.mission.data.cubesat_totals import CubeSatTotals, sent_in_windows_gb
from engine.mission.data.delivery import delivery_of
from engine.mission.data.relay import GroundLink
from engine.mission.ground import ground_tracks
from engine.mission.orbits.craft import Craft, craft_names
from engine.mission.orbits.ephemeris import Ephemeris, LineOfSight, orbits_of
from engine.mission.pipeline import pipeline_of
from engine.mission.radio import radio_contacts
from engine.mission.rate.rate_table import STATES, RateTable
from engine.mission.sight.levels import beside_changes, moments_beside_s
from engine.mission.step_function import (
    MEGABITS_PER_GIGABYTE,
    is_within,
    longest_gap_between_s,
    union_of,
)
from engine.mission.studies.acquisition_cost import acquisition_cost, losses_of
from engine.mission.studies.link_when_up import link_when_up
from engine.mission.studies.span_result import ContactStudy, Timeline, Totals, Window
from engine.numerics.arrays import Array, Indices, expand, least_of_each, sum_by
from engine.numerics.progress import Progress, portions, silent
from engine.physics.orbit import aberration_rad
from engine.physics.sun import DAY_S
from engine.scenario.scenario import Scenario

_AIR_MOMENTS, _AIR_MOMENTS_AT_ONCE = 600, 2000
_TIMELINE_BUCKETS = 500
# A chart can be zoomed to one window, so each gets moments of its own, from half its length before
# it to as long after it.
_MOMENTS_A_WINDOW, _MOMENTS_IN_WINDOWS = 60, 3000


def _air_mbps(line: Sightline[RateTable], metric: Metric, time_s: Array) -> Array:
    """Return this AIR at each time, in Mbit/s."""
    link = line.rates.links(line.ephemeris.sight(time_s))
    return link.system.modulator.mbps(performance(link, [metric], AIR_ONLY)[metric])


def _air_gigabytes(line: Sightline[RateTable], metric: Metric) -> Array:
    """Return the integral of this AIR over each window.

    At any one rate step the AIR stays close to 1 bit, so the midpoint rule needs few moments.
    """
    edges_s, up = line.stepped_mbps.edges_s, line.stepped_mbps.values > 0
    starts_s, duration_s = edges_s[:-1][up], np.diff(edges_s)[up]
    # A moment every 100 s is enough, and a short span of time gets three unless there are many.
    step_s = max(100, duration_s.sum() / _AIR_MOMENTS)
    least = 3 if len(starts_s) < _AIR_MOMENTS else 1
    counts = np.ceil(np.maximum(duration_s / step_s, least)).astype(np.intp)
    span, moment = expand(counts)
    slice_s = (duration_s / counts)[span]
    time_s = starts_s[span] + (moment + 0.5) * slice_s
    batches_s = np.array_split(time_s, len(time_s) // _AIR_MOMENTS_AT_ONCE + 1)
    mbps = np.concatenate([_air_mbps(line, metric, batch_s) for batch_s in batches_s])
    window = line.windows.spans_s[:, 0].searchsorted(time_s, "right") - 1
    return sum_by(window, mbps * slice_s, len(line.windows)) / MEGABITS_PER_GIGABYTE


def _around_windows_s(line: Sightline[RateTable]) -> Array:
    count = min(_MOMENTS_A_WINDOW, _MOMENTS_IN_WINDOWS // max(len(line.windows), 1))
    time_s = line.windows.spans_s[:, :1] + np.diff(line.windows.spans_s) * np.linspace(
        -0.5, 1.5, count
    )
    return np.asarray(time_s.ravel().clip(0, line.ephemeris.span_s))


def _timeline(line: Sightline[RateTable], sight: LineOfSight, states: Indices) -> Timeline:
    """Return the timeline, from the moments beside each change of state and their states.

    To draw the range with few points, the span is cut into buckets, and only the nearest and the
    farthest moment of each are kept.
    """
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
    shown = line.ephemeris.sight(np.union1d(time_s[[0, *kept, -1]], _around_windows_s(line)))
    return Timeline(
        shown.time_s,
        shown.range_m / 1e3,
        aberration_rad(shown.transverse_m_s) * 1e6,
        {state: spans_s[kinds == index] for index, state in enumerate(STATES)},
        line.acquiring_mbps,
    )


def _windows(
    line: Sightline[RateTable],
    sight: LineOfSight,
    names: Craft[str],
    cubesats: Sequence[CubeSatTotals],
) -> Iterator[Window]:
    windows = line.windows
    # A window includes its last moment, unless that may already belong to another pair.
    past_end_s = np.array([0, 0 if names.pair_count > 1 else 1e-6])
    for (start_s, end_s), (first, last), gigabytes, bound, turn_s, cubesat, reader, sent_gb in zip(
        windows.spans_s.tolist(),
        sight.time_s.searchsorted(windows.spans_s + past_end_s),
        windows.gigabytes(line.rate_mbps).tolist(),
        _air_gigabytes(line, "air_bits").tolist(),
        windows.turn_s.tolist(),
        windows.cubesats.tolist(),
        windows.interrogators.tolist(),
        sent_in_windows_gb(cubesats, windows),
        strict=True,
    ):
        closest_km = float(sight.range_m[first : max(last, first + 1)].min() / 1e3)
        yield Window(
            line.ephemeris.utc_at(start_s),
            line.ephemeris.utc_at(end_s),
            end_s - start_s,
            closest_km,
            gigabytes,
            bound,
            end_s - start_s,
            turn_s == 0,
            end_s == line.ephemeris.span_s,
            names.cubesats[cubesat],
            sent_gb,
            names.interrogators[reader],
        )


def _all_windows(
    coverage: Coverage[RateTable],
    overall_sight: LineOfSight,
    names: Craft[str],
    cubesats: Sequence[CubeSatTotals],
) -> tuple[Window, ...]:
    """Return the windows of every line of sight, in the order of the coverage's readout."""
    windows: list[Window] = []
    for line in coverage.sightlines:
        sight = overall_sight if line is coverage.overall else _moments_to_report(line, silent)
        windows += _windows(line, sight, names, cubesats)
    opens_s = np.concatenate([line.windows.spans_s[:, 0] for line in coverage.sightlines])
    return tuple(windows[index] for index in opens_s.argsort(kind="stable"))


def _states(line: Sightline[RateTable], sight: LineOfSight) -> Indices:
    """Return each moment's index into `STATES`."""
    states = line.rates.states(sight)
    # A window does not include its end, so the span's last moment is moved just inside it.
    time_s = np.minimum(sight.time_s, np.nextafter(line.ephemeris.span_s, 0))
    if line.acquiring_mbps.values.any():
        is_acquiring = ~is_within(line.windows.spans_s, time_s) & (states == STATES.index("up"))
        states[is_acquiring] = STATES.index("acquiring")
    return states


def _moments_to_report(line: Sightline[RateTable], progress: Progress) -> LineOfSight:
    """Return the moments beside a change of state, and the extremes of range that are reported."""
    span_s, edges_s = (
        line.ephemeris.span_s,
        np.union1d(line.closable_mbps.spans_s(), line.windows.spans_s),
    )
    # Both sides of a window's edge are sampled, so that the states change there too.
    beside_edges_s, parts = moments_beside_s(edges_s), []
    for piece in line.scan.pieces(progress):
        sight = piece.with_moments(line.ephemeris, beside_edges_s).sight
        bucket = (sight.time_s / span_s * _TIMELINE_BUCKETS).astype(np.intp)
        window_or_gap = line.windows.spans_s.ravel().searchsorted(sight.time_s, "right")
        kept = beside_changes(_states(line, sight))
        kept[least_of_each(bucket, sight.range_m)] = True
        kept[least_of_each(bucket, -sight.range_m)] = True
        kept[least_of_each(window_or_gap, sight.range_m)] = True
        parts.append(sight.take(kept))
    return LineOfSight.in_order(parts)


def _totals(
    scenario: Scenario, coverage: Coverage[RateTable], windows: Sequence[Window], range_m: Array
) -> Totals:
    ephemeris, every = coverage.overall.ephemeris, coverage.readout.windows
    span_s, contact_s = ephemeris.span_s, every.contact_s
    gigabytes = float(sum(window.delivered_gigabytes for window in windows))
    tracking_gb = None
    if coverage.overall.rates.rule.assumes_tracking:
        lines = coverage.sightlines
        tracking_gb = sum(float(_air_gigabytes(one, "tracking_air_bits").sum()) for one in lines)
    return Totals(
        delivered_gigabytes=gigabytes,
        gigabytes_per_day=gigabytes * DAY_S / (scenario.contacts.hours * 3600),
        air_bound_gigabytes=sum(window.air_bound_gigabytes for window in windows),
        contact_s=contact_s,
        outage_met_s=contact_s,
        longest_gap_s=longest_gap_between_s(every.up_s, span_s),
        cubesat_energy_wh=contact_s / 3600 * resources_of(scenario).cubesat_power_w,
        min_range_km=float(range_m.min() / 1e3),
        max_range_km=float(range_m.max() / 1e3),
        busy_share=every.total_busy_s / (span_s * len(ephemeris.orbits.interrogators)),
        tracking_air_bound_gigabytes=tracking_gb,
    )


def _ground_links(
    scenario: Scenario, ephemeris: Ephemeris, progress: Progress
) -> Iterator[GroundLink]:
    if (rate_mbps := scenario.relay.downlink_mbps) is None:
        return
    for index, track in enumerate(tracks := ground_tracks(ephemeris).interrogators):
        progress(index / len(tracks), "")
        passes_s = union_of(*track.passes_s(scenario.radio.network))
        yield GroundLink(passes_s, rate_mbps, ephemeris.span_s)


def find_contacts(scenario: Scenario, progress: Progress = silent) -> ContactStudy:
    """Return the study of the scenario's span. Raises ScenarioError for unusable element sets."""
    # This call raises for a satellite that has already decayed, whose span has nothing to show.
    orbits_of(scenario, may_have_decayed=False)
    pipeline = pipeline_of(scenario)
    of_radios, flying, reporting, landing, storing, sampling = portions(
        progress, 2 * scenario.radio.is_flown, 8, 1, 1, 1, 1
    )
    radios = tuple(radio_contacts(scenario.radio, pipeline.ephemeris, of_radios))
    stores = pipeline.stores._replace(radios_mbps=[radio.link.rate_mbps for radio in radios])
    coverage = replace(pipeline, stores=stores).run(RateTable(scenario), flying)
    overall, readout = coverage.overall, coverage.readout
    sight = _moments_to_report(overall, reporting)
    timeline = _timeline(overall, sight, _states(overall, sight))
    timeline.states["up"] = overall.windows.spans_s
    ground_links = tuple(_ground_links(scenario, pipeline.ephemeris, landing))
    radio_links = [radio.link for radio in radios]
    delivery = delivery_of(
        scenario, pipeline.ephemeris, readout, radio_links, ground_links, storing
    )
    windows = _all_windows(coverage, sight, craft_names(scenario), delivery.cubesats)
    return ContactStudy(
        scenario,
        overall.ephemeris,
        windows,
        _totals(scenario, coverage, windows, sight.range_m),
        timeline,
        readout,
        acquisition_cost([losses_of(coverage)], readout.windows, scenario.contacts.hours * 3600),
        delivery,
        link_when_up(coverage, sampling),
        radios,
        ground_links,
    )
