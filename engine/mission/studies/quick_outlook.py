"""The outlook's GB a day for many designs, in a few milliseconds each, to lead a search.

Only the margin is approximated here. It is solved for at three transverse velocities, and between
them it follows the power at a typical pointing error. From the rate that this gives onward, the
pipeline is the same as in any other study. The result is good to a few per cent.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.link.detector import albedo_w
from engine.link.link import Link, system_of
from engine.metrics.accuracy import QUICK
from engine.metrics.margin import closing_margins_db
from engine.metrics.rate import full_rate_mbps, rate_steps
from engine.metrics.rate_rules import rule_of
from engine.mission.contacts.windows import Passes
from engine.mission.pipeline import pipeline_of
from engine.mission.rate.required_power import BEYOND_NEAR_FIELD_M
from engine.mission.step_function import StepFunction
from engine.mission.studies.sampled_life import RANGES, VELOCITIES, SampledLife
from engine.numerics.arrays import Array, decibels
from engine.scenario.scenario import Scenario

_TYPICAL_SIGMAS = 1.5
# The margin is solved for at the velocities that first change the typical power by this much.
_ANCHORS_DB = np.array([0, 0.5, 4])
_NO_MARGIN_DB = -300.0


def _typical_power_db(link: Link) -> Array:
    """Return the power received with every pointing error at 1.5σ, in dBW."""
    power_w = link.unfaded_power_w
    for factor in link.factors():
        angle_rad = factor.offset_rad + _TYPICAL_SIGMAS * factor.jitter_rad
        # The angle stays inside any cutoff, where there is still light to follow.
        angle_rad = np.minimum(angle_rad, 0.9 * factor.cutoff_rad)
        power_w = power_w * np.abs(factor.rough_amplitude(angle_rad[:, None])[:, 0]) ** 2
    return decibels(power_w)


def _solved_margins_db(link: Link, sunlit_w: Array | None) -> Array:
    """Return margins shaped (rows, rate steps, 2): in the dark, and before a sunlit Earth.

    With no `sunlit_w` the Sun is not followed, and both are for the link's own background.
    """
    backgrounds_w = [link.noise.background_w]
    if sunlit_w is not None:
        backgrounds_w = [np.zeros(len(link)), sunlit_w]
    links = [
        replace(link, system=step).with_background(background_w)
        for step in rate_steps(link.system)
        for background_w in backgrounds_w
    ]
    margins_db = closing_margins_db(Link.join(links).as_judged(), QUICK)
    margins_db = np.nan_to_num(margins_db, nan=_NO_MARGIN_DB)
    # With only one background, its first and last columns are the same one.
    by_step = margins_db.reshape(-1, len(backgrounds_w), len(link))[:, [0, -1]]
    return np.asarray(np.moveaxis(by_step, -1, 0))


def _margins_by_velocity_db(link: Link, velocities_m_s: Array, sunlit_w: Array | None) -> Array:
    """Return margins at each row's own velocities, shaped (rows, rate steps, 2, velocities).

    First the typical power is found at every velocity, which is cheap. Next the margin is solved
    for at three of them, the anchors. Finally, the margin less the typical power is interpolated
    between the anchors, and held constant beyond the last.
    """

    def at(transverse_m_s: Array) -> Link:
        rows = np.arange(len(link)).repeat(transverse_m_s.shape[1])
        return replace(link.take(rows), transverse_m_s=transverse_m_s.ravel())

    typical_db = _typical_power_db(at(velocities_m_s)).reshape(velocities_m_s.shape)

    changed_db = np.maximum.accumulate(np.abs(typical_db - typical_db[:, :1]), axis=1)
    # The change never falls, so the count of smaller ones is the index of the first as large.
    anchors = np.count_nonzero(changed_db[:, None, :-1] < _ANCHORS_DB[:, None], axis=2)
    anchored_w = None if sunlit_w is None else sunlit_w.repeat(len(_ANCHORS_DB))
    solved_db = _solved_margins_db(at(np.take_along_axis(velocities_m_s, anchors, 1)), anchored_w)
    solved_db = solved_db.reshape(*anchors.shape, -1, 2)

    over_typical_db = solved_db - np.take_along_axis(typical_db, anchors, 1)[:, :, None, None]
    indices, units = np.arange(VELOCITIES), np.eye(len(_ANCHORS_DB))
    weights = [[np.interp(indices, row, unit) for unit in units] for row in anchors]
    # The letters stand for row, anchor, rate step, lighting and velocity.
    interpolated_db = np.einsum("rasl,rav->rslv", over_typical_db, weights)
    return np.asarray(typical_db[:, None, None] + interpolated_db)


def _openings_and_closings_s(sample: SampledLife, margin_db: Array) -> tuple[Array, Array]:
    """Return the times at which one rate step starts to close, and those at which it stops.

    The margin is taken as linear across a step. Earth or the Sun is taken to get in the way at the
    middle of one. A link is also taken to open and close with each unbroken run of the sample.
    """
    is_up, time_s = (margin_db >= 0) & sample.is_clear, sample.time_s
    before = np.flatnonzero(sample.is_step & (is_up[:-1] != is_up[1:]))
    after, fraction = before + 1, np.full(len(before), 0.5)
    by_margin = sample.is_clear[before] & sample.is_clear[after]
    first_db, last_db = margin_db[before[by_margin]], margin_db[after[by_margin]]
    fraction[by_margin] = first_db / (first_db - last_db)
    changes_s = time_s[before] + fraction * (time_s[after] - time_s[before])
    starts_run, ends_run = np.append(True, ~sample.is_step), np.append(~sample.is_step, True)
    return (
        np.append(changes_s[is_up[after]], time_s[is_up & starts_run]),
        np.append(changes_s[is_up[before]], time_s[is_up & ends_run]),
    )


def _closable_mbps(sample: SampledLife, margins_db: Array, rates_mbps: Array) -> StepFunction:
    """Return the rate that could close, given one design's margin at each rate step and moment."""
    by_step = [_openings_and_closings_s(sample, margin_db) for margin_db in margins_db]
    openings_s, closings_s = (np.sort(np.concatenate(part)) for part in zip(*by_step, strict=True))
    edges_s = np.unique(np.concatenate([sample.time_s[[0, -1]], openings_s, closings_s]))
    # A slower step closes whenever a faster one does, so the number that close gives the fastest.
    opened, closed = (part.searchsorted(edges_s[:-1], "right") for part in (openings_s, closings_s))
    return StepFunction(edges_s, np.append(0, rates_mbps[::-1])[opened - closed])


def _rates_mbps(link: Link) -> Array:
    """Return the delivered rate of each step, shaped (rows, rate steps)."""
    rates_mbps = np.array([full_rate_mbps(step) for step in rate_steps(link.system)]).T
    if rule_of(link.system).loses_faded_frames:
        # Time beyond a cutoff is always lost. Other fades matter only at a window's edges.
        unblocked = np.prod([1 - factor.blocked_probability() for factor in link.factors()], axis=0)
        rates_mbps *= unblocked[:, None]
    return rates_mbps


def quick_outlooks(
    lives: Sequence[Scenario], samples: Sequence[SampledLife]
) -> tuple[Array, Array]:
    """Return each scenario's GB a day on its own sample, and its best margin in dB.

    The scenarios may differ only in the numbers that a search varies. A margin is the sum of two
    parts, which are tabulated apart: its value in the far field at each velocity, and the gain
    from coming nearer.
    """
    system, sunlit_w = system_of(*lives), None
    if lives[0].contacts.include_sun:
        pairs = zip(lives, samples, strict=True)
        sunlit_w = np.array([albedo_w(life, sample.zenith_cosine) for life, sample in pairs])
    far = system.at(np.full(len(system), BEYOND_NEAR_FIELD_M))
    velocities_m_s = np.array([sample.transverse_m_s.grid for sample in samples])
    far_margins_db = _margins_by_velocity_db(far, velocities_m_s, sunlit_w)
    ranges_m = np.concatenate([10 ** (sample.range_db.grid / 10) for sample in samples])
    nearer = system.take(np.arange(len(system)).repeat(RANGES)).at(
        ranges_m, np.zeros(len(ranges_m))
    )
    nearer_db = decibels(nearer.unfaded_power_w.reshape(-1, RANGES) / far.unfaded_power_w[:, None])
    rates_mbps = _rates_mbps(far)

    daily_gigabytes, best_db = np.empty((2, len(lives)))
    for row, (life, sample) in enumerate(zip(lives, samples, strict=True)):
        at_velocity = sample.transverse_m_s.read
        margins_db = sample.range_db.read(nearer_db[row]) + [
            np.where(sample.is_sunlit, at_velocity(lit), at_velocity(dark))
            for dark, lit in far_margins_db[row]
        ]
        closable = _closable_mbps(sample, margins_db, rates_mbps[row])
        acquisition = pipeline_of(life, sample.ephemeris).acquisition
        passes = Passes(closable, acquisition, sample.ephemeris, sample.resumed_s)
        daily_gigabytes[row] = passes.windows().gigabytes(closable).sum() / sample.days
        best_db[row] = margins_db.max()
    return daily_gigabytes, best_db
