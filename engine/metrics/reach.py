"""Reach: the far end of the first unbroken span of ranges that meets a limit.

The metrics are not monotonic in range. Cheap fixed-pointing gains show where they can turn; the
full metrics are computed there, and then at the crossing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.link.link import System
from engine.metrics.criteria import CRITERIA, Criterion, accuracy_for_limits, headroom
from engine.metrics.outage import outage_threshold_w
from engine.metrics.reach_nodes import nodes_m
from engine.numerics.arrays import Array, Indices, Mask, or_none, pick
from engine.numerics.roots import roots_in_tables

_NODES_AT_ONCE = 32
_SYSTEMS_AT_ONCE = 400
# Closer in than this loss, the gain ripples with range, but stays above what it is here.
_RIPPLES_FROM_DB = 0.3


@dataclass(frozen=True)
class Spans:
    """Shaped (criteria, systems), and NaN where no range meets the limit."""

    first_m: Array
    """A range that meets the limit, at or near the span's start."""
    reach_m: Array
    shortfall: Array
    """Zero with a reach; otherwise how far the best range is from one, to guide a search."""


def range_for_power_m(system: System, power_w: Array) -> Array:
    """Where even perfect pointing, with no aberration, delivers at most this power."""
    best_w = system.at(np.ones(len(system)), np.zeros(len(system)), far_field=True).power_bound_w()
    return np.asarray((best_w / power_w) ** (1 / (2 + 2 * system.round_trip)))


def _span_ends(met: Mask, known: Mask) -> tuple[Indices, Mask]:
    """The first failing node after a good one, and whether there is such a node."""
    broken = known & ~met & np.logical_or.accumulate(met, axis=-1)
    return broken.argmax(axis=-1), np.asarray(broken.any(axis=-1))


def spans(system: System, criteria: Sequence[Criterion] = CRITERIA, quick: bool = False) -> Spans:
    """`quick` trades the last few parts in 10⁴ for speed, for maps and searches."""
    if len(system) > _SYSTEMS_AT_ONCE:
        halves = np.array_split(np.arange(len(system)), 2)
        parts = (vars(spans(system.take(rows), criteria, quick)).values() for rows in halves)
        return Spans(*map(np.hstack, zip(*parts, strict=True)))
    found = _spans(system, criteria, quick, far_field=True)
    if quick:
        return found
    # Following the near field is costly, and only a link that ends inside it has need to.
    shortest_m = np.where(np.isnan(found.reach_m), system.orbits.closest_m, found.reach_m).min(
        axis=0
    )
    if (near := system.near_field_db(shortest_m) > _RIPPLES_FROM_DB).any():
        again = _spans(system.take(near), criteria, quick, far_field=False)
        for name, values in vars(again).items():
            getattr(found, name)[:, near] = values
    return found


def _spans(system: System, criteria: Sequence[Criterion], quick: bool, far_field: bool) -> Spans:
    """`far_field` is for the choice of nodes only. The metrics there are always the true ones."""
    # Rings bring many nodes, and finer cells for them move a reach by only tens of metres.
    accuracy = accuracy_for_limits(system, criteria, quick, ring_fineness=1)
    # Below the outage threshold's power neither limit can be met, even without fading.
    needed_w = outage_threshold_w(system.noise, system.fec_ber)
    range_bound_m = range_for_power_m(system, needed_w)
    last_m = np.clip(1.001 * range_bound_m, system.orbits.closest_m, system.orbits.farthest_m)
    found = nodes_m(system, last_m, needed_w, quick, far_field, probes=16 if quick else 256)
    node_m = np.full((len(system), max(map(len, found))), np.nan)
    for row, nodes in enumerate(found):
        node_m[row, : len(nodes)] = nodes

    room = np.full((len(criteria), *node_m.shape), np.nan)
    block = 4 if quick else _NODES_AT_ONCE
    for start in range(0, node_m.shape[1], block):
        wanted = np.zeros(node_m.shape, bool)
        wanted[~_span_ends(room >= 0, ~np.isnan(room))[1].all(axis=0), start : start + block] = True
        rows, columns = np.nonzero(wanted & ~np.isnan(node_m))
        if not len(rows):
            break
        link = system.take(rows).at(node_m[rows, columns])
        room[:, rows, columns] = headroom(link, criteria, accuracy)

    met = room >= 0
    closes = met.any(axis=-1)
    after, ends = _span_ends(met, ~np.isnan(room))
    reach_m = np.where(closes, last_m, np.nan)
    which, rows = np.nonzero(ends)
    columns = after[which, rows]

    def room_at(log_m: Array, some: Indices) -> Array:
        active = [name for index, name in enumerate(criteria) if index in which[some]]
        values = headroom(system.take(rows[some]).at(np.exp(log_m)), active, accuracy)
        return pick(values.T, np.unique(which[some], return_inverse=True)[1])

    tolerance = 5e-4 if quick else np.minimum(1e-4, 100 / node_m[rows, columns])
    log_m = roots_in_tables(room_at, np.log(node_m[rows]), room[which, rows], columns, tolerance)
    reach_m[which, rows] = np.exp(log_m)
    first_m = np.where(closes, node_m[np.arange(len(system)), met.argmax(axis=-1)], np.nan)
    return Spans(first_m, reach_m, np.maximum(-np.nanmax(room, axis=-1), 0))


@dataclass(frozen=True)
class Reach:
    """None where no range meets the limit."""

    ber_km: float | None
    outage_km: float | None


def reach_of(system: System) -> list[Reach]:
    return [Reach(*map(or_none, reach_m / 1e3)) for reach_m in spans(system).reach_m.T]
