"""Sharing out the spare margin, so that a build at every limit at once still passes.

The link's inputs take most of what is spare at the design range, or as much of that as the mission
can bear. The match of the two orbit planes then takes what the mission has left.
"""

import math
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.advice.judge import judge
from engine.advice.model import Verdict
from engine.advice.operations import needed_storage_gb, planned_storage_gb
from engine.advice.specification.allowances import BEAM, FOCUS, RANGE, Allowances, Limit
from engine.advice.trials import Trials, Values, least
from engine.numerics.progress import Progress
from engine.physics.sun import DAY_S
from engine.scenario.acquisition import SEARCH_BEAM, suited_search_beam_urad
from engine.scenario.builds import unchecked_build
from engine.scenario.design import design_range_km, orbit_radius_m
from engine.scenario.errors import ScenarioError

_STORAGE, _NODE_OFFSET = "mission.storage_gb", "contacts.node_offset_deg"
_PROGRESS_A_TRIAL = 0.18
_SHARES_DB = [*np.geomspace(3, 0.002, 54).tolist(), 0.0]
# This much of what is spare at the design range is left for the orbit planes.
_LEFT_FOR_PLANES = 0.15
_MISMATCHES_S = (3600, 1800, 900, 600, 300, 180, 120, 60, 30, 20, 10, 5, 2, 1, 0.5, 0.2, 0.1)
# The first mismatch tried puts the planes this fraction of the design range apart.
_FIRST_APART = 0.4


class Shared(NamedTuple):
    """The limits, and the builds at them that the judge has passed."""

    limits: dict[str, Limit]
    worst_build: Values
    verdicts: tuple[Verdict, ...]
    """The verdicts on the builds at the limits, and last the one on the design."""
    mismatch_s: float | None
    """How far the interrogator's local time may be out, or None if that is not judged."""


class _Sharing:
    def __init__(self, verdict: Verdict, progress: Progress) -> None:
        stated = verdict.case.scenario
        # The limits take the place of any tolerances, since a build has none.
        self._base: Values = {"tolerances": None} if stated.tolerances else {}
        self._scenario = stated.with_values(self._base)
        self._trials = Trials(self._scenario, progress, _PROGRESS_A_TRIAL)
        self._design = self._trials.verdict_on(self._scenario, "judging the design", 0.02)
        self._allowances = Allowances(self._scenario)
        self._store: Values = {}
        if stated.mission.data_gb_per_day:
            planned_gb = planned_storage_gb(self._design.case)
            self._store[_STORAGE] = max(stated.mission.storage_gb or 0, planned_gb)

    def _link_at(self, limits: dict[str, Limit]) -> Values:
        """Return the keys of the build that has every input of the link at its worse limit."""
        scenario, contacts = self._scenario, self._scenario.contacts
        values: Values = self._allowances.held | {key: one.worst for key, one in limits.items()}
        build = unchecked_build(scenario, values)
        if beam_urad := suited_search_beam_urad(scenario, scenario.acquisition, build):
            values[SEARCH_BEAM] = beam_urad
        if RANGE in limits:
            radius_m = orbit_radius_m(scenario.orbit.cubesat_altitude_km)
            lead_km = contacts.lead_km or contacts.lead_rad(radius_m) * radius_m / 1e3
            values["contacts.lead_km"] = round(lead_km * values[RANGE] / limits[RANGE].low, 6)
            if scenario.range.design_km is None:
                del values[RANGE]
        return values

    def _corners(self, limits: dict[str, Limit]) -> list[Values]:
        """Return the worst build, and then one with the other ends of the beam and the focus.

        Those may be worse at other ranges, which a formation or a link alone does not have.
        """
        other_ends = {
            key: one._replace(worst=one.low if one.worst == one.high else one.high)
            for key, one in limits.items()
            if key in (BEAM, FOCUS)
        }
        has_other_ranges = self._design.case.has_mission and RANGE not in limits
        return [self._link_at(one) for one in (limits, limits | other_ends)[: 1 + has_other_ranges]]

    def _all_passing(self, builds: Iterable[Values], remark: str) -> tuple[Verdict, ...] | None:
        verdicts = []
        for build in builds:
            if not (verdict := self._passing(build, remark)):
                return None
            verdicts.append(verdict)
        return tuple(verdicts)

    def _link_spare_db(self, values: Values) -> float:
        """Return what a build has to spare at the design range, or −inf if it fails there."""
        try:
            link = judge(self._scenario.with_values(values), mission=False)
        except ScenarioError:
            return -math.inf
        return (link.binding.margin or 0) if link.passes else -math.inf

    def _passing(self, values: Values, remark: str) -> Verdict | None:
        """Return the verdict if it is as good as the design's, within the planned storage."""
        # The link is judged first, which may save a flight.
        if self._link_spare_db(values) < 0:
            return None
        verdict = self._trials.judged(self._store | values, remark)
        if not (verdict and verdict.passes):
            return None
        is_as_sure = {one.code for one in verdict.cautions} <= {
            one.code for one in self._design.cautions
        }
        fits = not self._store or (needed_storage_gb(verdict.case) or 0) <= self._store[_STORAGE]
        return verdict if is_as_sure and fits else None

    def _shares_that_the_link_bears(self) -> list[float]:
        kept_db = _LEFT_FOR_PLANES * (self._design.binding.margin or 0)

        def borne(index: int) -> list[float] | None:
            build = self._link_at(self._allowances.limits(_SHARES_DB[index]))
            return _SHARES_DB[index:] if self._link_spare_db(build) >= kept_db else None

        return least(range(len(_SHARES_DB)), borne) or [0.0]

    def _mismatched(self, mismatch_s: float) -> Values:
        offset_deg = (
            math.degrees(self._scenario.contacts.node_offset_rad) + 360 * mismatch_s / DAY_S
        )
        return {_NODE_OFFSET: round(offset_deg, 9), "contacts.interrogator_ltan_h": None}

    def _with_mismatch(self, shared: Shared) -> Shared:
        """Return the same limits with the greatest mismatch that passes either way."""
        corners = self._corners(shared.limits)

        def tried(builds: list[Values], mismatch_s: float) -> Shared | None:
            both = [one | self._mismatched(sign * mismatch_s) for one in builds for sign in (1, -1)]
            verdicts = self._all_passing(both, "matching the orbit planes")
            return Shared(shared.limits, both[0], verdicts, mismatch_s) if verdicts else None

        radius_km = orbit_radius_m(self._scenario.orbit.cubesat_altitude_km) / 1e3
        first_s = _FIRST_APART * design_range_km(self._scenario) / radius_km * DAY_S / math.tau
        # A greater mismatch would move a formation about by much of its own distance.
        rungs_s = [s for s in _MISMATCHES_S if s <= first_s or RANGE not in shared.limits]
        found = least(rungs_s, partial(tried, corners[:1]), sum(s > first_s for s in rungs_s))
        rungs_s = [s for s in rungs_s if found and s <= (found.mismatch_s or 0)]
        return least(rungs_s, partial(tried, corners), 0) or shared._replace(mismatch_s=0)

    def shared(self) -> Shared | None:
        def tried(share_db: float) -> Shared | None:
            corners = self._corners(limits := self._allowances.limits(share_db))
            verdicts = self._all_passing(corners, "allocating the margin")
            return Shared(limits, corners[0], verdicts, None) if verdicts else None

        # The rungs are so close that only every other one is worth a flight.
        shares_db = self._shares_that_the_link_bears()
        if not (shared := least([*shares_db[:-1:2], 0.0], tried, 0)):
            return None
        if self._design.case.has_mission and self._scenario.contacts.is_designed:
            shared = self._with_mismatch(shared)
        return self._with_least_storage(shared)

    def _with_least_storage(self, shared: Shared) -> Shared:
        """A fleet's schedule changes with its storage, so it may have to keep what was planned."""
        build, verdicts = self._base | shared.worst_build, (*shared.verdicts, self._design)
        if self._store:
            least_store = {_STORAGE: max(needed_storage_gb(one.case) or 0 for one in verdicts)}
            is_enough = all(
                self._trials.verdict_on(one.case.scenario.with_values(least_store), "").passes
                for one in verdicts
            )
            build |= least_store if is_enough else self._store
        return shared._replace(worst_build=build, verdicts=verdicts)


def shared_out(verdict: Verdict, progress: Progress) -> Shared | None:
    """Return the limits for a design that passes, or None if it passes with nothing to spare."""
    return _Sharing(verdict, progress).shared()
