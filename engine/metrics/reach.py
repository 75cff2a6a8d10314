"""Reach: the far end of the first unbroken span of ranges that meets a limit.

The metrics do not always worsen with range, because the aberration moves the receiver across the
rings of the return beam. So the search has three steps. First, `reach_nodes` chooses ranges, called
nodes, between which the metrics are monotonic. Next, the metrics are computed at the nodes from the
nearest outward, until a node that meets the limit is followed by one that does not. Finally, the
crossing between those two is bracketed, and the nearer end of the bracket is the reach.
A link that meets the limit at every node reaches to the last range that is searched.

Headroom, from `criteria`, is a smooth measure that is positive where a limit is met.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.link.link import System, system_of
from engine.metrics.accuracy import FULL, Accuracy
from engine.metrics.criteria import Goal, headroom
from engine.metrics.outage import threshold_of
from engine.metrics.performance import CRITERIA
from engine.metrics.rate_rules import INTERLEAVING, rule_of
from engine.metrics.reach_nodes import nodes_m
from engine.numerics.arrays import Array, Indices, Mask, or_none, pick
from engine.numerics.roots import interpolated_roots, roots_in_tables
from engine.numerics.safe_end import last_step_met
from engine.scenario.design import Design, without_range
from engine.scenario.terminals import Terminal

# Bounds the memory of the scan for nodes.
_SYSTEMS_AT_ONCE = 400
# The last node lies just past the range bound, so that it is sure to fail.
_PAST_BOUND = 1.001
# The final bracket moves in steps of the tolerance divided by this, so that its first trials cover
# the tolerance on both sides of the estimated crossing.
_STEPS_IN_TOLERANCE = 3
# Where the near field costs more than this, the gain ripples with range.
_RIPPLES_FROM_DB = 0.3


@dataclass(frozen=True)
class Spans:
    """The first span that meets each limit. Arrays are (goals, rows), and NaN for none."""

    first_m: Array
    """A range that meets the limit, at or near the span's start."""
    reach_m: Array
    shortfall: Array
    """Zero with a reach; otherwise how far the best range is from one, to guide a search."""


def range_for_power_m(system: System, power_w: Array) -> Array:
    """Return the range beyond which even perfect pointing delivers less than this power."""
    best_w = system.at(np.ones(len(system)), np.zeros(len(system)), far_field=True).power_bound_w()
    exponent = np.where(system.round_trip, 4, 2)
    return np.asarray((best_w / power_w) ** (1 / exponent))


def _span_ends(at_nodes: Array) -> tuple[Indices, Mask]:
    """Return the first failing node after one that passes, and whether there is such a node."""
    broken = (at_nodes < 0) & np.logical_or.accumulate(at_nodes >= 0, axis=-1)
    return broken.argmax(axis=-1), np.asarray(broken.any(axis=-1))


def spans(system: System, goals: Sequence[Goal] = CRITERIA, accuracy: Accuracy = FULL) -> Spans:
    """Return the first span of ranges in which each row meets each of these limits."""
    if len(system) > _SYSTEMS_AT_ONCE:
        halves = np.array_split(np.arange(len(system)), 2)
        parts = (vars(spans(system.take(rows), goals, accuracy)).values() for rows in halves)
        return Spans(*map(np.hstack, zip(*parts, strict=True)))
    result = _spans(system, goals, accuracy, far_field=True)
    if not accuracy.reach_scan.follows_ripples:
        return result
    # Following the near field is costly, so it is done only for links that end inside it.
    # One that seems to close nowhere might still do so on a ripple at its closest range.
    end_m = np.where(np.isnan(result.reach_m), system.orbits.closest_m, result.reach_m)
    if (near := system.near_field_db(end_m.min(axis=0)) > _RIPPLES_FROM_DB).any():
        again = _spans(system.take(near), goals, accuracy, far_field=False)
        for name, values in vars(again).items():
            getattr(result, name)[:, near] = values
    return result


def _spans(system: System, goals: Sequence[Goal], accuracy: Accuracy, far_field: bool) -> Spans:
    """Return the spans from one choice of nodes.

    `far_field` affects only that choice. The metrics always allow for the near field.
    """
    # Below the outage threshold's power neither limit can be met, even without fading.
    needed_w = threshold_of(system)
    last_m = _last_range_m(system, needed_w)
    node_m = _padded(nodes_m(system, last_m, needed_w, accuracy.reach_scan, far_field))
    at_nodes = _headroom_at_nodes(system, node_m, goals, accuracy)
    crossing_m = _crossings_m(system, node_m, at_nodes, goals, accuracy)
    met = at_nodes >= 0
    closes = met.any(axis=-1)
    first_m = np.where(closes, node_m[np.arange(len(system)), met.argmax(axis=-1)], np.nan)
    reach_m = np.where(closes & np.isnan(crossing_m), last_m, crossing_m)
    return Spans(first_m, reach_m, np.maximum(-np.nanmax(at_nodes, axis=-1), 0))


def _last_range_m(system: System, needed_w: Array) -> Array:
    """Return where the search ends: just past the bound on the reach, if the orbits allow."""
    bound_m = _PAST_BOUND * range_for_power_m(system, needed_w)
    return np.asarray(np.clip(bound_m, system.orbits.closest_m, system.orbits.farthest_m))


def _padded(rows: list[Array]) -> Array:
    """Return the rows as one table, with NaN after the end of each short row."""
    table = np.full((len(rows), max(map(len, rows))), np.nan)
    for row, values in enumerate(rows):
        table[row, : len(values)] = values
    return table


def _headroom_at_nodes(
    system: System, node_m: Array, goals: Sequence[Goal], accuracy: Accuracy
) -> Array:
    """Return the headroom shaped (goals, rows, nodes), and NaN at nodes that were not needed.

    Nodes are computed outward in blocks, so that a row stops soon after its spans have ended.
    """
    at_nodes = np.full((len(goals), *node_m.shape), np.nan)
    block = accuracy.reach_scan.nodes_at_once
    for start in range(0, node_m.shape[1], block):
        _, ended = _span_ends(at_nodes)
        wanted = np.zeros(node_m.shape, bool)
        wanted[~ended.all(axis=0), start : start + block] = True
        rows, columns = np.nonzero(wanted & ~np.isnan(node_m))
        if not len(rows):
            break
        link = system.take(rows).at(node_m[rows, columns])
        at_nodes[:, rows, columns] = headroom(link, goals, accuracy)
    return at_nodes


def _crossings_m(
    system: System,
    node_m: Array,
    at_nodes: Array,
    goals: Sequence[Goal],
    accuracy: Accuracy,
) -> Array:
    """Return the range at which each first span ends, shaped (goals, rows); NaN if none does.

    The work is done in the log of the range. On a smooth link, interpolation between the nodes
    finds the crossing, and otherwise a root finder does. A bracket is then closed around it, in
    steps that count from the last node that passes.
    """
    after, ended = _span_ends(at_nodes)
    goal, rows = np.nonzero(ended)
    columns, scan, log_nodes = after[goal, rows], accuracy.reach_scan, np.log(node_m[rows])
    tolerance = np.minimum(scan.tolerance_fraction, scan.tolerance_m / node_m[rows, columns])

    def headroom_at(log_m: Array, crossings: Indices) -> Array:
        needed, index = np.unique(goal[crossings], return_inverse=True)
        link = system.take(rows[crossings]).at(np.exp(log_m))
        return pick(headroom(link, [goals[one] for one in needed], accuracy).T, index)

    tables = log_nodes, at_nodes[goal, rows], columns, tolerance
    log_crossing = interpolated_roots(*tables)
    if len(rough := np.flatnonzero(np.isnan(log_crossing))):
        log_crossing[rough] = roots_in_tables(
            lambda log_m, subset: headroom_at(log_m, rough[subset]),
            *(part[rough] for part in tables),
        )

    if scan.ends_on_safe_side:
        passing, failing = pick(log_nodes, columns - 1), pick(log_nodes, columns)
        step = tolerance / _STEPS_IN_TOLERANCE

        def meets(steps: Array, crossings: Indices) -> Mask:
            log_m = passing[crossings] + np.maximum(steps, 0) * step[crossings]
            return headroom_at(log_m, crossings) >= 0

        guess, limit = (log_crossing - passing) / step, np.ceil((failing - passing) / step)
        log_crossing = passing + step * np.fmax(last_step_met(meets, guess, limit), 0)

    crossing_m = np.full(ended.shape, np.nan)
    # The logarithm's rounding must not take a reach inside the closest possible range.
    crossing_m[goal, rows] = np.maximum(np.exp(log_crossing), node_m[rows, columns - 1])
    return crossing_m


@dataclass(frozen=True)
class Reach:
    """How far a link meets each of its two limits, with the required margin taken off.

    Each is the far end of the first unbroken span of ranges that meets the limit, and is itself a
    range that meets it. Both are for a link that interleaves, whatever the scenario's rate rule.

    Attributes
    ----------
    ber_km : float or None
        The reach to the FEC limit, in km. None if no range meets that limit.
    outage_km : float or None
        The reach to the stated outage limit, in km. None if no range meets that limit.

    Examples
    --------
    >>> import engine
    >>> reach = engine.evaluate(engine.Scenario()).reach
    >>> round(reach.ber_km), round(reach.outage_km)
    (588, 463)
    """

    ber_km: float | None
    outage_km: float | None


@lru_cache(maxsize=128)
def _reaches_km(design: Design, terminal: Terminal | None) -> tuple[Reach, float | None]:
    """Return the reach to each limit, and that to both at once, for a link that interleaves."""
    system = INTERLEAVING.applied_to(system_of(design, terminal=terminal))
    reach_m = spans(system, (*CRITERIA, "closing")).reach_m[:, 0]
    ber_km, outage_km, both_km = map(or_none, reach_m / 1e3)
    return Reach(ber_km, outage_km), both_km


def reach_of(design: Design, terminal: Terminal | None = None) -> Reach:
    """Return the reach that every result states for this design, or for a terminal in its place."""
    return _reaches_km(without_range(design), terminal)[0]


@lru_cache(maxsize=128)
def _closing_reach_km(design: Design, terminal: Terminal | None) -> float | None:
    system = system_of(design, terminal=terminal)
    if rule_of(system) is INTERLEAVING:
        return _reaches_km(design, terminal)[1]
    return or_none(spans(system, ["closing"]).reach_m[0, 0] / 1e3)


def closing_reach_km(design: Design, terminal: Terminal | None = None) -> float | None:
    """Return how far the link closes under its own rate rule, or None if it closes nowhere."""
    return _closing_reach_km(without_range(design), terminal)
