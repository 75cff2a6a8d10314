"""One line of a specification, and what the lines of all three parts are made from.

A limit on an input comes from sharing out the margin. One on the motion, or on the light that a
part must bear, is the most that the design or its worst builds meet in flight.
"""

import math
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from engine.advice.rounding import round_up
from engine.advice.specification.allowances import RANGE
from engine.advice.specification.sharing import Shared
from engine.analysis.saturation import back_off_db
from engine.link.link import Link, system_of
from engine.physics.constants import SOLAR_CONSTANT_W_M2
from engine.scenario.design import design_specs, possible_ranges_km

# The motion is read from a sample of the windows, so its limits have a quarter in hand.
_IN_HAND = 1.25
NEAREST_IN_FORMATION = 0.9
"""A formation may close up to this fraction of its distance."""
Part = Literal["reflector", "bus", "interrogator"]
PARTS: dict[Part, str] = {
    "reflector": "The reflector terminal",
    "bus": "The CubeSat's bus",
    "interrogator": "The interrogator",
}


class Line(NamedTuple):
    """One limit of a specification.

    Attributes
    ----------
    part : {"reflector", "bus", "interrogator"}
        What it is a limit on.
    name : str
        A name for programs, which is the key of the input if there is one.
    label, unit : str
        What is limited, and the unit of `low` and `high`.
    low, high : float or None
        The least and the most that is allowed. One of them may be None.
    reason : str
        A sentence on why the limit is needed, or on how it applies.

    Examples
    --------
    >>> import engine
    >>> scenario = engine.Scenario().with_values({"interrogator.power_w": 3})
    >>> line = engine.specify(scenario).lines[0]
    >>> line.label, line.high, line.unit
    ('Clear aperture', 10.0, 'cm')
    """

    part: Part
    name: str
    label: str
    low: float | None
    high: float | None
    unit: str
    reason: str

    @property
    def limit(self) -> str:
        """Return the limit as text, with its unit."""
        low, high = (None if end is None else f"{end:.6g}" for end in (self.low, self.high))
        if low is None or high is None:
            span = f"≤ {high}" if low is None else f"≥ {low}"
        else:
            span = high if low == high else f"±{high}" if low == f"-{high}" else f"{low} to {high}"
        return span + {"deg": "°", "deg/s": "°/s", "U": "U", "": ""}.get(self.unit, f" {self.unit}")

    def to_dict(self) -> dict[str, Any]:
        """Return the line as it stands in the JSON."""
        return self._asdict() | {"limit": self.limit}


Ends = tuple[float | None, float | None]


def at_least(value: float) -> Ends:
    """Return the ends of a lower limit."""
    return value, None


def at_most(value: float) -> Ends:
    """Return the ends of an upper limit."""
    return None, value


def either_way(value: float) -> Ends:
    """Return the ends of a limit on an error of either sign."""
    return 0.0 - value, value


def sunlight_w(diameter_m: float) -> float:
    """Return the power that an aperture collects with the Sun on its axis, rounded up."""
    return round_up(SOLAR_CONSTANT_W_M2 * math.pi * diameter_m**2 / 4, 2)


class Writer:
    """Writes the lines of one part, and has the figures that they need."""

    def __init__(self, part: Part, shared: Shared) -> None:
        self._part, self.shared = part, shared
        self.cases = [verdict.case for verdict in shared.verdicts]
        self.design, self.scenario = self.cases[-1], self.cases[-1].scenario
        self._lives = [case.outlook for case in self.cases if case.has_mission]

    def line(self, name: str, label: str, ends: Ends, unit: str, reason: str) -> Line:
        """Return a line of this part."""
        return Line(self._part, name, label, *ends, unit, reason)

    def share(self, key: str, label: str, bound: Literal["≤", "≥", "±"], reason: str) -> Line:
        """Return the line on an input that has had a share of the margin."""
        low, high, _ = self.shared.limits[key]
        ends = None if bound == "≤" else low, None if bound == "≥" else high
        unit = design_specs()[key].unit
        return self.line(key, label, ends, "" if unit == "ratio" else unit, reason)

    @cached_property
    def closest_km(self) -> float:
        """Return the shortest range, whether or not the link is then up."""
        design_km, orbit = self.design.range_km, self.scenario.orbit
        closest_km = min([design_km, *(life.min_range_km for life in self._lives)])
        if RANGE in self.shared.limits:
            return NEAREST_IN_FORMATION * closest_km
        # Other craft at one altitude could come as close as they liked.
        passes_by = not (self._lives or orbit.is_level) and orbit.transverse_velocity_m_s is None
        return possible_ranges_km(orbit)[0] if passes_by else closest_km

    @cached_property
    def _nearest(self) -> Link:
        """Return the design on its circular orbits, from the closest range to the design range."""
        nearest_km = max(self.closest_km, possible_ranges_km(self.scenario.orbit)[0])
        return system_of(self.scenario).at(1e3 * np.linspace(nearest_km, self.design.range_km, 20))

    @cached_property
    def _links(self) -> Link:
        return Link.join([self._nearest, *(life.link_when_up for life in self._lives)])

    @property
    def tracking_deg_s(self) -> float:
        """Return how fast the line of sight turns against the stars."""
        rate_rad_s = np.max(self._links.transverse_m_s / self._links.range_m)
        return round_up(_IN_HAND * math.degrees(rate_rad_s), 2)

    @property
    def point_ahead_urad(self) -> float:
        """Return the greatest angle between the beam and the return, which is the aberration."""
        return round_up(_IN_HAND * 1e6 * float(self._links.aberration_rad.max()), 2)

    @property
    def back_off_db(self) -> float:
        """Return the most that the laser backs off."""
        each_db = (
            back_off_db(self.scenario, self._nearest),
            *(one.back_off_db for one in self._lives),
        )
        return round_up(max(db or 0 for db in each_db), places=0)
