"""The decay of a circular orbit under atmospheric drag.

The orbit stays circular, and its radius a shrinks as da/dt = −ρ B √(μa), where B = C_D A/m. This
follows from setting the power of the drag force, ½ρv³B for each unit of mass, equal to the loss of
orbital energy, d(−μ/2a)/dt.

Under a steady Sun the time to re-entry is therefore W(a)/B, where W = ∫ da/(ρ√(μa)) depends on the
flux alone. We call W the endurance of an altitude. While the flux is steady, an orbit's endurance
falls by B each second. The flux changes once a month, so a fall needs only one step a month.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import Array, Values
from engine.physics.atmosphere import TOP_OF_ATMOSPHERE_M, density_kg_m3
from engine.physics.constants import EARTH_MU_M3_S2, EARTH_RADIUS_M
from engine.physics.solar_flux import SolarActivity

REENTRY_ALTITUDE_KM = 150.0
"""A satellite that has come this low has only hours left, and is taken to have re-entered."""
# The density changes by under 1% across a layer this thick.
_LAYER_M = 100.0
_EDGES_M = np.arange(1e3 * REENTRY_ALTITUDE_KM, TOP_OF_ATMOSPHERE_M + _LAYER_M / 2, _LAYER_M)


class Fall(NamedTuple):
    """An orbit's radius, which is linear between points, until re-entry or the last given flux."""

    time_s: Array
    radius_m: Array
    reentry_s: float
    """It is infinite if the orbit is still up at the last of the times."""


class _Month(NamedTuple):
    start_s: float
    end_s: float
    endurance_of_edges: Array
    endurance: Array
    """The endurance of each orbit at the start of the month."""


# This holds the fluxes of over twenty years, in 17 MB.
@lru_cache(maxsize=256)
def _endurance_of_edges(flux_sfu: float) -> Array:
    """Return W at the edge of each layer, which is crossed at the rate at its middle."""
    middles_m = _EDGES_M[1:] - _LAYER_M / 2
    sinking = density_kg_m3(middles_m, flux_sfu) * np.sqrt(
        EARTH_MU_M3_S2 * (EARTH_RADIUS_M + middles_m)
    )
    return np.append(0, np.cumsum(_LAYER_M / sinking))


def _months(altitude_m: Values, ballistic_m2_kg: Values, sun: SolarActivity) -> Iterator[_Month]:
    """Yield each stretch of one flux, until all of these orbits have re-entered."""
    for (start_s, end_s), flux_sfu in zip(pairwise(sun.edges_s), sun.flux_sfu, strict=True):
        of_edges = _endurance_of_edges(flux_sfu)
        endurance = np.asarray(np.interp(altitude_m, _EDGES_M, of_edges))
        yield _Month(start_s, end_s, of_edges, endurance)
        if (left := endurance - ballistic_m2_kg * (end_s - start_s)).max() <= 0:
            return
        altitude_m = np.interp(left, of_edges, _EDGES_M)


def lifetimes_s(altitude_m: Values, ballistic_m2_kg: Values, sun: SolarActivity) -> Array:
    """Return when each of these orbits re-enters, or infinity if it is up when `sun` ends."""
    found_s = np.asarray(math.inf)
    for month in _months(altitude_m, ballistic_m2_kg, sun):
        down_s = month.start_s + month.endurance / ballistic_m2_kg
        found_s = np.minimum(found_s, np.where(down_s <= month.end_s, down_s, math.inf))
    return np.where(altitude_m > TOP_OF_ATMOSPHERE_M, math.inf, found_s)


def fall_from(altitude_m: float, ballistic_m2_kg: float, sun: SolarActivity) -> Fall | None:
    """Return the fall from this altitude, or None above the atmosphere.

    It has a point wherever its rate changes, which is at the edge of each layer and of each month.
    """
    if altitude_m > TOP_OF_ATMOSPHERE_M:
        return None
    times_s, altitudes_m = [np.zeros(1)], [np.array([altitude_m])]
    for start_s, end_s, of_edges, endurance in _months(altitude_m, ballistic_m2_kg, sun):
        left = max(float(endurance) - ballistic_m2_kg * (end_s - start_s), 0)
        crossed = of_edges[slice(*of_edges.searchsorted([left, float(endurance)]))]
        endurances = np.append(crossed[::-1], left)
        times_s.append(start_s + (endurance - endurances) / ballistic_m2_kg)
        altitudes_m.append(np.interp(endurances, of_edges, _EDGES_M))
    time_s, kept = np.unique(np.concatenate(times_s), return_index=True)
    radius_m = EARTH_RADIUS_M + np.concatenate(altitudes_m)[kept]
    return Fall(time_s, radius_m, math.inf if left else float(time_s[-1]))


def drag_make_up_m_s(altitude_m: float, ballistic_m2_kg: float, sun: SolarActivity) -> float:
    """Return the Δv that holds this altitude until `sun` ends: ∫ ½ρv²B dt."""
    speed_m2_s2 = EARTH_MU_M3_S2 / (EARTH_RADIUS_M + altitude_m)
    densities = [density_kg_m3(np.array(altitude_m), flux_sfu) for flux_sfu in sun.flux_sfu]
    return float(np.dot(densities, np.diff(sun.edges_s)) * speed_m2_s2 * ballistic_m2_kg / 2)
