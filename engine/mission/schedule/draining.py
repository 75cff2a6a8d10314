"""Schedules that send the data on board, by following the stores through time.

A CubeSat is *due* once it holds a few minutes' data. The interrogator empties one that is due, and
then turns to the next; a rule says which. With nobody due it stays where it is. Data that a radio
has sent no longer counts, so a CubeSat that has just passed a station goes to the back.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from engine.mission.data.store import StoreState
from engine.mission.schedule.problem import SchedulingProblem, Visit, tidied
from engine.numerics.checkpoints import checkpoint
from engine.numerics.progress import Progress
from engine.physics.sun import DAY_S

_REVISIT_S = 300.0
# Revisits are made rarer in a long span, so that it has no more visits than about this.
_USUAL_VISITS = 10_000
# Rarer visits must not let a store overflow, so a small store may have up to this many.
_MOST_VISITS = 200_000
_EMPTY_GB = 1e-12
# No decision covers less time than this, so time always moves on, and no rate divides by zero.
_LEAST_STEP_S = 1e-3
# A radio can hold a store just short of due for hours. It is looked at again no sooner than this
# fraction of the time that it takes to become due from empty.
_LOOK_AGAIN_FRACTION = 0.25


class Offer(NamedTuple):
    """What the interrogator would get by reading one CubeSat now."""

    cubesat: int
    gb_s: float
    """The mean rate of the visit, counting the time spent on acquisition."""
    deadline_s: float
    """When its link closes, or its store is full, whichever is first."""
    is_current: bool
    emptied_at_s: float
    places_on: int
    """How far it is round the fleet from the CubeSat that was emptied last."""


Rule = Callable[[Offer], tuple[float, ...]]
"""Returns a sort key. The offer that sorts first is taken."""


def most_data_first(offer: Offer) -> tuple[float, ...]:
    """Prefer the highest rate, which is best when there is more data than the link can carry."""
    # Rates are rounded, so that two which differ only by rounding count as a tie.
    return -float(f"{offer.gb_s:.6g}"), not offer.is_current, offer.deadline_s


def earliest_deadline_first(offer: Offer) -> tuple[float, ...]:
    """Prefer the earliest deadline, which is best when only the right order sends everything."""
    return not offer.is_current, offer.deadline_s


def oldest_data_first(offer: Offer) -> tuple[float, ...]:
    """Prefer the oldest data, which keeps the fullest store low."""
    return not offer.is_current, offer.emptied_at_s, offer.deadline_s


def each_in_turn(offer: Offer) -> tuple[float, ...]:
    """Go round the fleet in order, as an operator would. No schedule may lose more than this."""
    return not offer.is_current, offer.places_on


def _due_gb(problem: SchedulingProblem) -> float:
    """Return the amount of stored data at which a CubeSat becomes due for a visit."""
    contested_gb, half_full_gb = (
        problem.store.made_gb_s * problem.contested_s,
        problem.store.capacity_gb / 2,
    )
    wanted_gb = max(problem.store.made_gb_s * _REVISIT_S, contested_gb / _USUAL_VISITS)
    return max(min(wanted_gb, half_full_gb), contested_gb / _MOST_VISITS)


class _Follower:
    """Builds a schedule by one rule, a decision at a time, while following every store."""

    def __init__(self, problem: SchedulingProblem, rule: Rule, least_window_s: float) -> None:
        self._problem, self._rule, self._due_gb = problem, rule, _due_gb(problem)
        self._least_window_s, self._stay_until_s = least_window_s, 0.0
        self._stores = list(map(problem.new_store, range(len(problem.mbps))))
        # When each was last read, which a full store no longer shows.
        self._read_until_s = [-one.stored_gb / problem.store.made_gb_s for one in self._stores]
        self._sent_by_then_gb = [0.0] * len(self._stores)
        self._emptied_at_s, self._last_emptied = list(self._read_until_s), -1
        self._current: int | None = None
        self.time_s = 0.0
        self.visits: list[Visit] = []

    def _setups_s(self, in_view: Iterable[int]) -> dict[int, float]:
        """Return the acquisition time of each CubeSat that can be acquired before its pass ends."""
        problem, now_s, setups_s = self._problem, self.time_s, {}
        for cubesat in in_view:
            if (closes_s := problem.closable_until_s(cubesat, now_s)) > now_s:
                setup_s = 0 if cubesat == self._current else problem.acquisition_s(cubesat, now_s)
                if closes_s > now_s + setup_s:
                    setups_s[cubesat] = setup_s
        return setups_s

    def _due_at_s(self, cubesat: int) -> float:
        """Return when a CubeSat becomes due. The one being read is due until it is empty."""
        store = self._stores[cubesat]
        if store.stored_gb >= self._due_gb or (
            cubesat == self._current and store.stored_gb > _EMPTY_GB
        ):
            return self.time_s
        made_gb_s = self._problem.store.made_gb_s
        # A radio puts a visit off by a day at most, so that no CubeSat's optical link goes unused.
        by_radio_gb = min(store.sent_gb - self._sent_by_then_gb[cubesat], made_gb_s * DAY_S)
        due_at_s = self._read_until_s[cubesat] + (self._due_gb + by_radio_gb) / made_gb_s
        if by_radio_gb and due_at_s > self.time_s:
            return max(due_at_s, self.time_s + _LOOK_AGAIN_FRACTION * self._due_gb / made_gb_s)
        return due_at_s

    def _emptying_s(self, store: StoreState, gb_s: float) -> float:
        spare_gb_s = gb_s + store.radio_gb_s - self._problem.store.made_gb_s
        return store.stored_gb / spare_gb_s if spare_gb_s > 0 else math.inf

    def _offer(self, cubesat: int, gb_s: float, setup_s: float) -> Offer:
        problem, store = self._problem, self._stores[cubesat]
        closes_s = problem.closable_until_s(cubesat, self.time_s)
        busy_s = (
            min(self._emptying_s(store, gb_s), closes_s - self.time_s - setup_s) + _LEAST_STEP_S
        )
        full_s = (
            self.time_s + (problem.store.capacity_gb - store.stored_gb) / problem.store.made_gb_s
        )
        # A store that will be full before it can be acquired is past saving, and is not hurried to.
        deadline_s = min(closes_s, full_s) if full_s > self.time_s + setup_s else closes_s
        return Offer(
            cubesat,
            gb_s * busy_s / (busy_s + setup_s),
            deadline_s,
            cubesat == self._current,
            self._emptied_at_s[cubesat],
            (cubesat - self._last_emptied - 1) % len(problem.mbps),
        )

    def step(self, rates_gb_s: dict[int, float], end_s: float) -> None:
        """Make one decision, within a stretch that has these rates and ends at `end_s`.

        First a CubeSat is chosen among those that are due. Next the interrogator turns to it, if
        it is not there already. Finally it is read until it is empty and another is due.
        """
        now_s = self.time_s
        if self._current not in rates_gb_s:
            self._current = None
        usable = self._setups_s(rates_gb_s)
        if not usable:
            self.time_s = end_s
            return
        for cubesat in usable:
            self._stores[cubesat].advance(now_s)
        due_at_s = {cubesat: self._due_at_s(cubesat) for cubesat in usable}
        due = [self._offer(n, rates_gb_s[n], usable[n]) for n in usable if due_at_s[n] <= now_s]
        if self._current is not None and (not due or now_s < self._stay_until_s):
            chosen = self._current
        elif due:
            chosen = min(due, key=self._rule).cubesat
        else:
            chosen = min(usable, key=due_at_s.__getitem__)

        if chosen != self._current:
            self.visits.append(Visit(now_s, chosen))
            self.time_s += usable[chosen]
            self._current, self._stay_until_s = chosen, self.time_s + self._least_window_s
            if self.time_s >= end_s:
                return
        store = self._stores[chosen]
        store.advance(self.time_s)
        next_due_s = min((due_at_s[n] for n in usable if n != chosen), default=math.inf)
        empty_s = self.time_s + self._emptying_s(store, rates_gb_s[chosen])
        # The time to empty holds only until the radio's rate changes.
        until_s = max(min(empty_s, store.radio_until_s), next_due_s, self._stay_until_s)
        self.time_s = min(max(until_s, self.time_s + _LEAST_STEP_S), end_s)
        store.advance(self.time_s, rates_gb_s[chosen])
        self._read_until_s[chosen], self._sent_by_then_gb[chosen] = self.time_s, store.sent_gb
        if store.stored_gb <= _EMPTY_GB:
            self._emptied_at_s[chosen], self._last_emptied = self.time_s, chosen


def draining_visits(
    problem: SchedulingProblem, rule: Rule, least_window_s: float, progress: Progress
) -> list[Visit]:
    """Return the rule's schedule. It stays with a CubeSat for `least_window_s` if it can."""
    follower = _Follower(problem, rule, least_window_s)
    for edges_s, gb_s in problem.stretches():
        for row, end_s in zip(gb_s, edges_s[1:].tolist(), strict=True):
            rates_gb_s = {int(cubesat): float(row[cubesat]) for cubesat in np.flatnonzero(row)}
            while follower.time_s < end_s:
                checkpoint()
                follower.step(rates_gb_s, end_s)
            progress(end_s / problem.span_s, "")
    return tidied(follower.visits)
