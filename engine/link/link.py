"""A link's received power, as a constant times a few independent fading factors.

A `System` holds the hardware and the orbits, and a `Link` is a system at a given range. Each of
their arrays has one value a row, and a row is one case. Rows may differ in anything, so one call
serves a range axis, a sweep or an optimiser's population. Units are SI unless a name says
otherwise.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.link.detector import noise_values
from engine.link.modulator import Modulator, modulator_values
from engine.link.orbits import Orbits, orbit_values
from engine.link.receiver import Receiver, receiver_values
from engine.link.reflector import Reflector, ReturnFactor, reflector_values
from engine.link.transmitter import Transmitter, transmitter_values
from engine.numerics.arrays import Array, Indices, Mask, Rows, Values, decibels, transmission
from engine.numerics.factor import Factor
from engine.numerics.noise import Noise
from engine.physics import diffraction, near_field, orbit
from engine.scenario.design import Design, design_range_km, design_specs
from engine.scenario.terminals import Terminal

# The cap on a wavefront loss. No useful light is left long before this, and a product of deeper
# losses would underflow.
_DARKEST_DB = 200
FADE_MITIGATIONS = list(design_specs()["requirement.fades"].choices)


@dataclass(frozen=True)
class System(Rows):
    """The hardware, orbits and requirements of each row: everything about a link but its range."""

    transmitter: Transmitter
    reflector: Reflector
    modulator: Modulator
    receiver: Receiver
    noise: Noise
    orbits: Orbits
    wavelength_m: Array
    fec_ber: Array
    fec_overhead: Array
    max_outage: Array
    required_margin_db: Array
    tracks_fades: Mask
    """Whether the decision threshold follows the gain."""
    decodes_hard: Mask
    """Whether the decoder takes hard decisions instead of soft ones."""
    fade_mitigation: Indices
    """The index of its choice of `requirement.fades`, from which `metrics` finds the rate rule."""

    def __len__(self) -> int:
        return len(self.wavelength_m)

    @property
    def round_trip(self) -> Mask:
        """Return whether each row has a reflector. A row without one is a one-way link."""
        return self.reflector.diameter_m > 0

    @property
    def diameters_m(self) -> tuple[Array, Array, Array]:
        """Return the diameters of the transmitter, reflector and receiver, in that order."""
        return self.transmitter.diameter_m, self.reflector.diameter_m, self.receiver.diameter_m

    def one_way(self) -> "System":
        """Return this system as a one-way link, with no reflector.

        Its transmitter points ahead of the receiver, which cancels the velocity aberration.
        """
        return replace(
            self, reflector=self.reflector.absent(), orbits=self.orbits.without_aberration()
        )

    def with_bandwidth_scaled(self, ratio: float) -> "System":
        """Return this system with its bandwidth multiplied by `ratio`.

        The detector keeps its noise-equivalent power (NEP), so every term of the noise's variance
        scales with the bandwidth.
        """
        noise = replace(
            self.noise,
            thermal_w2=self.noise.thermal_w2 * ratio,
            shot_w=self.noise.shot_w * ratio,
            intensity=self.noise.intensity * ratio,
        )
        modulator = replace(self.modulator, bandwidth_hz=self.modulator.bandwidth_hz * ratio)
        return replace(self, noise=noise, modulator=modulator)

    def far_field_m(self) -> Array:
        """Return the range at which the far field of each row's largest aperture begins."""
        return diffraction.far_field_distance_m(np.max(self.diameters_m, axis=0), self.wavelength_m)

    def most_x_per_m_s(self) -> Array:
        """Return how far 1 m/s of transverse velocity moves the finer of two patterns, in X.

        They are the reflector's and the receiver's. X is the angle in which a ring is π wide.
        """
        diameter_m = np.maximum(self.reflector.diameter_m, self.receiver.diameter_m)
        x_per_rad = diffraction.reduced_scale(diameter_m, self.wavelength_m)
        return np.asarray(x_per_rad * orbit.aberration_rad(1.0))

    def near_field_db(self, range_m: Array) -> Array:
        """Return each row's near-field loss in dB, for one range a row.

        It is the amount by which the far-field equations overstate the gain, less the small error
        that `near_field.ALLOWANCE_DB` tolerates.
        """
        transmit, reflector, receive = (
            near_field.fresnel_radius(diameter_m, self.wavelength_m, range_m)
            for diameter_m in self.diameters_m
        )
        loss_db, round_trip = np.zeros(len(transmit)), reflector > 0
        if round_trip.any():
            radii = transmit[round_trip], reflector[round_trip], receive[round_trip]
            loss_db[round_trip] = near_field.round_trip_loss_db(*radii)
        if not round_trip.all():
            loss_db[~round_trip] = near_field.one_way_loss_db(
                transmit[~round_trip], receive[~round_trip]
            )
        return loss_db

    def at(
        self, range_m: Array, transverse_m_s: Array | None = None, far_field: bool = False
    ) -> "Link":
        """Return the link at these ranges: one for each row, or any number if there is one row.

        The transverse velocity comes from the orbits unless it is given. `far_field` leaves out the
        near-field loss, which gives a cheap upper bound on the power.
        """
        system = self if len(self) == len(range_m) else self.take(np.zeros(len(range_m), int))
        if transverse_m_s is None:
            transverse_m_s = system.orbits.transverse_m_s(range_m)
        near_field_db = np.zeros(len(range_m)) if far_field else system.near_field_db(range_m)
        return Link(system, range_m, transverse_m_s, near_field_db)


@dataclass(frozen=True)
class Link(Rows):
    """A system at one range and one transverse velocity for each row."""

    system: System
    range_m: Array
    transverse_m_s: Array
    near_field_db: Array

    def __len__(self) -> int:
        return len(self.range_m)

    @property
    def aberration_rad(self) -> Array:
        """Return each row's velocity aberration: the angle by which the return beam misses."""
        return orbit.aberration_rad(self.transverse_m_s)

    def constant_terms(self) -> dict[str, Array]:
        """Return the gains and losses that do not fade, as power ratios by name.

        They are in the order in which the light meets them, from the laser to the detector.
        """
        system = self.system
        path = diffraction.free_space_gain(self.range_m, system.wavelength_m)
        transmit, reflector, receive = (
            diffraction.reduced_scale(diameter_m, system.wavelength_m) ** 2
            for diameter_m in system.diameters_m
        )

        def strehl(wavefront_m: Array) -> Array:
            loss_db = diffraction.strehl_loss_db(wavefront_m, system.wavelength_m)
            return transmission(np.minimum(loss_db, _DARKEST_DB))

        def if_round_trip(ratio: Array) -> Array:
            return np.where(system.round_trip, ratio, 1.0)

        return {
            "transmit_optics": transmission(system.transmitter.loss_db),
            "transmit_wavefront": strehl(system.transmitter.wavefront_m),
            "transmit_gain": transmit,
            "path_out": path,
            "reflector_capture": if_round_trip(reflector),
            "reflector_optics": transmission(system.reflector.loss_db),
            "modulator": transmission(system.modulator.loss_db),
            "modulator_gaps": system.modulator.open_fraction,
            "reflector_wavefront": strehl(system.reflector.wavefront_m),
            "reflector_return": if_round_trip(reflector),
            "path_back": if_round_trip(path),
            "near_field": transmission(self.near_field_db),
            "receive_gain": receive,
            "receive_obscuration": system.receiver.open_fraction,
            "receive_optics": transmission(system.receiver.loss_db),
        }

    @cached_property
    def unfaded_power_w(self) -> Array:
        """Return the on-state power that each row would receive if every fading factor were 1."""
        return np.asarray(
            self.system.transmitter.power_w * math.prod(self.constant_terms().values())
        )

    def on_state_source_w(self) -> Array:
        """Return the laser's power times the modulator's on-state transmission, η_mod P_t.

        The on-state power received is this times the channel gain g.
        """
        modulator = self.system.modulator
        transmitted = transmission(modulator.loss_db) * modulator.open_fraction
        return np.asarray(self.system.transmitter.power_w * transmitted)

    @property
    def noise(self) -> Noise:
        """Return the receiver's noise for each row."""
        return self.system.noise

    def factors(self) -> list[Factor]:
        """Return every cause of fading. The solvers accept a list of any length."""
        system, aberration_rad = self.system, self.aberration_rad
        # One mount carries both of the interrogator's telescopes, so they share a frequency.
        mount_hz = system.transmitter.jitter_hz
        return [
            system.transmitter.factor(system.wavelength_m),
            system.reflector.factor(system.wavelength_m, aberration_rad),
            system.receiver.factor(system.wavelength_m, aberration_rad, mount_hz),
        ]

    def power_bound_w(self) -> Array:
        """Return a power that no pointing can exceed, at this aberration or any greater one."""
        bounds = (factor.upper_bound() for factor in self.factors())
        return np.asarray(self.unfaded_power_w * math.prod(bounds))

    def steady_power_w(self) -> Array:
        """Return the on-state power received with no jitter. Biases and aberration still apply."""
        amplitudes = (f.amplitude(f.offset_rad[:, None])[:, 0] for f in self.factors())
        return np.asarray(self.unfaded_power_w * np.abs(np.prod(list(amplitudes), axis=0)) ** 2)

    def gain_db(self, power_w: Array) -> Array:
        """Return the channel gain g, in dB, that would deliver this on-state power."""
        return decibels(power_w / self.on_state_source_w())

    def return_factor(self) -> ReturnFactor:
        """Return the reflector's fading factor at each row's aberration."""
        return self.system.reflector.factor(self.system.wavelength_m, self.aberration_rad)

    def as_judged(self) -> "Link":
        """Return the link as a verdict sees it, with the required margin taken as extra path loss.

        The result requires no further margin, so calling this twice changes nothing.
        """
        if not (margin_db := self.system.required_margin_db).any():
            return self
        link = self.with_power_scaled(transmission(margin_db))
        system = replace(link.system, required_margin_db=np.zeros_like(margin_db))
        return replace(link, system=system)

    def with_laser_scaled(self, ratio: Values) -> "Link":
        """Return the link with the laser's power, and so its leak into the detector, scaled."""
        link = self.with_power_scaled(ratio)
        noise = replace(self.noise, leak_w=self.noise.leak_w * ratio)
        return replace(link, system=replace(link.system, noise=noise))

    def with_power_scaled(self, ratio: Values) -> "Link":
        """Return the link with only its signal scaled, as a change of path loss would scale it."""
        laser = replace(self.system.transmitter, power_w=self.system.transmitter.power_w * ratio)
        return replace(self, system=replace(self.system, transmitter=laser))

    def with_background(self, background_w: Array) -> "Link":
        """Return the link with this background power in each row."""
        noise = replace(self.system.noise, background_w=background_w)
        return replace(self, system=replace(self.system, noise=noise))


def system_of(*designs: Design, terminal: Terminal | None = None) -> System:
    """Return a system with one row for each design.

    If a `terminal` is given, it takes the retroreflector's place on the CubeSat, and sends one way
    to the design's receiver.
    """
    system = System(
        Transmitter.from_records(transmitter_values(design, terminal) for design in designs),
        Reflector.from_records(map(reflector_values, designs)),
        Modulator.from_records(modulator_values(design, terminal) for design in designs),
        Receiver.from_records(map(receiver_values, designs)),
        Noise.from_records(noise_values(design, terminal) for design in designs),
        Orbits.from_records(map(orbit_values, designs)),
        np.array([design.interrogator.wavelength_nm * 1e-9 for design in designs]),
        np.array([design.requirement.fec_ber for design in designs]),
        np.array([design.requirement.fec_overhead for design in designs]),
        np.array([design.requirement.max_outage for design in designs]),
        np.array([design.requirement.margin_db for design in designs]),
        np.array([design.receiver.threshold == "tracking" for design in designs]),
        np.array([design.requirement.decoder == "hard" for design in designs]),
        np.array([FADE_MITIGATIONS.index(design.requirement.fades) for design in designs]),
    )
    if terminal is None:
        return system
    # A terminal is always taken to interleave, which is the first choice.
    return replace(system.one_way(), fade_mitigation=np.zeros(len(system), np.intp))


def design_link(*designs: Design) -> Link:
    """Return a link with one row for each design, at that design's design range."""
    range_m = np.array([design_range_km(design) * 1e3 for design in designs])
    return system_of(*designs).at(range_m)
