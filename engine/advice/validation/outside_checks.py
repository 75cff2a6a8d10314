"""Figures from outside this project, beside what the engine computes for them now."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from engine.analysis.sweep import varied
from engine.link.link import Link, system_of
from engine.metrics.performance import performance
from engine.scenario.design import Design
from engine.scenario.presets import PAPER

# No loss, no pointing error and no aberration, and a detector that catches the whole spot.
_IDEAL = {
    "interrogator": {"optical_loss_db": 0, "jitter_urad": 0},
    "retroreflector": {"optical_loss_db": 0, "pointing_3sigma_deg": 0},
    "receiver": {"optical_loss_db": 0, "jitter_urad": 0, "half_fov_urad": 20_000},
    "orbit.transverse_velocity_m_s": 0,
}
_OBSCURED_PEAKS = {0.1: 0.7865, 0.2: 0.7088, 0.3: 0.5971, 0.4: 0.4694}
# By range in km and receiver in cm; None shares the transmit aperture.
_FRESNEL_GAINS_DB = {
    (100, None): -34.2085,
    (10, None): -3.45977,
    (1, None): -2.17631,
    (500, 80): -48.1253,
}


class OutsideCheck(NamedTuple):
    """A figure from outside this project, beside the engine's."""

    source: str
    quantity: str
    expected: float
    computed: float
    tolerance: float
    unit: str

    @property
    def agrees(self) -> bool:
        """Return whether the two are within the tolerance."""
        return abs(self.computed - self.expected) <= self.tolerance


def _ideal_link(range_km: float, values: dict[str, float | None]) -> Link:
    design = varied(Design(), PAPER.values | _IDEAL | values)
    return system_of(design).at(np.array([range_km * 1e3]))


def _checks() -> Iterator[OutsideCheck]:
    for obscuration, peak in _OBSCURED_PEAKS.items():
        system = _ideal_link(500, {"interrogator.obscuration": obscuration}).system
        computed = float(system.transmitter.factor(system.wavelength_m).upper_bound()[0])
        quantity = f"Transmit efficiency with an obscuration of {obscuration:g}"
        yield OutsideCheck("Klein and Degnan's formula (1974)", quantity, peak, computed, 1e-4, "")

    cube = _ideal_link(500, {"retroreflector.diameter_cm": 3.81, "interrogator.wavelength_nm": 532})
    terms, wavelength_m = cube.constant_terms(), cube.system.wavelength_m
    section_m2 = (
        terms["reflector_capture"] * terms["reflector_return"] * wavelength_m**2 / (4 * np.pi)
    )
    quantity = "Peak cross section of 38.1 mm at 532 nm"
    yield OutsideCheck("Degnan's π³D⁴/4λ²", quantity, 5.771e7, float(section_m2[0]), 1e4, "m²")

    for (range_km, receiver_cm), gain_db in _FRESNEL_GAINS_DB.items():
        link = _ideal_link(range_km, {"receiver.aperture_cm": receiver_cm})
        computed = float(link.gain_db(performance(link, [])["mean_signal_power_w"])[0])
        receiver = f", with a receiver of {receiver_cm} cm" if receiver_cm else ""
        quantity = f"Gain of ideal optics at {range_km} km{receiver}"
        yield OutsideCheck(
            "An independent Fresnel propagation", quantity, gain_db, computed, 0.1, "dB"
        )


@cache
def outside_checks() -> tuple[OutsideCheck, ...]:
    """Return every check, computed when it is first asked for."""
    return tuple(_checks())
