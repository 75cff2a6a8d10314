"""Fresnel propagation by brute force, in metres. It shares no numerics with the engine."""

import numpy as np
from scipy import special


def _rings(radius_m, radians):
    """Panels of eight Gauss nodes, each over at most eight radians of phase."""
    panels = int(radians / 8) + 4
    position, weight = special.roots_legendre(8)
    r = (np.arange(panels)[:, None] + (position + 1) / 2).ravel() * radius_m / panels
    return r, np.tile(weight, panels) * r * radius_m / panels / 2


def fresnel_gain(diameters_m, wavelength_m, range_m):
    """From a truncated Gaussian in the first aperture, through each of the others in turn."""
    per_m2, radii = 2 * np.pi / wavelength_m / range_m, [0, *np.divide(diameters_m, 2), 0]
    grids = [
        _rings(here, per_m2 * here * (2 * before + 2 * here * (after > 0) + after))
        for before, here, after in zip(radii, radii[1:], radii[2:], strict=False)
    ]
    (r, area), waist_m = grids[0], radii[1] / 1.12
    field = np.sqrt(2 / np.pi) / waist_m * np.exp(-((r / waist_m) ** 2))
    for s, next_area in grids[1:]:
        source = field * np.exp(0.5j * per_m2 * r**2) * area
        blocks = np.array_split(s, len(s) * len(r) // 1_000_000 + 1)
        sums = np.concatenate([special.j0(per_m2 * np.outer(b, r)) @ source for b in blocks])
        field, r, area = per_m2 * np.exp(0.5j * per_m2 * s**2) * sums, s, next_area
    return 2 * np.pi * np.abs(field) ** 2 @ area
