"""The decay of a circular orbit under atmospheric drag.

The orbit stays circular, and its radius a shrinks as da/dt = −ρ B √(μa), where B = C_D A/m. This
follows from setting the power of the drag force, ½ρv³B for each unit of mass, equal to the loss of
orbital energy, d(−μ/2a)/dt.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import Array
from engine.physics.atmosphere import TOP_OF_ATMOSPHERE_M, density_kg_m3
from engine.physics.constants import EARTH_MU_M3_S2, EARTH_RADIUS_M

REENTRY_ALTITUDE_KM = 150.0
"""A satellite that has come this low has only hours left, and is taken to have re-entered."""
# The density changes by under 1% across a layer this thick.
_LAYER_M = 100.0


class Fall(NamedTuple):
    """An orbit's radius from the start until it re-enters. It is linear between the times."""

    time_s: Array
    radius_m: Array

    @property
    def reentry_s(self) -> float:
        """Return the time of re-entry."""
        return float(self.time_s[-1])


def fall_from(altitude_m: float, ballistic_m2_kg: float, flux_sfu: float) -> Fall | None:
    """Return the fall from this altitude under a steady Sun, or None above the atmosphere.

    The way down is cut into thin layers, and each is crossed at the rate at its middle. Stepping
    in altitude and not in time is equally accurate for a fall of a day and one of a century.
    """
    if altitude_m > TOP_OF_ATMOSPHERE_M:
        return None
    reentry_m = 1e3 * REENTRY_ALTITUDE_KM
    edges_m = np.linspace(altitude_m, reentry_m, math.ceil((altitude_m - reentry_m) / _LAYER_M) + 1)
    middles_m = (edges_m[1:] + edges_m[:-1]) / 2
    sinking_m_s = (
        density_kg_m3(middles_m, flux_sfu)
        * ballistic_m2_kg
        * np.sqrt(EARTH_MU_M3_S2 * (EARTH_RADIUS_M + middles_m))
    )
    return Fall(np.append(0, np.cumsum(-np.diff(edges_m) / sinking_m_s)), EARTH_RADIUS_M + edges_m)
