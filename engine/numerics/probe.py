"""A first look at each factor, at a few pointing errors, to decide how finely to cut it."""

from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import TINY, Array, Mask, Rows
from engine.numerics.factor import Factor

_MINOR_SHARE = 1 / 4
_STEADY_SHARE = 1 / 16
_LONE_SHARE = 4
_BLURRING_NEPERS = 0.1


@dataclass(frozen=True)
class Probe(Rows):
    usual_nepers: Array
    """A width that the factor's bulk smooths over."""
    whole_nepers: Array
    x_span: Array
    dark_centre: Mask
    """Whether perfect pointing is close to a null."""
    dark_cutoff: Mask
    """Whether the factor falls to nothing at a cutoff within reach."""


def probe_of(factor: Factor, sigmas: float) -> Probe:
    first, last = (bound[:, None] for bound in factor.angle_span_rad(sigmas))
    reach = np.array([0, 0.6, -0.6, 1.2, -1.2, 2.4, -2.4, 5, -5, sigmas, -sigmas])
    angle = np.clip(factor.offset_rad[:, None] + factor.jitter_rad[:, None] * reach, first, last)
    x = factor.reduced_angle(angle)
    amplitude = factor.amplitude_at(angle, x)
    nepers = np.log(amplitude**2 + TINY)
    spread = np.maximum.accumulate(nepers, axis=1) - np.minimum.accumulate(nepers, axis=1)
    x_span = np.ptp(x, axis=1)
    # A null between the probes makes a factor anything but minor.
    null = (np.ptp(np.sign(amplitude), axis=1) > 0) | ((x_span > 12) & (spread[:, -1] > 1e-3))
    usual = np.min(spread[:, [2, 4, 6]] * [16, 4, 2], axis=1, initial=1.0)
    dark_centre = (nepers[:, 3] - nepers[:, -1] > 1.5) & (first[:, 0] == 0)
    dark_cutoff = (last[:, 0] == factor.cutoff_rad) & (amplitude[:, -2] ** 2 < 1e-30)
    return Probe(usual, np.where(null, np.inf, spread[:, -1]), x_span, dark_centre, dark_cutoff)


def shares_of_cells(probes: list[Probe], noise_nepers: Array) -> Array:
    """Of the usual number of cells, shaped (factors, rows)."""
    whole = np.array([probe.whole_nepers for probe in probes])
    usual = np.array([probe.usual_nepers for probe in probes])
    ranked = np.sort(usual, axis=0)
    widest = ranked[-1]
    # A factor needs few cells if it varies little beside both the noise and another factor.
    minor = 2 ** np.ceil(np.log2((whole / (40 * noise_nepers)).clip(_MINOR_SHARE, 1)))
    share = np.where(whole < widest, minor, 1)
    share[whole < np.minimum(widest / 200, noise_nepers / 10)] = _STEADY_SHARE
    # With no other factor to blur them, a pattern's crests and troughs show every cell.
    widest_other = np.where(usual < widest, widest, ranked[-2] if len(probes) > 1 else 0)
    share[(share == 1) & (widest_other < _BLURRING_NEPERS)] = _LONE_SHARE
    return share
