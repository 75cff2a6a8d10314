"""What the reflector costs the CubeSat in power and volume."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from engine.link.reflector_kinds import kind_of
from engine.physics import modulator
from engine.scenario.builds import unchecked_build
from engine.scenario.design import Design
from engine.scenario.terminals import Terminal
from engine.scenario.tolerances import SIDES, tolerances_of

# The paper's reflector sits exactly on 2U, which rounding must not push over.
_SLACK = 1e-9
_SIZED_SECTIONS = ("retroreflector.", "modulator.")


@dataclass(frozen=True)
class Resources:
    """What the link's hardware takes from the CubeSat in electrical power and volume.

    For a laser terminal, these are the power draw and the volume that are stated for it.

    Attributes
    ----------
    pixels : int
        The number of pixels in the modulator's array. It is zero for a laser terminal.
    cubesat_power_w : float
        The electrical power that the pixels' drivers and the other electronics draw, in W.
    volume_u : float
        The volume of a square box around the optics and their housing, in CubeSat units. 1U is a
        10 cm cube.

    Examples
    --------
    >>> import engine
    >>> resources = engine.evaluate(engine.Scenario()).resources
    >>> resources.pixels, round(resources.cubesat_power_w, 1), round(resources.volume_u, 1)
    (1066, 3.9, 2.0)
    """

    pixels: int
    cubesat_power_w: float
    volume_u: float


@dataclass(frozen=True)
class Sizing:
    """The intermediate figures that lead from the optics to the resources."""

    optics_length_m: float
    array_diameter_m: float
    pixel_capacitance_f: float
    pixel_area_m2: float
    switching_w: float
    """The dynamic power of one pixel. It is already included in `driver_w`."""
    driver_w: float
    """The power of one pixel's driver."""
    resources: Resources


def sizing_of(design: Design) -> Sizing:
    """Return the design's resources, with the figures that lead to them.

    First the bandwidth limits a pixel's capacitance, and so its area. Next the array's size gives
    the number of pixels. Finally the power follows from that number, and the volume from the
    optics.
    """
    array = design.modulator
    diameter_m, bandwidth_hz = design.retroreflector.diameter_cm / 100, array.bandwidth_ghz * 1e9
    kind = kind_of(design)
    length_m, array_m = kind.optics_length_m(design), kind.array_diameter_m(design)
    capacitance_f = modulator.pixel_capacitance_f(array.driver_ohm, bandwidth_hz)
    pixel_m2 = capacitance_f / (array.capacitance_pf_mm2 * 1e-6)
    pixels = modulator.pixel_count(array_m, array.fill_factor, pixel_m2)
    driver_w = modulator.driver_power_w(array.drive_v, array.driver_ohm)
    switching_w = modulator.switching_power_w(capacitance_f, array.drive_v, bandwidth_hz)
    power_w = pixels * driver_w + array.electronics_w
    volume_u = modulator.volume_u(diameter_m, length_m)
    resources = Resources(pixels, power_w, volume_u)
    return Sizing(length_m, array_m, capacitance_f, pixel_m2, switching_w, driver_w, resources)


def resources_of(design: Design, terminal: Terminal | None = None) -> Resources:
    """Return the resources of the design's retroreflector, or of a terminal in its place."""
    if terminal:
        return Resources(0, terminal.draw_w, terminal.volume_u)
    return sizing_of(design).resources


def worst_resources(design: Design) -> Resources:
    """Return the most power, and the most volume, that any build within the tolerances takes.

    Each rises or falls steadily with every input, so each input is put at its own worst value.
    """
    sized = [one for one in tolerances_of(design) if one.key.startswith(_SIZED_SECTIONS)]
    if not sized:
        return resources_of(design)

    def worst_for(amount: Callable[[Design], Any]) -> Resources:
        values: dict[str, float] = {}
        for one in sized:
            choices = [{}, *map(one.values_at, SIDES)]
            values |= max(choices, key=lambda choice: amount(unchecked_build(design, choice)))
        return resources_of(unchecked_build(design, values))

    volume_u = worst_for(lambda build: resources_of(build).volume_u).volume_u
    return replace(worst_for(_power_then_pixels), volume_u=volume_u)


def _power_then_pixels(build: Design) -> tuple[float, float]:
    """Pixels come in whole numbers, so a tie in power is settled by their number unrounded."""
    sizing = sizing_of(build)
    pixels = build.modulator.fill_factor * sizing.array_diameter_m**2 / sizing.pixel_area_m2
    return sizing.resources.cubesat_power_w, pixels


def within(value: float, limit: float) -> bool:
    """Return whether the value is at most the limit, allowing for rounding."""
    return value <= limit * (1 + _SLACK)
