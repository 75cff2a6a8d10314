"""How far the laser backs off to keep the detector under saturation, and whether that will do."""

from collections.abc import Sequence

import numpy as np

from engine.link.link import Link
from engine.metrics.accuracy import FULL, Accuracy
from engine.metrics.criteria import headroom
from engine.numerics.arrays import TINY, Array, Mask, Values, decibels
from engine.scenario.design import Design


def laser_fraction(link: Link, saturation_uw: Values) -> Array:
    """Return the fraction of its power that each row's laser can send without saturating.

    The detector takes the signal with no jitter, the leak and the background. The fraction is zero
    where the background alone saturates it.
    """
    room_w = np.maximum(saturation_uw * 1e-6 - link.noise.background_w, 0)
    laser_w = link.steady_power_w() + link.noise.leak_w
    return np.asarray(room_w / np.maximum(np.maximum(laser_w, room_w), TINY))


def back_off_db(design: Design, link: Link) -> float | None:
    """Return the most that the laser backs off in any row, or None if no amount is enough."""
    least = laser_fraction(link, design.receiver.saturation_uw).min(initial=1)
    return float(0 - decibels(least)) if least else None


def backed_off_headroom(link: Link, saturation_uw: Values, accuracy: Accuracy = FULL) -> Array:
    """Return each row's headroom with the laser backed off.

    It is 1 where the laser need not back off, and −1 where the background saturates the detector.
    """
    fraction = laser_fraction(link, saturation_uw)
    result = np.where(fraction > 0, 1.0, -1.0)
    if (backs_off := (fraction > 0) & (fraction < 1)).any():
        weaker = link.take(backs_off).with_laser_scaled(fraction[backs_off])
        result[backs_off] = headroom(weaker, ["closing"], accuracy)[0]
    return result


def lost_to_saturation(link: Link, saturation_uw: Values) -> Mask:
    """Return whether each row closes at full power, but not with the laser backed off."""
    lost = backed_off_headroom(link, saturation_uw) < 0
    if lost.any():
        lost[lost] = headroom(link.take(lost), ["closing"], FULL)[0] >= 0
    return lost


def is_lost_to_saturation(design: Design, link: Link) -> bool:
    """Return whether backing off for this design's detector stops any row from closing."""
    return bool(lost_to_saturation(link, design.receiver.saturation_uw).any())


def saturations_uw(designs: Sequence[Design]) -> Array:
    """Return the power at which each design's detector saturates."""
    return np.array([design.receiver.saturation_uw for design in designs])
