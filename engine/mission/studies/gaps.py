"""The gaps between a life's windows: whether one of them ends contact, and what causes it."""

from typing import NamedTuple

import numpy as np

from engine.mission.orbits.ephemeris import LineOfSight
from engine.mission.pipeline import Coverage
from engine.mission.rate.rate_table import STATES, RateTable
from engine.mission.step_function import gaps_between_s
from engine.mission.studies.life import year_ends_s
from engine.numerics.arrays import Array, Indices
from engine.physics.sun import DAY_S

PARTING_DEG = 2.0
"""Planes that part by less than this are not the cause of a gap, or of a link's fading."""
# A last gap is the link's end if it is this long, and this many times any gap before it.
ENDING_DAYS, _ENDING_RATIO = 30, 2


class Gap(NamedTuple):
    """A span of time without a window, and why the link is down in it."""

    start_s: float
    end_s: float
    cause: str
    """`planes` if they drift apart, or else one of `STATES`."""


def longest_gap_s(gaps_s: Array) -> Array:
    """Return the start and the end of the longest of these gaps."""
    return np.asarray(gaps_s[np.diff(gaps_s).argmax()])


def gaps_until_s(windows_s: Array, end_s: float) -> list[float]:
    """Return the length of each gap in order, as though the life ended at this time."""
    so_far_s = np.minimum(windows_s[windows_s[:, 0] < end_s], end_s)
    return [*np.diff(gaps_between_s(so_far_s, end_s))[:, 0].tolist()]


def contact_lost_by_s(windows_s: Array, flown_s: float) -> float | None:
    """Return the end of the first year at which contact counts as lost, or None if it never does.

    That is so if there has been no window yet, or if the gap then open is far the longest so far.
    Each year's end is judged as though the life ended there, so a link that returns is still lost.
    """
    for end_s in year_ends_s(flown_s):
        *earlier_s, last_s = gaps_until_s(windows_s, end_s)
        if not earlier_s or last_s > max(ENDING_DAYS * DAY_S, _ENDING_RATIO * max(earlier_s)):
            return end_s
    return None


def closest_in(gap_s: Array, span_s: float, sight: LineOfSight) -> Indices:
    """Return the index of the closest moment well inside a gap, or none if all lie outside it."""
    # An end that borders a window is left out, since the link is always nearly up there.
    start_s, end_s = gap_s
    inset_s = 0.1 * (end_s - start_s)
    if start_s > 0:
        start_s += inset_s
    if end_s < span_s - DAY_S / 2:
        end_s -= inset_s
    first, stop = sight.time_s.searchsorted([start_s, end_s])
    if not len(range_m := sight.range_m[first:stop]):
        return np.empty(0, np.intp)
    return np.array([first + range_m.argmin()])


def state_in_gap(coverage: Coverage[RateTable], gap_s: Array, sight: LineOfSight) -> str:
    """Return which of `STATES` keeps the link down in this gap.

    It is acquisition if the gap holds a whole pass. Otherwise it is whatever breaks the link at the
    closest of these moments.
    """
    if gap_s[0] == gap_s[1]:
        return "up"
    pass_starts_s, pass_ends_s = coverage.closable_mbps.spans_s().T
    if ((pass_starts_s > gap_s[0]) & (pass_ends_s <= gap_s[1])).any():
        return "acquiring"
    closest = sight.take(closest_in(gap_s, coverage.ephemeris.span_s, sight))
    if not len(closest.time_s):
        closest = coverage.ephemeris.sight(gap_s.mean(keepdims=True))
    state = STATES[coverage.rates.states(closest)[0]]
    # A link that could close, and yet has no window, is being acquired.
    return "acquiring" if state == "up" else state


def planes_part_in(gap_s: Array, daily_angle_deg: Array) -> bool:
    """Return whether the planes are much further apart within this gap than at one of its ends."""
    first_day, last_day = (gap_s / DAY_S).round().astype(int)
    angle_deg = daily_angle_deg[first_day : last_day + 1]
    # The gap may start or end with the life, so only one of its ends need have the planes close.
    return bool(angle_deg.max() - min(angle_deg[[0, -1]]) > PARTING_DEG)
