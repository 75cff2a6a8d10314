"""The search for the leanest optical system: the fewest interrogators, laser power and reflector.

It first finds the fewest interrogators that pass with the strongest hardware. Each lever in turn
then takes its least value that still passes. Every trial has the reserve added to the required
margin, and the answer is judged again without it.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from engine.advice.concepts.concept import (
    CHOSEN,
    CLEARED,
    DIAMETER,
    HALVINGS,
    KEEPS,
    RANGE,
    RESERVE_DB,
    STORAGE,
    Concept,
    Kind,
    stopped_by,
    storage_values,
    usual_span,
)
from engine.advice.concepts.hardware import (
    DIAMETERS_CM,
    MOST_HALVINGS,
    Hardware,
    Option,
    has_tight_latency,
    longest_reach,
    most_data,
    powers_w,
    with_reserve,
)
from engine.advice.concepts.orbits import (
    LEAST_GAP_KM,
    fly_by_orbits,
    formation_values,
    longest_revisit_s,
    revisit_on_s,
    wait_for_station_s,
)
from engine.advice.concepts.words import flown_text, out_of_sight_text, replaced_text, system_text
from engine.advice.judge import judge
from engine.advice.model import Verdict
from engine.advice.remedies.relay_levers import MISSED_RATIO
from engine.advice.requirements.latency import worst_latency_s
from engine.advice.rounding import round_down
from engine.advice.trials import Trials, Values, distance_from_passing, least
from engine.analysis.sweep import held_values
from engine.mission.orbits.craft import craft_names, pair_years
from engine.mission.studies.lifetimes import is_level
from engine.numerics.progress import Progress
from engine.scenario.design import design_range_km, possible_ranges_km
from engine.scenario.keys import value_at
from engine.scenario.labels import value_label
from engine.scenario.mission_settings import HOUR_S, INTERROGATOR_COUNT, MAX_INTERROGATORS
from engine.scenario.redesign import redesigned, with_tolerances_moved
from engine.scenario.scenario import Scenario
from engine.scenario.sections import LASER_POWER

# More interrogators can mend only these.
_OF_CONTACT = {"contact", "data", "latency"}
# Data that stays on board for this many times the longest gap shows a backlog.
_BACKLOG_RATIO = 1.1
_PROGRESS_A_TRIAL = 0.12
# The search flies at most this many years of one pair, which keeps it within a job's deadline.
_MOST_PAIR_YEARS = 600
# An orbit that misses the latency is moved at most twice, each time slightly more than needed.
_CORRECTIONS, _OVERCORRECTION = 2, 0.97
_RANGE_RATIO = 1.01
_Proposer = Callable[[float], list[Option]]


def _more_would_not_help(verdict: Verdict, is_nearest: bool) -> bool:
    """Return whether more interrogators could not mend a failure, even from a nearer orbit."""
    do_planes_part = is_nearest and verdict.case.outlook.worst_gap.cause == "planes"
    return do_planes_part or not _OF_CONTACT.issuperset(verdict.failures)


def _late_by_s(verdict: Verdict, between_s: float) -> float:
    """Return by how much the data is late, or infinity if more frequent meetings would not help.

    They take a farther orbit, which is no use if the link already misses some, or falls behind.
    """
    case = verdict.case
    late_s = (worst_latency_s(case) or 0) - case.scenario.mission.greatest_age_s
    misses_meetings = case.outlook.longest_gap_s > MISSED_RATIO * between_s
    return math.inf if misses_meetings or late_s <= 0 else late_s


def _needs_more_rate(verdict: Verdict) -> bool:
    """Return whether the data backs up, although no gap is too long."""
    case = verdict.case
    gap_s = case.outlook.longest_cubesat_gap_s
    on_board_s = HOUR_S * max(one.longest_on_board_h or 0 for one in case.cubesats)
    backs_up = "data" in verdict.failures or on_board_s > _BACKLOG_RATIO * gap_s
    return backs_up and gap_s <= case.scenario.mission.greatest_age_s


class _Stopped(Exception):
    """No further trial can help, or the search has flown as much as it may."""


class _System(NamedTuple):
    """Interrogators and hardware that pass with the reserve."""

    orbit: Values
    hardware: Values
    verdict: Verdict


class _Flown(NamedTuple):
    """All of a system's values, its verdict, and the one that it has with the reserve used up."""

    values: Values
    verdict: Verdict
    weakened: Verdict | None = None


class _Search:
    def __init__(self, needs: Scenario, progress: Progress) -> None:
        self._needs, self._trials = needs, Trials(needs, progress, _PROGRESS_A_TRIAL)
        self._cleared = CLEARED | held_values(needs, CHOSEN)
        self._hardware: dict[Scenario, Hardware] = {}
        self._pair_years = 0.0
        self._failed: list[Verdict] = []
        self.passed: list[_System] = []
        """Each is leaner than the one before, since a pass is only ever followed by less."""

    def _values(self, *changes: Values) -> Values:
        merged = self._cleared | {key: value for one in changes for key, value in one.items()}
        return with_tolerances_moved(self._needs, merged)

    def _hardware_on(self, orbit: Values) -> Hardware:
        placed = self._needs.with_values(self._values(orbit, {INTERROGATOR_COUNT: 1}))
        return self._hardware.setdefault(placed, Hardware(self._needs, placed))

    def _tried(self, orbit: Values, hardware: Values, remark: str) -> _System | None:
        """Return the system if it passes with the reserve, on the largest usual store."""
        if self._pair_years > _MOST_PAIR_YEARS:
            raise _Stopped
        trial = with_reserve(self._needs) | {STORAGE: usual_span(STORAGE)[1]}
        if (verdict := self._trials.judged(self._values(orbit, hardware, trial), remark)) is None:
            return None
        self._pair_years += pair_years(verdict.case.scenario)
        if not verdict.passes:
            self._failed.append(verdict)
            return None
        self.passed.append(_System(orbit, hardware, verdict))
        return self.passed[-1]

    def _needed_gb(self, orbit: Values) -> float:
        """Return what each interrogator must read from each CubeSat in a day."""
        count: int = orbit.get(INTERROGATOR_COUNT) or len(craft_names(self._needs).interrogators)
        return (self._needs.mission.data_gb_per_day or 0) / count

    def _is_promising(self, orbit: Values, options: Sequence[Option]) -> bool:
        return most_data(options).gigabytes_per_day > self._needed_gb(orbit)

    def _guess(self, orbit: Values, rungs: Sequence[float], options: _Proposer) -> int:
        """Return the index of the least rung that is promising, or else that of the top one."""
        found = least(rungs, lambda x: x if self._is_promising(orbit, options(x)) else None, 0)
        return rungs.index(found or rungs[-1])

    def _best_tried(self, orbit: Values, options: Sequence[Option], remark: str) -> _System | None:
        """Return the system with the option that carries the most data, if that passes.

        Under a tight latency limit no meeting may be missed, so a slower option that reaches
        farther is tried first. The faster one then gets a flight only if the data backs up.
        """
        most = most_data(options)
        if has_tight_latency(self._needs.mission) and orbit.get(KEEPS) != "formation":
            farther = longest_reach(options, self._needed_gb(orbit))
            failed_before = len(self._failed)
            system = self._tried(orbit, farther.values, remark)
            if farther == most or not any(map(_needs_more_rate, self._failed[failed_before:])):
                return system
        return self._tried(orbit, most.values, remark)

    def try_strongest(self, orbit: Values) -> _System | None:
        """Return the system with the strongest hardware on this orbit, if that passes."""
        count = orbit.get(INTERROGATOR_COUNT, 1)
        remark = f"trying {count} interrogators" if count > 1 else "trying the strongest link"
        return self._best_tried(orbit, self._hardware_on(orbit).strongest, remark)

    def try_leanest(self, orbit: Values) -> _System | None:
        """Return the system with the least hardware that is promising, if that passes."""
        hardware, lasers_w = self._hardware_on(orbit), powers_w(self._needs)
        power_w = lasers_w[self._guess(orbit, lasers_w, hardware.options)]
        with_laser = partial(hardware.options, power_w)
        options = with_laser(DIAMETERS_CM[self._guess(orbit, DIAMETERS_CM, with_laser)])
        is_worth_trying = self._is_promising(orbit, options)
        return self._best_tried(orbit, options, "trying the least") if is_worth_trying else None

    def try_counts(self, orbits: Sequence[Values], revisit_s: float) -> None:
        """Look for the fewest interrogators that pass on any of these orbits, nearest first."""
        farthest_first = range(len(orbits), 0, -1)
        in_reach = least(
            farthest_first, lambda n: n if self._hardware_on(orbits[n - 1]).can_close else None
        )
        orbits = orbits[: in_reach or 1]
        laps_s = [revisit_on_s(self._needs, orbit) for orbit in orbits]

        def nearest(count: int, within_s: float) -> int:
            """Return the index of the first orbit that meets often enough, or else of the last."""
            often_enough = (n for n, lap_s in enumerate(laps_s) if lap_s / count <= within_s)
            return next(often_enough, len(orbits) - 1)

        def estimated(count: int) -> int | None:
            orbit = orbits[nearest(count, revisit_s)] | {INTERROGATOR_COUNT: count}
            return count if self._is_promising(orbit, self._hardware_on(orbit).strongest) else None

        def tried(count: int) -> _System | None:
            index = nearest(count, revisit_s)
            for _ in range(1 + _CORRECTIONS):
                failed_before = len(self._failed)
                system = self.try_strongest(orbits[index] | {INTERROGATOR_COUNT: count})
                if system or not (failed := self._failed[failed_before:]):
                    return system
                if not self.passed and _more_would_not_help(failed[-1], is_nearest=index == 0):
                    raise _Stopped
                between_s = laps_s[index] / count
                late_s = min(_late_by_s(one, between_s) for one in failed)
                sooner = nearest(count, _OVERCORRECTION * (between_s - late_s))
                if late_s >= between_s or sooner <= index:
                    break
                index = sooner
            return None

        counts = range(1, (MAX_INTERROGATORS if in_reach else 1) + 1)
        meeting = counts[min(int(min(laps_s) / revisit_s), len(counts) - 1) :]
        with suppress(_Stopped):
            least(counts, tried, (least(meeting, estimated, 0) or meeting[0]) - 1)

    def _lower(self, key: str, values: Sequence[float], options: _Proposer) -> None:
        """Look for the least of these values of one input with which the last system passes."""
        orbit, hardware, _ = self.passed[-1]

        def tried(value: float) -> _System | None:
            if not most_data(options(value)).gigabytes_per_day:
                return None
            return self._best_tried(orbit, options(value), f"trying {value_label(key, value)}")

        if rungs := [value for value in values if value < hardware[key]]:
            least(rungs, tried, self._guess(orbit, rungs, options))

    def _make_leaner(self) -> None:
        """Lower the laser's power, then the reflector's size, and then the number of rate steps."""
        hardware = self._hardware_on(self.passed[-1].orbit)
        self._lower(LASER_POWER, powers_w(self._needs), hardware.options)
        with_laser = partial(hardware.options, self.passed[-1].hardware[LASER_POWER])
        self._lower(DIAMETER, DIAMETERS_CM, with_laser)
        orbit, values, verdict = self.passed[-1]
        # A formation's range never changes, so it seldom needs a slower step.
        guess = 0 if verdict.case.scenario.orbit.is_level else MOST_HALVINGS
        remark = "trying fewer rate steps"
        least(
            range(MOST_HALVINGS),
            lambda n: self._tried(orbit, values | {HALVINGS: n}, remark),
            guess,
        )

    def _as_flown(self, system: _System) -> _Flown | None:
        """Return the system with its design range and its storage, if it passes with them."""
        chosen = system.orbit | system.hardware | _farthest_range(system.verdict.case.scenario)
        # A fleet's schedule changes with its storage, so it may need more than was reckoned.
        for storage in (storage_values(system.verdict), {STORAGE: usual_span(STORAGE)[1]}):
            if flown := self._if_it_passes(self._values(chosen, storage), "checking it"):
                return flown._replace(weakened=system.verdict)
        return None

    def _if_it_passes(self, values: Values, remark: str) -> _Flown | None:
        verdict = self._trials.judged(values, remark)
        return _Flown(values, verdict) if verdict and verdict.passes else None

    def _leanest(self) -> _Flown | None:
        """Return the leanest system that the passes so far lead to, or None if there were none."""
        if not self.passed:
            return None
        with suppress(_Stopped):
            self._make_leaner()
        orbit = self.passed[-1].orbit
        flown = next(filter(None, map(self._as_flown, reversed(self.passed))), None)
        # No interrogator is flown only for the reserve, or because an estimate was too cautious.
        while flown and (count := flown.values.get(INTERROGATOR_COUNT, 1)) > 1:
            fewer = {INTERROGATOR_COUNT: count - 1}
            if not (leaner := self._if_it_passes(flown.values | fewer, "trying one fewer")):
                break
            flown, self.passed = leaner, []
            with suppress(_Stopped):
                if self.try_strongest(orbit | fewer):
                    return self._leanest() or flown
        return flown

    def concept(self, kind: Kind) -> Concept:
        """Return the leanest system that passes, or else what stops this kind."""
        flown, needs = self._leanest(), self._needs
        ended = " The search ended early, so there may be a leaner one."
        ended *= self._pair_years > _MOST_PAIR_YEARS
        if flown:
            values = {
                k: v for k, v in flown.values.items() if k in CHOSEN or v != value_at(needs, k)
            }
            text = flown_text(flown.verdict.case.scenario) + replaced_text(needs) + ended
            return Concept(kind, text, values, flown.verdict, flown.weakened)
        if self._failed:
            nearest = min(self._failed, key=distance_from_passing)
            system = f"{system_text(nearest.case.scenario)} and {RESERVE_DB:g} dB in reserve"
            return stopped_by(kind, system, nearest)
        return Concept(kind, f"No system of this kind can be judged. {self._trials.error or ''}")


def _farthest_range(scenario: Scenario) -> Values:
    """Return the longest design range at which the link passes. A formation keeps its distance."""
    if is_level(scenario):
        return {}
    closest_km, farthest_km = design_range_km(scenario), possible_ranges_km(scenario.orbit)[1]
    count = int(math.log(farthest_km / closest_km, _RANGE_RATIO))
    ranges_km = [round_down(closest_km * _RANGE_RATIO**n) for n in range(count, 0, -1)]

    def tried(km: float) -> Values | None:
        is_met = judge(redesigned(scenario, {RANGE: km}), mission=False).passes
        return {RANGE: km} if is_met else None

    return least(ranges_km, tried) or {}


def formation_concept(needs: Scenario, progress: Progress) -> Concept:
    """Return the leanest formation."""
    if not needs.contacts.is_designed:
        return Concept("formation", "Real satellites keep their orbits, so none can be formed.")
    search, orbit = _Search(needs, progress), formation_values(needs)
    if not search.try_leanest(orbit):
        search.try_strongest(orbit)
    return search.concept("formation")


def fly_by_concept(needs: Scenario, progress: Progress) -> Concept:
    """Return the leanest fly-by. Real satellites keep their orbits, and get only their hardware."""
    search = _Search(needs, progress)
    if not needs.contacts.is_designed:
        search.try_strongest({RANGE: max(possible_ranges_km(needs.orbit)[0], LEAST_GAP_KM)})
        return search.concept("fly_by")
    cleared = redesigned(needs, CLEARED)
    for orbits in fly_by_orbits(cleared):
        ground_s = wait_for_station_s(redesigned(cleared, orbits[-1]))
        if (revisit_s := longest_revisit_s(needs, ground_s)) <= 0:
            return Concept("fly_by", out_of_sight_text(ground_s, needs.mission.greatest_age_s))
        search.try_counts(orbits, revisit_s)
        if search.passed:
            break
    return search.concept("fly_by")
