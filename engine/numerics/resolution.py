"""How fine quadrature must be, and the signs that a lattice is too coarse for a row."""

import math
from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import Array, Mask, Rows
from engine.numerics.cells import GridDensity
from engine.numerics.noise import Noise

_MEETING_SIGMAS = 4.0
# How many times finer than the first a lattice may become: for bumps, for a steep tail, and for
# bumps that hide information.
_FINEST_FOR_BUMPS, _FINEST_FOR_TAILS, _FINEST_FOR_INFORMATION = 4, 8, 64


@dataclass(frozen=True)
class Resolution:
    steps: int = 288
    fineness: float = 1.0
    """Scales the number of cells that follow the pointing error's probability."""
    ring_fineness: float = 1.0
    """Scales the number of those that follow a pattern's rings."""
    rarest: float = 1e-12
    """The smallest probability that must come out right."""
    tail_roughness: float = 0.06
    """Allowed second difference of the CDF, over the CDF."""
    bulk_roughness: float = 0.003
    """Allowed sum of second differences of the bins, where noise is too narrow to smooth them."""
    hidden_bits: float = 4.5e-4
    """Allowed bound on the information that the bins of sharp spikes may hide."""
    least_span_nepers: float = 5.0

    @property
    def grid_density(self) -> GridDensity:
        return GridDensity(
            math.sqrt(-2 * math.log(self.rarest / 200)), self.fineness, self.ring_fineness
        )


DEFAULT = Resolution()


@dataclass(frozen=True)
class GainCdf(Rows):
    """The probability of a power below each level. Levels are over the peak, and falling."""

    level: Array
    below: Array

    def then(self, deeper: "GainCdf") -> "GainCdf":
        return GainCdf(np.hstack([self.level, deeper.level]), np.hstack([self.below, deeper.below]))


@dataclass(frozen=True)
class Pass(Rows):
    """One even lattice's result for some rows, and what earlier ones found."""

    step_nepers: Array
    latest: GainCdf
    deeper: GainCdf
    """Beyond this lattice."""
    whole: GainCdf
    """On the first lattice, which spans all that matters."""
    noise: Noise
    peak_w: Array


def too_coarse(found: Pass, split: int, resolution: Resolution) -> tuple[Mask, Mask]:
    """Whether a finer lattice is called for before the column `split`, and from it on."""
    below = found.latest.below
    mass = below[:, :-1] - below[:, 1:]
    # The first bin is half as wide as the others.
    mass[:, 0] *= 2
    slope = mass[:, 1:] - mass[:, :-1]
    least = np.maximum(below[:, 1:-1], resolution.rarest / 3)
    steep = np.abs(slope) > resolution.tail_roughness * least
    # The peak is an edge, whose sharpness the first bin can only guess.
    bumps = np.abs(slope - np.hstack([mass[:, :1], slope[:, :-1]])) * _unsmoothed(found)

    top, rest = np.s_[:, : split - 2], np.s_[:, split - 2 :]
    bumpy_top, bumpy_rest = (
        bumps[part].sum(axis=1) > resolution.bulk_roughness for part in (top, rest)
    )
    fineness = mass.shape[1] / resolution.steps
    # A ring's crest is a spike on any lattice, and the AIR settles long before it looks smooth.
    if fineness >= _FINEST_FOR_BUMPS and bumpy_rest.any():
        contrast = np.minimum(bumps / (mass[:, 1:] + mass[:, :-1] + 1e-30), 1) ** 2
        hidden = np.minimum(bumps, contrast * _other_states_mass(found))[rest].sum(axis=1)
        bumpy_rest &= hidden > resolution.hidden_bits
    return (
        steep[top].any(axis=1) | bumpy_top | _blunt_peak(found, resolution),
        (steep[rest].any(axis=1) & (fineness < _FINEST_FOR_TAILS))
        | (bumpy_rest & (fineness < _FINEST_FOR_INFORMATION)),
    )


def _unsmoothed(found: Pass) -> Array:
    """The share of a bump that the noise leaves, where the two states' currents can meet."""
    noise, peak_w = found.noise.take(np.s_[:, None]), found.peak_w[:, None]
    off_w = peak_w / noise.extinction_ratio
    meeting_w = off_w + _MEETING_SIGMAS * noise.sigma_w(off_w)
    power_w = np.minimum(peak_w * found.latest.level[:, 1:-1], meeting_w)
    bin_sigmas = found.step_nepers[:, None] * power_w / noise.sigma_w(power_w)
    return np.asarray(np.minimum(bin_sigmas, 1) ** 2)


def _other_states_mass(found: Pass) -> Array:
    """What the other state puts at each bin's currents. No more information can hide in a bin."""
    level, below = found.whole.level, found.whole.below
    coarse_nepers = np.log(level[:, 1:2] / level[:, 2:3])
    mass = np.pad(below[:, :-1] - below[:, 1:], ((0, 0), (1, 1)))
    ratio = found.step_nepers[:, None] / coarse_nepers
    place = ratio * np.arange(1, found.latest.level.shape[1] - 1) + 1.5
    shift = np.log(found.noise.extinction_ratio[:, None]) / coarse_nepers
    above, beneath = (
        np.take_along_axis(mass, at.clip(0, mass.shape[1] - 1).astype(np.intp), axis=1)
        for at in (place - shift, place + shift)
    )
    return np.asarray(ratio * (above + beneath))


def _blunt_peak(found: Pass, resolution: Resolution) -> Mask:
    """With little noise the decision threshold sits on the off state's peak.

    A blur of that edge then moves the threshold along the on state's tail, however steep it is.
    """
    off_w = found.peak_w / found.noise.extinction_ratio
    noise_nepers = found.noise.sigma_w(off_w) / off_w
    blunt = found.step_nepers > 0.4 * noise_nepers
    if not blunt.any():
        return np.asarray(blunt)
    steepest = np.zeros(len(blunt))
    for part in (found.latest, found.deeper):
        over_off = np.log(part.level * found.noise.extinction_ratio[:, None])
        width = over_off[:, :-1] - over_off[:, 1:]
        near = np.abs(over_off[:, 1:]) < 8 * noise_nepers[:, None] + 4 * width
        rate = -np.diff(np.log(part.below + resolution.rarest), axis=1) / width
        steepest = np.maximum(steepest, (rate * near).max(axis=1, initial=0))
    return np.asarray(blunt & (found.step_nepers * steepest > resolution.tail_roughness / 3))


def thinned(cdf: GainCdf, resolution: Resolution) -> GainCdf:
    """With fewer levels where the density is smooth, so that the metrics' time stays bounded."""
    count, most = cdf.level.shape[1], _FINEST_FOR_TAILS * resolution.steps + 1
    if count <= most:
        return cdf
    width = 1 - cdf.level[:, 1:] / cdf.level[:, :-1]
    mass = np.maximum(cdf.below[:, :-1] - cdf.below[:, 1:], 0)
    density = np.log(mass / width + resolution.rarest / 10)
    change = np.abs(density[:, 1:] - density[:, :-1]) + width[:, 1:] / 2
    # Every second level is worth twice its change, every fourth four times, and so on.
    index = np.arange(1, count - 1)
    worth = np.pad(change * (index & -index), ((0, 0), (1, 1)), constant_values=np.inf)
    # Many levels are worth exactly the same, and rounding must not choose among them. So they are
    # ranked in coarse grades, and within a grade the stronger come first.
    rank = np.argsort(-np.floor(4 * np.log2(worth)), axis=1, kind="stable")
    kept = np.sort(rank[:, :most], axis=1)
    return cdf.take((np.arange(len(kept))[:, None], kept))
