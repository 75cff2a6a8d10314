"""The paper's method in plain vectorised NumPy: the baseline for every ratio.

For each range it draws pointing triples, looks the patterns up in tables, bins the gain, and
integrates the two mixtures on a grid of currents.
"""

import numpy as np
from scipy.special import ndtr

from engine.link.link import system_of
from engine.metrics.outage import threshold_of

TRIALS = 500_000
_TABLE_POINTS, _GAIN_BINS, _CURRENTS = 4096, 400, 1000


def by_index(angle, grid, table):
    """Faster than np.interp's search, since the grid is even."""
    position = angle * ((len(grid) - 1.001) / grid[-1])
    index = position.astype(int)
    return table[index] + np.diff(table)[index] * (position - index)


def at_one_range(scenario, range_km, rng, look_up=np.interp):
    link = system_of(scenario).at(np.array([range_km * 1e3]))
    power_w = np.full(TRIALS, link.unfaded_power_w[0])
    for factor in link.factors():
        sigma, offset = factor.jitter_rad[0], factor.offset_rad[0]
        if offset:
            angle = np.hypot(rng.normal(offset, sigma, TRIALS), rng.normal(0, sigma, TRIALS))
        else:
            angle = rng.rayleigh(sigma, TRIALS)
        grid = np.linspace(0, angle.max(), _TABLE_POINTS)
        power_w *= look_up(angle, grid, factor.amplitude(grid[None])[0] ** 2)

    noise = link.system.noise
    counts, edges = np.histogram(power_w, _GAIN_BINS)
    weights, on_w = counts / TRIALS, (edges[1:] + edges[:-1]) / 2
    spread = 6 * noise.sigma_w(on_w[-1])[0]
    current = np.linspace(-spread, on_w[-1] + spread, _CURRENTS)[:, None]
    densities, below = [], []
    for state_w in (on_w / noise.extinction_ratio, on_w):
        sigma = noise.sigma_w(state_w)
        x = (current - state_w) / sigma
        densities.append(np.exp(-(x**2) / 2) / (sigma * np.sqrt(2 * np.pi)) @ weights + 1e-300)
        below.append(ndtr(x) @ weights)
    surprise = sum(density * np.log2(2 * density / sum(densities)) for density in densities) / 2
    return {
        "air_bits": np.trapezoid(surprise, current[:, 0]),
        "ber": np.min(1 - below[0] + below[1]) / 2,
        "outage": np.mean(power_w < threshold_of(link.system)),
    }
