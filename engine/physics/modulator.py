"""Size and power of a pixelated electro-absorption modulator.

These follow the paper's Section V, which gives them no equation numbers.
"""

import math

# The housing's length is our choice. It gives the "roughly 2U" of the paper's size budget for a 10
# cm aperture at f/1.5.
_HOUSING_M = 0.05
# 1U, as a 10 cm cube.
_UNIT_VOLUME_M3 = 1e-3


def pixel_capacitance_f(driver_ohm: float, bandwidth_hz: float) -> float:
    """Return the largest capacitance, in farads, that a pixel can have at this bandwidth.

    This is the RC limit of the paper's power budget, C = 1/(2πRB).
    """
    return 1 / (2 * math.pi * driver_ohm * bandwidth_hz)


def pixel_count(array_diameter_m: float, fill_factor: float, pixel_area_m2: float) -> int:
    """Return the number of pixels, ⌈fill factor × (πD²/4)/pixel area⌉, as the paper counts it."""
    return math.ceil(fill_factor * math.pi * array_diameter_m**2 / 4 / pixel_area_m2)


def grid_transmission(fill_factor: float) -> float:
    """Return the fraction of the on-axis return that a grid of square pixels lets through.

    This is our own derivation, for opaque gaps. A focused spot would fit in one gap, so the array
    stands out of focus and the light crosses it twice, the second time mirrored. Along each axis
    a crossing is open over √F of the pitch, and both are over 2√F − 1 where their gaps do not
    overlap. That is the worst case and the commonest. The far field's amplitude on the axis is the
    open area, (2√F − 1)², and its power is the square of that.
    """
    return max(2 * math.sqrt(fill_factor) - 1, 0) ** 4


def switching_power_w(capacitance_f: float, drive_v: float, bandwidth_hz: float) -> float:
    """Return the paper's dynamic power for one pixel, ½CV²B, in watts.

    It is already included in `driver_power_w`.
    """
    return capacitance_f * drive_v**2 * bandwidth_hz / 2


def driver_power_w(drive_v: float, driver_ohm: float) -> float:
    """Return the paper's bound on the driver's power for one pixel, V²/8R, in watts.

    This is the power of a sine wave of V volts peak to peak into a matched load.
    """
    return drive_v**2 / (8 * driver_ohm)


def volume_u(diameter_m: float, optics_length_m: float) -> float:
    """Return the volume in CubeSat units (U) of a square box around the optics.

    The formula, D² × (optics length + housing), is our choice.
    """
    return diameter_m**2 * (optics_length_m + _HOUSING_M) / _UNIT_VOLUME_M3
