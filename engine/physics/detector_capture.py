"""L_rx: the share of an off-centre Airy spot that lands on a circular detector.

The detector's radius R and the spot's offset d are in reduced angle X.
"""

from functools import lru_cache

import numpy as np
from scipy.special import j0, j1

from engine.numerics.arrays import Array, Values, distinct_rows, expand
from engine.physics.diffraction import encircled_energy

_RIM_NODES = 64
# Up to this size the rim's nodes resolve every ring of the spot. Beyond it the rings change
# L_rx by under 0.2%, and the distant ones are averaged.
RINGS_MATTER_BELOW_X = 56.0
_LATTICE_STEP_X = 0.2
_LATTICE_BLOCK = 8
_EVEN_LATTICE_X = 200.0


def captured_share(radius_x: Values, offset_x: Values) -> Array:
    """(1/π) ∫₀^π E(ρ) R(R − d cos t)/ρ² dt, where ρ² = R² + d² − 2Rd cos t."""
    radius, offset = np.broadcast_arrays(radius_x, offset_x)
    share = np.empty(radius.shape)
    smaller = np.minimum(radius, offset)
    lower = -1.0
    # The integrand is periodic with about 2 min(R, d) harmonics, so midpoints converge at once.
    for upper, nodes in ((0.1, 3), (1.0, 8), (12.0, 20), (RINGS_MATTER_BELOW_X, _RIM_NODES)):
        chosen = (smaller > lower) & (smaller <= upper)
        if chosen.any():
            share[chosen] = _even_rim(radius[chosen][:, None], offset[chosen][:, None], nodes)
        lower = upper
    large = smaller > lower
    if large.any():
        share[large] = _graded_rim(radius[large][:, None], offset[large][:, None])
    return np.maximum(share, 0)


def _rim(radius: Array, offset: Array, angle: Array) -> tuple[Array, Array]:
    """Distance from the spot to a rim point, and the rate at which its bearing turns."""
    sag = 2 * offset * np.sin(angle / 2) ** 2
    squared = (radius - offset) ** 2 + 2 * radius * sag + 1e-200
    return np.sqrt(squared), radius * (radius - offset + sag) / squared


def _even_rim(radius: Array, offset: Array, nodes: int) -> Array:
    distance, turning = _rim(radius, offset, (np.arange(nodes) + 0.5) * np.pi / nodes)
    return np.asarray(np.mean(encircled_energy(distance) * turning, axis=1))


def _graded_rim(radius: Array, offset: Array) -> Array:
    """Crowd the nodes where the rim passes the spot, and average the rings further out."""
    gap = np.abs(radius - offset)
    near_angle = (gap + 12) / np.sqrt(radius * offset)
    stretch = np.arcsinh(np.pi / near_angle)
    position = (np.arange(2 * _RIM_NODES) + 0.5) / (2 * _RIM_NODES) * stretch
    weight = near_angle * np.cosh(position) * stretch / np.pi
    distance, turning = _rim(radius, offset, near_angle * np.sinh(position))
    mean_escape = 2 / (np.pi * np.sqrt(distance**2 + 0.25))
    rings = (1 - encircled_energy(distance) - mean_escape) * np.exp(-((distance / 60) ** 4))
    # Outside the rim the bearing returns to its start, which leaves only the escaping light.
    outside = offset > radius + 2
    inside_energy = np.where(outside, 0, 1)
    return np.asarray(np.mean((inside_energy - mean_escape - rings) * turning * weight, axis=1))


def tabulated_share(radius_x: Array, offset_x: Array) -> Array:
    """`captured_share` for one radius a row and many offsets, by cubic interpolation.

    The lattice depends on the radius alone, so a row's values do not depend on the other rows.
    """
    radius = np.broadcast_to(radius_x[:, None], offset_x.shape)
    share = np.empty(offset_x.shape)
    # A pinhole sees the spot's own nulls, which are too deep to interpolate.
    distant = (
        (radius > 0.1) & (radius < RINGS_MATTER_BELOW_X) & (offset_x > radius + _EVEN_LATTICE_X)
    )
    pinhole = (radius < 1) & ~distant
    if pinhole.any():
        share[pinhole] = captured_share(radius[pinhole], offset_x[pinhole])
    rows = radius_x >= 1
    if rows.any():
        nearby = np.where(distant, radius + _EVEN_LATTICE_X, offset_x)
        share[rows] = _interpolate(radius_x[rows], nearby[rows])
    if distant.any():
        share[distant] = _distant_share(radius[distant], offset_x[distant])
    return share


def _distant_share(radius: Array, offset: Array) -> Array:
    """The spot's asymptote (1 − sin 2X)/(π²X³), integrated over a detector far from it."""
    ratio = (radius / offset) ** 2
    contrast = j1(2 * radius) / radius
    lag = (2.5 * j0(2 * radius) - 1.75 * contrast) / offset
    rings = contrast * np.sin(2 * offset) + lag * np.cos(2 * offset)
    return np.asarray(ratio / (np.pi * offset) * (1 + 9 / 8 * ratio + 75 / 64 * ratio**2 - rings))


@lru_cache(maxsize=32)
def _lattice_shares(lattices: tuple[tuple[float, float, int, int], ...]) -> Array:
    """End to end, for each radius, scale, first point and count. Root finders ask many times."""
    radius_x, even_x, first, counts = map(np.array, zip(*lattices, strict=True))
    owner, step = expand(counts)
    beyond_rim = even_x[owner] * np.sinh((first[owner] + step) * _LATTICE_STEP_X / even_x[owner])
    return captured_share(radius_x[owner], np.abs(radius_x[owner] + beyond_rim))


def _interpolate(radius_x: Array, offset_x: Array) -> Array:
    kinds, group = distinct_rows(radius_x)
    radii = radius_x[kinds]
    # The lattice is even near the rim, and geometric far from it.
    even_x = np.where(radii < RINGS_MATTER_BELOW_X, _EVEN_LATTICE_X, 20.0)
    scale = even_x[group, None]
    position = np.arcsinh((offset_x - radius_x[:, None]) / scale) * (scale / _LATTICE_STEP_X)
    index = np.floor(position).astype(np.intp)
    first, last = index[kinds, 0], index[kinds, 0]
    np.minimum.at(first, group, index.min(axis=1))
    np.maximum.at(last, group, index.max(axis=1))
    first = (first - 1) // _LATTICE_BLOCK * _LATTICE_BLOCK
    counts = ((last + 2 - first) // _LATTICE_BLOCK + 1) * _LATTICE_BLOCK
    lattices = zip(*(column.tolist() for column in (radii, even_x, first, counts)), strict=True)
    table = _lattice_shares(tuple(lattices))

    at = index + (counts.cumsum() - counts - first)[group, None]
    before, here, after, far = table[at - 1], table[at], table[at + 1], table[at + 2]
    t = position - index
    curve = (2 - t) * (before - 2 * here + after) + (1 + t) * (here - 2 * after + far)
    return np.asarray(np.maximum(here + t * (after - here - (1 - t) * curve / 6), 0))
