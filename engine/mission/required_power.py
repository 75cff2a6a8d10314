"""The power that each limit needs, tabulated so that a month of moments costs little.

Range only scales the received power. The fades depend on the transverse velocity alone, and the
noise on the background alone, so one table over those two serves every moment.
"""

import numpy as np

from engine.link.detector import albedo_w
from engine.link.link import Link, System
from engine.metrics.margin import margins_db
from engine.metrics.outage import outage_threshold_w
from engine.mission.ephemeris import LineOfSight
from engine.numerics.arrays import Array, Values, decibels
from engine.numerics.progress import Progress
from engine.numerics.quadrature import factor_segments, peak_power_w
from engine.scenario.design import SHORTEST_RANGE_KM
from engine.scenario.scenario import Scenario

_NEVER_DB = 300.0
_FIRST_STEP_X = 0.4
_HALVINGS = 5
_MANY_VELOCITIES, _MAX_VELOCITIES = 40, 400
_TOLERANCE_DB = 0.002
_NOISE_STEP_NEPERS = 0.1
# Beyond the near field of any aperture that is allowed.
_FAR_M = 1e10
# A straight line between two of these ranges is good to about 0.002 dB.
_RANGES_A_DECADE = 80
# Two low satellites in opposite orbits.
_HEAD_ON_M_S = 16_000.0
_BOUND_VELOCITIES_M_S = np.append(0, np.geomspace(1, 2 * _HEAD_ON_M_S, 255))


def _range_bounds_m(system: System, needed_w: Array) -> Array:
    """For each of the bound's velocities."""
    # Each takes the bound of the velocity before it, so that a line between two is a bound too.
    slower_m_s = np.append(0, _BOUND_VELOCITIES_M_S[:-1])
    at_a_metre = system.at(np.ones(len(slower_m_s)), slower_m_s, far_field=True)
    return np.asarray((at_a_metre.power_bound_w() / needed_w) ** 0.25)


def _pattern_x_per_m_s(system: System) -> float:
    """How fast the transverse velocity can carry the link across its finest pattern."""
    velocities_m_s = np.linspace(0, _HEAD_ON_M_S, 161)
    factors = system.at(np.ones(len(velocities_m_s)), velocities_m_s, far_field=True).factors()
    steps_x = np.diff([factor.steady_x() for factor in factors])
    return float(np.abs(steps_x).max() / velocities_m_s[1])


class RequiredPowerTable:
    def __init__(self, scenario: Scenario, system: System) -> None:
        self.system = system
        self._follows_sun = scenario.contacts.include_sun
        self._brightest_w = albedo_w(scenario, zenith_cosine=1.0)
        darkest = self._link(np.full(1, _FAR_M), np.ones(1), np.zeros(1))
        self._threshold_w = outage_threshold_w(darkest.system.noise, self.system.fec_ber)
        self._range_bounds_m = _range_bounds_m(system, self._threshold_w)
        self.x_per_m_s = _pattern_x_per_m_s(system)
        self._ranges_m = darkest.range_m
        self._powers_db = decibels(darkest.unfaded_power_w)
        self._velocities_m_s, self._cosines = np.zeros(1), np.zeros(1)
        self._variances_w2 = darkest.system.noise.sigma_w(0) ** 2
        self._needed_db = np.full((2, 1, 1), _NEVER_DB)

    def _link(self, range_m: Array, transverse_m_s: Array, zenith_cosine: Array) -> Link:
        link = self.system.at(range_m, transverse_m_s)
        return (
            link.with_background(self._brightest_w * zenith_cosine) if self._follows_sun else link
        )

    def range_bound_m(self, transverse_m_s: Values) -> Array:
        """No link closes beyond this range, at this velocity or a higher one."""
        return np.asarray(np.interp(transverse_m_s, _BOUND_VELOCITIES_M_S, self._range_bounds_m))

    def link(self, sight: LineOfSight) -> Link:
        return self._link(sight.range_m, sight.transverse_m_s, sight.zenith_cosine)

    def _unfaded_db(self, range_m: Array) -> Array:
        inside_db = np.interp(decibels(range_m), decibels(self._ranges_m), self._powers_db)
        return np.asarray(inside_db - 4 * decibels(np.maximum(range_m / self._ranges_m[-1], 1)))

    def _tabulate_power(self, closest_m: float) -> float:
        """Follow the unfaded power through the near field. Gives the range where it is highest."""
        steps = int(_RANGES_A_DECADE * np.log10(max(_FAR_M / closest_m, 1))) + 1
        link = self.system.at(np.geomspace(closest_m, _FAR_M, steps), np.zeros(steps))
        self._ranges_m, self._powers_db = link.range_m, decibels(link.unfaded_power_w)
        return float(link.range_m[self._powers_db.argmax()])

    def _needed_at(self, velocities_m_s: Array, strongest_m: float, quick: bool) -> Array:
        """The unfaded power needed in dB, shaped (criteria, velocities, cosines)."""
        grid = np.meshgrid(velocities_m_s, self._cosines, indexing="ij")
        link = self._link(np.full(grid[0].size, strongest_m), grid[0].ravel(), grid[1].ravel())
        # Where even the peak falls short at the best range, that shortfall is answer enough.
        spare_db = decibels(peak_power_w(link, factor_segments(link))) - decibels(self._threshold_w)
        margins = np.tile(spare_db, (2, 1))
        may_close = spare_db > -3
        if may_close.any():
            margins[:, may_close] = margins_db(link.take(may_close), quick=quick)
        needed_db = self._unfaded_db(link.range_m) - margins
        return np.where(np.isfinite(needed_db), needed_db, _NEVER_DB).reshape(2, *grid[0].shape)

    def tabulate(self, sight: LineOfSight, progress: Progress) -> None:
        """Cover these moments, halving each step in velocity until a straight line fits it."""
        within = sight.range_m < 1.1 * self.range_bound_m(sight.transverse_m_s)
        near = sight.take(within & (sight.clearance_m > -1e5))
        if not len(near.time_s):
            return
        strongest_m = self._tabulate_power(max(near.range_m.min(), SHORTEST_RANGE_KM * 1e3))
        lit = self._link(np.full(2, _FAR_M), np.ones(2), np.array([0, near.zenith_cosine.max()]))
        darkest, brightest = lit.system.noise.sigma_w(0)
        if brightest > darkest * (1 + 1e-4):
            steps = int(np.log(brightest / darkest) / _NOISE_STEP_NEPERS) + 2
            self._variances_w2 = np.geomspace(darkest**2, brightest**2, steps)
            variances = self._variances_w2 - self._variances_w2[0]
            self._cosines = variances / variances[-1] * near.zenith_cosine.max()

        slowest, fastest = near.transverse_m_s.min(), 1.01 * near.transverse_m_s.max() + 1e-3
        count = min(int((fastest - slowest) * self.x_per_m_s / _FIRST_STEP_X) + 3, _MAX_VELOCITIES)
        # Rest comes first: it tells a link that lacks range from one that aberration breaks.
        velocities = np.unique([0, *np.linspace(0.99 * slowest, fastest, count)])
        # Passes that sweep many rings are so fast that a hundredth of a dB is no time at all.
        quick = count > _MANY_VELOCITIES
        needed = self._needed_at(velocities, strongest_m, quick)
        rough = velocities[:-1] >= 0.99 * slowest
        best_db = self._unfaded_db(np.array([strongest_m]))
        for halving in range(_HALVINGS):
            progress(halving / _HALVINGS, "")
            left = np.flatnonzero(rough)
            if not len(left) or len(velocities) > _MAX_VELOCITIES:
                break
            middle = (velocities[left] + velocities[left + 1]) / 2
            found = self._needed_at(middle, strongest_m, quick)
            low, high = needed[:, left], needed[:, left + 1]
            # Where the need changes fast with velocity, so it does with time, and edges are sharp.
            bent = np.abs(found - (low + high) / 2) > 4 * _TOLERANCE_DB + 0.04 * np.abs(high - low)
            bent = (bent & (np.minimum(np.minimum(low, high), found) < best_db)).any(axis=(0, 2))
            rough[left] = bent
            velocities, rough = (
                np.insert(velocities, left + 1, middle),
                np.insert(rough, left + 1, bent),
            )
            needed = np.insert(needed, left + 1, found, axis=1)
        self._velocities_m_s, self._needed_db = velocities, needed

    def margins_db(self, range_m: Array, transverse_m_s: Array, zenith_cosine: Array) -> Array:
        """Shaped (criteria, moments)."""
        variances = self._variances_w2
        variance = np.interp(zenith_cosine, self._cosines, variances)
        level = np.interp(np.log(variance), np.log(variances), np.arange(len(variances)))
        needed_db = np.zeros((2, len(range_m)))
        for column in range(len(variances)):
            weight = np.maximum(1 - np.abs(level - column), 0)
            for row, table in enumerate(self._needed_db[:, :, column]):
                needed_db[row] += weight * np.interp(transverse_m_s, self._velocities_m_s, table)
        # No margin is positive beyond the range bound.
        most_db = 4 * decibels(
            self.range_bound_m(transverse_m_s) / np.maximum(range_m, 1e-3) + 1e-9
        )
        return np.asarray(np.minimum(self._unfaded_db(range_m) - needed_db, most_db))
