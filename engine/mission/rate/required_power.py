"""The power that a rate step needs to close, tabulated so that a year of moments costs little.

Range only scales the received power. The fading depends only on the transverse velocity, and the
noise only on the background light. So one table over velocity and background serves every moment:

    margin = unfaded power(range) − outage threshold(background) − need(velocity, background)

All four are in dB. The need is the least unfaded power that meets every limit, over the outage
threshold. The threshold carries nearly all the dependence on the background, so the need takes only
a few columns for it. The background is given as the cosine of the Sun's zenith angle.

The scenario's required margin is then taken off.
"""

import numpy as np

from engine.link.detector import albedo_w
from engine.link.link import Link, System
from engine.metrics.accuracy import MARGIN_ESTIMATE, QUICK, Accuracy
from engine.metrics.margin import closing_margins_db
from engine.metrics.outage import threshold_of
from engine.mission.orbits.ephemeris import LineOfSight
from engine.mission.sight.range_bound import range_bound
from engine.mission.sight.sampling import Sampling
from engine.numerics.arrays import Array, Indices, decibels
from engine.numerics.checkpoints import checkpoint
from engine.numerics.progress import Progress
from engine.numerics.quadrature.distributions import factor_segments, peak_power_w
from engine.scenario.scenario import Scenario
from engine.scenario.sections import SHORTEST_RANGE_KM

# Beyond the near field of any aperture that is allowed.
BEYOND_NEAR_FIELD_M = 1e10

_NEVER_DB = 300.0
# The first velocities lie this far apart in X, the scaled angle in which each ring of the return
# beam is π wide. That gives eight to a ring.
_FIRST_STEP_X = 0.4
_HALVINGS = 5
# Passes that sweep more velocities than this are so fast that an error of 0.05 dB in the margin
# hardly moves a window's edge, so quick accuracy is enough for them.
_MANY_VELOCITIES = 40
# A step is halved if its middle is off the straight line by this, plus a fraction of its rise. A
# steep step may be further off, because the margin then also changes fast with time.
_BEND_DB, _BEND_FRACTION = 0.008, 0.04
# If sunlight changes the need by less than this, interpolating in 1/σ is good to a tenth of that.
_SMALL_CHANGE_DB = 0.05
# Where even the gain's peak is this far short at the best range, the margin is not solved for.
_FAR_SHORT_DB = -3
# A straight line between two of these ranges is good to about 0.002 dB.
_RANGES_A_DECADE = 80
# With this many thresholds, interpolation is good to 0.01 dB even in very bright sunlight.
_THRESHOLDS = 65
# The table also covers moments just outside the range bound or just behind Earth's limb, because a
# window may lie between one of those and the next moment.
_BOUND_ALLOWANCE, _LIMB_ALLOWANCE_M = 1.1, 1e5
# A need that is solved for may be this much too low, from the solver's tolerance and accuracy.
_ERROR_DB = 0.004


def _bulges_db(velocities_m_s: Array, needed_db: Array) -> Array:
    """Return how far to raise each need for straight lines between them to stay above the curve.

    A parabola rises above its chord by an eighth of the step times the fall in slope. Twice that is
    taken, since the curve is no parabola.
    """
    steps_m_s = np.diff(velocities_m_s)[:, None]
    falls = -np.diff(np.diff(needed_db, axis=0) / steps_m_s, axis=0)
    inner_db = np.maximum(falls, 0) * np.maximum(steps_m_s[:-1], steps_m_s[1:]) / 4
    return np.pad(inner_db, ((1, 1), (0, 0)))


class RequiredPowerTable:
    """The table for one rate step. It closes nowhere until `tabulate` has filled it."""

    def __init__(self, scenario: Scenario, system: System) -> None:
        self.system = system
        self._follows_sun = scenario.contacts.include_sun
        self._brightest_w = albedo_w(scenario, zenith_cosine=1.0)
        darkest = self._far_link(np.zeros(1))
        self.bound = range_bound(darkest.system)
        self._ranges_m, self._powers_db = darkest.range_m, decibels(darkest.unfaded_power_w)
        self._cosines, self._thresholds_db = np.zeros((2, 1))
        self._columns = np.zeros(1, np.intp)
        """The indices of the cosines at which the need is solved for."""
        self._velocities_m_s, self._needed_db = np.zeros(1), np.full((1, 1), _NEVER_DB)

    def _link(self, range_m: Array, transverse_m_s: Array, zenith_cosine: Array) -> Link:
        link = self.system.at(range_m, transverse_m_s)
        if not self._follows_sun:
            return link
        return link.with_background(self._brightest_w * zenith_cosine)

    def _far_link(self, zenith_cosine: Array) -> Link:
        range_m = np.full(len(zenith_cosine), BEYOND_NEAR_FIELD_M)
        return self._link(range_m, np.zeros(len(range_m)), zenith_cosine)

    def link(self, sight: LineOfSight) -> Link:
        """Return the link at each of these moments."""
        # Orbits that cross may bring the two closer, for an instant, than any link is modelled.
        range_m = np.maximum(sight.range_m, SHORTEST_RANGE_KM * 1e3)
        return self._link(range_m, sight.transverse_m_s, sight.zenith_cosine)

    def _unfaded_db(self, range_m: Array) -> Array:
        """Return the unfaded power in dBW. Beyond the table it falls as range to the fourth."""
        inside_db = np.interp(decibels(range_m), decibels(self._ranges_m), self._powers_db)
        return np.asarray(inside_db - 4 * decibels(np.maximum(range_m / self._ranges_m[-1], 1)))

    def _tabulate_power(self, closest_m: float) -> float:
        """Tabulate the unfaded power against range, and return the range where it is highest."""
        steps = int(_RANGES_A_DECADE * np.log10(max(BEYOND_NEAR_FIELD_M / closest_m, 1))) + 1
        link = self.system.at(np.geomspace(closest_m, BEYOND_NEAR_FIELD_M, steps), np.zeros(steps))
        self._ranges_m, self._powers_db = link.range_m, decibels(link.unfaded_power_w)
        return float(link.range_m[self._powers_db.argmax()])

    def _tabulate_thresholds(self, highest_cosine: float, step_nepers: float) -> None:
        """Tabulate the outage threshold against the cosine, in even steps of the noise's log."""
        darkest, brightest = self._far_link(np.array([0, highest_cosine])).noise.sigma_w(0)
        if brightest > darkest * (1 + 1e-4):
            excess = np.geomspace(darkest**2, brightest**2, _THRESHOLDS) - darkest**2
            self._cosines = np.maximum(excess / excess[-1], 0) * highest_cosine
            count = min(int(np.log(brightest / darkest) / step_nepers) + 2, _THRESHOLDS)
            self._columns = np.linspace(0, _THRESHOLDS - 1, count).round().astype(np.intp)
        lit = self._far_link(self._cosines)
        threshold_w = threshold_of(lit.system)
        self._thresholds_db = np.minimum(decibels(threshold_w), _NEVER_DB)

    def _needed_at(self, velocities_m_s: Array, strongest_m: float, accuracy: Accuracy) -> Array:
        """Return the need in dB, shaped (velocities, columns).

        Sunlight changes the need only by making the signal's own shot noise matter less, and that
        effect falls as 1/σ. So the darkest and brightest columns are solved first. The others are
        interpolated between them, except at velocities where those two differ much.
        """
        columns = self._columns
        if len(columns) <= 2:
            return self._solved(velocities_m_s, columns, strongest_m, accuracy)
        ends_db = self._solved(velocities_m_s, columns[[0, -1]], strongest_m, accuracy)
        per_sigma = 1 / self._far_link(self._cosines[columns]).noise.sigma_w(0)
        change_db = np.diff(ends_db)
        fraction = (per_sigma[0] - per_sigma) / (per_sigma[0] - per_sigma[-1])
        needed_db = np.asarray(ends_db[:, :1] + change_db * fraction)
        if (large := (np.abs(change_db) > _SMALL_CHANGE_DB).any(axis=1)).any():
            between = velocities_m_s[large], columns[1:-1]
            needed_db[large, 1:-1] = self._solved(*between, strongest_m, accuracy)
        return needed_db

    def _solved(
        self, velocities_m_s: Array, columns: Indices, strongest_m: float, accuracy: Accuracy
    ) -> Array:
        """Return the need at every pair of velocity and column, by solving for the margin."""
        velocity, column = np.meshgrid(velocities_m_s, columns, indexing="ij")
        range_m, threshold_db = (
            np.full(column.size, strongest_m),
            self._thresholds_db[column.ravel()],
        )
        link = self._link(range_m, velocity.ravel(), self._cosines[column.ravel()])
        spare_db = decibels(peak_power_w(link, factor_segments(link))) - threshold_db
        # Where even the peak is far short, its shortfall is used, as any negative margin will do.
        if (may_close := spare_db > _FAR_SHORT_DB).any():
            spare_db[may_close] = closing_margins_db(link.take(may_close), accuracy)
        needed_db = self._unfaded_db(range_m) - spare_db - threshold_db
        return np.where(np.isfinite(needed_db), needed_db, _NEVER_DB).reshape(column.shape)

    def extremes(self, sight: LineOfSight) -> Indices:
        """Return the indices of the few moments that the table must cover to cover them all."""
        near = np.flatnonzero(
            (sight.range_m < _BOUND_ALLOWANCE * self.bound.at(sight.transverse_m_s))
            & (sight.clearance_m > -_LIMB_ALLOWANCE_M)
        )
        if not len(near):
            return near
        curves = sight.range_m, sight.transverse_m_s, -sight.transverse_m_s, -sight.zenith_cosine
        return near[[curve[near].argmin() for curve in curves]]

    def tabulate(self, sight: LineOfSight, sampling: Sampling, progress: Progress) -> None:
        """Fill the table so that it covers these moments.

        First the power is tabulated against range, and the threshold against sunlight. Next the
        need is solved for at evenly spaced velocities. Finally each step between two velocities is
        halved until a straight line fits it, unless the link is too weak to close there anyway.
        The need is raised by what error is left, so that a window holds no moment that fails.
        """
        near = sight.take(self.extremes(sight))
        if not len(near.time_s):
            return
        strongest_m = self._tabulate_power(max(near.range_m.min(), SHORTEST_RANGE_KM * 1e3))
        # Near Earth's limb the sunlight changes too fast for any moment to show its brightest.
        self._tabulate_thresholds(float(near.zenith_cosine.any()), sampling.noise_step_nepers)
        best_db = self._unfaded_db(np.array([strongest_m])) - self._thresholds_db[self._columns]

        slowest, fastest = near.transverse_m_s.min(), near.transverse_m_s.max()
        wanted = int((fastest - slowest) * self.bound.x_per_m_s / _FIRST_STEP_X) + 3
        count = min(wanted, sampling.most_velocities)
        accuracy = QUICK if wanted > _MANY_VELOCITIES else MARGIN_ESTIMATE
        # Zero is included, to tell a link that lacks range from one that aberration breaks.
        velocities = np.unique([0, *np.linspace(0.99 * slowest, 1.01 * fastest + 1e-3, count)])
        needed = self._needed_at(velocities, strongest_m, accuracy)
        least_db = needed.min(axis=1)
        matters = least_db <= least_db.min() + sampling.refined_within_db
        rough = (velocities[:-1] >= 0.99 * slowest) & (matters[:-1] | matters[1:])
        for halving in range(_HALVINGS):
            progress(halving / _HALVINGS, "")
            left = np.flatnonzero(rough)
            if not len(left) or len(velocities) > sampling.most_velocities:
                break
            middle = (velocities[left] + velocities[left + 1]) / 2
            at_middle = self._needed_at(middle, strongest_m, accuracy)
            low, high = needed[left], needed[left + 1]
            bent = np.abs(at_middle - (low + high) / 2) > _BEND_DB + _BEND_FRACTION * np.abs(
                high - low
            )
            within_reach = np.minimum(np.minimum(low, high), at_middle) < best_db
            rough[left] = (bent & within_reach).any(axis=1)
            rough = np.insert(rough, left + 1, rough[left])
            velocities = np.insert(velocities, left + 1, middle)
            needed = np.insert(needed, left + 1, at_middle, axis=0)
        flown = velocities >= 0.99 * slowest
        needed[flown] += _bulges_db(velocities[flown], needed[flown])
        self._velocities_m_s, self._needed_db = velocities, needed + _ERROR_DB

    @property
    def velocities_m_s(self) -> Array:
        """Return the transverse velocities at which the need has been solved for."""
        return self._velocities_m_s

    def best_velocity_m_s(self) -> float:
        """Return the velocity that needs least power, which is zero for an unshaped beam."""
        return float(self._velocities_m_s[self._needed_db[:, 0].argmin()])

    def margins_db(self, range_m: Array, transverse_m_s: Array, zenith_cosine: Array) -> Array:
        """Return the margin at each moment, less the required margin."""
        level = np.interp(zenith_cosine, self._cosines, np.arange(len(self._cosines)))
        threshold_db = np.interp(zenith_cosine, self._cosines, self._thresholds_db)
        needed_db = threshold_db + self.system.required_margin_db
        # Each column's weight is 1 at its own level of sunlight, and 0 at its neighbours'.
        for table, unit in zip(self._needed_db.T, np.eye(len(self._columns)), strict=True):
            checkpoint()
            weight = np.interp(level, self._columns, unit)
            needed_db += weight * np.interp(transverse_m_s, self._velocities_m_s, table)
        # No margin can exceed what is gained, as range to the fourth, inside the range bound.
        most_db = 4 * decibels(self.bound.at(transverse_m_s) / np.maximum(range_m, 1e-3) + 1e-9)
        return np.asarray(np.minimum(self._unfaded_db(range_m) - needed_db, most_db))
