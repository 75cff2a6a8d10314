"""The ranges at which a link's metrics can turn, found from cheap gains at fixed pointing."""

from collections.abc import Sequence

import numpy as np

from engine.link.link import Link, System
from engine.numerics.arrays import TINY, Array, Indices, Mask, pick
from engine.numerics.factor import Factor
from engine.numerics.roots import find_roots

# The usual error and some rare ones, beyond each factor's offset.
_PROBED_SIGMAS = np.array([0, 1.2, 2.5, 4.0])
# A probe stays this far inside a cutoff, where there is still light to follow.
_INSIDE_CUTOFF = 0.9
# A ring is π wide, so ten probes see each.
_PROBE_STEP_X = 0.3
_MAX_PROBES = 4096
# Pointing is this close to the centre 3% of the time at most, and this far short of its offset
# less often still. No limit is met on so little.
_LUCKY_SIGMAS, _LUCKY_SIGMAS_SHORT = 0.25, 2.0
# With more probes than this on rising ground, only the turns between them become nodes.
_MOST_CLIMBING_NODES = 150


def _probed_amplitudes(factors: Sequence[Factor]) -> Array:
    """Shaped (rows, factors, errors)."""
    amplitudes = []
    for factor in factors:
        angle_rad = factor.offset_rad[:, None] + factor.jitter_rad[:, None] * _PROBED_SIGMAS
        angle_rad = np.minimum(angle_rad, _INSIDE_CUTOFF * factor.cutoff_rad[:, None])
        amplitudes.append(factor.rough_amplitude(angle_rad))
    return np.stack(amplitudes, axis=1)


def _fixed_pointing(link: Link, factors: Sequence[Factor]) -> tuple[Array, Array, Array]:
    """The log power and each amplitude at a few pointing errors, and each pattern's steady X."""
    amplitudes = _probed_amplitudes(factors)
    nepers = np.log(link.unfaded_power_w[:, None] * amplitudes.prod(axis=1) ** 2 + TINY)
    return nepers, amplitudes, np.stack([factor.steady_x() for factor in factors], axis=1)


def _power_bound_w(link: Link, factors: Sequence[Factor]) -> Array:
    """The power with lucky pointing, on the crest of every ring."""
    power_w = link.unfaded_power_w
    for factor in factors:
        short_rad = factor.offset_rad - _LUCKY_SIGMAS_SHORT * factor.jitter_rad
        lucky_rad = np.maximum(short_rad, _LUCKY_SIGMAS * factor.jitter_rad)
        power_w = power_w * factor.bound_beyond(lucky_rad)
    return power_w


def nodes_m(
    system: System, last_m: Array, needed_w: Array, quick: bool, far_field: bool, probes: int
) -> list[Array]:
    """For each system, ranges between which the metrics can be trusted to run one way."""
    first_m = system.orbits.closest_m
    even = np.linspace(first_m, last_m, probes // 2, axis=1)
    geometric = np.geomspace(first_m, last_m, probes // 2 + 2, axis=1)[:, 1:-1]
    range_m = np.sort(np.hstack([even, geometric]), axis=1)
    link = system.take(np.arange(len(system)).repeat(probes)).at(
        range_m.ravel(), far_field=far_field
    )
    factors = link.factors()
    probed = _fixed_pointing(link, factors)
    nepers, amplitudes, x = (found.reshape(*range_m.shape, -1) for found in probed)
    may_close = _power_bound_w(link, factors).reshape(range_m.shape) >= needed_w[:, None]
    # Between two probes that cannot close, the aberration may yet pass through zero.
    dips = np.pad(
        np.diff(np.sign(np.diff(link.transverse_m_s.reshape(range_m.shape)))) > 0, ((0, 0), (1, 1))
    )
    in_play = may_close[:, 1:] | may_close[:, :-1] | dips[:, 1:] | dips[:, :-1]

    coarse = ((np.abs(np.diff(x, axis=1)).max(axis=2) > _PROBE_STEP_X) & in_play).any(axis=1)
    coarse &= probes < (_MAX_PROBES // 16 if quick else _MAX_PROBES)
    in_play &= ~coarse[:, None]
    rising = np.pad(
        (np.diff(nepers, axis=1) > 1e-9) & in_play[:, :, None], ((0, 0), (1, 1), (0, 0))
    )
    turns = np.asarray((rising[:, 1:] ^ rising[:, :-1]).any(axis=2))
    climbs = np.asarray((rising[:, 1:] | rising[:, :-1]).any(axis=2))
    chosen = np.where(
        climbs.sum(axis=1, keepdims=True) > _MOST_CLIMBING_NODES * (not quick), turns, climbs
    )
    plain = np.linspace(first_m, last_m, 3 if quick else 9, axis=1)
    nodes = [np.concatenate([plain[row], range_m[row, chosen[row]]]) for row in range(len(system))]
    for row, null_m in zip(*_nulls(system, range_m, amplitudes, in_play), strict=True):
        nodes[row] = np.append(nodes[row], null_m)
    if coarse.any():
        finer = nodes_m(
            system.take(coarse), last_m[coarse], needed_w[coarse], quick, far_field, 4 * probes
        )
        for row, found in zip(np.flatnonzero(coarse), finer, strict=True):
            nodes[row] = found
    return [np.unique(found) for found in nodes]


def _nulls(
    system: System, range_m: Array, amplitudes: Array, in_play: Mask
) -> tuple[Indices, Array]:
    """A strong link fails only in a sliver around each null of a pattern."""
    row, probe, error = np.nonzero(
        (amplitudes[:, 1:] * amplitudes[:, :-1] < 0) & in_play[:, :, None]
    )

    def amplitude(at_m: Array, some: Indices) -> Array:
        factors = system.take(row[some]).at(at_m, far_field=True).factors()
        return pick(_probed_amplitudes(factors).reshape(len(at_m), -1), error[some])

    ends = range_m[row, probe], range_m[row, probe + 1]
    values = amplitudes[row, probe, error], amplitudes[row, probe + 1, error]
    return row, find_roots(amplitude, ends, values, 1e-9 * ends[1])
