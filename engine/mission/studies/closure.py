"""Where a link closes in range and aberration, and where its mission flies in those two terms."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.analysis.fading import Curve
from engine.link.link import design_link, system_of
from engine.mission.orbits.ephemeris import LineOfSight
from engine.mission.rate.rate_table import RateTable
from engine.mission.sight.sampling import sampling_for
from engine.mission.studies.flown_moments import (
    Moments,
    farthest_flown_km,
    is_link_up,
    moments_at_every_range,
    moments_in_windows,
)
from engine.numerics.arrays import Array
from engine.numerics.progress import silent
from engine.physics.orbit import aberration_rad
from engine.scenario.design import Design, design_range_km, without_range
from engine.scenario.mission_settings import YEAR_S
from engine.scenario.scenario import Scenario

_VELOCITIES, _RANGES = 240, 200
_MOMENTS_UP, _MOMENTS_DOWN = 300, 500
# The chart reaches this many times as far as what it must show.
_ROOM = 1.25
# It reaches at least this far up the return beam's pattern, in X. The first null is at 3.83.
_LEAST_X = 4.5
# The shading starts at this fraction of the longest range on the chart.
_NEAREST_FRACTION = 0.02
# Rings that are fainter than this are a few pixels high, so their edges need no refinement.
_REFINED_DB = 15


class Region(NamedTuple):
    """The ranges between which a limit is met at each aberration. They are equal if it is not."""

    nearest_km: Array
    farthest_km: Array


class Closure(NamedTuple):
    """Everything that the chart of where the link closes draws."""

    aberration_urad: Array
    regions: dict[float, Region]
    """Where each rate step closes, by its rate in Mbit/s, the fastest first."""
    assumed: Curve
    """The aberration against range, as the link's pages have it."""
    design_point: tuple[float, float]
    up: Moments
    down: Moments
    farthest_km: float


def urad_of(transverse_m_s: Array) -> Array:
    """Return the aberration at each transverse velocity, in µrad."""
    return np.asarray(1e6 * aberration_rad(transverse_m_s))


def _region(margins_db: Array, range_m: Array) -> Region:
    """Return where margins shaped (velocities, ranges) are met, interpolating the far edge."""
    is_met, rows = margins_db >= 0, np.arange(len(margins_db))
    first, last = is_met.argmax(axis=1), len(range_m) - 1 - is_met[:, ::-1].argmax(axis=1)
    beyond = np.minimum(last + 1, len(range_m) - 1)
    drop_db = np.maximum(margins_db[rows, last] - margins_db[rows, beyond], 1e-9)
    fraction = np.clip(margins_db[rows, last] / drop_db, 0, 1)
    farthest_m = range_m[last] + fraction * (range_m[beyond] - range_m[last])
    nearest_km, farthest_km = range_m[first] / 1e3, farthest_m / 1e3
    return Region(nearest_km, np.where(is_met.any(axis=1), farthest_km, nearest_km))


def _rate_table(design: Design) -> RateTable:
    """Return the mission's own rate model, with the fixed background of the link's pages."""
    contacts = Scenario().contacts.model_copy(update={"include_sun": False})
    return RateTable(Scenario().model_copy(update={**dict(design), "contacts": contacts}))


@lru_cache(maxsize=8)
def _regions(
    design: Design, farthest_m: float, fastest_m_s: float
) -> tuple[Array, dict[float, Region]]:
    rates = _rate_table(design)
    # The velocities lie closest near zero, where the beam's main lobe is.
    velocity_m_s = fastest_m_s * np.linspace(0, 1, _VELOCITIES) ** 2
    range_m = np.geomspace(_NEAREST_FRACTION * farthest_m, farthest_m, _RANGES)
    ranges_m, velocities_m_s = (grid.ravel() for grid in np.meshgrid(range_m, velocity_m_s))
    zeros = np.zeros(len(ranges_m))
    grid = LineOfSight(zeros, ranges_m, velocities_m_s, zeros, zeros, zeros, zeros)
    rates.tabulate(grid, sampling_for(YEAR_S)._replace(refined_within_db=_REFINED_DB), silent)
    margins_db = (table.margins_db(ranges_m, velocities_m_s, zeros) for table in rates.tables)
    regions = {
        float(mbps): _region(margin_db.reshape(_VELOCITIES, _RANGES), range_m)
        for mbps, margin_db in zip(rates.mbps, margins_db, strict=False)
    }
    return urad_of(velocity_m_s), regions


def _rounded_up(value: float) -> float:
    """Return the next of a ladder of values, so that a small edit finds the regions cached."""
    return float(_ROOM ** np.ceil(np.log(value) / np.log(_ROOM)))


def closure_of(scenario: Scenario) -> Closure:
    """Return the closure. Raises ScenarioError for orbits that cannot be flown for the life."""
    design, system = without_range(scenario), system_of(scenario)
    up, flown = moments_in_windows(scenario, _MOMENTS_UP), moments_at_every_range(scenario)
    longest_m = max(system.orbits.farthest_m[0], 1e3 * farthest_flown_km(scenario))
    bound = _rate_table(design).bound
    reach_m = min(bound.ranges_m[0], longest_m)
    closest_m = flown.range_m[0] if len(flown) else 0
    farthest_m = _rounded_up(max(reach_m, _ROOM * max(1e3 * design_range_km(scenario), closest_m)))

    down = flown.take((flown.range_m <= farthest_m) & ~is_link_up(scenario, flown))
    down = down.take(np.s_[:: len(down) // _MOMENTS_DOWN + 1])
    range_m = np.linspace(
        system.orbits.closest_m[0], min(farthest_m, system.orbits.farthest_m[0]), _RANGES
    )
    assumed_m_s = system.at(range_m, far_field=True).transverse_m_s
    pattern_m_s = _LEAST_X / bound.x_per_m_s
    shown_m_s = np.concatenate([assumed_m_s, up.transverse_m_s, down.transverse_m_s, [pattern_m_s]])
    return Closure(
        *_regions(design, farthest_m, _rounded_up(1.05 * shown_m_s.max())),
        Curve(range_m / 1e3, urad_of(assumed_m_s)),
        (design_range_km(scenario), float(urad_of(design_link(scenario).transverse_m_s)[0])),
        up,
        down,
        farthest_m / 1e3,
    )
