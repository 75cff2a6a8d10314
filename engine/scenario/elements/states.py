"""What the readers of ephemerides produce: one object's positions and velocities over time."""

import math
import re
from array import array
from dataclasses import dataclass, field

import numpy as np

from engine.numerics.arrays import Array
from engine.physics.constants import EARTH_RADIUS_M
from engine.physics.frames import Frame, TimeScale, to_utc_s
from engine.scenario.elements.limits import MAX_STATES
from engine.scenario.errors import ScenarioError, TooLargeError, quoted

_FRAMES: dict[str, Frame] = {
    "TEME|TEMEOFDATE": "TEME",
    "GCRF|GCRS|ICRF[0-9]?|INERTIAL": "GCRF",
    "EME2000|J2000|J2K|MEME|MJ2000EQ|EARTHMJ2000EQ": "EME2000",
    "MOD|MEANOFDATE": "MOD",
    "TOD|TRUEOFDATE": "TOD",
    "ITR[FS][0-9]*|(EARTH)?FIXED|ECEF|ECF|ECR|EFG|TDR|GRC|GTOD|WGS84": "ITRF",
}
_SCALES: dict[str, TimeScale] = {"UTC": "UTC", "TAI": "TAI", "TT|TDT": "TT", "GPS": "GPS"}
# SGP4 is for orbits well inside the Moon's.
_FARTHEST_M = 3e8


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text[:80].upper())


def frame_named(text: str) -> Frame:
    """Raises ValueError with the cause, as do the next two."""
    for names, frame in _FRAMES.items():
        if re.fullmatch(names, _letters(text)):
            return frame
    raise ValueError(
        f"the frame {quoted(text)} cannot be used. Allowed: TEME, EME2000 or J2000, GCRF or ICRF, "
        "mean or true of date, and ITRF or Fixed"
    )


def scale_named(text: str) -> TimeScale:
    for names, scale in _SCALES.items():
        if re.fullmatch(names, _letters(text)):
            return scale
    raise ValueError(f"the time system {quoted(text)} cannot be used. Allowed: UTC, TAI, TT, GPS")


def finite_number(text: str) -> float:
    """With Fortran's D for an exponent, or a decimal comma."""
    try:
        value = float(text.upper().replace("D", "E").replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{quoted(text)} is not a number")
    return value


def check_centre(text: str) -> None:
    if _letters(text) != "EARTH":
        raise ValueError(f"the orbit is about {quoted(text)}, but only Earth can be used")


@dataclass(frozen=True)
class Arc:
    """States in one frame."""

    name: str
    designator: str
    frame: Frame
    utc_s: Array
    """Since 1970."""
    position_m: Array
    velocity_m_s: Array
    """Both are shaped (times, 3)."""
    has_manoeuvres: bool = False
    """Whether the file plans any that its states do not yet show."""


@dataclass
class StateRows:
    """Gathers states as they are read, compactly."""

    values: "array[float]" = field(default_factory=lambda: array("d"))

    def add(self, time_s: float, state: list[float]) -> None:
        """`state` is a position and a velocity."""
        if len(self.values) >= 7 * MAX_STATES:
            raise TooLargeError(f"The ephemeris has too many states. Allowed: {MAX_STATES:,}.")
        self.values.extend([time_s, *state])

    def in_order(self, scale: TimeScale, metres_per_unit: float) -> tuple[Array, Array, Array]:
        """UTC, positions and velocities. Raises ScenarioError if they are no orbit of Earth."""
        rows = np.array(self.values).reshape(-1, 7)
        if not len(rows):
            raise ScenarioError("The ephemeris holds no states.")
        rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
        states = rows[:, 1:].clip(-1e30, 1e30) * metres_per_unit
        radius_m = np.linalg.norm(states[:, :3], axis=1)
        if (odd := (radius_m < EARTH_RADIUS_M) | (radius_m > _FARTHEST_M)).any():
            raise ScenarioError(
                f"State {odd.argmax() + 1} is {radius_m[odd][0] / 1e3:.4g} km from Earth's centre, "
                "which is no orbit. Check the file's unit of distance."
            )
        return to_utc_s(rows[:, 0], scale), states[:, :3], states[:, 3:]
