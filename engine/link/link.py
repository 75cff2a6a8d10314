"""A link: a constant gain times independent factors, in SI units, one case a row.

Rows may differ in anything, so one call serves a range axis, a sweep or an optimiser's population.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.link.factors import Receiver, Reflector, Transmitter
from engine.numerics.arrays import Array, Mask, Rows, Values, transmission
from engine.numerics.noise import Noise
from engine.physics import background, diffraction, near_field, orbit, retroreflector
from engine.physics.photodetector import shot_noise_w
from engine.scenario import terminals
from engine.scenario.design import Design, design_range_km, orbit_radius_m, possible_ranges_km
from engine.scenario.terminals import Terminal


@dataclass(frozen=True)
class System(Rows):
    """Hardware and orbits: all that makes a link but its range."""

    round_trip: Array
    """1 by way of a reflector, 0 for a laser terminal."""
    power_w: Array
    modulator_loss_db: Array
    wavelength_m: Array
    bandwidth_hz: Array
    transmit_m: Array
    transmit_jitter_rad: Array
    transmit_loss_db: Array
    reflector_m: Array
    reflector_jitter_rad: Array
    reflector_loss_db: Array
    obliquity: Array
    modulator_field_rad: Array
    receive_m: Array
    receive_jitter_rad: Array
    receive_loss_db: Array
    receive_field_rad: Array
    sunlight_w: Array
    """The Sun's power through the receiver's aperture, optics and filter."""
    noise: Noise
    cubesat_radius_m: Array
    interrogator_radius_m: Array
    separation_rad: Array
    fixed_transverse_m_s: Array
    """NaN where the orbits decide."""
    closest_m: Array
    farthest_m: Array
    fec_ber: Array
    max_outage: Array

    def __len__(self) -> int:
        return len(self.power_w)

    def far_field_m(self) -> Array:
        largest_m = np.maximum(np.maximum(self.transmit_m, self.receive_m), self.reflector_m)
        return diffraction.far_field_distance_m(largest_m, self.wavelength_m)

    def near_field_db(self, range_m: Array) -> Array:
        """What the far-field equations overstate at these ranges, less their allowance."""
        transmit, reflector, receive = (
            near_field.fresnel_radius(diameter_m, self.wavelength_m, range_m)
            for diameter_m in (self.transmit_m, self.reflector_m, self.receive_m)
        )
        loss_db, back = np.zeros(len(transmit)), reflector > 0
        if back.any():
            radii = transmit[back], reflector[back], receive[back]
            loss_db[back] = near_field.round_trip_loss_db(*radii)
        if not back.all():
            loss_db[~back] = near_field.one_way_loss_db(transmit[~back], receive[~back])
        return loss_db

    def can_have(self, range_m: Array) -> Mask:
        return (range_m >= self.closest_m * (1 - 1e-9)) & (range_m <= self.farthest_m + 1e-3)

    def transverse_m_s(self, range_m: Array) -> Array:
        radii = self.cubesat_radius_m, self.interrogator_radius_m
        phase = orbit.phase_at_range_rad(*radii, range_m)
        orbital = orbit.motion_at_phase(*radii, self.separation_rad, phase).transverse_m_s
        return np.where(np.isnan(self.fixed_transverse_m_s), orbital, self.fixed_transverse_m_s)

    def at(
        self, range_m: Array, transverse_m_s: Array | None = None, far_field: bool = False
    ) -> "Link":
        """The link at these ranges: one for each row, or any number if there is one row.

        `far_field` leaves out the near-field loss, which gives a cheap upper bound.
        """
        system = self if len(self) == len(range_m) else self.take(np.zeros(len(range_m), int))
        if transverse_m_s is None:
            transverse_m_s = system.transverse_m_s(range_m)
        near_field_db = np.zeros(len(range_m)) if far_field else system.near_field_db(range_m)
        return Link(system, range_m, transverse_m_s, near_field_db)


@dataclass(frozen=True)
class Link(Rows):
    system: System
    range_m: Array
    transverse_m_s: Array
    near_field_db: Array

    def __len__(self) -> int:
        return len(self.range_m)

    @property
    def aberration_rad(self) -> Array:
        return orbit.aberration_rad(self.transverse_m_s)

    def constant_terms(self) -> dict[str, Array]:
        """The constant factors from the laser to the detector, in the order light meets them."""
        system = self.system
        path = diffraction.free_space_gain(self.range_m, system.wavelength_m)
        transmit, reflector, receive = (
            diffraction.reduced_scale(diameter_m, system.wavelength_m) ** 2
            for diameter_m in (system.transmit_m, system.reflector_m, system.receive_m)
        )
        return {
            "transmit_optics": transmission(system.transmit_loss_db),
            "transmit_gain": transmit,
            "path_out": path,
            "reflector_capture": reflector**system.round_trip,
            "reflector_optics": transmission(system.reflector_loss_db),
            "modulator": transmission(system.modulator_loss_db),
            "reflector_return": reflector**system.round_trip,
            "path_back": path**system.round_trip,
            "near_field": transmission(self.near_field_db),
            "receive_gain": receive,
            "receive_optics": transmission(system.receive_loss_db),
        }

    @cached_property
    def unfaded_power_w(self) -> Array:
        """The on-state power received if every factor were 1."""
        return np.asarray(self.system.power_w * math.prod(self.constant_terms().values()))

    def on_state_source_w(self) -> Array:
        """η_mod P_t, which turns the gain g into the on-state power received."""
        return self.system.power_w * transmission(self.system.modulator_loss_db)

    def factors(self) -> tuple[Transmitter, Reflector, Receiver]:
        system, aberration = self.system, self.aberration_rad
        transmit, reflector, receive = (
            diffraction.reduced_scale(diameter_m, system.wavelength_m)
            for diameter_m in (system.transmit_m, system.reflector_m, system.receive_m)
        )
        centred, uncut = np.zeros(len(self)), np.full(len(self), np.inf)
        cutoff = np.minimum(retroreflector.cutoff_rad(system.obliquity), system.modulator_field_rad)
        return (
            Transmitter(system.transmit_jitter_rad, centred, uncut, transmit),
            Reflector(
                system.reflector_jitter_rad,
                centred,
                cutoff,
                system.obliquity,
                reflector * np.sin(aberration),
            ),
            Receiver(
                system.receive_jitter_rad,
                aberration,
                uncut,
                receive,
                receive * np.sin(system.receive_field_rad),
            ),
        )

    def with_power_scaled(self, ratio: Values) -> "Link":
        return replace(self, system=replace(self.system, power_w=self.system.power_w * ratio))

    def with_background(self, background_w: Array) -> "Link":
        noise = replace(self.system.noise, background_w=background_w)
        return replace(self, system=replace(self.system, noise=noise))


def transmit_aperture_m(design: Design) -> float:
    laser = design.interrogator
    if laser.aperture_cm is not None:
        return laser.aperture_cm / 100
    divergence_rad, wavelength_m = laser.full_divergence_urad * 1e-6, laser.wavelength_nm * 1e-9
    return float(diffraction.aperture_for_divergence_m(divergence_rad, wavelength_m))


def obliquities(design: Design) -> dict[str, float]:
    """By reflector kind."""
    reflector = design.retroreflector
    return {"cats_eye": 2 * reflector.f_number, "corner_cube": reflector.depth_ratio}


def _round_trip_values(design: Design) -> dict[str, float]:
    laser, reflector, modulator = design.interrogator, design.retroreflector, design.modulator
    limited = reflector.kind == "cats_eye" and not modulator.unlimited_field
    fixed_m_s = design.orbit.transverse_velocity_m_s
    return {
        "round_trip": 1,
        "power_w": laser.power_w,
        "modulator_loss_db": modulator.insertion_loss_db,
        "transmit_m": transmit_aperture_m(design),
        "transmit_jitter_rad": laser.jitter_urad * 1e-6,
        "reflector_m": reflector.diameter_cm / 100,
        "reflector_jitter_rad": np.radians(reflector.pointing_3sigma_deg / 3),
        "reflector_loss_db": reflector.optical_loss_db,
        "modulator_field_rad": np.radians(modulator.half_fov_deg) if limited else np.inf,
        "fixed_transverse_m_s": np.nan if fixed_m_s is None else fixed_m_s,
    }


def _one_way_values(design: Design, terminal: Terminal) -> dict[str, float]:
    aperture_m = diffraction.aperture_for_divergence_m(
        terminals.full_divergence_rad(terminal), design.interrogator.wavelength_nm * 1e-9
    )
    return {
        "round_trip": 0,
        "power_w": terminal.power_w,
        "modulator_loss_db": terminal.modulator_loss_db,
        "transmit_m": float(aperture_m),
        "transmit_jitter_rad": terminals.jitter_sigma_rad(terminal),
        "reflector_m": 0,
        "reflector_jitter_rad": 0,
        "reflector_loss_db": 0,
        "modulator_field_rad": np.inf,
        # A terminal points ahead, which cancels the aberration.
        "fixed_transverse_m_s": 0,
    }


def _background_share(design: Design) -> float:
    sky = design.background
    field_sr = background.field_solid_angle_sr(design.receiver.half_fov_urad * 1e-6)
    if sky.source == "albedo":
        cosine = np.cos(np.radians(sky.sun_zenith_deg))
        return float(background.albedo_share(field_sr, sky.albedo, cosine))
    return float(background.direct_sun_share(field_sr)) if sky.source == "sun" else 0.0


def _values(design: Design, terminal: Terminal | None) -> tuple[dict[str, float], ...]:
    laser, receiver = design.interrogator, design.receiver
    bandwidth_hz = design.modulator.bandwidth_ghz * 1e9
    receive_m = receiver.aperture_cm / 100 if receiver.aperture_cm else transmit_aperture_m(design)
    collecting_m2 = np.pi * receive_m**2 / 4 * float(transmission(receiver.optical_loss_db))
    sunlight_w = design.background.solar_irradiance_w_m2_nm * receiver.bandpass_nm * collecting_m2
    closest_km, farthest_km = possible_ranges_km(design.orbit)
    shared = {
        "wavelength_m": laser.wavelength_nm * 1e-9,
        "bandwidth_hz": bandwidth_hz,
        "transmit_loss_db": laser.optical_loss_db,
        "obliquity": obliquities(design)[design.retroreflector.kind],
        "receive_m": receive_m,
        "receive_jitter_rad": receiver.jitter_urad * 1e-6,
        "receive_loss_db": receiver.optical_loss_db,
        "receive_field_rad": receiver.half_fov_urad * 1e-6,
        "sunlight_w": sunlight_w,
        "cubesat_radius_m": orbit_radius_m(design.orbit.cubesat_altitude_km),
        "interrogator_radius_m": orbit_radius_m(design.orbit.interrogator_altitude_km),
        "separation_rad": np.radians(design.orbit.plane_separation_deg),
        "closest_m": closest_km * 1e3,
        "farthest_m": farthest_km * 1e3,
        "fec_ber": design.requirement.fec_ber,
        "max_outage": design.requirement.max_outage,
    }
    shot_w = shot_noise_w(bandwidth_hz, receiver.excess_noise_factor, receiver.responsivity_a_w)
    noise = {
        "thermal_w2": bandwidth_hz * (receiver.nep_pw_rthz * 1e-12) ** 2,
        "shot_w": float(shot_w),
        "intensity": bandwidth_hz * 10 ** (laser.rin_db_hz / 10),
        "background_w": sunlight_w * _background_share(design),
        "extinction_ratio": design.modulator.extinction_ratio,
    }
    own = _one_way_values(design, terminal) if terminal else _round_trip_values(design)
    return shared | own, noise


def _columns(rows: Sequence[dict[str, float]]) -> dict[str, Array]:
    table = np.array([list(row.values()) for row in rows], dtype=float).T.copy()
    return dict(zip(rows[0], table, strict=True))


def system_of(*designs: Design, terminal: Terminal | None = None) -> System:
    hardware, noise = zip(*(_values(design, terminal) for design in designs), strict=True)
    return System(noise=Noise(**_columns(noise)), **_columns(hardware))


def design_link(*designs: Design) -> Link:
    range_m = np.array([design_range_km(design) * 1e3 for design in designs])
    return system_of(*designs).at(range_m)
