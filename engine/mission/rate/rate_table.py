"""The retroreflector's rate at any moment, from a table of the power that each rate step needs."""

from dataclasses import replace

import numpy as np

from engine.link.link import Link, system_of
from engine.metrics.rate import full_rate_mbps, rate_steps
from engine.metrics.rate_rules import rule_of
from engine.mission.orbits.ephemeris import LineOfSight
from engine.mission.rate.model import RateModel
from engine.mission.rate.required_power import BEYOND_NEAR_FIELD_M, RequiredPowerTable
from engine.mission.rate.retransmission import less_outage
from engine.mission.sight.range_bound import widest
from engine.mission.sight.refinement import near_moments, turning_points_s
from engine.mission.sight.sampling import Sampling
from engine.mission.sight.scan import Scan
from engine.mission.step_function import StepFunction
from engine.numerics.arrays import Array, Indices
from engine.numerics.progress import Progress, portion
from engine.scenario.scenario import Scenario

STATES = ("up", "earth", "range", "aberration", "sun", "acquiring")
"""The link is up, or else this is why it is down."""

# A margin that turns further from zero than this can neither open nor close a window.
_NEAR_MARGINS_DB = (-6, 6)
_MOMENTS_AT_LIMB = 32


class RateTable(RateModel):
    """The rate model of a retroreflector link. It closes nowhere until `tabulate` has filled it."""

    needs_tabulating = True

    def __init__(self, scenario: Scenario) -> None:
        system = system_of(scenario)
        steps = rate_steps(system)
        self.rule = rule_of(system)
        self.tables = [RequiredPowerTable(scenario, step) for step in steps]
        self.mbps = np.array([*(full_rate_mbps(step)[0] for step in steps), 0])
        self.bound = widest([table.bound for table in self.tables])
        self._down = len(steps)

    def extremes(self, sight: LineOfSight) -> Indices:
        return np.concatenate([table.extremes(sight) for table in self.tables])

    def tabulate(self, sight: LineOfSight, sampling: Sampling, progress: Progress) -> None:
        for step, table in enumerate(self.tables):
            table.tabulate(sight, sampling, portion(progress, step, len(self.tables)))

    def tighten_bound(self, allowance_db: float) -> None:
        """Bring the range bound in to where the link, in the dark, lacks this many dB.

        This is valid only if the tables cover every transverse velocity.
        """

        def spare_db_at(transverse_m_s: Array) -> Array:
            far_m = np.full(len(transverse_m_s), BEYOND_NEAR_FIELD_M)
            dark = np.zeros(len(transverse_m_s))
            margins_db = [table.margins_db(far_m, transverse_m_s, dark) for table in self.tables]
            return np.asarray(np.max(margins_db, axis=0) + allowance_db)

        self.bound = self.bound.within(spare_db_at, BEYOND_NEAR_FIELD_M)

    def steps(self, sight: LineOfSight) -> Indices:
        step = np.full(len(sight.time_s), self._down)
        # Each step is tried only at the moments at which no faster one has closed.
        left = np.flatnonzero(sight.is_clear & (sight.range_m < self.bound.ranges_m[0]))
        for number, table in enumerate(self.tables):
            margin_db = table.margins_db(
                sight.range_m[left], sight.transverse_m_s[left], sight.zenith_cosine[left]
            )
            step[left[margin_db >= 0]] = number
            left = left[margin_db < 0]
        return step

    def critical_times_s(self, sight: LineOfSight) -> Array:
        """A window that barely opens lies at a peak of a margin, and such a gap at a trough."""
        near = sight.take(near_moments(sight, self.bound))
        moments = near.range_m, near.transverse_m_s, near.zenith_cosine
        margins_db = (table.margins_db(*moments).clip(*_NEAR_MARGINS_DB) for table in self.tables)
        turns_s = [turning_points_s(near.time_s, margin_db) for margin_db in margins_db]
        return np.unique(np.concatenate([*turns_s, self._at_the_limb_s(near)]).round(3))

    def _at_the_limb_s(self, near: LineOfSight) -> Array:
        """Return times all through each step in which the sunlit Earth could hide a brief gap.

        Its light comes and goes at once, so the gap may lie between two moments that both close.
        """
        before = np.flatnonzero(np.diff(near.zenith_cosine > 0))
        dark = near.take(before + (near.zenith_cosine[before] > 0))
        lit = replace(dark, zenith_cosine=np.ones(len(before)))
        before = before[self.steps(lit) != self.steps(dark)]
        return np.linspace(near.time_s[before], near.time_s[before + 1], _MOMENTS_AT_LIMB).ravel()

    def delivered_mbps(self, stepped_mbps: StepFunction, scan: Scan) -> StepFunction:
        if not self.rule.loses_faded_frames:
            return stepped_mbps
        return less_outage(stepped_mbps, scan, self.tables)

    def states(self, sight: LineOfSight) -> Indices:
        """Return each moment's index into `STATES`.

        Where several causes would each break the link, the first is named. Range is the cause if
        the link would fail even in the dark with the best aberration. Aberration is the cause if
        it would fail in the dark. What is left is the Sun's glare or a sunlit Earth.
        """
        slowest, dark = self.tables[-1], np.zeros(len(sight.time_s))
        best_m_s = np.full(len(sight.time_s), slowest.best_velocity_m_s())
        causes = {
            "earth": sight.clearance_m < 0,
            "up": self.steps(sight) < self._down,
            "range": slowest.margins_db(sight.range_m, best_m_s, dark) < 0,
            "aberration": slowest.margins_db(sight.range_m, sight.transverse_m_s, dark) < 0,
        }
        return np.select(
            list(causes.values()), list(map(STATES.index, causes)), STATES.index("sun")
        )

    def links(self, sight: LineOfSight) -> Link:
        """Return the link at each moment's rate step, or at the slowest step where none closes."""
        step = np.minimum(self.steps(sight), self._down - 1)
        parts = [table.link(sight.take(step == number)) for number, table in enumerate(self.tables)]
        # The parts are grouped by step. The inverse of that sort puts them back in order of time.
        by_step = np.argsort(step, kind="stable")
        return Link.join(parts).take(np.argsort(by_step))
