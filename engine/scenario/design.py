"""A design: one link's inputs together, and what they must satisfy between them."""

import math
from functools import cache
from typing import Self

from pydantic import Field, model_validator

from engine.physics.constants import EARTH_RADIUS_M
from engine.physics.gaussian_beam import aperture_for_divergence_m
from engine.physics.oblateness import EQUATOR_ABOVE_MEAN_KM
from engine.physics.orbit import line_of_sight_limit_m
from engine.physics.photodetector import shot_noise_w
from engine.physics.sensitivity import UnfadedDetector, sensitivity_w, thermal_variance_w2
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.fields import Affects, Section, Spec, own_specs, text
from engine.scenario.sections import (
    RANGE_KM,
    SHORTEST_RANGE_KM,
    Background,
    Interrogator,
    Modulator,
    Orbit,
    Range,
    Receiver,
    Requirement,
    Retroreflector,
)

_USUAL_RANGE_KM = 500.0
# Further out, the return pattern has too many rings to follow in good time.
_WIDEST_LOBE_X = 200


class Design(Section):
    """Everything that decides one link's performance."""

    name: str = text(
        "", "Name", 120, "A label for the scenario.", common=True, affects=Affects.NO_MISSION
    )
    orbit: Orbit = Field(Orbit(), title="Orbit")
    range: Range = Field(Range(), title="Range")
    interrogator: Interrogator = Field(Interrogator(), title="Interrogator")
    retroreflector: Retroreflector = Field(Retroreflector(), title="Retroreflector")
    modulator: Modulator = Field(Modulator(), title="Modulator")
    receiver: Receiver = Field(Receiver(), title="Receiver")
    background: Background = Field(Background(), title="Background")
    requirement: Requirement = Field(Requirement(), title="Requirement")

    @property
    def usual_range_km(self) -> float:
        """Return the range that an unset design range stands for, if the orbits can have it."""
        return _USUAL_RANGE_KM

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        lower_km = min(self.orbit.cubesat_altitude_km, self.orbit.interrogator_altitude_km)
        if self.orbit.grazing_altitude_km >= lower_km:
            cause = (
                f"{self.orbit.grazing_altitude_km:g} km leaves no line of sight. "
                f"Allowed: below the lower orbit, {lower_km:g} km."
            )
            raise ScenarioError(Fault("orbit.grazing_altitude_km", cause))
        faults = [
            Fault(f"range.{name}", cause)
            for name in ("design_km", "start_km", "stop_km")
            if (cause := why_impossible(self.orbit, getattr(self.range, name)))
        ]
        start_km = self.range.start_km or possible_ranges_km(self.orbit)[0]
        if not faults and self.range.stop_km is not None and self.range.stop_km <= start_km:
            cause = f"{self.range.stop_km:g} km is too short. Allowed: beyond {start_km:g} km."
            faults.append(Fault("range.stop_km", cause))
        if faults:
            raise ScenarioError(*faults)
        return self

    @model_validator(mode="after")
    def _check_hardware(self) -> Self:
        reflector, wavelength_m = self.retroreflector, self.interrogator.wavelength_nm * 1e-9
        widest_urad = _WIDEST_LOBE_X * wavelength_m / (math.pi * reflector.diameter_cm / 100) * 1e6
        if reflector.lobe_urad > widest_urad:
            cause = (
                f"{reflector.lobe_urad:g} µrad is over 60 beam widths of this reflector. "
                f"Allowed: up to {math.floor(widest_urad * 10) / 10:g} µrad at its diameter "
                "and wavelength."
            )
            raise ScenarioError(Fault("retroreflector.lobe_urad", cause))
        nep_pw_rthz(self)
        return self


def transmit_diameter_m(design: Design) -> float:
    """Return the transmit aperture's diameter: as set, or else that which gives the divergence."""
    laser = design.interrogator
    if laser.aperture_cm is not None:
        return laser.aperture_cm / 100
    divergence_rad, wavelength_m = laser.full_divergence_urad * 1e-6, laser.wavelength_nm * 1e-9
    return aperture_for_divergence_m(
        divergence_rad, wavelength_m, laser.divergence_as, laser.obscuration
    )


def full_divergence_urad(design: Design) -> float:
    """Return the transmit beam's 1/e² full angle, however the design states its width."""
    laser = design.interrogator
    if laser.aperture_cm is None and laser.divergence_as == "one_over_e2":
        return laser.full_divergence_urad
    # A beam's width is inversely proportional to its aperture.
    for_1_urad_m = aperture_for_divergence_m(
        1e-6, laser.wavelength_nm * 1e-9, "one_over_e2", laser.obscuration
    )
    return for_1_urad_m / transmit_diameter_m(design)


def noise_bandwidth_hz(design: Design) -> float:
    """Return the receiver's noise bandwidth at the full rate."""
    return design.modulator.bandwidth_ghz * 1e9 * design.receiver.noise_bandwidth_ratio


def _unfaded_detector(design: Design) -> UnfadedDetector:
    receiver, bandwidth_hz = design.receiver, noise_bandwidth_hz(design)
    return UnfadedDetector(
        float(shot_noise_w(bandwidth_hz, receiver.excess_noise_factor, receiver.responsivity_a_w)),
        bandwidth_hz * 10 ** (design.interrogator.rin_db_hz / 10),
        design.modulator.extinction_ratio,
        design.requirement.fec_ber,
    )


def sensitivity_dbm(design: Design) -> float | None:
    """Return the sensitivity, or the one that the NEP implies. None if no power is enough."""
    receiver = design.receiver
    if receiver.sensitivity_dbm is not None:
        return receiver.sensitivity_dbm
    thermal_w2 = noise_bandwidth_hz(design) * (receiver.nep_pw_rthz * 1e-12) ** 2
    power_w = sensitivity_w(_unfaded_detector(design), thermal_w2)
    return None if math.isinf(power_w) else 10 * math.log10(power_w * 1e3)


def nep_pw_rthz(design: Design) -> float:
    """Return the NEP, or the one that the sensitivity implies. Raises ScenarioError if none."""
    receiver = design.receiver
    if receiver.sensitivity_dbm is None:
        return receiver.nep_pw_rthz
    bandwidth_hz, spec = noise_bandwidth_hz(design), own_specs(Receiver)["nep_pw_rthz"]
    detector = _unfaded_detector(design)
    thermal_w2 = thermal_variance_w2(detector, 10 ** (receiver.sensitivity_dbm / 10 - 3))
    nep = math.sqrt(thermal_w2 / bandwidth_hz) * 1e12
    if spec.low <= nep <= spec.high:
        return nep
    best_w = sensitivity_w(detector, bandwidth_hz * (spec.low * 1e-12) ** 2)
    if nep > spec.high:
        cause = f"implies an NEP of {nep:.3g} pW/√Hz. Allowed: an NEP up to {spec.high:g}."
    elif math.isinf(best_w):
        cause = "cannot be met, since the laser's intensity noise alone breaks the FEC limit."
    else:
        best_dbm = math.ceil(1000 * math.log10(best_w * 1e3)) / 100
        cause = (
            "is better than shot noise allows, at this bandwidth, responsivity and excess noise. "
            f"Allowed: {best_dbm:g} dBm or more."
        )
    raise ScenarioError(
        Fault("receiver.sensitivity_dbm", f"{receiver.sensitivity_dbm:g} dBm {cause}")
    )


def orbit_radius_m(altitude_km: float) -> float:
    """Return the distance from Earth's centre at this altitude."""
    return EARTH_RADIUS_M + altitude_km * 1e3


def possible_ranges_km(orbit: Orbit) -> tuple[float, float]:
    """Return the shortest and the longest range at which the two satellites see each other."""
    if orbit.transverse_velocity_m_s is not None:
        return RANGE_KM
    gap_km = round(abs(orbit.interrogator_altitude_km - orbit.cubesat_altitude_km), 9)
    farthest_m = line_of_sight_limit_m(
        orbit_radius_m(orbit.cubesat_altitude_km),
        orbit_radius_m(orbit.interrogator_altitude_km),
        orbit_radius_m(orbit.grazing_altitude_km),
    )
    return max(gap_km, SHORTEST_RANGE_KM), farthest_m / 1e3


def why_impossible(orbit: Orbit, range_km: float | None) -> str:
    """Return why the orbits cannot have this range, or an empty string if they can."""
    closest_km, farthest_km = possible_ranges_km(orbit)
    if range_km is None or closest_km * (1 - 1e-12) <= range_km <= farthest_km * (1 + 1e-12):
        return ""
    return (
        f"{range_km:.10g} km is not a range that these orbits can have. "
        f"Allowed: {closest_km:.10g} to {math.floor(farthest_km * 10) / 10:.10g} km."
    )


def above_equator_km(altitude_km: float) -> float:
    """Return an altitude as launch providers quote it, above Earth's equatorial radius."""
    return altitude_km - EQUATOR_ABOVE_MEAN_KM


def ranges_that_do_not_suit(design: Design, orbit: Orbit) -> list[str]:
    """Return the keys of the design's ranges that this other orbit cannot have."""
    ranges_km = {name: km for name, km in design.range if name != "points"}
    return [f"range.{name}" for name, km in ranges_km.items() if why_impossible(orbit, km)]


def design_range_km(design: Design) -> float:
    """Return the design range, or if it is unset, the possible range nearest to the usual one."""
    closest_km, farthest_km = possible_ranges_km(design.orbit)
    return design.range.design_km or min(max(design.usual_range_km, closest_km), farthest_km)


def design_of(scenario: Design) -> Design:
    """Return the link's inputs alone, without the mission or the settings of any study."""
    sections = {name: getattr(scenario, name) for name in Design.model_fields}
    if scenario.usual_range_km != _USUAL_RANGE_KM:
        # Without its mission, the link would lose the range that the mission gave it.
        sections["range"] = scenario.range.model_copy(
            update={"design_km": design_range_km(scenario)}
        )
    return Design(**sections)


def without_range(design: Design) -> Design:
    """Return the link with its ranges unset, to key the cache of a result that needs none."""
    return design_of(design).model_copy(update={"range": Range(points=design.range.points)})


@cache
def design_specs() -> dict[str, Spec]:
    """Return the declaration of every input that can change the link's performance, by key."""
    return {
        f"{section}.{name}": spec
        for section, info in Design.model_fields.items()
        if isinstance(info.default, Section)
        for name, spec in own_specs(type(info.default)).items()
        if section != "range" or name == "design_km"
    }
