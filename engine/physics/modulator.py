"""Size and power of a pixelated electro-absorption modulator."""

import math

_HOUSING_M = 0.05
_UNIT_VOLUME_M3 = 1e-3


def pixel_capacitance_f(driver_ohm: float, bandwidth_hz: float) -> float:
    """The largest pixel that the driver can switch at this rate."""
    return 1 / (2 * math.pi * driver_ohm * bandwidth_hz)


def pixel_count(array_diameter_m: float, fill_factor: float, pixel_area_m2: float) -> int:
    return math.ceil(fill_factor * math.pi * array_diameter_m**2 / 4 / pixel_area_m2)


def switching_power_w(capacitance_f: float, drive_v: float, bandwidth_hz: float) -> float:
    """½CV²B for one pixel. The driver's power includes it."""
    return capacitance_f * drive_v**2 * bandwidth_hz / 2


def driver_power_w(drive_v: float, driver_ohm: float) -> float:
    """V²/8R for one pixel."""
    return drive_v**2 / (8 * driver_ohm)


def volume_u(diameter_m: float, optics_length_m: float) -> float:
    return diameter_m**2 * (optics_length_m + _HOUSING_M) / _UNIT_VOLUME_M3
