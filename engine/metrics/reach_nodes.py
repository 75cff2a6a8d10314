"""The ranges at which a link's metrics can turn, found from cheap gains at fixed pointing."""

import numpy as np

from engine.link.link import Link, System
from engine.numerics.arrays import TINY, Array, Indices, Mask, pick
from engine.numerics.roots import find_roots
from engine.physics.diffraction import uniform_envelope

_REFLECTOR_SIGMAS = np.array([0, 1.2, 2.5, 4.0])
_RECEIVER_SIGMAS = np.array([0, 1.2, 2.5, 4.0])
_PROBE_STEP_X = 0.3
_DEEP_INSIDE_X = 10
_MAX_PROBES = 4096
_LUCKY_SIGMAS = 0.25
_MOST_CLIMBING_NODES = 150


def _fixed_pointing(link: Link) -> tuple[Array, Array, Array]:
    """Log power and reflector amplitude at a few pointing errors, and the aberration in X."""
    _, reflector, receiver = link.factors()
    incidence = reflector.jitter_rad[:, None] * _REFLECTOR_SIGMAS
    returned = reflector.amplitude(np.minimum(incidence, 0.9 * reflector.cutoff_rad[:, None]))
    offset = receiver.offset_rad[:, None] + receiver.jitter_rad[:, None] * _RECEIVER_SIGMAS
    near_rim = offset[:, -1] * receiver.scale > receiver.radius_x - _DEEP_INSIDE_X
    captured = np.ones(offset.shape)
    captured[near_rim] = receiver.take(near_rim).amplitude(offset[near_rim])
    nepers = np.log(link.unfaded_power_w[:, None] * (returned * captured) ** 2 + TINY)
    receiver_x = np.maximum(
        receiver.offset_rad * receiver.scale - receiver.radius_x, -_DEEP_INSIDE_X
    )
    return nepers, returned, np.stack([reflector.aberration_x, receiver_x], axis=1)


def _power_bound_w(link: Link) -> Array:
    """The power with lucky pointing, on the crest of every ring."""
    transmit, reflector, receiver = link.factors()
    # Pointing is this good 3% of the time at most, and no limit is met on less.
    beam = uniform_envelope(_LUCKY_SIGMAS * transmit.jitter_rad * transmit.scale / 1.3)
    offset = np.maximum(
        receiver.offset_rad - 2 * receiver.jitter_rad, _LUCKY_SIGMAS * receiver.jitter_rad
    )
    gap_x = np.maximum(receiver.scale * np.sin(offset) - receiver.radius_x, 0)
    captured = np.minimum(receiver.radius_x**2 / 4 * uniform_envelope(gap_x), 1 / (1 + gap_x))
    returned = uniform_envelope(reflector.aberration_x)
    return np.asarray(link.unfaded_power_w * beam * returned * captured)


def nodes_m(
    system: System, last_m: Array, needed_w: Array, quick: bool, far_field: bool, probes: int
) -> list[Array]:
    """For each system, ranges between which the metrics can be trusted to run one way."""
    first_m = system.closest_m
    even = np.linspace(first_m, last_m, probes // 2, axis=1)
    geometric = np.geomspace(first_m, last_m, probes // 2 + 2, axis=1)[:, 1:-1]
    range_m = np.sort(np.hstack([even, geometric]), axis=1)
    link = system.take(np.arange(len(system)).repeat(probes)).at(
        range_m.ravel(), far_field=far_field
    )
    nepers, returned, x = (found.reshape(*range_m.shape, -1) for found in _fixed_pointing(link))
    hopeful = _power_bound_w(link).reshape(range_m.shape) >= needed_w[:, None]
    # Between two hopeless probes, the aberration may yet pass through zero.
    dips = np.pad(np.diff(np.sign(np.diff(x[:, :, 0]))) > 0, ((0, 0), (1, 1)))
    alive = hopeful[:, 1:] | hopeful[:, :-1] | dips[:, 1:] | dips[:, :-1]

    coarse = ((np.abs(np.diff(x, axis=1)).max(axis=2) > _PROBE_STEP_X) & alive).any(axis=1)
    coarse &= probes < (_MAX_PROBES // 16 if quick else _MAX_PROBES)
    alive &= ~coarse[:, None]
    rising = np.pad((np.diff(nepers, axis=1) > 1e-9) & alive[:, :, None], ((0, 0), (1, 1), (0, 0)))
    turns = np.asarray((rising[:, 1:] ^ rising[:, :-1]).any(axis=2))
    climbs = np.asarray((rising[:, 1:] | rising[:, :-1]).any(axis=2))
    chosen = np.where(
        climbs.sum(axis=1, keepdims=True) > _MOST_CLIMBING_NODES * (not quick), turns, climbs
    )
    plain = np.linspace(first_m, last_m, 3 if quick else 9, axis=1)
    nodes = [np.concatenate([plain[row], range_m[row, chosen[row]]]) for row in range(len(system))]
    for row, null_m in zip(*_nulls(system, range_m, returned, alive), strict=True):
        nodes[row] = np.append(nodes[row], null_m)
    if coarse.any():
        finer = nodes_m(
            system.take(coarse), last_m[coarse], needed_w[coarse], quick, far_field, 4 * probes
        )
        for row, found in zip(np.flatnonzero(coarse), finer, strict=True):
            nodes[row] = found
    return [np.unique(found) for found in nodes]


def _nulls(system: System, range_m: Array, returned: Array, alive: Mask) -> tuple[Indices, Array]:
    """A strong link fails only in a sliver around each null of the return beam."""
    row, probe, error = np.nonzero((returned[:, 1:] * returned[:, :-1] < 0) & alive[:, :, None])

    def amplitude(at_m: Array, some: Indices) -> Array:
        return pick(
            _fixed_pointing(system.take(row[some]).at(at_m, far_field=True))[1], error[some]
        )

    ends = range_m[row, probe], range_m[row, probe + 1]
    values = returned[row, probe, error], returned[row, probe + 1, error]
    return row, find_roots(amplitude, ends, values, 1e-9 * ends[1])
