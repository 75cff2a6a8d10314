"""The rate that is left in a window when frames lost in fades are sent again.

The link closes while the outage is at most a half, so its margin is how far the threshold lies
below the median gain. The outage is then the gain's CDF that far below its median, which depends on
the transverse velocity alone.
"""

import numpy as np

from engine.mission.ephemeris import Ephemeris, LineOfSight
from engine.mission.history import History, is_within
from engine.mission.rate_table import RateTable
from engine.mission.required_power import BEYOND_NEAR_FIELD_M, RequiredPowerTable
from engine.numerics.arrays import Array, transmission
from engine.numerics.quadrature import distributions
from engine.numerics.resolution import Resolution
from engine.scenario.design import RESENDING_OUTAGE

_MARGINS_DB = np.append(0, np.geomspace(0.002, 80, 90))
_MOST_VELOCITIES = 48
# Each span at one rate step is cut at least this finely, since the outage rises fast at its edges.
_PIECES_A_SPAN = 32
_RESOLUTION = Resolution(rarest=1e-5, hidden_bits=1, least_span_nepers=12)


def _outages(table: RequiredPowerTable) -> tuple[Array, Array]:
    """Some of the table's velocities, and the outage at each margin for each."""
    velocities_m_s = table.velocities_m_s
    places = np.linspace(0, len(velocities_m_s) - 1, _MOST_VELOCITIES).round().astype(np.intp)
    velocities_m_s = velocities_m_s[np.unique(places)]
    link = table.system.at(np.full(len(velocities_m_s), BEYOND_NEAR_FIELD_M), velocities_m_s)
    outages = np.empty((len(link), len(_MARGINS_DB)))
    for rows, found, _ in distributions(link, np.full(len(link), np.inf), _RESOLUTION):
        median_w = found.quantile_w(RESENDING_OUTAGE)
        below = [found.probability_below(median_w * ratio) for ratio in transmission(_MARGINS_DB)]
        outages[rows] = np.transpose(below)
    return velocities_m_s, np.minimum(outages, RESENDING_OUTAGE)


def _outage_at(table: RequiredPowerTable, sight: LineOfSight) -> Array:
    margin_db = table.margins_db(sight.range_m, sight.transverse_m_s, sight.zenith_cosine)[0]
    velocities_m_s, outages = _outages(table)
    place = np.interp(sight.transverse_m_s, velocities_m_s, np.arange(len(velocities_m_s)))
    outage = np.zeros(len(margin_db))
    for row, own in enumerate(outages):
        near = np.flatnonzero(np.abs(place - row) < 1)
        outage[near] += (1 - np.abs(place[near] - row)) * np.interp(
            margin_db[near], _MARGINS_DB, own
        )
    return outage


def less_outage(
    rate_mbps: History, ephemeris: Ephemeris, rates: RateTable, time_s: Array
) -> History:
    """The rate at each step, less its outage. `time_s` are moments that follow the geometry."""
    up, edges_s = rate_mbps.values > 0, rate_mbps.edges_s
    even_s = np.linspace(edges_s[:-1][up], edges_s[1:][up], _PIECES_A_SPAN + 1)
    finer_s = np.unique(
        [*edges_s, *even_s.ravel(), *time_s[is_within(rate_mbps.spans_s(), time_s)]]
    )
    middle_s = (finer_s[1:] + finer_s[:-1]) / 2
    full_mbps = rate_mbps.at(finer_s[:-1])
    left_mbps = full_mbps.copy()
    for table, step_mbps in zip(rates.tables, rates.mbps, strict=False):
        if len(own := np.flatnonzero(full_mbps == step_mbps)):
            left_mbps[own] *= 1 - _outage_at(table, ephemeris.sight(middle_s[own]))
    return History(finer_s, left_mbps)
