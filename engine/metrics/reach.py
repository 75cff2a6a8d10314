"""Reach: the far end of the first unbroken span of ranges that meets a limit.

The metrics are not monotonic in range. Cheap fixed-pointing gains show where they can turn; the
full metrics are computed there, and then at the crossing if those nodes leave it in doubt.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.link.link import System
from engine.metrics.criteria import CRITERIA, Criterion, accuracy_for_limits, headroom
from engine.metrics.outage import threshold_of
from engine.metrics.performance import Accuracy
from engine.metrics.reach_nodes import nodes_m
from engine.numerics.arrays import Array, Indices, Mask, or_none, pick
from engine.numerics.roots import interpolated_roots, roots_in_tables

# Nodes are computed outward in blocks, so that a system stops soon after its spans have ended.
_NODES_AT_ONCE, _QUICK_NODES_AT_ONCE = 32, 4
# Bounds the memory of the scan for nodes.
_SYSTEMS_AT_ONCE = 400
# The last node lies just past the range bound, so that it is sure to fail.
_PAST_BOUND = 1.001
# A crossing is found to a share of its range and to a distance, well inside the reach's tolerance.
_TOLERANCE_SHARE, _QUICK_TOLERANCE_SHARE, _TOLERANCE_M = 1e-4, 5e-4, 100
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


def _span_ends(at_nodes: Array) -> tuple[Indices, Mask]:
    """The first failing node after a good one, and whether there is such a node."""
    broken = (at_nodes < 0) & np.logical_or.accumulate(at_nodes >= 0, axis=-1)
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
    end_m = np.where(np.isnan(found.reach_m), system.orbits.closest_m, found.reach_m)
    if (near := system.near_field_db(end_m.min(axis=0)) > _RIPPLES_FROM_DB).any():
        again = _spans(system.take(near), criteria, quick, far_field=False)
        for name, values in vars(again).items():
            getattr(found, name)[:, near] = values
    return found


def _spans(system: System, criteria: Sequence[Criterion], quick: bool, far_field: bool) -> Spans:
    """`far_field` is for the choice of nodes only. The metrics there are always the true ones."""
    # Rings bring many nodes, and finer segments for them move a reach by only tens of metres.
    accuracy = accuracy_for_limits(system, criteria, quick, ring_fineness=1)
    # Below the outage threshold's power neither limit can be met, even without fading.
    needed_w = threshold_of(system)
    last_m = _last_range_m(system, needed_w)
    node_m = _padded(nodes_m(system, last_m, needed_w, quick, far_field))
    at_nodes = _headroom_at_nodes(system, node_m, criteria, accuracy, quick)
    crossing_m = _crossings_m(system, node_m, at_nodes, criteria, accuracy, quick)

    met = at_nodes >= 0
    closes = met.any(axis=-1)
    first_m = np.where(closes, node_m[np.arange(len(system)), met.argmax(axis=-1)], np.nan)
    reach_m = np.where(closes & np.isnan(crossing_m), last_m, crossing_m)
    return Spans(first_m, reach_m, np.maximum(-np.nanmax(at_nodes, axis=-1), 0))


def _last_range_m(system: System, needed_w: Array) -> Array:
    bound_m = _PAST_BOUND * range_for_power_m(system, needed_w)
    return np.asarray(np.clip(bound_m, system.orbits.closest_m, system.orbits.farthest_m))


def _padded(rows: list[Array]) -> Array:
    """As one table, with NaN after the end of each short row."""
    table = np.full((len(rows), max(map(len, rows))), np.nan)
    for row, values in enumerate(rows):
        table[row, : len(values)] = values
    return table


def _headroom_at_nodes(
    system: System, node_m: Array, criteria: Sequence[Criterion], accuracy: Accuracy, quick: bool
) -> Array:
    """Shaped (criteria, systems, nodes), and NaN at the nodes that were not needed."""
    at_nodes = np.full((len(criteria), *node_m.shape), np.nan)
    block = _QUICK_NODES_AT_ONCE if quick else _NODES_AT_ONCE
    for start in range(0, node_m.shape[1], block):
        _, ended = _span_ends(at_nodes)
        wanted = np.zeros(node_m.shape, bool)
        wanted[~ended.all(axis=0), start : start + block] = True
        rows, columns = np.nonzero(wanted & ~np.isnan(node_m))
        if not len(rows):
            break
        link = system.take(rows).at(node_m[rows, columns])
        at_nodes[:, rows, columns] = headroom(link, criteria, accuracy)
    return at_nodes


def _crossings_m(
    system: System,
    node_m: Array,
    at_nodes: Array,
    criteria: Sequence[Criterion],
    accuracy: Accuracy,
    quick: bool,
) -> Array:
    """Where each first span ends, shaped (criteria, systems); NaN if none does."""
    after, ended = _span_ends(at_nodes)
    which, rows = np.nonzero(ended)
    columns = after[which, rows]
    share = np.minimum(_TOLERANCE_SHARE, _TOLERANCE_M / node_m[rows, columns])
    tolerance = np.full(len(rows), _QUICK_TOLERANCE_SHARE) if quick else share
    tables = np.log(node_m[rows]), at_nodes[which, rows], columns, tolerance
    # On a smooth link the nodes alone fix the crossing.
    log_crossing_m = interpolated_roots(*tables)
    unsure = np.flatnonzero(np.isnan(log_crossing_m))

    def headroom_at(log_m: Array, some: Indices) -> Array:
        own = unsure[some]
        active = [name for index, name in enumerate(criteria) if index in which[own]]
        values = headroom(system.take(rows[own]).at(np.exp(log_m)), active, accuracy)
        return pick(values.T, np.unique(which[own], return_inverse=True)[1])

    if len(unsure):
        log_crossing_m[unsure] = roots_in_tables(headroom_at, *(part[unsure] for part in tables))
    crossing_m = np.full(ended.shape, np.nan)
    crossing_m[which, rows] = np.exp(log_crossing_m)
    return crossing_m


@dataclass(frozen=True)
class Reach:
    """None where no range meets the limit."""

    ber_km: float | None
    outage_km: float | None


def reach_of(system: System) -> list[Reach]:
    """To the FEC limit and to the stated outage limit, under either rate rule."""
    return [
        Reach(*map(or_none, reach_m / 1e3)) for reach_m in spans(system.interleaved()).reach_m.T
    ]


def closing_reach_km(system: System, reach: Reach) -> float | None:
    """How far a system of one row closes by its own rate rule, given its `reach_of`."""
    if not system.retransmits[0]:
        return reach.ber_km
    return or_none(spans(system, ["outage"]).reach_m[0, 0] / 1e3)
