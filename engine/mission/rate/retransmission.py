"""The rate that is left in a window when frames lost in fades are sent again.

Under this rule the link closes while the outage is at most a half, so its margin is how far the
threshold lies below the median gain. The outage is therefore the gain's CDF at that many dB below
its median. That depends only on the margin and the transverse velocity, so it is tabulated once.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from engine.metrics.rate import full_rate_mbps
from engine.metrics.rate_rules import MOST_OUTAGE_WITH_RETRANSMISSION
from engine.mission.orbits.ephemeris import LineOfSight
from engine.mission.rate.required_power import BEYOND_NEAR_FIELD_M, RequiredPowerTable
from engine.mission.sight.scan import Scan
from engine.mission.step_function import StepFunction, is_within
from engine.numerics.arrays import Array, sum_by, transmission
from engine.numerics.quadrature.distributions import distributions
from engine.numerics.quadrature.resolution import Resolution

_MARGINS_DB = np.append(0, np.geomspace(0.002, 80, 90))
_MOST_VELOCITIES = 48
# Each span at one rate step is cut at least this finely, since the outage rises fast at its edges.
_SLICES_A_SPAN = 32
# The result is averaged over about this many stretches at most, but has one for each span.
_MOST_STRETCHES = 100_000
# Only outages that noticeably lower the rate matter, and the AIR plays no part.
_RESOLUTION = Resolution(rarest=1e-5, hidden_bits=1, least_span_nepers=12)


def _outages(table: RequiredPowerTable) -> tuple[Array, Array]:
    """Return some of the table's velocities, and the outage shaped (velocities, margins)."""
    velocities_m_s = table.velocities_m_s
    indices = np.linspace(0, len(velocities_m_s) - 1, _MOST_VELOCITIES).round().astype(np.intp)
    velocities_m_s = velocities_m_s[np.unique(indices)]
    link = table.system.at(np.full(len(velocities_m_s), BEYOND_NEAR_FIELD_M), velocities_m_s)
    outages = np.empty((len(link), len(_MARGINS_DB)))
    no_threshold_w = np.full(len(link), np.inf)
    for rows, distribution, _ in distributions(link, no_threshold_w, _RESOLUTION):
        median_w = distribution.quantile_w(MOST_OUTAGE_WITH_RETRANSMISSION)
        below = [
            distribution.probability_below(median_w * ratio) for ratio in transmission(_MARGINS_DB)
        ]
        outages[rows] = np.transpose(below)
    return velocities_m_s, np.minimum(outages, MOST_OUTAGE_WITH_RETRANSMISSION)


def _outage_at(
    table: RequiredPowerTable, velocities_m_s: Array, outages: Array, sight: LineOfSight
) -> Array:
    """Return the outage at each moment, interpolated in both the margin and the velocity."""
    margin_db = table.margins_db(sight.range_m, sight.transverse_m_s, sight.zenith_cosine)
    position = np.interp(sight.transverse_m_s, velocities_m_s, np.arange(len(velocities_m_s)))
    outage = np.zeros(len(margin_db))
    for row, by_margin in enumerate(outages):
        near = np.flatnonzero(np.abs(position - row) < 1)
        outage[near] += (1 - np.abs(position[near] - row)) * np.interp(
            margin_db[near], _MARGINS_DB, by_margin
        )
    return outage


def _sliced_s(rate_mbps: StepFunction, slices: int, start_s: float, end_s: float) -> Array:
    """Return edges from the start to the end, with each span that is up cut into equal slices."""
    edges_s = rate_mbps.edges_s
    spans = np.flatnonzero(
        (rate_mbps.values > 0) & (edges_s[1:] > start_s) & (edges_s[:-1] < end_s)
    )
    even_s = np.linspace(edges_s[spans], edges_s[spans + 1], slices + 1)
    return np.unique(np.append(even_s.clip(start_s, end_s), [start_s, end_s]))


def _stretch_edges_s(rate_mbps: StepFunction) -> Array:
    span_s = float(rate_mbps.edges_s[-1])
    slices = np.clip(_MOST_STRETCHES // len(rate_mbps.values), 1, _SLICES_A_SPAN)
    even_s = np.linspace(0, span_s, _MOST_STRETCHES // 4)
    return np.union1d(_sliced_s(rate_mbps, slices, 0, span_s), even_s[rate_mbps.at(even_s) > 0])


def less_outage(
    rate_mbps: StepFunction, scan: Scan, tables: Sequence[RequiredPowerTable]
) -> StepFunction:
    """Return the rate at each step, reduced by the fraction of the time spent in outage.

    First the span is cut into the stretches over which the result will be constant. Then each
    piece of the scan is cut more finely, at its own moments too, and the outage is read at the
    middle of each slice. Finally the data of the slices is added up by stretch.
    """
    outages_of = cache(_outages)
    edges_s, up_s = _stretch_edges_s(rate_mbps), rate_mbps.spans_s()
    megabits = np.zeros(len(edges_s) - 1)
    for piece in scan.pieces():
        ends_s, time_s = (piece.start_s, piece.end_s), piece.sight.time_s
        moments_s = np.append(time_s[is_within(up_s, time_s)], edges_s.clip(*ends_s))
        finer_s = np.union1d(_sliced_s(rate_mbps, _SLICES_A_SPAN, *ends_s), moments_s)
        middle_s, full_mbps = (finer_s[1:] + finer_s[:-1]) / 2, rate_mbps.at(finer_s[:-1])
        left_mbps = full_mbps.copy()
        for table in tables:
            if len(at_step := np.flatnonzero(full_mbps == full_rate_mbps(table.system)[0])):
                sight = scan.ephemeris.sight(middle_s[at_step])
                left_mbps[at_step] *= 1 - _outage_at(table, *outages_of(table), sight)
        stretch = edges_s.searchsorted(finer_s[:-1], "right") - 1
        megabits += sum_by(stretch, left_mbps * np.diff(finer_s), len(megabits))
    return StepFunction(edges_s, megabits / np.diff(edges_s))
