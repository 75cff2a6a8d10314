"""Size and power of a pixelated electro-absorption modulator.

These follow the paper's Section V, which gives them no equation numbers.
"""

import math

# Our choice. It gives the "roughly 2U" of the paper's size budget for 10 cm at f/1.5.
_HOUSING_M = 0.05
# 1U, as a 10 cm cube.
_UNIT_VOLUME_M3 = 1e-3


def pixel_capacitance_f(driver_ohm: float, bandwidth_hz: float) -> float:
    """C = 1/(2πRB): the largest pixel within the RC limit of the paper's power budget."""
    return 1 / (2 * math.pi * driver_ohm * bandwidth_hz)


def pixel_count(array_diameter_m: float, fill_factor: float, pixel_area_m2: float) -> int:
    """⌈fill factor × (πD²/4)/pixel area⌉, as the paper's power budget counts them."""
    return math.ceil(fill_factor * math.pi * array_diameter_m**2 / 4 / pixel_area_m2)


def switching_power_w(capacitance_f: float, drive_v: float, bandwidth_hz: float) -> float:
    """½CV²B for one pixel: the paper's dynamic power. The driver's power includes it."""
    return capacitance_f * drive_v**2 * bandwidth_hz / 2


def driver_power_w(drive_v: float, driver_ohm: float) -> float:
    """V²/8R for one pixel: the paper's bound, a sine of V peak to peak into a matched load."""
    return drive_v**2 / (8 * driver_ohm)


def volume_u(diameter_m: float, optics_length_m: float) -> float:
    """D² (length + housing): a square box around the optics (our choice)."""
    return diameter_m**2 * (optics_length_m + _HOUSING_M) / _UNIT_VOLUME_M3
