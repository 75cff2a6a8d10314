"""STK's ephemeris files, which end in .e and do not name their object."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from engine.numerics.arrays import Array
from engine.physics.frames import Frame, TimeScale, tai_less_utc_s
from engine.scenario.dates import read_time
from engine.scenario.decoding import numbered_lines
from engine.scenario.elements.states import (
    Arc,
    StateRows,
    check_centre,
    finite_number,
    frame_named,
)
from engine.scenario.errors import ScenarioError, quoted

_COLUMNS = {"ephemeristimepos": 3, "ephemeristimeposvel": 6, "ephemeristimeposvelacc": 9}
_METRES = {"meters": 1.0, "kilometers": 1e3, "feet": 0.3048, "nauticalmiles": 1852.0}
# Seconds from the scenario's epoch are counted in TAI, so that a leap second is one of them.
_TIME_FORMATS: dict[str, TimeScale] = {
    "epsec": "TAI",
    "utcg": "UTC",
    "iso-ymd": "UTC",
    "taig": "TAI",
    "tdtg": "TT",
    "gpsg": "GPS",
}
_LONGEST_S = 3e9


@dataclass
class _Reader:
    """With STK's own defaults."""

    frame: Frame = "ITRF"
    metres_per_unit: float = 1.0
    time_format: str = "epsec"
    epoch_tai_s: float | None = None
    columns: int = 0
    rows: StateRows = field(default_factory=StateRows)

    def take(self, name: str, value: str) -> None:
        """Raises ValueError with the cause, as `add_row` does."""
        if name == "coordinatesystem":
            self.frame = frame_named(value)
        elif name == "centralbody":
            check_centre(value)
        elif name == "distanceunit":
            self.metres_per_unit = _METRES[_one_of(value, _METRES)]
        elif name == "timeformat":
            self.time_format = _one_of(value, _TIME_FORMATS)
        elif name == "scenarioepoch":
            utc_s = np.array(read_time(value.removesuffix("UTCG")).timestamp())
            self.epoch_tai_s = float(utc_s + tai_less_utc_s(utc_s))
        elif name.startswith("ephemeris") and "time" in name:
            self.columns = _COLUMNS[_one_of(name, _COLUMNS)]

    def add_row(self, cells: list[str]) -> None:
        time, numbers = " ".join(cells[: -self.columns]), cells[-self.columns :]
        if not time:
            raise ValueError(f"it is not a time with {self.columns} numbers")
        if self.time_format != "epsec":
            time_s = read_time(time).timestamp()
        elif self.epoch_tai_s is None or abs(finite_number(time)) > _LONGEST_S:
            raise ValueError("its time needs a ScenarioEpoch, within a century of it")
        else:
            time_s = self.epoch_tai_s + finite_number(time)
        self.rows.add(time_s, [*map(finite_number, numbers), 0, 0, 0][:6])


def _one_of(value: str, allowed: Collection[str]) -> str:
    if value.lower() not in allowed:
        raise ValueError(f"{quoted(value)} cannot be used. Allowed: {', '.join(allowed)}")
    return value.lower()


def _velocities_m_s(utc_s: Array, position_m: Array) -> Array:
    """Only a first guess for the fit, which follows the positions."""
    from scipy.interpolate import CubicSpline

    if len(utc_s) < 4 or not (np.diff(utc_s) > 0).all():
        raise ScenarioError("An ephemeris without velocities needs at least four positions.")
    return np.asarray(CubicSpline(utc_s - utc_s[0], position_m)(utc_s - utc_s[0], 1))


def read_stk(text: str, name: str) -> Arc:
    reader, in_states = _Reader(), False
    for number, line in numbered_lines(text):
        first, *rest = cells = re.split(r",?\s+", line[:1000])
        try:
            if first[0].isalpha():
                reader.take(first.lower(), " ".join(rest))
                # Any other keyword, such as that of a covariance, ends the states.
                in_states = first.lower() in _COLUMNS
            elif in_states and not first.startswith("#"):
                reader.add_row(cells)
        except ScenarioError:
            raise
        except ValueError as error:
            raise ScenarioError(f"At line {number}: {error}.") from None
    scale = _TIME_FORMATS[reader.time_format]
    utc_s, position_m, velocity_m_s = reader.rows.in_order(scale, reader.metres_per_unit)
    if reader.columns == 3:
        velocity_m_s = _velocities_m_s(utc_s, position_m)
    return Arc(name, "", reader.frame, utc_s, position_m, velocity_m_s)
